"""The named mixes of builders that feed the claims."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from strategies.case import Case
from strategies.dice import Dice
from strategies.general import allocated_market, contested_optimum, market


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


def two_agent_optimum(dice: Dice, goods: int) -> Case:
    return market(dice, 2, goods) if goods < 3 or dice.one_in(4) else contested_optimum(dice, goods)


def _allocated(dice: Dice, goods: int) -> Case:
    return allocated_market(dice, dice.integer(1, 4), goods)


#: The numbers of goods for cheap runs, on which most faults show.
SMALL = (0, 1, 2, 3, 3, *[4] * 8, *[5] * 6, 6, 6, 6, 7)

ALLOCATED = Source("any agents", _allocated, SMALL, pace=2000, allocated=True, sampled=(2, 3, 4))


def markets(agents: int) -> Source:
    """Instances for a user's algorithm or conjecture."""

    def build(dice: Dice, goods: int) -> Case:
        return two_agent_optimum(dice, goods) if agents == 2 and dice.one_in(3) else market(dice, agents, goods)

    sizes = tuple(goods + max(0, agents - 3) * (goods > 1) for goods in SMALL)
    return Source(f"instances of {agents} agents", build, sizes, pace=1000, sampled=(agents,))
