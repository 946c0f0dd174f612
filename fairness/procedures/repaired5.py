"""Procedure 5 with the repaired split and another last return. For α ≤ 1/11 it leads to an EFx allocation."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

from fairness.backends.oracle import Oracle
from fairness.bundles import Bundle, Bundles
from fairness.procedures.choices import smax
from fairness.procedures.procedure1 import TwoAgentTrace
from fairness.procedures.procedure5 import UnequalBudgetTrace, efx_unequal_budgets
from fairness.procedures.repaired1 import good_split, repaired_split
from fairness.ties import Ties

#: Up to here, agent 3's guarantee of (1 − 4α)/7 reaches α, so she envies nothing that agent 1 can afford.
LARGEST_ALPHA = Fraction(1, 11)


def picks(oracle: Oracle, agent: int, shared: Bundles, also: Bundles = ()) -> list[Bundles]:
    """Each bundle of the largest vmax among all these, followed by the `shared` ones that are then left."""
    bundles = (*shared, *also)
    worth = [oracle.vmax(agent, bundle) for bundle in bundles]
    most = max(worth)
    return [(bundles[k], *shared[:k], *shared[k + 1 :]) for k, its in enumerate(worth) if its == most]


def cut_and_choose(
    oracle: Oracle, agents: tuple[int, ...], x1: Bundle, upper: TwoAgentTrace, ties: Ties
) -> UnequalBudgetTrace:
    """Agent 2 cuts X_1, which she envies. Agent 1 picks a part, X_2 or X_3, and then agent 2 a part or X_2."""
    one, two, three = agents
    x2, x3 = upper.bundle(two), upper.bundle(three)
    _, parts = good_split(oracle, two, x2, x1, ties)
    picked, *left = ties.choose("bundle for agent 1", picks(oracle, one, (*parts, x2), (x3,)))
    first = smax(oracle, one, picked, ties)
    second, *_ = ties.choose("bundle for agent 2", picks(oracle, two, tuple(left)))
    return UnequalBudgetTrace("return3-repaired", agents, x1, upper, result=(first, second, x3 & ~first), parts=parts)


def repaired_unequal_budgets(
    oracle: Oracle, agents: tuple[int, ...], goods: Bundle, below_alpha: Sequence[bool], ties: Ties
) -> UnequalBudgetTrace:
    """What Procedure 2 may call in place of Procedure 5."""
    return efx_unequal_budgets(oracle, agents, goods, below_alpha, ties, repaired_split, cut_and_choose)
