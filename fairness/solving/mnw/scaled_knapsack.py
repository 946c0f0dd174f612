"""One agent's knapsack on a coarse grid of costs, solved thousands of times under changing profits."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Integers: TypeAlias = NDArray[np.int64]

# The grid has about a hundred steps per good in a bundle. Fewer than this save no time, so smaller budgets stay exact.
_COARSEST = 2048
# Up to this many steps, a row of the dynamic programme costs microseconds.
_FINEST = 16384
# With more goods than this each is small, so a greedy choice is nearly right and far quicker.
_MAX_TABLED_GOODS = 400
# The greedy choice needs no table, so its grid only has to keep sums within 64 bits.
_FINE_GRID = 2**30


class Packer:
    """Costs are rounded down for `relaxed`, so that no affordable bundle is lost, and up otherwise."""

    def __init__(self, costs: Sequence[int], budget: int, agents: int, relaxed: bool, rough: bool = False) -> None:
        self.tabled = len(costs) <= _MAX_TABLED_GOODS
        grid = min(max(100 * len(costs) // agents, _COARSEST), _FINEST) // (4 if rough else 1)
        self.capacity = capacity = min(budget, grid if self.tabled else _FINE_GRID)
        extra, scale = (0 if relaxed else max(budget - 1, 0)), max(budget, 1)
        weights = [(cost * capacity + extra) // scale if cost <= budget else capacity + 1 for cost in costs]
        self.weights: Integers = np.array(weights, dtype=np.int64)

    def table(self, goods: Integers, profits: Integers) -> Integers:
        """Entry (k, w) is the best profit from goods[k:] within weight w."""
        size = self.capacity + 1
        table = np.zeros((len(goods) + 1, size), dtype=np.int64)
        below = table[-1]
        for row, weight, profit in zip(table[-2::-1], self.weights[goods[::-1]].tolist(), profits[goods[::-1]]):
            row[:weight] = below[:weight]
            np.maximum(below[weight:], below[: size - weight] + profit, out=row[weight:])
            below = row
        return table

    def best(self, profits: Integers) -> tuple[int, Integers]:
        """An upper bound on the profit within the capacity, and goods that attain it or nearly."""
        goods = np.flatnonzero(profits > 0)
        if self.weights[goods].sum() <= self.capacity:
            return int(profits[goods].sum()), goods
        if not self.tabled:
            return self._greedy(goods, profits[goods])
        table, room, chosen = self.table(goods, profits), self.capacity, []
        for k, weight in enumerate(self.weights[goods].tolist()):
            if table[k, room] != table[k + 1, room]:
                chosen.append(k)
                room -= weight
        return int(table[0, -1]), goods[chosen]

    def _greedy(self, goods: Integers, profits: Integers) -> tuple[int, Integers]:
        weights = self.weights[goods]
        order = np.argsort(weights / profits, kind="stable")
        count = int(np.searchsorted(np.cumsum(weights[order]), self.capacity, side="right"))
        # Charging any rate for weight gives a bound; that of the first good left out gives the best.
        rate = profits[order[count]] / weights[order[count]]
        bound = rate * self.capacity + np.maximum(profits - rate * weights, 0).sum()
        return math.ceil(bound + 1e-12 * float(profits.sum())) + 1, goods[order[:count]]
