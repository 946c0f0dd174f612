"""Dividing a whole stock of kinds: leximin++ splits, and complete EFx allocations."""

from __future__ import annotations

from collections.abc import Iterator
from heapq import heappop, heappush
from itertools import count
from operator import sub

from fairness.backends.counted.market import Counts, Effort, Market, dot


def leximin_splits(market: Market, agent: int, stock: Counts) -> Iterator[list[Counts]]:
    """Every leximin++ split, with the lexicographically larger part first.

    Best-first over ranges for the first part. Neither part can do better than with all that it may get.
    """
    budget = market.budgets[agent]
    row = [value if cost <= budget else 0 for value, cost in zip(market.values[agent], market.costs)]
    newest = count(0, -1)
    heap: list[tuple[list[tuple[int, int]], int, Counts, Counts]] = []

    def offer(low: Counts, high: Counts) -> None:
        parts = high, tuple(map(sub, stock, low))
        if high >= tuple(map(sub, stock, high)):
            ranks = [(-market.pack(agent, part, budget)[0], -sum(part)) for part in parts]
            heappush(heap, (sorted(ranks, reverse=True), next(newest), low, high))

    offer((0,) * len(stock), stock)
    target, effort = None, Effort("the leximin++ split", market.steps)
    while heap and (target is None or heap[0][0] == target):
        effort.spend()
        rank, _, low, high = heappop(heap)
        if low == high:
            yield [low, tuple(map(sub, stock, low))]
            target, effort = rank, Effort("the leximin++ split", market.steps)
            continue
        widths = list(map(sub, high, low))
        k = max(range(len(stock)), key=lambda k: (widths[k] * row[k], widths[k]))
        middle = (low[k] + high[k]) // 2
        offer(low, (*high[:k], middle, *high[k + 1 :]))
        offer((*low[:k], middle + 1, *low[k + 1 :]), high)


def _deals(copies: int, agents: int, low: int, high: int) -> Iterator[tuple[int, ...]]:
    """Every way to give each agent from `low` to `high` copies, with none left."""
    if agents == 0:
        yield ()
        return
    for first in range(max(low, copies - high * (agents - 1)), min(high, copies - low * (agents - 1)) + 1):
        yield from ((first, *rest) for rest in _deals(copies - first, agents - 1, low, high))


class _Dealer:
    """Deals kind after kind, the most valuable first, and stops where what is left cannot undo an agent's envy."""

    def __init__(self, market: Market, stock: Counts) -> None:
        self._market, self._stock, self._agents = market, stock, range(len(market.values))
        self._totals = [dot(row, stock) for row in market.values]
        self._kinds = sorted((k for k, n in enumerate(stock) if n), key=self._importance, reverse=True)
        self._held = [[0] * len(stock) for _ in self._agents]
        self.effort = Effort("a complete EFx allocation", market.steps)

    def _importance(self, kind: int) -> float:
        return sum(row[kind] / (total or 1) for row, total in zip(self._market.values, self._totals))

    def within(self, spread: int) -> Iterator[list[Counts]]:
        """The EFx allocations in which each number is within `spread` of an even share, rounded either way."""
        nothing = [[0] * len(self._agents)] * len(self._agents)
        return self._extend(0, spread, self._totals, nothing, [None] * len(self._agents))

    def _extend(
        self, position: int, spread: int, left: list[int], worth: list[list[int]], least: list[list[int] | None]
    ) -> Iterator[list[Counts]]:
        """`worth[j][i]` is bundle j in the eyes of agent i, and `least[j][i]` its least good."""
        if position == len(self._kinds):
            yield list(map(tuple, self._held))
            return
        kind, agents = self._kinds[position], len(self._agents)
        copies, column = self._stock[kind], [row[kind] for row in self._market.values]
        left = [total - copies * value for total, value in zip(left, column)]
        lower = [column if old is None else list(map(min, old, column)) for old in least]
        for deal in _deals(copies, agents, max(0, copies // agents - spread), -(-copies // agents) + spread):
            self.effort.spend()
            sees = [[had + n * value for had, value in zip(old, column)] for old, n in zip(worth, deal)]
            smallest = [new if n else old for new, old, n in zip(lower, least, deal)]
            if all(
                seen[i] - spare[i] <= sees[i][i] + left[i]
                for seen, spare in zip(sees, smallest)
                if spare is not None
                for i in self._agents
            ):
                for own, n in zip(self._held, deal):
                    own[kind] = n
                yield from self._extend(position + 1, spread, left, sees, smallest)


def complete_efx(market: Market, stock: Counts) -> Iterator[list[Counts]]:
    """Every EFx allocation of the whole stock, budgets aside.

    Dealing each kind evenly is nearly free of envy, so the search starts there and widens step by step.
    """
    dealer, seen, spread = _Dealer(market, stock), set(), 0
    while True:
        for allocation in dealer.within(spread):
            if (key := tuple(allocation)) not in seen:
                seen.add(key)
                yield allocation
                dealer.effort = Effort("a complete EFx allocation", market.steps)
        if spread >= max(stock, default=0) - max(stock, default=0) // len(market.values):
            return
        spread = 2 * spread or 1
