"""Upper bounds for knapsacks on which Dantzig's bound alone prunes nothing. Floats only choose among them.

Where values follow costs, the divisible optimum is too high by a part of a good that no subset can hold.
A *tally* cuts that off: a whole number per good whose sum is limited in every subset that matters. The
usual one counts the goods (Martello and Toth). The limit is then charged for, as a Lagrangian relaxation.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import combinations
from math import gcd

import numpy as np
from numpy.typing import NDArray

from fairness.backends.knapsack.effort import Effort
from fairness.backends.tables import Table, exact_dtype

# Goods sampled to find a pattern in the numbers; every pair or triple of them is tried.
_SAMPLE = 16
# A tally's limit is itself a knapsack, which is easy while the tally's entries are at most this.
_MAX_TALLY = 16
# Residues are tracked in a bit set of this length at most.
_MAX_MODULUS = 10**6
# Goods decided between two searches for a rate, each of which takes as long as about ten decisions.
_RENEWAL = 16


def densest_first(costs: Sequence[int], profits: Sequence[int]) -> list[int]:
    """The goods of positive profit, in exact order of density; free ones first."""
    shift = 2 * max(costs).bit_length()
    goods = [g for g, profit in enumerate(profits) if profit > 0]
    return sorted(goods, key=lambda g: (costs[g] > 0, -((profits[g] << shift) // (costs[g] or 1))))


def _sample(goods: int) -> range:
    return range(0, goods, -(-goods // _SAMPLE))


def reachable(costs: Sequence[int], capacity: int) -> int:
    """The capacity, less what no subset can spend because nearly all costs are round numbers."""
    divisors = Counter(gcd(*triple) for triple in combinations([costs[g] for g in _sample(len(costs))], 3))
    common = gcd(*costs)
    capacity -= capacity % common
    for modulus in (m for m, _ in divisors.most_common(6) if common < m <= _MAX_MODULUS):
        residues, everything = 1, (1 << modulus) - 1
        for cost in costs:
            if cost % modulus and residues != everything:
                moved = residues << cost % modulus
                residues |= moved & everything | moved >> modulus
        rest = capacity % modulus
        capacity -= rest + 1 - (residues & (2 << rest) - 1).bit_length()
    return capacity


class Relaxation:
    """Dantzig's bound on `scale` times the value, less `rate` for each unit of a tally that is at most `limit`."""

    def __init__(
        self,
        costs: Sequence[int],
        values: Sequence[int],
        capacity: int,
        tally: Sequence[int] | None = None,
        limit: int = 0,
        rate: int = 0,
        scale: int = 1,
    ) -> None:
        self.scale, self.refund = scale, rate * limit
        self.profits = [scale * value - rate * units for value, units in zip(values, tally or values)]
        self._costs, self._order = costs, densest_first(costs, self.profits)
        #: The goods that the divisible optimum takes whole.
        self.greedy: list[int] = []
        # The profit and cost of the good that it splits.
        self._split = (0, 1)
        for good in self._order:
            if costs[good] > capacity:
                self._split = (self.profits[good], costs[good])
                break
            capacity -= costs[good]
            self.greedy.append(good)
        whole = self.refund + sum(self.profits[g] for g in self.greedy)
        self.bound = (whole + Fraction(capacity * self._split[0], self._split[1])) / scale

    def core(self, floor: int) -> list[int]:
        """The goods in which a subset above the floor can differ from `greedy`, the likeliest first."""
        profit, cost = self._split
        gap = int((self.bound - floor - 1) * self.scale * cost)
        losses = [abs(p * cost - profit * c) for p, c in zip(self.profits, self._costs)]
        distance = {good: abs(2 * (rank - len(self.greedy)) + 1) for rank, good in enumerate(self._order)}
        return sorted(
            (g for g, loss in enumerate(losses) if loss <= gap), key=lambda g: (losses[g], distance.get(g, 0))
        )

    def divisible(self, dtype: type) -> Divisible:
        return Divisible(self._order, self._costs, self.profits, dtype)


class Divisible:
    """The greatest profit from divisible goods, for many capacities at once."""

    def __init__(self, order: Sequence[int], costs: Sequence[int], profits: Sequence[int], dtype: type) -> None:
        self._order = np.array(order, dtype=np.int64)
        self._costs: Table = np.array([costs[g] for g in order], dtype=dtype)
        self._profits: Table = np.array([profits[g] for g in order], dtype=dtype)
        self._products = exact_dtype(max(costs) * max(1, *profits))

    def best(self, available: NDArray[np.bool_], rooms: Table) -> Table:
        """Rounded down. No room may be negative."""
        kept = available[self._order]
        costs, profits = np.append(self._costs[kept], 1), np.append(self._profits[kept], 0)
        spent, gained = np.cumsum(costs) - costs, np.cumsum(profits) - profits
        split = np.searchsorted(spent, rooms, side="right") - 1
        part = (rooms - spent[split]).astype(self._products, copy=False) * profits[split] // costs[split]
        best: Table = gained[split] + part.astype(gained.dtype, copy=False)
        return best


