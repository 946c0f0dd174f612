"""The fast oracle: memoised knapsacks, or ready-made subset tables when a batch supplies them."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple, TypeAlias, TypeVar

from fairness.backends import search
from fairness.backends.derived import Derived
from fairness.backends.knapsack import SHORT_MASKS, Knapsack, long_members
from fairness.backends.optima import optima
from fairness.bundles import Bundle, Bundles, members, subsets
from fairness.errors import LimitError
from fairness.exact import Number
from fairness.instance import Instance

# Listing all ties of Smax, and leximin++ itself, go through every subset of one bundle.
MAX_ENUMERATED_GOODS = 18
# Up to here a few look-ups, or a pass over the subsets, beat setting up a knapsack.
_TINY = 5

T = TypeVar("T")


class _Memo(dict[int, T]):
    """A table, by bundle or by agent, that fills itself on demand."""

    def __init__(self, compute: Callable[[int], T]) -> None:
        self._compute = compute

    def __missing__(self, key: int) -> T:
        self[key] = result = self._compute(key)
        return result


Lookup: TypeAlias = Sequence[Number] | _Memo[Number]


class Tables(NamedTuple):
    """The cost of every bundle, and each agent's value and vmax for it."""

    cost: Lookup
    value: Sequence[Lookup]
    vmax: Sequence[Lookup] | None


def _sums(row: Sequence[Number]) -> _Memo[Number]:
    goods = members if len(row) <= SHORT_MASKS else long_members
    return _Memo(lambda bundle: sum([row[g] for g in goods(bundle)]))


def _knapsack(instance: Instance, agent: int) -> Knapsack:
    return Knapsack(instance.costs, instance.budgets[agent], instance.values[agent])


class FastOracle(Derived):
    """See `fairness.backends.oracle.Oracle` for what each method answers."""

    def __init__(
        self,
        instance: Instance,
        tables: Tables | None = None,
        knapsack: Callable[[Instance, int], Knapsack] = _knapsack,
    ) -> None:
        self.instance = instance
        self._knapsacks = _Memo(partial(knapsack, instance))
        tables = tables or Tables(_sums(instance.costs), [_sums(row) for row in instance.values], None)
        self._cost, self._value = tables.cost, tables.value
        self._vmax = [*map(self._lazy_vmax, range(len(instance.agents)))] if tables.vmax is None else tables.vmax

    def _lazy_vmax(self, agent: int) -> _Memo[Number]:
        """It holds no reference to the oracle, which is thus freed without the garbage collector."""
        budget, cost, value, knapsacks = self.instance.budgets[agent], self._cost, self._value[agent], self._knapsacks

        def vmax(bundle: Bundle) -> Number:
            if cost[bundle] <= budget:
                return value[bundle]
            if bundle.bit_count() <= _TINY:
                return max([value[part] for part in subsets(bundle) if cost[part] <= budget])
            return value[knapsacks[agent].best(bundle)]

        return _Memo(vmax)

    def with_budgets(self, budgets: Sequence[Number]) -> FastOracle:
        if tuple(budgets) == self.instance.budgets:
            return self
        return FastOracle(self.instance.with_budgets(budgets), Tables(self._cost, self._value, None))

    def cost(self, bundle: Bundle) -> Number:
        return self._cost[bundle]

    def value(self, agent: int, bundle: Bundle) -> Number:
        return self._value[agent][bundle]

    def vmax(self, agent: int, bundle: Bundle) -> Number:
        return self._vmax[agent][bundle]

    def best_subsets(self, agent: int, bundle: Bundle) -> Iterator[Bundle]:
        """The default is the whole bundle whenever she can afford it."""
        budget, cost, value = self.instance.budgets[agent], self._cost, self._value[agent]
        best, first = self._vmax[agent][bundle], -1
        if bundle.bit_count() > _TINY:
            yield (first := bundle if cost[bundle] <= budget else self._knapsacks[agent].best(bundle))
            _refuse_large(bundle, "listing every best subset")
        for part in subsets(bundle):
            if value[part] == best and cost[part] <= budget and part != first:
                yield part

    def efx_threshold(self, agent: int, bundle: Bundle) -> Number:
        if not bundle & (bundle - 1):
            return 0
        budget, cost, value = self.instance.budgets[agent], self._cost, self._value[agent]
        row = self.instance.values[agent]
        if cost[bundle] <= budget:
            return value[bundle] - min([row[g] for g in members(bundle)])
        if bundle.bit_count() <= _TINY:
            best: Number = 0
            for part in subsets(bundle):
                if part & (part - 1) and cost[part] <= budget and value[part] > best:
                    best = max(best, value[part] - min([row[g] for g in members(part)]))
            return best
        subset, good = self.efx_witness(agent, bundle)
        return value[subset & ~good]

    def efx_witness(self, agent: int, bundle: Bundle) -> tuple[Bundle, Bundle]:
        if bundle and self._cost[bundle] <= self.instance.budgets[agent]:
            return bundle, 1 << min(members(bundle), key=self.instance.values[agent].__getitem__)
        return self._knapsacks[agent].efx_witness(bundle)

    def ef1_threshold(self, agent: int, bundle: Bundle) -> Number:
        subset, good = self.ef1_witness(agent, bundle)
        return self._value[agent][subset & ~good]

    def ef1_witness(self, agent: int, bundle: Bundle) -> tuple[Bundle, Bundle]:
        """An affordable subset, and its best good, that attain a positive `ef1_threshold`."""
        return self._knapsacks[agent].ef1_witness(bundle)

    def leximin_splits(self, agent: int, bundle: Bundle) -> Iterator[Bundles]:
        _refuse_large(bundle, "the leximin++ split")
        vmax, size = self.vmax, bundle.bit_count()
        best: tuple[tuple[Number, int], ...] = ()
        splits: list[Bundles] = []
        for second in subsets(bundle & (bundle - 1)):
            count = second.bit_count()
            one, other = (vmax(agent, bundle ^ second), size - count), (vmax(agent, second), count)
            key = (one, other) if one < other else (other, one)
            if key > best:
                best, splits = key, []
            if key == best:
                splits.append((bundle ^ second, second))
        yield from splits

    def optima(self, agents: Sequence[int], goods: Bundle) -> Iterator[Bundles]:
        return optima(self, agents, goods)

    def complete_efx(self, goods: Bundle) -> Iterator[Bundles]:
        return search.complete_efx(self, goods)

    def improvement(self, bundles: Bundles) -> Bundles | None:
        return search.improvement(self, bundles)


def _refuse_large(bundle: Bundle, task: str) -> None:
    if bundle.bit_count() > MAX_ENUMERATED_GOODS:
        raise LimitError(f"{task} takes at most {MAX_ENUMERATED_GOODS} goods, not {bundle.bit_count()}")
