"""From the verdicts on its claims to what can fairly be said of each theorem and lemma."""

from __future__ import annotations

import importlib
import math
import re
from collections.abc import Iterable, Mapping
from functools import cache
from typing import Literal, NamedTuple

from efxlab.evidence.severity import FAVOURABLE, Severity, kindest, severities
from efxlab.evidence.verdicts import Evidence, census
from efxlab.report.wording import counted
from properties.claim import Claim, Verdict
from properties.paper import Paper, shelf
from properties.registry import Registry, beneath, builtin_claims, declared_in

_YOURS = "Your claims"
_NUMBERED = re.compile(r"(Theorem|Proposition|Corollary|Lemma) (\d+)\b")
_STRONGEST_FIRST = (*FAVOURABLE, Verdict.VACUOUS, Verdict.UNKNOWN, Verdict.REFUTED)


class Place(NamedTuple):
    """A theorem, a lemma or another part of a paper, with the claims about it."""

    name: str
    paper: Paper | None
    claims: list[Claim]

    @property
    def is_yours(self) -> bool:
        return self.paper is None and self.name == _YOURS

    @property
    def in_paper(self) -> bool:
        """Whether its authors wrote it, as opposed to our repairs and axioms."""
        return self.paper is not None and any(claim.kind not in ("repair", "axiom") for claim in self.claims)

    @property
    def is_theorem(self) -> bool:
        return self.in_paper and self.name.startswith("Theorem")

    @property
    def statements(self) -> list[Claim]:
        """What is asserted here, as opposed to other readings of it and the steps of its proof."""
        if self.is_yours:
            return self.claims
        kinder = {claim.kinder for claim in self.claims}
        stated = [claim for claim in self.claims if claim.kind == "statement"]
        return stated or [claim for claim in self.claims if claim.id not in kinder]


class Standing(NamedTuple):
    """How a place has fared."""

    outcome: Literal["stands", "falls", "open"]
    #: Of its statements under their kindest readings, the one with the weakest evidence.
    weakest: Claim
    #: How strongly it stands or falls, in a few words.
    strength: str
    #: Its statements that stand, under their kindest readings.
    holding: list[Claim]
    #: The gravest of its refutations, if it has any, and the claims of that severity, the best witness first.
    severity: Severity | None
    faults: list[Claim]


@cache
def _papers() -> dict[str, Paper]:
    """By the id of each claim on the shelf."""
    modules = ((paper, importlib.import_module(name)) for paper in shelf() for name in paper.modules)
    return {claim.id: paper for paper, module in modules for claim in declared_in(vars(module))}


def _rank(place: Place) -> tuple[float, ...]:
    """Yours first. Then paper by paper: theorems, other numbered statements, the rest, and our additions."""
    if place.paper is None:
        return (-1 if place.is_yours else math.inf,)
    numbered = _NUMBERED.match(place.name) if place.in_paper else None
    within = (not place.is_theorem, int(numbered[2])) if numbered else (3 - place.in_paper, 0)
    return shelf().index(place.paper), *within


def distinct(claims: Iterable[Claim]) -> list[Claim]:
    return list({claim.id: claim for claim in claims}.values())


