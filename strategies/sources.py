"""The named mixes of builders that feed the claims."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TypeAlias

from strategies.case import Case
from strategies.dice import Dice
from strategies.domains import Domain
from strategies.general import allocated_market, contested_optimum, market
from strategies.kinds import MANY_GOODS, market_in_kinds, mutate_kinds
from strategies.map_elites import Schedule
from strategies.mutation import mutate

#: (dice, the most goods) → a case.
Builder: TypeAlias = Callable[[Dice, int], Case]
#: (dice, a case, the most goods, the domain) → a neighbour.
Move: TypeAlias = Callable[[Dice, Case, int, Domain], Case]

# A batch of fresh cases is as large as ten of neighbours. Short batches let a climb build on its last step.
_BROAD = Schedule(batch=4, opening=0, fresh=10)
# A run in kinds takes ten times as long, so nearly all go into the best few.
_NARROW = Schedule(batch=3, opening=6, fresh=30, greed=6)


@dataclass(frozen=True)
class Source:
    """A builder of cases with a given number of goods, and the numbers of goods to try."""

    name: str
    build: Builder
    #: Ascending; a repeated number is tried more often.
    sizes: tuple[int, ...]
    #: Cases per shard of a campaign: about half a second's work.
    pace: int = 3000
    #: Whether its cases come with an allocation.
    allocated: bool = False
    #: The numbers of agents for which the numpy sampler's unplanned cases are of use too.
    sampled: tuple[int, ...] = ()
    move: Move = mutate
    schedule: Schedule = _BROAD
    #: The source for more goods than `sizes` reaches.
    larger: Source | None = None
    #: Whether a search turns to that one by itself, and not only when it is asked for so many goods.
    grows: bool = False

    def size(self, dice: Dice, max_goods: int | None = None) -> int:
        """Under a limit, the largest size that it allows gets the share of all larger ones."""
        goods = dice.pick(self.sizes)
        return goods if max_goods is None else min(goods, max_goods)

    def draw(self, dice: Dice, max_goods: int | None = None) -> Case:
        return self.build(dice, self.size(dice, max_goods))


def in_kinds(*builders: Builder, move: Move = mutate_kinds, allocated: bool = False) -> Source:
    """A source of many goods in a few kinds. Each builder is tried equally often."""

    def build(dice: Dice, goods: int) -> Case:
        return dice.pick(builders)(dice, goods)

    return Source("goods in kinds", build, (MANY_GOODS,), allocated=allocated, move=move, schedule=_NARROW)


def markets_in_kinds(*agents: int, allocated: bool = False) -> Source:
    """Unplanned instances in kinds, for any of these numbers of agents."""
    return in_kinds(*(partial(market_in_kinds, agents=n, allocated=allocated) for n in agents), allocated=allocated)


def two_agent_optimum(dice: Dice, goods: int) -> Case:
    return market(dice, 2, goods) if goods < 3 or dice.one_in(4) else contested_optimum(dice, goods)


def _allocated(dice: Dice, goods: int) -> Case:
    return allocated_market(dice, dice.integer(1, 4), goods)


#: The numbers of goods for cheap runs, on which most faults show.
SMALL = (0, 1, 2, 3, 3, *[4] * 8, *[5] * 6, 6, 6, 6, 7)

ALLOCATED = Source(
    "any agents",
    _allocated,
    SMALL,
    pace=2000,
    allocated=True,
    sampled=(2, 3, 4),
    larger=markets_in_kinds(2, 3, allocated=True),
)


def markets(agents: int) -> Source:
    """Instances for a user's algorithm or conjecture."""

    def build(dice: Dice, goods: int) -> Case:
        return two_agent_optimum(dice, goods) if agents == 2 and dice.one_in(3) else market(dice, agents, goods)

    sizes = tuple(goods + max(0, agents - 3) * (goods > 1) for goods in SMALL)
    larger = markets_in_kinds(agents)
    return Source(f"instances of {agents} agents", build, sizes, pace=1000, sampled=(agents,), larger=larger)
