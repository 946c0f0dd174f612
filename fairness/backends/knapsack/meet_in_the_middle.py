"""Hard knapsacks: Horowitz and Sahni's two lists, each a dynamic programme pruned by bounds, in numpy.

Pairing two lists of a hundred thousand states tries ten billion subsets. So where values follow costs, it
soon meets a subset that attains the bound; and where none does, two lists cover twice the goods of one.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from math import gcd, isqrt
from typing import NamedTuple

import numpy as np

from fairness.backends.knapsack.bounds import Cardinality, Relaxation, reachable, tightest
from fairness.backends.knapsack.effort import PYTHON_STEP, Effort, TooHardError
from fairness.backends.knapsack.expanding_core import Item, Packing
from fairness.backends.tables import Table, exact_dtype
from fairness.bundles import Bundle, members, union

# The lengths of the lists, round by round. The last takes about a gigabyte.
_LENGTHS = (2**11, 2**14, 2**17, 2**19, 2**21, 2**22)
# The work of numpy's calls for one good, however few the states.
_STAGE = 2500
# So few states cost less than a further bound does.
_FEW_STATES = 50
# Packets blunt the bounds that count goods, so they pay only with so many equal ones on average.
_MANY_EQUAL = 8
# A state's trail holds this many decisions in its low bits, and above them its ancestor's place in the list.
_TRAIL = 32


class _States(NamedTuple):
    """Changes to the greedy solution, by rising cost. `goods(k)` are those that state k adds or drops."""

    costs: Table
    values: Table
    goods: Callable[[int], list[int]]


def pack_hard(
    items: Sequence[Item], capacity: int, floor: int, winner: Bundle | None, effort: Effort, any_will_do: bool
) -> Packing | None:
    """Go on where `pack` stopped: `winner` is its best subset, if it has one, and then worth `floor`."""
    items = [item for item in _packaged(items) if item[0] <= capacity]
    step = gcd(*(value for _, value, _ in items))
    costs, values = [item[0] for item in items], [item[1] // step for item in items]
    search = _Search(costs, values, reachable(costs, capacity), floor // step, effort, any_will_do)
    solved = any(search.run(length) for length in _LENGTHS if not effort.tired)
    if search.chosen is not None:
        floor, winner = search.best * step, union(items[k][2] for k in search.chosen)
    if not solved:
        raise TooHardError(winner)
    return None if winner is None else (floor, winner)


def _packaged(items: Sequence[Item]) -> Sequence[Item]:
    """Where there are many of each, equal items in packets of 1, 2, 4, …, which add up to any number of them."""
    piles: dict[tuple[int, int], list[Bundle]] = defaultdict(list)
    for cost, value, goods in items:
        piles[cost, value].append(goods)
    if len(piles) * _MANY_EQUAL > len(items):
        return items
    packets = []
    for (cost, value), pile in piles.items():
        for power in range(len(pile).bit_length()):
            packet = pile[2**power - 1 : 2 ** (power + 1) - 1]
            packets.append((cost * len(packet), value * len(packet), union(packet)))
    return packets


class _Search:
    """One knapsack, and the best subset so far."""

    def __init__(
        self, costs: list[int], values: list[int], capacity: int, floor: int, effort: Effort, any_will_do: bool
    ) -> None:
        self.costs, self.values, self.capacity = costs, values, capacity
        self.best = floor
        self.chosen: set[int] | None = None
        self._effort, self._any_will_do = effort, any_will_do
        self._dantzig = Relaxation(costs, values, capacity)
        self._relax()

    @property
    def solved(self) -> bool:
        return self._ceiling <= self.best or (self._any_will_do and self.chosen is not None)

    def _relax(self) -> None:
        """Find the bounds for the present floor, and the greedy solution of the lowest, which states change."""
        self._relaxations, self._relaxed_at = [self._dantzig], self.best
        if self._dantzig.bound >= self.best + 1:
            self._effort.spent += PYTHON_STEP * (20_000 + 40 * len(self.costs))
            tallied = tightest(self.costs, self.values, self.capacity, self.best, self._effort)
            if tallied and tallied.bound < self._dantzig.bound:
                self._relaxations.append(tallied)
        self._ceiling = int(self._relaxations[-1].bound)
        self._greedy = set(self._relaxations[-1].greedy)
        self._slack = self.capacity - sum(self.costs[g] for g in self._greedy)
        self._worth = sum(self.values[g] for g in self._greedy)
        sizes = [
            sum(map(abs, each.profits)) + abs(each.refund) + each.scale * abs(self.best) for each in self._relaxations
        ]
        self._dtype = exact_dtype(8 * max(sum(self.costs), self.capacity, *sizes, len(self.values) * max(self.values)))

    def run(self, length: int) -> bool:
        """Search with lists of this length. True if that settles the knapsack."""
        if not self.solved and self.best != self._relaxed_at:
            self._relax()
        if self.solved:
            return True
        core = self._relaxations[-1].core(self.best)
        near, rest = self._list(core, core, length)
        if rest and not self.solved:
            self._pair(near, self._swaps(rest, length))
        if rest and not self.solved:
            far, rest = self._list(rest, core, length)
            self._pair(near, far)
        if rest and not self.solved and length > _LENGTHS[0] and len(self._relaxations) > 1:
            # Items came densest first, so this decides them from the other end, under a bound that follows.
            _, rest = self._list(sorted(core), core, length // 4, Cardinality(self.costs, self.values, self._dtype))
        return self.solved or not rest

    def _change(self, good: int, row: Sequence[int]) -> int:
        return -row[good] if good in self._greedy else row[good]

    def _offer(self, gain: int, changed: Callable[[], list[int]]) -> None:
        if self._worth + gain > self.best:
            self.best, self.chosen = self._worth + gain, self._greedy.symmetric_difference(changed())

    def _list(
        self, goods: list[int], core: list[int], length: int, counting: Cardinality | None = None
    ) -> tuple[_States, list[int]]:
        """The promising ways to decide the first of these goods, and the goods that there was no room for."""
        rows = [self.costs, *(each.profits for each in self._relaxations)]
        bounds = [each.divisible(self._dtype) for each in self._relaxations]
        undecided = np.zeros(len(self.costs), dtype=bool)
        undecided[core] = True
        # For each row, its sum over those goods of the greedy solution that are decided.
        settled = [sum(row[g] for g in self._greedy.difference(core)) for row in rows]
        sums: list[Table] = [np.zeros(1, dtype=self._dtype) for _ in rows]
        trail, trails, done = np.zeros(1, dtype=np.int64), list[Table](), 0

        def changed(state: int) -> list[int]:
            found: list[int] = []
            for block, past in reversed(list(enumerate([*trails, trail]))):
                state, bits = divmod(int(past[state]), 1 << _TRAIL)
                found += [goods[block * _TRAIL + k] for k in members(bits)]
            return found

        self._offer(0, list)
        while done < len(goods) and 0 < len(trail) < length and not self.solved and not self._effort.tired:
            self._effort.spent += _STAGE + (2 if self._dtype is np.int64 else 30) * len(trail)
            if done and not done % _TRAIL:
                trails.append(trail)
                trail = np.arange(len(trail), dtype=np.int64) << _TRAIL
            good = goods[done]
            undecided[good] = False
            if good in self._greedy:
                settled = [total + row[good] for total, row in zip(settled, rows)]
            sums = [np.concatenate([old, old + self._change(good, row)]) for old, row in zip(sums, rows)]
            trail = np.concatenate([trail, trail | 1 << done % _TRAIL])
            done += 1
            kept = _undominated(sums[0], sums[1], self.capacity - settled[0])
            costs = sums[0][kept]
            if fitting := int(np.searchsorted(costs, self._slack, side="right")):
                state = int(kept[fitting - 1])
                self._offer(int(sums[1][state]), lambda state=state: changed(state))  # type: ignore[misc]
            rooms = self.capacity - settled[0] - costs
            for each, bound, total, gains in zip(self._relaxations, bounds, settled[1:], sums[1:]):
                needed = each.scale * (self.best + 1) - each.refund - total
                hopeful = np.flatnonzero(gains[kept] + bound.best(undecided, rooms) >= needed)
                kept, rooms = kept[hopeful], rooms[hopeful]
            if counting and len(kept) > _FEW_STATES:
                self._effort.spent += 2 * _STAGE + PYTHON_STEP * len(self.costs)
                gains = sums[1][kept]
                likeliest = int(np.abs(sums[0][kept]).argmin())
                kept = kept[settled[1] + gains + counting.best(undecided, rooms, likeliest) > self.best]
            sums, trail = [column[kept] for column in sums], trail[kept]
        return _States(sums[0], sums[1], changed), goods[done:] if len(trail) else []

    def _swaps(self, goods: list[int], length: int) -> _States:
        """Dropping at most one of these goods and adding at most one. They reach costs that the core cannot."""
        sides = []
        for side in ([g for g in goods if g in self._greedy], [g for g in goods if g not in self._greedy]):
            sides.append([[], *([g] for g in side[:: len(side) // isqrt(16 * length) + 1])])
        costs, values = (
            np.add.outer(
                *(np.array([sum(self._change(g, row) for g in one) for one in side], self._dtype) for side in sides)
            ).ravel()
            for row in (self.costs, self.values)
        )
        drops, adds = sides
        return _States(costs, values, lambda state: drops[state // len(adds)] + adds[state % len(adds)])

    def _pair(self, near: _States, far: _States) -> None:
        """Offer the best affordable sum of two states. Only `near` has to be in order."""
        self._effort.spent += _STAGE + len(far.costs)
        partners = np.searchsorted(near.costs, self._slack - far.costs, side="right") - 1
        fitting = np.flatnonzero(partners >= 0)
        if len(fitting):
            gains = far.values[fitting] + near.values[partners[fitting]]
            state = int(fitting[gains.argmax()])
            self._offer(int(gains.max()), lambda: far.goods(state) + near.goods(int(partners[state])))


def _undominated(costs: Table, values: Table, most: int) -> Table:
    """The places of the states that cost at most this much and beat every cheaper one, by rising cost."""
    order = np.argsort(costs, kind="stable")
    order = order[: np.searchsorted(costs[order], most, side="right")]
    ranked = values[order]
    better = np.ones(len(order), dtype=bool)
    better[1:] = ranked[1:] > np.maximum.accumulate(ranked)[:-1]
    order = order[better]
    ranked, last = costs[order], np.ones(len(order), dtype=bool)
    last[:-1] = ranked[:-1] != ranked[1:]
    return order[last]
