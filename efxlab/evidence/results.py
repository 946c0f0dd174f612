"""The results of a run as one JSON document: what `--json` prints, and what the report reads."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from counterexamples.record import case_to_json
from efxlab.evidence.tally import Welfare
from efxlab.evidence.verdicts import Evidence
from properties.proof import Proof

FORMAT = 1


def _welfare(welfare: Welfare) -> dict[str, Any]:
    return {
        "worst": welfare.worst,
        "bound": welfare.bound,
        "instance": case_to_json(welfare.case),
        "histogram": welfare.histogram,
    }


def _proof(proof: Proof) -> dict[str, Any]:
    return {
        "verdict": str(proof.verdict),
        "scope": proof.scope,
        "clean_up_to": proof.clean_up_to,
        "details": list(proof.details),
        "witness": proof.witness and case_to_json(proof.witness),
        "rechecked": proof.rechecked,
    }


def claim_to_json(id: str, evidence: Evidence, new: bool) -> dict[str, Any]:
    (verdict, scope), tally = evidence.judge(), evidence.tally
    return {
        "id": id,
        "verdict": str(verdict),
        "scope": scope,
        "cases": tally.cases,
        "premise_hits": tally.premise_hits,
        "counterexample": evidence.best and evidence.best.to_json(),
        "new": new,
        "fewest_goods": evidence.fewest_goods,
        "certified_smallest": evidence.certified,
        "violations": tally.violations,
        "cannot_fail": dict(sorted(tally.excuses.items())),
        "max_goods": tally.max_goods,
        "least_slack": tally.least_slack,
        "closest": tally.closest and case_to_json(tally.closest),
        "welfare": tally.welfare and _welfare(tally.welfare),
        "z3": evidence.proof and _proof(evidence.proof),
        "error": evidence.error,
    }


def branches_to_json(branches: Mapping[str, Mapping[str, int]]) -> dict[str, dict[str, int]]:
    """By subject, for those that have more than one branch to take."""
    return {name: dict(sorted(seen.items())) for name, seen in branches.items() if set(seen) - {"any"}}
