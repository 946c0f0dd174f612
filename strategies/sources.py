"""The named mixes of builders that feed the claims."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

from strategies import three_agents, two_agents
from strategies.case import Case
from strategies.dice import Dice
from strategies.general import allocated_market, bundled_market, market, theorem1_market


@dataclass(frozen=True)
class Source:
    """A builder of cases with a given number of goods, and the numbers of goods to try."""

    name: str
    build: Callable[[Dice, int], Case]
    #: Ascending; a repeated number is tried more often.
    sizes: tuple[int, ...]
    #: Cases per shard of a campaign: about half a second's work.
    pace: int = 3000
    #: Whether its cases come with an allocation.
    allocated: bool = False
    #: The numbers of agents for which the numpy sampler's unplanned cases are of use too.
    sampled: tuple[int, ...] = ()

    def size(self, dice: Dice, max_goods: int | None = None) -> int:
        """Under a limit, the largest size that it allows gets the share of all larger ones."""
        goods = dice.pick(self.sizes)
        return goods if max_goods is None else min(goods, max_goods)

    def draw(self, dice: Dice, max_goods: int | None = None) -> Case:
        return self.build(dice, self.size(dice, max_goods))


def _two_agents(dice: Dice, goods: int) -> Case:
    if goods < two_agents.MIN_GOODS or dice.one_in(4):
        return allocated_market(dice, 2, goods)
    return two_agents.through_branch(dice, goods, dice.pick(("loop", "loop", "leximin", *two_agents.BRANCHES)))


def _two_agent_optimum(dice: Dice, goods: int) -> Case:
    return market(dice, 2, goods) if goods < 3 or dice.one_in(4) else two_agents.contested_optimum(dice, goods)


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


def _allocated(dice: Dice, goods: int) -> Case:
    return allocated_market(dice, dice.integer(1, 4), goods)


_SMALL = (0, 1, 2, 3, 3, *[4] * 8, *[5] * 6, 6, 6, 6, 7)
_DEEP = (4, 5, 6, 6, 6, 7, 7, 7, 8, 8, 8, 9, 9, 9, 10, 10, 11, 11, 12, 12, 12, 13, 13, 14, 15)

TWO_AGENTS = Source("two agents", _two_agents, _SMALL, allocated=True, sampled=(2,))
TWO_AGENT_OPTIMUM = Source("two agents at the optimum", _two_agent_optimum, _SMALL, sampled=(2,))
THREE_AGENTS = Source("three agents", three_agents.any_path, _DEEP, pace=500)
EQUAL_BUDGETS = Source("three agents, equal budgets", _equal_budgets, (4, 5, 6, 7, 8), pace=1000)
SET_ASIDE = Source("three agents, unplanned", _three_agents, (4, 4, 4, 5, 5, 6, 7), pace=1000, sampled=(3,))
FEW_GOODS = Source("three agents, few goods", _three_agents, (0, 1, 2, 3, 3, 3, 3, 3), sampled=(3,))
BUNDLES = Source("bundles", _bundles, _SMALL, allocated=True, sampled=(2, 3))
ALLOCATED = Source("any agents", _allocated, _SMALL, pace=2000, allocated=True, sampled=(2, 3, 4))
THEOREM1 = Source("the instance of Theorem 1", _theorem1, (3,), pace=300)


def markets(agents: int) -> Source:
    """Instances for a user's algorithm or conjecture."""

    def build(dice: Dice, goods: int) -> Case:
        return _two_agent_optimum(dice, goods) if agents == 2 and dice.one_in(3) else market(dice, agents, goods)

    sizes = tuple(goods + max(0, agents - 3) * (goods > 1) for goods in _SMALL)
    return Source(f"instances of {agents} agents", build, sizes, pace=1000, sampled=(agents,))
