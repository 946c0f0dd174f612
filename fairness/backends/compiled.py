"""The oracle of the searches on a dozen goods or so: subset tables, read by compiled loops."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from math import prod
from typing import cast

import numpy as np

from fairness.backends import kernel
from fairness.backends.fast import FastOracle, Tables
from fairness.backends.optima import padded
from fairness.backends.tables import Table
from fairness.bundles import Bundle, Bundles
from fairness.exact import Number
from fairness.instance import Instance

# Table entries have 32 bits, which halves the time to fill them.
_LARGEST = 2**31 - 1
# Room for so many tied optima at first. When there are more, and they are asked for, the search runs again.
_FEW_TIES = 8
# Up to here, trying every allocation in a compiled loop beats a pruned search in Python.
_UNPRUNED_GOODS = 10


def _fit(totals: Sequence[Number]) -> bool:
    """One fraction in a row makes its sum a Fraction."""
    return type(sum(totals)) is int and max(totals) <= _LARGEST


def compiled_oracle(instance: Instance) -> FastOracle:
    """A `CompiledOracle` if no number can overflow in it, and otherwise a plain one."""
    worth = [*map(sum, instance.values)]
    if not _fit([sum(instance.costs), *worth, *instance.budgets]) or prod(filter(None, worth)) >= kernel.SERVED:
        return FastOracle(instance)
    sums = np.empty((1 + len(worth), 1 << instance.size), np.int32)
    kernel.fill_sums(np.array([instance.costs, *instance.values], np.int32), sums)
    cost, *values = [row.data for row in sums]
    return CompiledOracle(instance, sums, Tables(cost, values, vmax=()))


class CompiledOracle(FastOracle):
    """The same answers as `FastOracle`, though ties may be listed in another order."""

    def __init__(self, instance: Instance, sums: Table, tables: Tables) -> None:
        super().__init__(instance, tables)
        self._sums, self._tables = sums, tables
        self._budgets = cast("tuple[int, ...]", instance.budgets)
        self._vmax_tables: dict[int, Table] = {}

    def with_budgets(self, budgets: Sequence[Number]) -> FastOracle:
        instance = self.instance.with_budgets(budgets)
        return CompiledOracle(instance, self._sums, self._tables) if _fit(budgets) else FastOracle(instance)

    def vmax(self, agent: int, bundle: Bundle) -> Number:
        if self._cost[bundle] > (budget := self._budgets[agent]):
            bundle = kernel.best_subset(self._sums, agent, budget, bundle)
        return self._value[agent][bundle]

    def best_subsets(self, agent: int, bundle: Bundle) -> Iterator[Bundle]:
        budget = self._budgets[agent]
        part = bundle if self._cost[bundle] <= budget else kernel.best_subset(self._sums, agent, budget, bundle)
        while part >= 0:
            yield part
            part = kernel.next_as_good(self._sums, agent, budget, bundle, part)

    def efx_threshold(self, agent: int, bundle: Bundle) -> Number:
        if not bundle & (bundle - 1) or not self._value[agent][bundle]:
            return 0
        return kernel.efx_threshold(self._sums, agent, self._budgets[agent], bundle)

    def complete_efx(self, goods: Bundle) -> Iterator[Bundles]:
        if len(self._value) != 3 or goods.bit_count() > _UNPRUNED_GOODS:
            yield from super().complete_efx(goods)
            return
        first, second = kernel.next_complete_efx(self._sums, goods, 0, -1)
        while first >= 0:
            yield first, second, goods ^ first ^ second
            first, second = kernel.next_complete_efx(self._sums, goods, first, second)

    def _vmax_table(self, agent: int) -> Table:
        if self._cost[self.instance.everything] <= self._budgets[agent]:
            return cast("Table", self._sums[1 + agent])
        if agent not in self._vmax_tables:
            self._vmax_tables[agent] = table = np.empty(self._sums.shape[1], np.int32)
            kernel.fill_vmax(self._sums, agent, self._budgets[agent], table, np.empty_like(table))
        return self._vmax_tables[agent]

    def optima(self, agents: Sequence[int], goods: Bundle) -> Iterator[Bundles]:
        if len(agents) not in (2, 3):
            yield from super().optima(agents, goods)
            return
        budgets = self._budgets
        # Poorest first: the last agent is a table look-up, so it pays to give her the most bundles.
        order = sorted(agents, key=budgets.__getitem__)
        one, two, three = order[0], order[-2], order[-1]
        limits = budgets[one] if one != two else -1, budgets[two], budgets[three]
        problem = self._sums, (one, two, three), limits, goods, self._vmax_table(three)
        found = np.empty((_FEW_TIES, 3), np.int32)
        for k in range(count := kernel.list_optima(*problem, found)):
            if k == len(found):
                kernel.list_optima(*problem, found := np.empty((count, 3), np.int32))
            first, second, left = found[k].tolist()
            for third in self.best_subsets(three, left):
                given = {one: first, two: second, three: third}
                yield from padded(self, agents, tuple([given[i] for i in agents]), goods ^ first ^ second ^ third)
