"""Sequential number partitioning, for agents who agree on what each good is worth to whoever wants it.

Prices cannot tell their allocations apart. But the values have a fixed sum, so to beat the record each must lie
close to an even share. One agent after the other tries the subsets in that window, listed by meeting in the middle.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from itertools import cycle
from math import inf, log2, prod
from operator import add, mul, sub

import numpy as np

from fairness.backends.knapsack import SECOND, Effort
from fairness.backends.knapsack.expanding_core import dantzig
from fairness.backends.tables import Table, exact_dtype
from fairness.bundles import Bundle, union
from fairness.copies import first_copies, lots
from fairness.instance import Instance
from fairness.judge import Judge
from fairness.solving.progress import Deadline, Record

Counts = list[int]

# The subsets of this many goods can be listed from two halves, in a fraction of a second.
_MAX_BITS = 40
# So many take milliseconds; or, where the sums outgrow 64 bits, as long as that.
_FEW_BITS = 28
# The subsets that are sorted at once: some tens of megabytes.
_MAX_RING = 2**18
# The search recurses once per agent.
_MAX_AGENTS = 200


class _OutOfTimeError(Exception):
    """Unwinds the recursion."""


def agreed(market: Instance) -> bool:
    """Whether no good has two different positive values."""
    columns = zip(*market.one_each.values)
    return len(market.agents) <= _MAX_AGENTS and all(len(set(column) - {0}) <= 1 for column in columns)


def only_sums_matter(market: Instance) -> bool:
    """Of agreed values: whether budgets bind nobody, or limit only the value, as values follow costs."""
    plain = market.one_each
    rates = {Fraction(cost, max(column)) for cost, column in zip(plain.costs, zip(*plain.values))}
    return len(rates) == 1 or len(market.agents) == 1 or sum(market.costs) <= min(market.budgets)


def even_shares(total: int, caps: Sequence[int]) -> list[int]:
    """The whole numbers under these caps, and within this sum, that have the largest product.

    >>> even_shares(20, [9, 3, 12])
    [8, 3, 9]
    """
    shares = [0] * len(caps)
    for served, agent in enumerate(sorted(range(len(caps)), key=caps.__getitem__)):
        shares[agent] = min(caps[agent], total // (len(caps) - served))
        total -= shares[agent]
    return shares


def partition(record: Record, deadline: Deadline) -> None:
    """Improve the record of a market with agreed values, and prove it if every subset could be listed in time."""
    if record.proven:
        return
    search = _Search(record, deadline)
    stock = [copies.bit_count() for copies in search.piles]
    try:
        if _bits(stock) > _FEW_BITS:
            _Search(record, deadline, hasty=True).extend(stock, [], 1, 0)
        search.extend(stock, [], 1, 0)
    except _OutOfTimeError:
        return
    if search.exhaustive:
        record.limit(record.product)


def _bits(stock: Counts) -> float:
    """The logarithm of the number of subsets."""
    return sum(log2(count + 1) for count in stock)


class _Search:
    """Goods that nobody can tell apart form a pile, the most valuable first. The poorest agent chooses first.

    If `hasty`, each chooses once and among few subsets.
    """

    def __init__(self, record: Record, deadline: Deadline, hasty: bool = False) -> None:
        market, plain = record.market, record.market.one_each
        self._record, self._deadline = record, deadline
        self._judge = Judge(market, Effort(deadline.left, each=SECOND / 10 if hasty else inf))
        self._agents = sorted(range(len(market.agents)), key=lambda i: (market.budgets[i], plain.values[i]))
        alike: dict[tuple[int, int, tuple[bool, ...]], Bundle] = defaultdict(int)
        for kind, copies in lots(market, market.everything):
            column = [plain.values[i][kind] for i in self._agents]
            alike[int(max(column)), int(plain.costs[kind]), tuple(map(bool, column))] |= copies
        keys = sorted(alike, reverse=True)
        self.piles = [alike[key] for key in keys]
        self._values, self._costs = [key[0] for key in keys], [key[1] for key in keys]
        self._wanted = list(zip(*(key[2] for key in keys)))
        self._budgets = [int(market.budgets[i]) for i in self._agents]
        self._densest = sorted(range(len(keys)), key=lambda k: Fraction(self._costs[k], self._values[k]))
        self.exhaustive, self._hasty = True, hasty
        long = max(self._values + self._costs).bit_length() + market.size.bit_length() > 58
        self._most_bits = _FEW_BITS if hasty or long else _MAX_BITS

    def _bound(self, stock: Counts, budget: int) -> int:
        return dantzig([(stock[k] * self._costs[k], stock[k] * self._values[k], 0) for k in self._densest], budget)[0]

    def _bundle(self, counts: Counts, taken: Bundle) -> Bundle:
        return union(first_copies(pile & ~taken, count) for pile, count in zip(self.piles, counts) if count)

    def extend(self, stock: Counts, chosen: list[Bundle], product: int, least: int) -> None:
        """Serve the agents after those who have `chosen`. The next needs a value of at least `least`."""
        if self._deadline.passed:
            raise _OutOfTimeError
        turn, record = len(chosen), self._record
        budgets, wanted = self._budgets[turn:], self._wanted[turn:]
        total = self._bound(stock, sum(budgets))
        profiles = list(zip(budgets, wanted))
        known = {(budget, likes): self._bound(list(map(mul, stock, likes)), budget) for budget, likes in set(profiles)}
        caps = [known[profile] for profile in profiles]
        shares = even_shares(total, caps)
        if not turn:
            record.limit(prod(shares))
        if product * prod(shares) <= record.product:
            return
        if len(caps) == 1:
            self._finish(chosen)
            return

        # Symmetry. Where nothing limits or separates those who are left, the next one may as well take the best good.
        base, free = [0] * len(stock), list(map(mul, stock, wanted[0]))
        unlimited = len(known) == 1 and sum(map(mul, free, self._costs)) <= budgets[0] and free == stock
        if unlimited:
            best = next(k for k, count in enumerate(free) if count)
            base[best], free[best], least = 1, free[best] - 1, 0
            if self._values[best] * len(caps) >= total:  # she has her share, so anything more is better off elsewhere
                free = [0] * len(stock)
        # Otherwise, of two agents alike the earlier one gets no more.
        twins = 1 if unlimited else profiles.count(profiles[0])
        most = min(caps[0], total // twins)

        def promising(value: int) -> bool:
            return product * value * prod(even_shares(total - value, caps[1:])) > record.product

        ideal = max(min(shares[0], most), least)
        if _bits(free) > self._most_bits:
            self.exhaustive = False
            base, free = self._sample(base, free, ideal)
        window = _Window(self._values, self._costs, base, free, budgets[0])
        for value, counts in window.around(ideal, max(least, 1), most, promising):
            bundles = [*chosen, self._bundle(counts, union(chosen))]
            self.extend(list(map(sub, stock, counts)), bundles, product * value, value if twins > 1 else 0)
            if record.proven or self._hasty:
                return
            if self._deadline.passed:
                raise _OutOfTimeError
        self.exhaustive &= window.complete

    def _finish(self, chosen: list[Bundle]) -> None:
        last, proven = self._judge.packed(self._agents[-1], self._record.market.everything & ~union(chosen))
        self.exhaustive &= proven
        bundles = dict(zip(self._agents, [*chosen, last]))
        self._record.offer(tuple(bundles[i] for i in range(len(bundles))))

    def _sample(self, base: Counts, stock: Counts, ideal: int) -> tuple[Counts, Counts]:
        """Too many subsets: leave enough goods free to hit any value, and fix others to bring the ideal in reach."""
        present = [k for k, count in enumerate(stock) if count]
        wish = min(self._values[present[0]].bit_length() + 10, self._most_bits - 2)
        free, bits = [0] * len(stock), 0.0
        for kind in cycle(present[:: -max(len(present) // wish, 1)]):
            if bits >= wish or free[kind] == stock[kind] == max(stock[k] for k in present if free[k]):
                break
            if free[kind] < stock[kind]:
                bits += log2((free[kind] + 2) / (free[kind] + 1))
                free[kind] += 1
        rest = list(map(sub, stock, free))
        short = max(ideal - sum(map(mul, base, self._values)) - sum(map(mul, free, self._values)) * 2 // 5, 0)
        worth = max(sum(map(mul, rest, self._values)), short, 1)
        fixed = [count * short // worth for count in rest]
        short -= sum(map(mul, fixed, self._values))
        for kind in present:
            more = min(rest[kind] - fixed[kind], short // self._values[kind])
            fixed[kind], short = fixed[kind] + more, short - more * self._values[kind]
        return list(map(add, base, fixed)), free


class _Window:
    """The affordable bundles that hold `base` and some of `free`, as pairs from two lists sorted by value."""

    def __init__(self, values: Counts, costs: Counts, base: Counts, free: Counts, budget: int) -> None:
        self._base, self._free = base, free
        self._worth, self._spare = sum(map(mul, base, values)), budget - sum(map(mul, base, costs))
        dtype = exact_dtype(4 * max(sum(map(mul, map(add, base, free), map(add, values, costs))), budget))
        self._kinds: list[list[int]] = [[], []]
        sums: list[Table] = [np.zeros((2, 1), dtype), np.zeros((2, 1), dtype)]
        for kind in sorted((k for k, count in enumerate(free) if count), key=lambda k: -free[k]):
            side = int(sums[1].size < sums[0].size)
            steps: Table = np.array(
                [[number * row[kind] for number in range(free[kind] + 1)] for row in (values, costs)], dtype
            )
            sums[side] = (steps[:, :, None] + sums[side][:, None, :]).reshape(2, -1)
            self._kinds[side].append(kind)
        self._codes = [np.argsort(half[0], kind="stable") for half in sums]
        self._codes[0] = self._codes[0][::-1]  # so that their partners come in rising order
        self._left, self._right = (half[:, codes] for half, codes in zip(sums, self._codes))
        self.complete = True

    def around(self, ideal: int, low: int, high: int, promising: Callable[[int], bool]) -> Iterator[tuple[int, Counts]]:
        """Those with a promising value from `low` to `high`, nearest first. Promise falls away from the ideal."""
        low, high = max(low, self._worth), min(high, self._worth + int(self._left[0, 0] + self._right[0, -1]))
        ideal = min(max(ideal, low), high)
        width = 1 + (high - low) // (len(self._codes[0]) * len(self._codes[1]))
        below, above = ideal, ideal + 1  # the nearest values that are still to be listed
        while low <= below or above <= high:
            low = low if below >= low and promising(below) else below + 1
            high = high if above <= high and promising(above) else above - 1
            spans = (max(low, below - width + 1), below), (above, min(high, above + width - 1))
            pairs = np.hstack([self._pairs(*span) for span in spans])
            values = self._left[0, pairs[0]] + self._right[0, pairs[1]] + self._worth
            for place in np.argsort(np.abs(values - ideal), kind="stable").tolist():
                if not low <= (value := int(values[place])) <= high:
                    continue
                if promising(value):
                    yield value, self._counts(pairs[:, place].tolist())
                else:
                    low, high = (value + 1, high) if value <= ideal else (low, value - 1)
            below, above, width = below - width, above + width, 4 * width

    def _pairs(self, low: int, high: int) -> Table:
        """The places in both lists of the affordable bundles with a value in this range."""
        if low > high:
            return np.zeros((2, 0), dtype=np.int64)
        first = np.searchsorted(self._right[0], low - self._worth - self._left[0], side="left")
        counts = np.searchsorted(self._right[0], high - self._worth - self._left[0], side="right") - first
        if counts.sum() > _MAX_RING:
            self.complete = False
            counts = np.diff(np.minimum(np.cumsum(counts), _MAX_RING), prepend=0)
        left = np.repeat(np.arange(len(counts)), counts)
        right = np.arange(len(left)) + np.repeat(first - np.cumsum(counts) + counts, counts)
        return np.array([left, right])[:, self._left[1, left] + self._right[1, right] <= self._spare]

    def _counts(self, places: list[int]) -> Counts:
        counts = list(self._base)
        for kinds, codes, place in zip(self._kinds, self._codes, places):
            code = int(codes[place])
            for kind in kinds:
                code, number = divmod(code, self._free[kind] + 1)
                counts[kind] += number
        return counts
