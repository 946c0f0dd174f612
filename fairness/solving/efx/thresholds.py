"""EFx thresholds for the branch and bound: from subset tables where those fit, and else one by one."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from fairness.backends.knapsack import Effort
from fairness.backends.tables import Table, exact_dtype, subset_maxima, subset_sums
from fairness.bundles import Bundle
from fairness.instance import Instance
from fairness.judge import Judge

# Agents times subsets: 64 MB of 64-bit integers, built in half a second. Longer integers take ten times that.
_MAX_ENTRIES = 2**23
# Thresholds kept without tables: some tens of megabytes.
_MAX_REMEMBERED = 300_000


class Thresholds:
    """The least own value with which an agent does not EFx-envy a bundle, in a market of integers."""

    def __init__(self, market: Instance, effort: Effort | None = None) -> None:
        self._oracle = Judge(market, effort)
        self._known: dict[tuple[int, Bundle], int] = {}
        self._tables: list[Table] = []
        dtype = exact_dtype(int(max(sum(market.costs), *market.budgets, *map(sum, market.values))))
        if len(market.agents) << len(market.goods) <= (_MAX_ENTRIES if dtype is np.int64 else _MAX_ENTRIES >> 4):
            cost = subset_sums(np.array(market.costs, dtype=dtype))
            for row, budget in zip(market.values, market.budgets):
                values: Table = np.array(row, dtype=dtype)
                self._tables.append(
                    subset_maxima(np.where(cost <= budget, subset_sums(values) - _subset_minima(values), 0))
                )

    def of(self, agent: int, bundle: Bundle) -> int:
        if self._tables:
            return int(self._tables[agent][bundle])
        if (agent, bundle) not in self._known:
            if len(self._known) > _MAX_REMEMBERED:
                self._known, self._oracle = {}, Judge(self._oracle.instance, self._oracle.effort)
            self._known[agent, bundle] = int(self._oracle.efx_threshold(agent, bundle))
        return self._known[agent, bundle]

    def of_all(self, contents: NDArray[np.bool_]) -> list[Table]:
        """For each agent, the thresholds of all these bundles; nothing if there are no tables."""
        bundles = contents @ (1 << np.arange(contents.shape[1])) if self._tables else None
        return [table[bundles] for table in self._tables]


def _subset_minima(row: Table) -> Table:
    """The least entry of each subset, and 0 for the empty one."""
    least = np.zeros(1 << len(row), dtype=row.dtype)
    for good, value in enumerate(row):
        least[1 << good] = value
        least[(1 << good) + 1 : 2 << good] = np.minimum(least[1 : 1 << good], value)
    return least
