"""Best-first branch and bound over allocations of kinds: Nash welfare optima, and Pareto improvements.

A box gives each agent a range for her number of each kind. In it every agent picks her best bundle as if she
were alone, which bounds the box. If the picks fit together they are its best allocation; if not, a range is halved.
So the work grows with the logarithm of the counts, and kinds that only one agent wants cost nothing.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from heapq import heapify, heappop, heappush
from itertools import count
from math import prod
from operator import add, sub
from typing import NamedTuple, TypeAlias

from fairness.backends.counted.market import Counts, Effort, Market, Pick, dot

# Prices cost as much as this many boxes, and most searches end sooner.
_UNPRICED_BOXES = 120


class Box(NamedTuple):
    """For each agent: the least and the most that she may hold, and her best bundle between them."""

    lows: list[Counts]
    highs: list[Counts]
    picks: list[Pick]


#: A bound on a box's allocations, exact when its picks fit together; None to drop the box. Lower is better.
Rank: TypeAlias = Callable[[Box], tuple[int, int] | None]


def _with(counts: Counts, kind: int, number: int) -> Counts:
    return (*counts[:kind], number, *counts[kind + 1 :])


class BoxSearch:
    """The feasible allocations of a stock among some agents."""

    def __init__(self, market: Market, agents: Sequence[int], stock: Counts, task: str) -> None:
        self.market, self.agents, self.stock, self._task = market, agents, stock, task
        highs = [
            tuple([min(n, market.budgets[i] // cost) if cost else n for n, cost in zip(stock, market.costs)])
            for i in agents
        ]
        picks = [market.pack(i, high, market.budgets[i]) for i, high in zip(agents, highs)]
        self.root = Box([(0,) * len(stock)] * len(agents), highs, picks)

    def best(self, rank: Rank, sharper: Callable[[], Rank] | None = None) -> Iterator[list[Counts]]:
        """Every allocation of the best rank. A long search switches to the `sharper` bound."""
        newest = count(0, -1)  # among equal bounds it dives
        first = rank(self.root)
        heap = [] if first is None else [(first, 0, self.root)]
        target, effort, opened = None, Effort(self._task, self.market.steps), 0
        while heap:
            effort.spend()
            opened += 1
            if sharper is not None and opened == _UNPRICED_BOXES:
                rank = sharper()
                heap = [(key, age, box) for _, age, box in heap if (key := rank(box)) is not None]
                heapify(heap)
            key, _, box = heappop(heap)
            if target is not None and key > target:
                return
            children = self._halves(box)
            if children is None:
                yield [counts for _, counts in box.picks]
                target, effort = key, Effort(self._task, self.market.steps)
                children = self._others(box)
            for child in children:
                if child is not None and (bound := rank(child)) is not None and (target is None or bound <= target):
                    heappush(heap, (bound, next(newest), child))

    def _halves(self, box: Box) -> Sequence[Box | None] | None:
        """The box, cut where an agent has the most at stake in a kind that is short. None if none is."""
        stake, place = -1.0, None
        for kind, (have, *wanted) in enumerate(zip(self.stock, *[counts for _, counts in box.picks])):
            if sum(wanted) > have:
                for position, number in enumerate(wanted):
                    if doubtful := number - box.lows[position][kind]:
                        share = doubtful * self.market.values[self.agents[position]][kind] / box.picks[position][0]
                        if share > stake:
                            stake, place = share, (position, kind)
        if place is None:
            return None
        position, kind = place
        low, high = box.lows[position][kind], box.highs[position][kind]
        middle = (low + box.picks[position][1][kind] - 1) // 2
        return self._narrowed(box, position, kind, low, middle), self._narrowed(box, position, kind, middle + 1, high)

    def _others(self, box: Box) -> list[Box | None]:
        """Boxes that hold all of this one's allocations but its picks, each once."""
        children = []
        for position, (_, counts) in enumerate(box.picks):
            for kind, number in enumerate(counts):
                low, high = box.lows[position][kind], box.highs[position][kind]
                if low < number:
                    children.append(self._narrowed(box, position, kind, low, number - 1))
                if number < high:
                    children.append(self._narrowed(box, position, kind, number + 1, high))
                if low < high:
                    box = self._narrowed(box, position, kind, number, number) or box
        return children

    def _narrowed(self, box: Box, position: int, kind: int, low: int, high: int) -> Box | None:
        """The part of the box in which one agent holds `low` to `high` of a kind, if she can afford any of it."""
        market, lows, highs, picks = self.market, list(box.lows), list(box.highs), list(box.picks)
        lows[position] = _with(lows[position], kind, low)
        highs[position] = _with(highs[position], kind, high)
        free = self.stock[kind] - sum([least[kind] for least in lows])
        for other, agent in enumerate(self.agents):
            least = lows[other]
            if highs[other][kind] > least[kind] + free:
                highs[other] = _with(highs[other], kind, least[kind] + free)
            if not least[kind] <= picks[other][1][kind] <= highs[other][kind]:
                room = market.budgets[agent] - dot(market.costs, least)
                if room < 0:
                    return None
                value, extra = market.pack(agent, tuple(map(sub, highs[other], least)), room)
                picks[other] = value + dot(market.values[agent], least), tuple(map(add, least, extra))
        return Box(lows, highs, picks)


def _nash_rank(box: Box) -> tuple[int, int]:
    positive = [value for value, _ in box.picks if value]
    return -len(positive), -prod(positive)


def optima(market: Market, agents: Sequence[int], stock: Counts) -> Iterator[list[Counts]]:
    """Every maximum Nash welfare allocation. The first gives nobody a good that she does not value."""
    search = BoxSearch(market, agents, stock, "maximum Nash welfare")
    alone = [value for value, _ in search.root.picks]

    def priced() -> Rank:
        from fairness.backends.counted.prices import PricedBound  # numpy is slow to import

        bound = PricedBound(market, agents, stock, alone)

        def rank(box: Box) -> tuple[int, int]:
            plain = _nash_rank(box)
            if -plain[0] < len(bound.served):
                return plain
            return plain[0], -bound.of(box.lows, box.highs, [value for value, _ in box.picks])

        return rank

    return search.best(_nash_rank, priced if sum(map(bool, alone)) > 1 else None)


def improvement(market: Market, held: Sequence[Counts], stock: Counts) -> list[Counts] | None:
    """A feasible allocation that Pareto-dominates the one held."""
    values = [dot(row, counts) for row, counts in zip(market.values, held)]

    def rank(box: Box) -> tuple[int, int] | None:
        gains = [reach - value for (reach, _), value in zip(box.picks, values)]
        return (0, 0) if min(gains) >= 0 < max(gains) else None

    return next(BoxSearch(market, range(len(held)), stock, "a Pareto improvement").best(rank), None)
