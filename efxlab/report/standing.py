"""From the verdicts on its claims to what can fairly be said of a theorem or a lemma."""

from __future__ import annotations

from enum import Enum

from efxlab.report.dossier import Dossier
from efxlab.report.outline import Place
from properties.claim import Claim, Verdict
from properties.registry import beneath

#: The verdicts that speak for a claim. A vacuous or unknown one saves nothing and repairs nothing.
FAVOURABLE = (Verdict.PROVED, Verdict.PROVED_IN_SCOPE, Verdict.SURVIVED)


class Standing(Enum):
    """Worst first. Each value completes a sentence that begins with the place's name."""

    FALLS = "fails as printed{ties}"
    REPAIRED = "fails for the printed procedure{ties}, and has a repair"
    WORDING = "fails as worded{ties}, with no known counterexample to its kindest reading"
    SLIP = "fails as worded{ties}, and is proved under its kindest reading"
    UNSETTLED = "is not refuted, but not every part has been put to a real test"
    SURVIVES = "survived testing, which is not a proof"
    IN_SCOPE = "holds up to the sizes that Z3 covered"
    STANDS = "stands in each part checked"


_BY_VERDICT = {
    Verdict.PROVED: Standing.STANDS,
    Verdict.PROVED_IN_SCOPE: Standing.IN_SCOPE,
    Verdict.SURVIVED: Standing.SURVIVES,
    Verdict.VACUOUS: Standing.UNSETTLED,
    Verdict.UNKNOWN: Standing.UNSETTLED,
}


def kindest(dossier: Dossier, claim: Claim) -> Claim | None:
    """Along ever kinder readings, the first that is not refuted, or else the last."""
    chain = [claim]
    while (kinder := dossier.registry.get(chain[-1].kinder or "")) and kinder not in chain:
        chain.append(kinder)
        if dossier.verdict(kinder) != Verdict.REFUTED:
            break
    return chain[-1] if len(chain) > 1 else None


def repair(dossier: Dossier, claim: Claim) -> Claim | None:
    return dossier.registry.get(claim.repair or "")


def standing(dossier: Dossier, claim: Claim) -> Standing:
    if (verdict := dossier.verdict(claim)) != Verdict.REFUTED:
        return _BY_VERDICT[verdict]
    if (reading := kindest(dossier, claim)) and dossier.verdict(reading) in FAVOURABLE:
        return Standing.SLIP if dossier.verdict(reading) == Verdict.PROVED else Standing.WORDING
    other = repair(dossier, claim)
    repaired = other is not None and other.kind == "repair" and dossier.verdict(other) in FAVOURABLE
    return Standing.REPAIRED if repaired else Standing.FALLS


def refuted(dossier: Dossier, claims: list[Claim]) -> list[Claim]:
    return [claim for claim in claims if dossier.verdict(claim) == Verdict.REFUTED]


def gaps(dossier: Dossier, place: Place) -> list[Claim]:
    """The refuted claims in its proof: its own steps, and whatever it relies on."""
    ids = {claim.id for claim in place.steps}
    ids |= {id for claim in place.statements for id in beneath(dossier.registry, claim.id)}
    ids -= {claim.id for claim in place.statements}
    return refuted(dossier, [claim for claim in dossier.registry.values() if claim.id in ids])


def headline(dossier: Dossier, place: Place) -> str:
    """The standing of its worst statement, without the place's name."""
    standings = {claim.id: standing(dossier, claim) for claim in place.statements}
    worst = min(standings.values(), key=list(Standing).index)
    decisive = [dossier.evidence[id].best for id in standings if standings[id] == worst]
    if worst == Standing.SLIP and set(standings.values()) - {Standing.SLIP, Standing.STANDS}:
        worst = Standing.WORDING  # the other statements are not proved
    partly = 0 < len(refuted(dossier, place.statements)) < len(standings)
    tied = all(found is not None and found.ties != "all" for found in decisive)
    gap = worst not in (Standing.FALLS, Standing.REPAIRED) and bool(gaps(dossier, place))
    words = worst.value.format(ties=" under some tie-breaks" * tied)
    return "partly " * partly + words + "; its proof relies on a refuted claim" * gap
