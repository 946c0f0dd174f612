"""An upper bound on Nash welfare from prices on the goods (Lagrangian relaxation).

Let every agent buy at the prices what she likes, as if alone. The logarithm of any allocation's product
is at most the sum of the prices plus each agent's best log-value less payment. Her logarithm is in turn
bounded by a sum over goods, which makes her problem a knapsack: for any anchor t,

    log(u) ≤ log(t) − 1 + Σ h(v/t),   where h(x) = x up to 1, and 1 + log(x) beyond.

Floats steer the search for good prices and anchors. The bound is then added up in integers.
"""

from __future__ import annotations

import math
from random import Random
from typing import NamedTuple

import numpy as np

from fairness.bundles import bundle_of
from fairness.solving.logs import UNIT
from fairness.solving.mnw.eisenberg_gale import Floats, divisible_prices
from fairness.solving.mnw.scaled_knapsack import Integers, Packer
from fairness.solving.progress import Deadline, Record

# Above any good's h(v/t), and low enough that sums of prices fit 64 bits.
_MAX_PRICE = 10_000


class Prices(NamedTuple):
    """All in units of `fairness.solving.logs`."""

    of_goods: Integers
    #: For each agent and good, h(v/t) less the price.
    profits: Integers
    #: For each agent, log(t) − 1, and her best profit.
    offsets: list[int]
    surpluses: list[int]
    packers: list[Packer]

    @property
    def bound(self) -> int:
        return int(self.of_goods.sum()) + sum(self.offsets) + sum(self.surpluses)


class Auction:
    """Raises the prices of goods that several agents buy, and lowers those that nobody does."""

    def __init__(self, record: Record, rough: bool = False) -> None:
        market = record.market
        costs, budgets = list(map(int, market.costs)), list(map(int, market.budgets))
        self._record, self._random = record, Random(0)
        self._smoothings = 2 + market.size // 25 if rough else 5
        self._relaxed = [Packer(costs, budget, len(budgets), relaxed=True, rough=rough) for budget in budgets]
        self._strict = [Packer(costs, budget, len(budgets), relaxed=False, rough=rough) for budget in budgets]
        self._logs = np.array([[math.log(v) if v else -math.inf for v in row] for row in market.values])

    def run(self, rounds: int, deadline: Deadline) -> Prices:
        """The prices with the lowest bound. Allocations found on the way go to the record."""
        record, (agents, goods) = self._record, self._logs.shape
        shares = np.array([packer.weights / max(packer.capacity, 1) for packer in self._strict])
        prices, anchors = divisible_prices(self._logs, shares, deadline.share(0.5), self._smoothings)
        best, step, stalled = None, 1.0, 0
        direction, drift = np.zeros(goods), np.zeros(agents)
        for turn in range(rounds):
            quote, bought = self._quote(prices, anchors)
            if best is None or quote.bound < best.bound:
                best, stalled = quote, 0
                record.cap(quote.bound)
            elif (stalled := stalled + 1) >= max(4, rounds // 40):
                step, stalled = step * 0.7, 0
            if turn % 8 == 0:
                self._allocate(quote.profits + quote.of_goods, quote.of_goods)
            if record.proven or deadline.passed or step < 0.002:
                break
            excess = np.bincount(np.concatenate(bought), minlength=goods) - 1.0
            excess[(prices <= 0) & (excess < 0)] = 0
            reach = [np.exp(np.minimum(row[own] - at, 0)).sum() for row, own, at in zip(self._logs, bought, anchors)]
            direction, drift = 0.7 * direction + 0.3 * excess, 0.7 * drift + 0.3 * (np.array(reach) - 1)
            # Polyak's step. An anchor moves all of an agent's bids at once, hence its larger share.
            gap, size = (quote.bound - record.floor) / UNIT, max(1.0, goods / agents)
            length = step * min(gap, agents) / max(direction @ direction + size * drift @ drift, 0.5)
            prices = np.maximum(prices + length * direction, 0)
            anchors = anchors + np.clip(length * size * drift, -0.5, 0.5)
        assert best is not None
        return best

    def _worth(self, anchors: Floats) -> Integers:
        """h(v/t), rounded up; zero for the goods that she does not want."""
        relative = self._logs - anchors[:, None]
        worth = np.exp(np.minimum(relative, 0)) + np.maximum(relative, 0)
        return np.where(np.isfinite(relative), (worth * UNIT).astype(np.int64) + 2, 0)

    def _quote(self, prices: Floats, anchors: Floats) -> tuple[Prices, list[Integers]]:
        charged = (np.clip(prices, 0, _MAX_PRICE) * UNIT).astype(np.int64)
        profits = self._worth(anchors) - charged
        answers = [packer.best(row) for packer, row in zip(self._relaxed, profits)]
        offsets = [math.ceil(anchor * UNIT) - UNIT + 1 for anchor in anchors]
        quote = Prices(charged, profits, offsets, [surplus for surplus, _ in answers], self._relaxed)
        return quote, [goods for _, goods in answers]

    def _allocate(self, worth: Integers, prices: Integers) -> None:
        """Agents buy in turn at these prices, and then each in turn improves from what nobody has."""
        order = self._random.sample(range(len(worth)), len(worth))
        free = np.ones(len(prices), dtype=bool)
        held = [np.zeros(0, dtype=np.int64)] * len(worth)
        for charged in (prices, 0):
            for i in order:
                free[held[i]] = True
                held[i] = self._strict[i].best(np.where(free, worth[i] - charged, 0))[1]
                free[held[i]] = False
            order.sort(key=lambda i: int(worth[i, held[i]].sum()))
        owners = np.full(len(prices), -1)
        for i, goods in enumerate(held):
            owners[goods] = i
        _serve_everybody(owners, worth)
        self._record.offer(tuple(bundle_of(np.flatnonzero(owners == i).tolist()) for i in range(len(worth))))


def _serve_everybody(owners: Integers, worth: Integers) -> None:
    """An agent who has nothing takes one good from somebody who has several."""
    goods = np.arange(len(owners))
    for agent in sorted(set(range(len(worth))) - set(owners.tolist())):
        counts = np.bincount(owners + 1)
        spare = np.flatnonzero((worth[agent] > 0) & ((owners < 0) | (counts[owners + 1] > 1)))
        if len(spare):
            gains = worth[agent] - np.where(owners >= 0, worth[owners, goods], 0)
            owners[spare[gains[spare].argmax()]] = agent
