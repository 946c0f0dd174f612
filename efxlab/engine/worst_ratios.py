"""The exact ratio of one run, on the scale of the claim's bound."""

from __future__ import annotations

from fractions import Fraction

from efxlab.evidence.worst import Low
from efxlab.own.algorithm import AlgorithmRun
from fairness.backends.oracle import Oracle
from fairness.demands import Ratio
from fairness.exact import tidy
from fairness.ties import Recorder, Ties
from properties.claim import Claim
from properties.evaluation import assess
from properties.requirement import Requirement
from properties.subject import Subject
from strategies.case import Case


def _ratio(requirement: Requirement) -> Ratio:
    power, degree = requirement.scale
    return Ratio(tidy(Fraction(requirement.left, requirement.right) * power), degree)


def _deciding(claim: Claim, run: Subject) -> Requirement | None:
    """The bound on welfare if there is one, and otherwise the tightest comparison."""
    assert claim.check is not None
    compared = [it for it in claim.check(run) if it.relation in ("≥", ">") and it.left >= 0 and it.right > 0]
    return min([it for it in compared if it.welfare] or compared, key=_ratio, default=None)


def overspent(run: Subject) -> bool:
    """Whether the user's algorithm has broken a budget. Its result then meets no share of any notion."""
    return isinstance(run, AlgorithmRun) and any(True for _ in run.feasible(run.result))


def measure(claim: Claim, oracle: Oracle, case: Case, ties: Ties, in_words: bool = False) -> Low | None:
    """None if the run has no ratio."""
    assert claim.subject is not None
    if claim.subject.refusal(oracle, case):
        return None
    recorder = Recorder(ties)
    run = claim.subject(oracle, case, recorder)
    if (seen := assess(claim, run)) is None:
        return None
    if isinstance(run, AlgorithmRun) and overspent(run):
        deciding, ratio, bound = seen.failed, Ratio(0), Ratio(run.notions[claim.id].share)
    elif (deciding := _deciding(claim, run)) is not None:
        ratio, bound = _ratio(deciding), Ratio(*deciding.scale)
    else:
        return None
    low = Low(ratio, bound, seen.failed is not None, case, tuple(recorder.choices))
    if not in_words or deciding is None:
        return low
    last = f"The claim needs {deciding.words(run.narrator)}: {deciding.left} {deciding.relation} {deciding.right}."
    steps = *run.steps(), last if deciding.holds else deciding.failure(run.narrator)
    return low._replace(steps=steps, result=run.pictured())