class Cardinality:
    """A bound that counts, for each capacity, how many of the available goods fit.

    Where values are concave in costs, the best rate rises as the densest goods are decided, so it is renewed.
    """

    def __init__(self, costs: list[int], values: list[int], dtype: type) -> None:
        self._costs, self._values, self._dtype = costs, values, dtype
        self._cheapest_first = np.array(sorted(range(len(costs)), key=costs.__getitem__))
        self._rising: Table = np.array(sorted(costs), dtype=dtype)
        self._calls = 0

    def best(self, available: NDArray[np.bool_], rooms: Table, likeliest: int) -> Table:
        """The rate suits the room in place `likeliest`, and any rate gives a true bound."""
        counts = np.searchsorted(np.cumsum(self._rising[available[self._cheapest_first]]), rooms, side="right")
        if not self._calls % _RENEWAL:
            goods = np.flatnonzero(available).tolist()
            costs, values = [self._costs[g] for g in goods], [self._values[g] for g in goods]
            rate = _best_rate(costs, values, int(rooms[likeliest]), [1] * len(goods), int(counts[likeliest]))
            self._rate = min(rate, max(self._values))
            profits = [value - self._rate for value in self._values]
            self._divisible = Divisible(densest_first(self._costs, profits), self._costs, profits, self._dtype)
        self._calls += 1
        return counts.astype(self._dtype) * self._rate + self._divisible.best(available, rooms)


def tightest(costs: list[int], values: list[int], capacity: int, floor: int, effort: Effort) -> Relaxation | None:
    """The lowest bound that a tally gives on the subsets above the floor. All goods together must be above it."""
    relaxations = []
    for tally, scale in _tallies(costs, values):
        most = _most(tally, costs, capacity, effort)
        least = sum(tally) - _most(tally, values, sum(values) - floor - 1, effort)
        for signed, limit in ((tally, most), ([-units for units in tally], -least)):
            rate = _best_rate(costs, [scale * value for value in values], capacity, signed, limit)
            nearby = range(max(rate - 1, 1), rate + 2) if rate else ()
            relaxations += [Relaxation(costs, values, capacity, signed, limit, near, scale) for near in nearby]
    return min(relaxations, key=lambda relaxation: relaxation.bound, default=None)


def _tallies(costs: list[int], values: list[int]) -> Iterator[tuple[list[int], int]]:
    """Tallies, each with the factor on values that makes its best rate a whole number.

    Besides the count: where each value is a fixed multiple of the cost plus one of a few premiums, the premium.
    """
    pairs = [(g, h) for g, h in combinations(_sample(len(costs)), 2) if costs[g] != costs[h]]
    slopes = Counter(Fraction(values[g] - values[h], costs[g] - costs[h]) for g, h in pairs)
    slope, seen = slopes.most_common(1)[0] if slopes else (Fraction(0), 0)
    scale = slope.denominator if seen > 1 else 1
    yield [1] * len(costs), scale
    premiums = [abs(value * slope.denominator - cost * slope.numerator) for cost, value in zip(costs, values)]
    unit = gcd(*premiums)
    if len(set(premiums)) > 1 and max(premiums) <= _MAX_TALLY * unit:
        yield [premium // unit for premium in premiums], scale


def _most(tally: list[int], weights: list[int], capacity: int, effort: Effort) -> int:
    """The largest tally of a subset within this weight."""
    order = densest_first(weights, tally)
    if max(tally) > 1 and sum(tally) < 2**14:
        # The least weight for each tally.
        lightest: Table = np.full(sum(tally) + 1, capacity + 1, dtype=exact_dtype(2 * (capacity + max(weights) + 1)))
        lightest[0] = 0
        for good in order:
            lightest[tally[good] :] = np.minimum(lightest[tally[good] :], lightest[: -tally[good]] + weights[good])
        effort.spent += len(order) * len(lightest) // 16
        return int(np.flatnonzero(lightest <= capacity)[-1])
    return int(Relaxation(weights, tally, capacity).bound)


def _best_rate(costs: list[int], values: list[int], capacity: int, tally: list[int], limit: int) -> int:
    """About the least rate at which the divisible optimum keeps to the limit, by bisection."""
    top = 4 * max(values, default=1)
    shares, units = np.array([min(cost, 2 * capacity + 2) / (capacity or 1) for cost in costs]), np.array(tally)
    worth = np.array([value / top for value in values])

    def exceeds(rate: int) -> bool:
        profits = worth - rate / top * units
        order = np.argsort(-profits / np.maximum(shares, 1e-300), kind="stable")[: np.count_nonzero(profits > 0)]
        taken = np.interp(1, np.append(0, np.cumsum(shares[order])), np.append(0, np.cumsum(units[order])))
        return bool(taken > limit + 1e-9)

    if not exceeds(0):
        return 0
    low, high = 0, top * 64
    while high - low > 1 + (high >> 50):
        middle = (low + high) // 2
        low, high = (middle, high) if exceeds(middle) else (low, middle)
    return high
