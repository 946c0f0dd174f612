"""The mixes of builders that feed this paper's claims."""

from __future__ import annotations

from fractions import Fraction
from functools import partial

from fairness.exact import Number
from fairness.instance import Instance
from strategies.case import Case
from strategies.dice import Dice
from strategies.general import allocated_market, bundled_market, market
from strategies.kinds import market_in_kinds
from strategies.procedures import many_goods, three_agents, two_agents
from strategies.sources import SMALL, Builder, Source, in_kinds, markets_in_kinds, two_agent_optimum


def theorem1_market(epsilon: Number) -> Case:
    """The instance in the proof of Theorem 1."""
    half = Fraction(1, 2)
    return Case(Instance.unchecked((half, half, 1), (1, 1), ((half, half, 0), (1 + epsilon, 1 + epsilon, 1))))


def _two_agents(dice: Dice, goods: int) -> Case:
    if goods < two_agents.MIN_GOODS or dice.one_in(4):
        return allocated_market(dice, 2, goods)
    return two_agents.through_branch(dice, goods, dice.pick(("loop", "loop", "leximin", *two_agents.BRANCHES)))


def _theorem1(dice: Dice, _goods: int) -> Case:
    denominator = dice.integer(2, 10 ** dice.integer(1, 6))
    return theorem1_market(Fraction(dice.integer(1, denominator - 1), denominator))


def _three_agents(dice: Dice, goods: int) -> Case:
    return market(dice, 3, goods)


def _equal_budgets(dice: Dice, goods: int) -> Case:
    if goods < three_agents.MIN_GOODS:
        return market(dice, 3, goods, equal_budgets=True)
    return three_agents.along_path(dice, goods, "equal-budgets")


def _bundles(dice: Dice, goods: int) -> Case:
    return bundled_market(dice, dice.pick((2, 2, 3)), goods)


_DEEP = (4, 5, 6, 6, 6, 7, 7, 7, 8, 8, 8, 9, 9, 9, 10, 10, 11, 11, 12, 12, 12, 13, 13, 14, 15)


def through_procedure2(aimed: bool = True) -> Source:
    """Unless `aimed`, its builders know the paths of Procedure 2, and nothing of the gaps in its proofs."""
    builders: list[Builder] = [partial(market_in_kinds, agents=3), many_goods.own_goods, many_goods.dear_goods]
    if aimed:
        builders.append(many_goods.taken_goods)
    larger = in_kinds(*builders, move=many_goods.move_at_threshold)
    small = partial(three_agents.any_path, aimed=aimed)
    return Source("three agents", small, _DEEP, pace=500, larger=larger, grows=True)


TWO_AGENTS = Source(
    "two agents", _two_agents, SMALL, allocated=True, sampled=(2,), larger=markets_in_kinds(2, allocated=True)
)
TWO_AGENT_OPTIMUM = Source(
    "two agents at the optimum", two_agent_optimum, SMALL, sampled=(2,), larger=markets_in_kinds(2)
)
THREE_AGENTS = through_procedure2()
EQUAL_BUDGETS = Source(
    "three agents, equal budgets", _equal_budgets, (4, 5, 6, 7, 8), pace=1000, larger=THREE_AGENTS.larger
)
SET_ASIDE = Source(
    "three agents, unplanned", _three_agents, (4, 4, 4, 5, 5, 6, 7), pace=1000, sampled=(3,), larger=markets_in_kinds(3)
)
FEW_GOODS = Source("three agents, few goods", _three_agents, (0, 1, 2, 3, 3, 3, 3, 3), sampled=(3,))
BUNDLES = Source(
    "bundles", _bundles, SMALL, allocated=True, sampled=(2, 3), larger=markets_in_kinds(2, 3, allocated=True)
)
THEOREM1 = Source("the instance of Theorem 1", _theorem1, (3,), pace=300)
