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

    def draw(self, dice: Dice, max_goods: int | None = None) -> Case:
        goods = dice.pick(self.sizes)
        return self.build(dice, goods if max_goods is None else min(goods, max_goods))


def _two_agents(dice: Dice, goods: int) -> Case:
    if goods < two_agents.MIN_GOODS or dice.one_in(4):
        return allocated_market(dice, 2, goods)
    return two_agents.through_branch(dice, goods, dice.pick(("loop", "loop", "leximin", *two_agents.BRANCHES)))


def _two_agent_optimum(dice: Dice, goods: int) -> Case:
    return market(dice, 2, goods) if goods < 3 or dice.one_in(4) else two_agents.contested_optimum(dice, goods)


def _theorem1(dice: Dice, _goods: int) -> Case:
    denominator = dice.integer(2, 10 ** dice.integer(1, 6))
    return theorem1_market(Fraction(dice.integer(1, denominator - 1), denominator))


_SMALL = (0, 1, 2, 3, 3, *[4] * 8, *[5] * 6, 6, 6, 6, 7)

TWO_AGENTS = Source("two agents", _two_agents, _SMALL)
TWO_AGENT_OPTIMUM = Source("two agents at the optimum", _two_agent_optimum, _SMALL)
THREE_AGENTS = Source(
    "three agents", three_agents.any_path, (4, 5, 6, 6, 7, 7, 8, 8, 9, 9, 10, 11, 12, 12, 13, 13, 14, 15)
)
EQUAL_BUDGETS = Source(
    "three agents, equal budgets", lambda dice, goods: three_agents.along_path(dice, goods, "equal-budgets"), (6, 7, 8)
)
SET_ASIDE = Source("three agents, unplanned", lambda dice, goods: market(dice, 3, goods), (4, 4, 4, 5, 5, 6, 7))
FEW_GOODS = Source("three agents, few goods", lambda dice, goods: market(dice, 3, goods), (0, 1, 2, 3, 3, 3, 3, 3))
BUNDLES = Source("bundles", lambda dice, goods: bundled_market(dice, dice.pick((2, 2, 3)), goods), _SMALL)
ALLOCATED = Source("any agents", lambda dice, goods: allocated_market(dice, dice.integer(1, 4), goods), _SMALL)
THEOREM1 = Source("the instance of Theorem 1", _theorem1, (3,))


def markets(agents: int) -> Source:
    """Instances for a user's algorithm or conjecture."""

    def build(dice: Dice, goods: int) -> Case:
        return _two_agent_optimum(dice, goods) if agents == 2 and dice.one_in(3) else market(dice, agents, goods)

    return Source(f"instances of {agents} agents", build, _SMALL)
