"""Concrete cases that back up an answer: one that meets a premise, and one with numbers small enough to read."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from typing import TypeAlias

from fairness.backends.fast import FastOracle
from fairness.exact import Number
from fairness.instance import Instance
from fairness.ties import Choice, RandomTies, Recorder
from properties.claim import Claim
from properties.evaluation import MAX_TIE_BREAKS, DisagreementError, evaluate_case, trial
from strategies.case import Case
from strategies.dice import RandomDice

Violation: TypeAlias = tuple[Case, tuple[Choice, ...]]

# Numbers up to this are easy to check by hand.
_LARGEST_ROUNDED = 24
# Enough to show a broken contract, or to meet a common premise, in a fraction of a second.
_DRAWS = 200
# A sample goes on for this long if it has not yet met the premise.
_MOST_DRAWS = 3000
# A drawn case is one of many, so a few of its tie-breaks will do.
_TIE_BREAKS = 5
# A seed is one of four, and full of ties.
_SEED_TIE_BREAKS = 300
# Brute force has to confirm whatever a sample finds.
_SAMPLED_GOODS = 10


def sample(claim: Claim, goods: int | None) -> tuple[tuple[str, ...], Violation | None]:
    """The branches on which real runs meet the premise, or else a violation."""
    assert claim.subject is not None
    dice, branches = RandomDice(claim.id), set[str]()
    for number in range(_MOST_DRAWS):
        case = claim.domain.project(claim.subject.source.draw(dice, min(goods or _SAMPLED_GOODS, _SAMPLED_GOODS)))
        oracle, ties = FastOracle(case.instance), Recorder(RandomTies(number))
        if case.instance.size <= (goods or _SAMPLED_GOODS) and not claim.subject.refusal(oracle, case):
            result = trial(claim, oracle, case, ties)
            if result.violated:
                return (), (case, tuple(ties.choices))
            if result.assessment is not None:
                branches.add(result.run.branch)
        if branches and number >= _DRAWS:
            break
    return tuple(sorted(branches)), None


def first_violation(claim: Claim, cases: Iterable[Case]) -> Violation | None:
    for case in cases:
        if (evaluation := evaluate_case(claim, case, _SEED_TIE_BREAKS)).outcome == "violated":
            return case, evaluation.choices
    return None


def premise_is_met(claim: Claim, case: Case | None, goods: int) -> bool:
    """Whether a real run meets the premise: on Z3's `case`, where it must, or else on a drawn one of this size."""
    assert claim.subject is not None
    dice, source = RandomDice(goods), claim.subject.source
    for tried in (claim.domain.project(source.build(dice, goods)) for _ in range(_DRAWS)) if case is None else [case]:
        evaluation = evaluate_case(claim, tried, _TIE_BREAKS if case is None else MAX_TIE_BREAKS)
        if evaluation.shown is not None and evaluation.shown.assessment is not None:
            return len(tried.instance.goods) <= goods
        if case is not None and evaluation.outcome == "not-applicable":
            raise DisagreementError(f"Z3's instance does not meet the premise of {claim.id}: {case}")
    return False


def rounded(case: Case) -> Iterator[Case]:
    """The case with its numbers rounded to ever finer grids, and last of all as it is."""

    def on_grid(row: Sequence[Number], top: int) -> list[Number]:
        return [round(Fraction(number * top, max(row) or 1)) for number in row]

    instance, count = case.instance, len(case.instance.goods)
    for money_top, value_top in sorted(
        ((a, b) for a in range(1, _LARGEST_ROUNDED) for b in range(1, _LARGEST_ROUNDED)), key=sum
    ):
        money = on_grid((*instance.costs, *instance.budgets), money_top)
        values = [on_grid(row, value_top) for row in instance.values]
        yield case._replace(instance=Instance.unchecked(money[:count], money[count:], values))
    yield case
