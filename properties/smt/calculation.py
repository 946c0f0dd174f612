"""A statement about a few real numbers, in steps that Z3 checks and that a reader can follow."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

from fairness.exact import Number
from properties.evaluation import DisagreementError
from properties.smt.deciding import Session
from properties.smt.solvers import Status
from properties.smt.terms import TRUE, Term, evaluator

Value: TypeAlias = Callable[[Term], Number]


class Inequality(NamedTuple):
    given: Term
    holds: Term
    #: Words for a model in which it fails, from the exact value of any term there.
    failure: Callable[[Value], str]
    #: Where to look first for such a model, so that its numbers are easy to check by hand.
    simplest: Term = TRUE


class Step(NamedTuple):
    cases: Sequence[Inequality]
    #: What to say if every case holds.
    success: str
    #: A remark is no part of the claim: a right constant, say. It is shown only if it holds.
    remark: bool = False


class Calculation(NamedTuple):
    scope: str
    steps: Sequence[Step]


def _check(session: Session, name: str, case: Inequality) -> tuple[Status, str]:
    status, model = session.decide(name, case.given & ~case.holds)
    if status == "unsat":
        premise, _ = session.decide(f"{name}-premise", case.given)
        if premise == "unsat":
            raise DisagreementError(f"the assumptions of {name} contradict each other")
        return ("unsat" if premise == "sat" else "unknown"), ""
    if status == "sat":
        simple, simpler = session.decide(f"{name}-simplest", case.given & ~case.holds & case.simplest)
        return status, case.failure(evaluator(simpler if simple == "sat" else model))
    return status, ""


def work_through(session: Session, calculation: Calculation) -> tuple[Status, tuple[str, ...]]:
    """Whether some step fails ("sat"), and a sentence on each step."""
    statuses, sentences = set[Status](), []
    for number, step in enumerate(calculation.steps, 1):
        results = (_check(session, f"step{number}-case{k}", case) for k, case in enumerate(step.cases, 1))
        status, words = next((result for result in results if result[0] != "unsat"), ("unsat", step.success))
        if not step.remark:
            statuses.add(status)
        if words and (status == "unsat" or not step.remark):
            sentences.append(words)
    return "sat" if "sat" in statuses else "unknown" if "unknown" in statuses else "unsat", tuple(sentences)
