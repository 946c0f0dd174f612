"""Checking a stored counterexample afresh. Nothing in its file is taken on trust."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

from counterexamples.record import Counterexample
from fairness.backends import oracle_for
from fairness.ties import InvalidChoiceError, Scripted
from properties.claim import Claim
from properties.evaluation import Trial, confirm, evaluate_case, trial


class Replay(NamedTuple):
    #: The counterexample as it stands today, or None if it is not one.
    current: Counterexample | None
    #: What no longer matches the file; None if it reproduces.
    problem: str | None = None


def rerun(claim: Claim, stored: Counterexample) -> Trial | None:
    """The stored run on the fast oracle, if it is still a valid run and a violation."""
    oracle = oracle_for(stored.instance)
    if claim.subject is None or claim.subject.refusal(oracle, stored.case):
        return None
    try:
        result = trial(claim, oracle, stored.case, Scripted(stored.choices))
    except InvalidChoiceError:
        return None
    return result if result.violated else None


def replay(claim: Claim, stored: Counterexample) -> Replay:
    """Walk through the tie-breaks again, and confirm a violating run by brute force."""
    if not claim.fuzzable:
        return Replay(None, "no single instance can refute this claim")
    evaluation = evaluate_case(claim, stored.case)
    if rerun(claim, stored):
        choices = stored.choices
    elif evaluation.outcome == "violated":
        choices = evaluation.choices
    else:
        return Replay(None, evaluation.conclusion)
    second = confirm(claim, stored.case, choices)
    current = replace(stored, ties=evaluation.ties, choices=choices, violation=second.conclusion(), cause=second.cause)
    overstated = stored.ties == "all" != current.ties
    return Replay(current, "It is stored as failing under every tie-break, and does not." if overstated else None)
