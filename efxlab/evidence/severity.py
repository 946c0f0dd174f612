"""How much a refutation weighs. It follows from what the claim is, and from the verdicts on its kinder readings."""

from __future__ import annotations

from collections.abc import Mapping
from enum import StrEnum

from efxlab.evidence.stored import recorded_rows
from properties.claim import Claim, Verdict
from properties.registry import Registry, builtin_claims

#: The verdicts that speak for a claim, strongest first. A vacuous or unknown one saves nothing and repairs nothing.
FAVOURABLE = (Verdict.PROVED, Verdict.PROVED_IN_SCOPE, Verdict.SURVIVED)


class Severity(StrEnum):
    """Gravest first."""

    RESULT = "result"
    PROOF = "proof"
    WORDING = "wording"


MEANINGS = {
    Severity.RESULT: "a printed statement fails, even under its kindest reading",
    Severity.PROOF: "a step or a calculation fails, which does not make the statement false",
    Severity.WORDING: "only a literal reading fails, and a kinder one stands",
}


def kindest(claim: Claim, registry: Registry, verdicts: Mapping[str, Verdict]) -> Claim:
    """From the claim itself along ever kinder readings: the first that is not refuted, or else the last."""
    chain = [claim]
    while verdicts.get(chain[-1].id) == Verdict.REFUTED:
        kinder = registry.get(chain[-1].kinder or "")
        if kinder is None or kinder in chain:
            break
        chain.append(kinder)
    return chain[-1]


def severities(registry: Registry, verdicts: Mapping[str, Verdict], recorded: bool = True) -> dict[str, Severity]:
    """The severity of each refuted claim. An axiom has none: if it fails, the fault is ours.

    With `recorded`, a reading that these verdicts leave open counts with its verdict in the recorded run, so
    that a claim weighs the same whether it is checked alone or with the rest.

    >>> literal, kinder = Claim("a", "As printed.", kinder="b"), Claim("b", "As meant.")
    >>> str(severities({"a": literal, "b": kinder}, {"a": Verdict.REFUTED, "b": Verdict.PROVED})["a"])
    'wording'
    """
    refuted = [registry[id] for id, verdict in verdicts.items() if verdict == Verdict.REFUTED]
    known = {id: verdict for id, verdict in verdicts.items() if verdict in (Verdict.REFUTED, *FAVOURABLE)}
    if recorded and any(claim.kinder for claim in refuted):
        known = {id: Verdict(row["verdict"]) for id, row in recorded_rows().items() if id in builtin_claims()} | known

    def weigh(claim: Claim) -> Severity:
        if known.get(kindest(claim, registry, known).id) in FAVOURABLE:
            return Severity.WORDING
        return Severity.PROOF if claim.kind in ("step", "arithmetic") else Severity.RESULT

    return {claim.id: weigh(claim) for claim in refuted if claim.kind != "axiom"}
