"""One agent's knapsack, and the envy notions that reduce to it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from heapq import heappop, heappush
from itertools import pairwise
from math import floor, inf
from typing import NamedTuple

from fairness.backends.knapsack.effort import PYTHON_STEP, SECOND, Effort, TooHardError
from fairness.backends.knapsack.expanding_core import Item, Packing, dantzig, pack
from fairness.bundles import Bundle, members
from fairness.exact import Number, as_integers
from fairness.lots import SHORT_MASKS, long_members

# A bundle with less than one good in so many is sorted by itself, which may save sorting all goods.
_SMALL_PART = 30
# Once there is a witness, this much work goes into finding the strongest.
_POLISH = SECOND // 50
# With more cases than this it pays to rule out whole runs of them, and to try the most promising first.
_FEW_CASES = 8


class _Case(NamedTuple):
    """The subsets that lose the good `lost`, hold the goods `inside`, and fill `capacity` from the `rest`."""

    lost: Bundle
    inside: Bundle
    inside_value: int
    rest: Bundle
    capacity: int


class Knapsack:
    """One agent's goods in integers.

    A witness is an affordable subset and the good that it loses, or (0, 0). It is the strongest there is.
    But given `own`, the value to beat, the question is a decision: there is a witness only if it beats
    that, and it is the strongest only where that takes little work.

    >>> knapsack = Knapsack(costs=[2, 3, 3], budget=6, values=[6, 8, 7])
    >>> knapsack.best(0b111), knapsack.efx_witness(0b111), knapsack.efx_witness(0b111, own=8)
    (6, (3, 1), (0, 0))
    """

    def __init__(
        self, costs: Sequence[Number], budget: Number, values: Sequence[Number], effort: Effort | None = None
    ) -> None:
        self.budget, *self.costs = as_integers([budget, *costs])
        self.values = as_integers(values)
        self._unscaled, self._effort = values, effort or Effort()
        self._best: dict[Bundle, Bundle] = {}
        self._effort.spent += len(values)

    def _densest_first(self, goods: Iterable[int], capacity: int) -> list[Item]:
        costs, values = self.costs, self.values
        items = [(costs[g], values[g], 1 << g) for g in goods if values[g] and costs[g] <= capacity]
        self._effort.spent += 2 * PYTHON_STEP * len(items)
        # Distinct densities differ by at least 1/budget², so this integer key orders them exactly.
        shift = 2 * self.budget.bit_length()
        return sorted(items, key=lambda item: (item[0] > 0, -((item[1] << shift) // (item[0] or 1))))

    @cached_property
    def _items(self) -> list[Item]:
        return self._densest_first(range(len(self.costs)), self.budget)

    @cached_property
    def _ranks(self) -> dict[int, int]:
        return {item[2].bit_length() - 1: rank for rank, item in enumerate(self._items)}

    @cached_property
    def _scale(self) -> Fraction:
        return Fraction(max(self.values) or 1, max(self._unscaled) or 1)

    def _floor(self, own: Number | None) -> int:
        return 0 if own is None else floor(own * self._scale)

    def _lots(self, bundle: Bundle) -> list[tuple[int, Bundle]]:
        """For each kind in the bundle, its place in `costs` and `values`, and its copies."""
        return [(good, 1 << good) for good in members(bundle)]

    def _among(self, bundle: Bundle, capacity: int) -> list[Item]:
        """The bundle's items that fit, densest first. Testing every item's bit is slow once masks are long."""
        if len(self.costs) <= SHORT_MASKS:
            return [item for item in self._items if item[2] & bundle and item[0] <= capacity]
        if bundle.bit_count() * _SMALL_PART < len(self.costs):
            return self._densest_first(long_members(bundle), capacity)
        ranks = self._ranks
        self._effort.spent += len(self.costs) // 4 + 2 * bundle.bit_count()
        among = map(self._items.__getitem__, sorted([ranks[g] for g in long_members(bundle) if g in ranks]))
        return [item for item in among if item[0] <= capacity]

    def _goods(self, bundle: Bundle, capacity: int, chosen: Bundle) -> Bundle:
        """The goods that some of the items of `_among` stand for."""
        return chosen

    def _pack(self, bundle: Bundle, capacity: int, above: int, any_will_do: bool) -> Packing | None:
        try:
            found = pack(self._among(bundle, capacity), capacity, above, self._effort, any_will_do)
        except TooHardError as error:
            raise TooHardError(error.found and self._goods(bundle, capacity, error.found)) from None
        return found and (found[0], self._goods(bundle, capacity, found[1]))

    def cover(self, bundle: Bundle) -> tuple[Number, Bundle]:
        """Dantzig's bound on what she can afford of a bundle, and the goods that it draws on."""
        bound, chosen = dantzig(self._among(bundle, self.budget), self.budget)
        return bound / self._scale, self._goods(bundle, self.budget, chosen)

    def best(self, bundle: Bundle) -> Bundle:
        """An affordable subset of the greatest value."""
        if bundle not in self._best:
            self._effort.begin()
            found = self._pack(bundle, self.budget, 0, False)
            self._best[bundle] = found[1] if found else 0
        return self._best[bundle]

    def ef_witness(self, bundle: Bundle, own: Number) -> tuple[Bundle, Bundle]:
        """An affordable subset that beats her own, and no good."""
        return self._strongest([_Case(0, 0, 0, bundle, self.budget)], own)

    def efx_witness(self, bundle: Bundle, own: Number | None = None) -> tuple[Bundle, Bundle]:
        """The affordable subset that is worth most after losing one good, and that good.

        The lost good only has to fit, so it may as well be the cheapest one outside the rest. Every cheaper
        good is then inside. If one of those were worth no more, it could be the lost one instead.
        """
        cases, inside, inside_value, capacity, least = [], 0, 0, self.budget, inf
        for kind, copies in sorted(self._lots(bundle), key=lambda lot: self.costs[lot[0]]):
            cost, value = self.costs[kind], self.values[kind]
            if cost > capacity:
                break
            if value < least:
                least, lost = value, copies & -copies
                cases.append(_Case(lost, inside, inside_value, bundle & ~inside & ~lost, capacity - cost))
            count = copies.bit_count()
            inside, inside_value, capacity = inside | copies, inside_value + count * value, capacity - count * cost
        return self._strongest(cases, own)

    def ef1_witness(self, bundle: Bundle, own: Number | None = None) -> tuple[Bundle, Bundle]:
        """The affordable subset that is worth most after losing its best good, and that good."""
        cases, cheapest = [], self.budget + 1
        for kind, copies in sorted(self._lots(bundle), key=lambda lot: (-self.values[lot[0]], self.costs[lot[0]])):
            # A better good that costs no more has already been tried, with more goods to pack beside it.
            if self.costs[kind] < cheapest:
                cheapest, lost = self.costs[kind], copies & -copies
                cases.append(_Case(lost, 0, 0, bundle & ~lost, self.budget - cheapest))
            bundle &= ~copies
        return self._strongest(cases, own)

    def _strongest(self, cases: list[_Case], own: Number | None) -> tuple[Bundle, Bundle]:
        effort, deciding = self._effort, own is not None
        effort.begin()
        witness, best, polished, settled = (0, 0), self._floor(own), effort.spent + _POLISH, True

        def to_beat() -> float:
            return inf if deciding and witness[0] and effort.spent > polished else best

        try:
            for case in cases if len(cases) <= _FEW_CASES else self._promising(cases, to_beat):
                try:
                    above = best - case.inside_value
                    if to_beat() < inf and (found := self._pack(case.rest, case.capacity, above, deciding)):
                        witness, best = (case.inside | found[1] | case.lost, case.lost), case.inside_value + found[0]
                except TooHardError:
                    settled = False  # a witness from another case would still decide it
        except TooHardError:
            settled = False
        if settled or (deciding and witness[0]):
            return witness
        raise TooHardError

    def _promising(self, cases: list[_Case], to_beat: Callable[[], float]) -> Iterator[_Case]:
        """The cases that may beat the best so far, by branch and bound on runs of them."""
        queue = [(-inf, 0, len(cases))]
        while queue and -queue[0][0] > (best := to_beat()):
            _, start, end = heappop(queue)
            if end - start == 1:
                yield cases[start]
            elif self._may_beat(_merged(cases[start:end]), int(best)):
                if self._effort.tired:
                    raise TooHardError
                for first, after in pairwise((start, (start + end) // 2, end)):
                    run = _merged(cases[first:after])
                    bound = run.inside_value + dantzig(self._among(run.rest, run.capacity), run.capacity)[0]
                    heappush(queue, (-bound, first, after))

    def _may_beat(self, case: _Case, best: int) -> bool:
        try:
            return self._pack(case.rest, case.capacity, best - case.inside_value, True) is not None
        except TooHardError:
            return True


def _merged(run: list[_Case]) -> _Case:
    """A case that is worth no less than any of these. Along a run, goods only move inside or drop out."""
    first = run[0]
    if len(run) == 1:
        return first
    return first._replace(rest=first.rest | first.lost, capacity=max(first.capacity, run[-1].capacity))
