"""Every path through a claim's own subject, premise and check, on a symbolic oracle."""

from __future__ import annotations

import traceback
from pathlib import Path
from types import FunctionType
from typing import Any, NamedTuple

from properties.claim import Claim
from properties.smt.forking import Truth, as_term, current
from properties.smt.standins import Forking
from properties.smt.terms import FALSE, Term, every
from properties.subject import Subject
from strategies.case import Case


class Judged(NamedTuple):
    """A run that meets the premise, and the condition that it meets the requirements."""

    run: Subject
    holds: Term


def requirements(claim: Claim, run: Subject) -> Term:
    assert claim.check is not None
    holds = []
    for requirement in claim.check(run):
        truth: object = requirement.holds
        holds.append(FALSE if isinstance(truth, Truth) and current().known(truth) is False else as_term(truth))
        if holds[-1] is FALSE:
            break
    return every(holds)


def judge(claim: Claim, oracle: Any, case: Case) -> Judged | None:
    """The counterpart of `properties.evaluation.trial`. None where the claim does not apply."""
    assert claim.subject is not None
    if claim.subject.refusal(oracle, case):
        return None
    run = claim.subject(oracle, case, Forking())
    if claim.premise is not None and not claim.premise(run):
        return None
    return Judged(run, requirements(claim, run))


def namespaces(claim: Claim) -> list[dict[str, Any]]:
    """The globals of a claim's own functions, which may be in no module of ours."""
    return [function.__globals__ for function in (claim.check, claim.premise) if isinstance(function, FunctionType)]


def described(error: Exception) -> str:
    """The error with the last line outside this package that led to it."""
    frames = traceback.extract_tb(error.__traceback__)
    outside = [frame for frame in frames if Path(frame.filename).parent != Path(__file__).parent] or frames
    return f"{Path(outside[-1].filename).name}, line {outside[-1].lineno}: {error}"
