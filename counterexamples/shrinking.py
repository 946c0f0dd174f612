"""From a violation to a counterexample: confirming it, and making it small."""

from __future__ import annotations

import contextlib
import time
from collections.abc import Mapping, Sequence
from dataclasses import replace

from counterexamples import passes
from counterexamples.record import Counterexample
from counterexamples.reducer import Failure, Judge, Reducer
from fairness.backends import hasty_oracle, oracle_for
from fairness.errors import LimitError
from fairness.instance import Instance
from fairness.ties import Choice, InvalidChoiceError, Scripted, every_tie_break
from properties.claim import Claim
from properties.evaluation import Evaluation, case_for, confirm, evaluate_case, known_parameters, trial
from strategies.case import Case
from strategies.edits import expanded
from strategies.kinds import confirmable

# While shrinking: how many tie-breaks to try in search of a violation.
_PROBE = 16
# How many to walk through after one, to see whether all fail.
_WALK = 256
# Large bundles have more ties, so a witness in kinds gets a longer walk before it is stored.
_WALK_IN_KINDS = 4000
# Brute force takes about a second here and three times as long with each further good.
_CONFIRMED_GOODS = 12
#: Random steps in search of a way past a local minimum.
PATIENCE = 400


def _judge(claim: Claim, cause: str) -> Judge:
    subject = claim.subject
    assert subject is not None

    def judge(case: Case, weakest: Failure) -> Failure | None:
        oracle, seen = hasty_oracle(case.instance), set()
        try:
            if subject.refusal(oracle, case):
                return None
            for walked, (result, _) in enumerate(every_tie_break(lambda ties: trial(claim, oracle, case, ties))):
                seen.add(result.violated and result.cause == cause)
                if len(seen) == 2 or walked >= (_WALK if True in seen else _PROBE):
                    break
                if False in seen and weakest == Failure.ALWAYS:
                    return None
            else:
                return Failure.ALWAYS if True in seen else None
        except Exception as error:  # a user's claim need not be ready for every case that a pass proposes
            if claim.kind != "user" and not isinstance(error, LimitError):
                raise
        return Failure.SOMETIMES if True in seen and weakest == Failure.SOMETIMES else None

    return judge


def _reducer(claim: Claim, case: Case, cause: str, seconds: float) -> Reducer:
    judge = _judge(claim, cause)
    failure = Failure.ALWAYS if judge(case, Failure.ALWAYS) is not None else Failure.SOMETIMES
    return Reducer(case, failure, judge, seconds, claim.domain)


def _pinned(claim: Claim, case: Case, choices: Sequence[Choice]) -> tuple[Case, Sequence[Choice]]:
    """Write out an input allocation that the run chose for itself. That choice, if it was a tie, came first."""
    pinned = trial(claim, oracle_for(case.instance), case, Scripted(choices)).run.pinned()
    if pinned != case and choices and choices[0].option == pinned.bundles:
        return pinned, choices[1:]
    return pinned, choices


def _evaluated(claim: Claim, case: Case) -> Evaluation:
    return evaluate_case(claim, case, (_WALK_IN_KINDS if case.instance.kinds else _WALK) + 1)


def confirmed(claim: Claim, case: Case, choices: Sequence[Choice], found: Mapping[str, object]) -> Counterexample:
    """A violation as a counterexample. Brute force must agree, or this raises `DisagreementError`."""
    case, choices = _pinned(claim, case, choices)
    second = confirm(claim, case, choices)
    ties = _evaluated(claim, case).ties
    found = {**found, "minimised": found.get("minimised", False)}
    return Counterexample(claim.id, case, ties, tuple(choices), second.conclusion(), found, second.cause)


def _confirmed_best(claim: Claim, case: Case, found: Mapping[str, object]) -> Counterexample | None:
    evaluation = _evaluated(claim, case)
    return confirmed(claim, case, evaluation.choices, found) if evaluation.outcome == "violated" else None


def first_witness(
    claim: Claim, case: Case, choices: Sequence[Choice], found: Mapping[str, object], seconds: float = 10.0
) -> Counterexample:
    """The counterexample to store before shrinking. A case that is too large for brute force first sheds goods."""
    instance = case.instance
    if not confirmable(instance) if instance.kinds else instance.size > _CONFIRMED_GOODS:
        cause = ""
        with contextlib.suppress(InvalidChoiceError):
            cause = trial(claim, oracle_for(instance), case, Scripted(choices)).cause
        reducer = _reducer(claim, case, cause, seconds)
        reducer.shed(PATIENCE, enough=_CONFIRMED_GOODS)
        if reducer.best is not case and (smaller := _confirmed_best(claim, reducer.best, found)):
            return smaller
    return confirmed(claim, case, choices, found)


def shrink(
    claim: Claim, start: Counterexample, seconds: float = 30.0, patience: int = PATIENCE, keep_kinds: bool = False
) -> Counterexample:
    """The simplest counterexample that can be reached from this one, confirmed by brute force.

    It is never worse than `start`. The search stops after `seconds`; the confirmation comes on top.
    One that is left with a few goods loses its counts, unless it is to `keep_kinds`.
    """
    subject, case, deadline = claim.subject, start.case, time.monotonic() + seconds
    assert subject is not None
    if case.bundles is not None and not subject.source.allocated:
        # The allocation is the optimum. Left implicit, it follows the numbers as they change.
        implicit = case._replace(bundles=None)
        case = implicit if _judge(claim, start.cause)(implicit, Failure.SOMETIMES) is not None else case
    chosen = [*passes.FEWER_GOODS, *passes.SMALLER_NUMBERS]
    if subject.agents is None and claim.kind != "user":
        chosen.insert(len(passes.FEWER_GOODS), passes.drop_agent)
    for stand_in in filter(None, (subject.hasty, subject)):
        judged, steps = replace(claim, subject=stand_in), patience // 20 if stand_in is subject.hasty else patience
        reducer = _reducer(judged, case, start.cause, deadline - time.monotonic())
        reducer.reduce(chosen, steps)
        if reducer.best.instance.kinds and reducer.best.instance.size <= _CONFIRMED_GOODS and not keep_kinds:
            plain = expanded(reducer.best)
            if _judge(judged, start.cause)(plain, Failure.SOMETIMES) is not None:
                reducer = _reducer(judged, plain, start.cause, deadline - time.monotonic())
                reducer.reduce(chosen, steps)
        found = {**start.found, "minimised": not reducer.out_of_time}
        if reducer.best is start.case:
            return replace(start, found=found)
        if result := _confirmed_best(claim, reducer.best, found):
            return min(result, replace(start, found=found), key=lambda option: option.order)
    return start


def minimize(
    claim: Claim, instance: Instance, allocation: object = None, *, seconds: float = 30.0, **parameters: object
) -> Counterexample | None:
    """A small counterexample made from this instance, or None if no violation of the claim is found on it."""
    case = case_for(claim, instance, allocation, known_parameters(parameters))
    evaluation = evaluate_case(claim, case, seconds=seconds)
    if evaluation.outcome != "violated" or not claim.fuzzable:
        return None
    start = first_witness(claim, case, evaluation.choices, {"by": "minimize"}, seconds)
    return shrink(claim, start, seconds, keep_kinds=True)