class Survey:
    """The claims that there is evidence on, by place. For `recorded`, see `severities`."""

    def __init__(self, registry: Registry, evidence: Mapping[str, Evidence], recorded: bool = False) -> None:
        self.registry = {id: claim for id, claim in registry.items() if id in evidence}
        self.evidence = evidence
        self.verdicts = {id: evidence[id].judge()[0] for id in self.registry}
        self.severities = severities(registry, self.verdicts, recorded)
        places: dict[tuple[str, Paper | None], Place] = {}
        for id, claim in self.registry.items():
            name = claim.where[:1].upper() + claim.where[1:] if id in builtin_claims() else _YOURS
            key = name, _papers().get(id)
            places.setdefault(key, Place(*key, [])).claims.append(claim)
        self.places = sorted(places.values(), key=_rank)
        self.place_of = {claim.id: place for place in self.places for claim in place.claims}

    def papers(self) -> dict[Paper, list[Place]]:
        """Each paper's own places."""
        found = {paper: [it for it in self.places if it.paper is paper and it.in_paper] for paper in shelf()}
        return {paper: places for paper, places in found.items() if places}

    def census(self, claims: Iterable[Claim]) -> str:
        return census(self.verdicts[claim.id] for claim in claims)

    def stands(self, claim: Claim) -> bool:
        return self.verdicts[claim.id] in FAVOURABLE

    def kindest(self, claim: Claim) -> Claim:
        return kindest(claim, self.registry, self.verdicts)

    def repair(self, claim: Claim) -> Claim | None:
        return self.registry.get(claim.repair or "")

    def instead(self, claim: Claim) -> Claim | None:
        """What stands in place of a refuted claim: a kinder reading, or else a repair."""
        return next((it for it in (self.kindest(claim), self.repair(claim)) if it and self.stands(it)), None)

    def fallen_beneath(self, place: Place) -> list[Claim]:
        """The false statements of other places that its proof uses."""
        used = {id for claim in place.statements for id in beneath(self.registry, claim.id)}
        others = (claim for other in self.places if other is not place for claim in other.claims)
        return [claim for claim in others if claim.id in used and self.severities.get(claim.id) == Severity.RESULT]

    def reach(self, claim: Claim) -> int | None:
        """The most goods that a bounded proof or a test has covered."""
        evidence, verdict = self.evidence[claim.id], self.verdicts[claim.id]
        if verdict == Verdict.PROVED_IN_SCOPE and evidence.proof:
            return evidence.proof.clean_up_to
        return evidence.tally.max_goods if verdict == Verdict.SURVIVED else None

    def strength(self, claim: Claim) -> str:
        """The verdict on a claim that is not refuted, in words that never pass a test or a bound off as a proof."""
        verdict, reach = self.verdicts[claim.id], self.reach(claim)
        if reach is None:
            return str(verdict)
        return f"{'tested' if verdict == Verdict.SURVIVED else 'Z3, up'} to {counted(reach, 'good')}"

    def standing(self, place: Place) -> Standing:
        meant = distinct(map(self._as_meant, place.statements))
        weakest = max(meant, key=lambda it: (_STRONGEST_FIRST.index(self.verdicts[it.id]), -(self.reach(it) or 0)))
        holding = list(filter(self.stands, meant))
        if failing := [claim for claim in meant if self.verdicts[claim.id] == Verdict.REFUTED]:
            strength = "as a whole" if len(failing) == len(meant) else f"in {len(failing)} of {len(meant)} claims"
            severity = min((self.severities[it.id] for it in failing), key=list(Severity).index)
            return Standing("falls", weakest, strength, holding, severity, sorted(failing, key=self._witness_order))
        outcome: Literal["stands", "open"] = "stands" if self.stands(weakest) else "open"
        for severity in (Severity.PROOF, Severity.WORDING):
            if faults := [claim for claim in place.claims if self.severities.get(claim.id) == severity]:
                faults.sort(key=self._witness_order)
                return Standing(outcome, weakest, self.strength(weakest), holding, severity, faults)
        return Standing(outcome, weakest, self.strength(weakest), holding, None, [])

    def _as_meant(self, claim: Claim) -> Claim:
        """Its kindest reading, unless that is untested and so cannot save it."""
        reading = self.kindest(claim)
        saved = self.severities.get(claim.id) == Severity.WORDING
        return reading if saved or self.verdicts[reading.id] == Verdict.REFUTED else claim

    def _witness_order(self, claim: Claim) -> tuple[bool, bool, int]:
        best = self.evidence[claim.id].best
        return (False, best.ties != "all", best.goods) if best else (True, True, 0)
