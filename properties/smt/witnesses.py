"""Concrete cases that back up an answer: one that meets a premise, and one with numbers small enough to read."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction

from fairness.exact import Number
from fairness.instance import Instance
from properties.claim import Claim
from properties.evaluation import MAX_TIE_BREAKS, DisagreementError, evaluate_case
from strategies.case import Case
from strategies.dice import RandomDice

_LARGEST_ROUNDED = 24
_DRAWS, _TIE_BREAKS = 200, 5


def premise_is_met(claim: Claim, case: Case | None, goods: int) -> bool:
    """Whether a real run meets the premise: on Z3's `case`, where it must, or else on a drawn one of this size."""
    assert claim.subject is not None
    dice, source = RandomDice(goods), claim.subject.source
    for tried in (source.build(dice, goods) for _ in range(_DRAWS)) if case is None else [case]:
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
