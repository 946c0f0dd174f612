"""The search of `fairness.backends.lookup_search`, with each agent's bundles bounded at once in numpy."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from math import prod

import numpy as np

from fairness.backends.lookup_search import LookupSearch
from fairness.backends.oracle import Oracle
from fairness.backends.tables import Table, exact_dtype, subset_maxima, subset_sums
from fairness.bundles import Bundle, bundle_of, members, union
from fairness.errors import LimitError
from fairness.exact import Number, as_integers, tidy

# Each agent has tables of 2**goods entries.
MAX_GOODS = 20
# When the first agent has no more bundles than this, trying them all is cheaper than a better bound.
_FEW_OPTIONS = 32


def _pair_bounds(rows: Table, vmax: Table) -> Table:
    """For every set of goods, a bound on the product of two agents who share it.

    Each could have it all, and by AM–GM 4ab·xy ≤ (ax + by)², where every good counts for only one of them.
    """
    bounds: Table = vmax[0] * vmax[1]
    first, second = (max(1, int(table[-1])) for table in vmax)
    a, b = (4 * total // min(first, second) for total in (second, first))
    for x, y in ((a, b), (3 * a, 2 * b), (2 * a, 3 * b)):
        if x * int(rows[0].sum()) + y * int(rows[1].sum()) < 2**31:
            bounds = np.minimum(bounds, subset_sums(np.maximum(x * rows[0], y * rows[1])) ** 2 // (4 * x * y))
    return bounds


class TableSearch(LookupSearch):
    def __init__(self, oracle: Oracle, agents: Sequence[int], wanted: Sequence[Bundle]) -> None:
        super().__init__(oracle, agents, wanted)
        instance = oracle.instance
        self._goods = goods = members(union(wanted))
        if len(goods) > MAX_GOODS:
            raise LimitError(f"subset tables take at most {MAX_GOODS} goods, not {len(goods)}")
        money = as_integers([*(instance.costs[g] for g in goods), *(instance.budgets[i] for i in agents)])
        rows = [as_integers(instance.values[i][g] for g in goods) for i in agents]
        # What one unit of each agent's integer row is really worth.
        self._units = [
            tidy(Fraction(sum(instance.values[i][g] for g in goods), sum(row))) for i, row in zip(agents, rows)
        ]
        cost = subset_sums(np.array(money[: len(goods)], dtype=exact_dtype(sum(money))))
        value = subset_sums(np.array(rows, dtype=exact_dtype(prod(map(sum, rows)))))
        value *= np.array([cost <= budget for budget in money[len(goods) :]])
        self._vmax = subset_maxima(value[1:])
        self._options = []
        for table, bundle in zip(value[:-1], wanted):
            options = np.flatnonzero(table)
            options = options[options & ~self._packed(bundle) == 0]
            self._options.append((options, table[options]))
        self._pair = None
        if len(agents) >= 3 and len(self._options[0][0]) > _FEW_OPTIONS and value.dtype != object:
            self._pair = _pair_bounds(value[-2:, 1 << np.arange(len(goods))], self._vmax[-2:])

    def _packed(self, bundle: Bundle) -> int:
        return sum([1 << k for k, good in enumerate(self._goods) if bundle >> good & 1])

    def _branches(self, depth: int, taken: Bundle, product: Number) -> Iterator[tuple[Number, Bundle]]:
        used = self._packed(taken)
        options, bounds = self._options[depth]
        if used:
            free = options & used == 0
            options, bounds = options[free], bounds[free]
        left = ((1 << len(self._goods)) - 1 - used) ^ options
        later = list(self._vmax[depth:])
        if self._pair is not None and len(later) >= 2:
            later[-2:] = [self._pair]
        for table in later:
            bounds = bounds * table[left]
        scale = product * prod(self._units[depth:])
        hopeful = np.flatnonzero(bounds >= self.target // scale)
        for k in hopeful[np.argsort(-bounds[hopeful], kind="stable")]:
            yield scale * int(bounds[k]), bundle_of([self._goods[g] for g in members(int(options[k]))])
