"""Maximum Nash welfare at any size: proven where time allows, and otherwise with an upper bound."""

from __future__ import annotations

from fractions import Fraction
from math import prod
from typing import TYPE_CHECKING

from fairness.backends.fast import FastOracle
from fairness.backends.optima import optima
from fairness.bundles import Bundles, members
from fairness.exact import Number
from fairness.instance import Instance
from fairness.solving.mnw.matching import best_assignment, largest_matching
from fairness.solving.parts import Part
from fairness.solving.progress import Deadline, Record

if TYPE_CHECKING:
    from fairness.solving.mnw.lagrangian import Prices

# By number of agents, the most goods at which the subset tables take milliseconds whatever the numbers.
_TABLED_GOODS = {1: 15, 2: 15, 3: 12, 4: 9, 5: 7, 6: 6}


def _tabled(instance: Instance) -> bool:
    return instance.size <= _TABLED_GOODS.get(len(instance.agents), 0)


def _by_tables(instance: Instance) -> Bundles:
    instance = instance.expanded()
    # Nothing else will use this oracle's memo, so numpy's tables pay off sooner than in a fuzzing run.
    return next(optima(FastOracle(instance), range(len(instance.agents)), instance.everything, lookup_goods=4))


class Optimum:
    """The best allocation found in the time. It always serves as many agents as can be served."""

    def __init__(self, instance: Instance, deadline: Deadline) -> None:
        self.instance = instance
        #: How many times its present product the crowd's could be; 1 when proven.
        self._crowd_headroom: Number = 1
        self.prices: Prices | None = None
        if _tabled(instance):
            self._fixed, self._core = _by_tables(instance), None
            return
        self._fixed, crowd, scarce = largest_matching(instance)
        if scarce:
            self._assign(crowd, members(scarce), deadline.share(0.5))
        self._core = part, record = self._cut(self._fixed)
        if _tabled(part.market):
            record.offer(_by_tables(part.market))
            record.cap(record.floor - 1)
        elif part.agents:
            from fairness.solving.mnw.stages import search  # numpy is slow to import

            self.prices = search(record, deadline)

    def _assign(self, crowd: list[int], goods: tuple[int, ...], deadline: Deadline) -> None:
        instance = self.instance
        worth = [
            [instance.values[i][g] if instance.costs[g] <= instance.budgets[i] else 0 for i in crowd] for g in goods
        ]
        if (winners := best_assignment(worth, deadline)) is None:
            now = prod(instance.values[i][g] for i in crowd for g in members(self._fixed[i]))
            self._crowd_headroom = Fraction(prod(map(max, worth)), now)
            return
        given = dict.fromkeys(crowd, 0) | {crowd[k]: 1 << good for k, good in zip(winners, goods)}
        self._fixed = tuple(given.get(i, bundle) for i, bundle in enumerate(self._fixed))

    def _cut(self, bundles: Bundles) -> tuple[Part, Record]:
        _, crowd, scarce = largest_matching(self.instance)
        part = Part(self.instance, sorted(set(range(len(bundles))) - set(crowd)), self.instance.everything & ~scarce)
        return part, Record(part.market, part.inward(bundles))

    def core(self) -> tuple[Part, Record]:
        """The agents outside the crowd with the goods left for them, and the best allocation of those."""
        if self._core is None:
            self._core = _, record = self._cut(self._fixed)
            record.cap(record.floor - 1)
        return self._core

    @property
    def bundles(self) -> Bundles:
        return self._fixed if self._core is None else self._core[0].outward(self._core[1].bundles, self._fixed)

    @property
    def crowd_proven(self) -> bool:
        return self._crowd_headroom == 1

    @property
    def proven(self) -> bool:
        return self.crowd_proven and (self._core is None or self._core[1].proven)

    @property
    def headroom(self) -> Number:
        """The best product is at most this many times that of `bundles`."""
        if self._core is None:
            return self._crowd_headroom
        return self._crowd_headroom * Fraction(self._core[1].bound, self._core[1].product)
