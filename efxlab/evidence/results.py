"""The results of a run as one JSON document: what `--json` prints, and what the report reads."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from counterexamples.record import case_to_json
from efxlab.evidence.tally import Welfare
from efxlab.evidence.verdicts import Evidence
from properties.proof import Proof

#: Version 2 adds instances with counts. Results without any are still written as version 1.
FORMAT = 2


def format_of(data: object) -> int:
    """The oldest version that can hold these rows."""
    if isinstance(data, dict):
        return FORMAT if {"counts", "valuations"} <= data.keys() else format_of(list(data.values()))
    return max(map(format_of, data), default=1) if isinstance(data, list) else 1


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
        "unrechecked": proof.unrechecked,
        "rests_on": list(proof.rests_on),
    }


def claim_to_json(
    id: str, evidence: Evidence, new: bool, severity: str | None = None, code: str | None = None
) -> dict[str, Any]:
    (verdict, scope), tally = evidence.judge(), evidence.tally
    return {
        "id": id,
        "verdict": str(verdict),
        "scope": scope,
        "severity": severity and str(severity),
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
        "stopped": tally.stopped,
        "limit": tally.limit,
        "distinct": tally.distinct,
        "domain": evidence.domain,
        "code": code,
    }


def branches_to_json(branches: Mapping[str, Mapping[str, int]]) -> dict[str, dict[str, int]]:
    """By subject, for those that have more than one branch to take."""
    return {name: dict(sorted(seen.items())) for name, seen in branches.items() if set(seen) - {"any"}}
