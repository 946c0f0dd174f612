"""From an instance that the user brings to a stored counterexample."""

from __future__ import annotations

import time

from counterexamples.record import Counterexample
from efxlab.engine.bench import Sighting
from efxlab.engine.performing import Work, perform
from efxlab.engine.tasks import Confirm, Evaluate, Failed, Shrink
from efxlab.evidence.findings import Findings
from efxlab.own.code import OwnCode
from efxlab.own.subjects import is_own
from fairness.errors import InputError, LimitError
from properties.claim import Claim
from strategies.case import Case


def minimise(
    claim: Claim, case: Case, source: str, code: OwnCode, findings: Findings, seconds: float
) -> Counterexample:
    """Errors name the `source` of the case."""
    deadline = time.monotonic() + seconds

    def failure(result: Failed) -> Exception:
        return (InputError if is_own(claim) else LimitError)(f"claim {claim.id}: {result.cause}")

    def stored(work: Work[Counterexample], limit: float) -> Counterexample:
        if isinstance(found := perform(work, code, limit), Failed):
            raise failure(found)
        findings.offer(found)
        return found

    if claim.exists:
        raise InputError(f"no single instance can refute {claim.id}, so there is nothing to minimise")
    if claim.subject is None:
        raise InputError(f"{claim.id} is about numbers, not instances: try 'efxlab prove {claim.id}'")
    if isinstance(evaluated := perform(Evaluate((claim.id,), case), code, seconds), Failed):
        raise failure(evaluated)
    assert isinstance(evaluated, tuple)
    outcome, choices, walked, conclusion = evaluated
    if outcome == "unknown":
        raise LimitError(f"{source}: no violation under the first {walked} tie-breaks")
    if outcome != "violated":
        raise InputError(f"{source}: it does not violate {claim.id}. {conclusion}")
    start = stored(Confirm(Sighting(claim.id, case, choices, always=False), {"by": "minimize"}), seconds / 2)
    return stored(Shrink(start), deadline - time.monotonic())
