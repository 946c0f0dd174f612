"""Domains: the classes of instances that a result is about, and the way into each from any instance."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any, NamedTuple, TypeAlias

from fairness.bundles import members
from fairness.errors import InputError
from fairness.exact import Number, brief
from fairness.instance import Instance
from strategies.case import Case

Rows: TypeAlias = list[list[Number]]


class Numbers(NamedTuple):
    """The numbers of an instance. They may be symbolic."""

    costs: Sequence[Any]
    budgets: Sequence[Any]
    values: Sequence[Sequence[Any]]

    @property
    def all_values(self) -> list[Any]:
        return [value for row in self.values for value in row]


def _same_ranking(n: Numbers) -> Iterator[Any]:
    for first, second in combinations(n.values, 2):
        for g, h in combinations(range(len(first)), 2):
            yield ((first[g] >= first[h]) & (second[g] >= second[h])) | (
                (first[g] <= first[h]) & (second[g] <= second[h])
            )


def _two_values(n: Numbers) -> Iterator[Any]:
    first, *others = n.all_values or [0]
    for a, b in combinations(others, 2):
        yield (a == first) | (b == first) | (a == b)


#: Each domain as conditions that must all hold. They use only comparisons, & and |, so symbolic numbers will do.
_CONDITIONS: dict[str, Callable[[Numbers], Iterable[Any]]] = {
    "no-budgets": lambda n: (amount == 0 for amount in (*n.costs, *n.budgets)),
    "equal-budgets": lambda n: (budget == n.budgets[0] for budget in n.budgets[1:]),
    "unit-costs": lambda n: (cost == 1 for cost in n.costs),
    "all-affordable": lambda n: (cost <= budget for cost in n.costs for budget in n.budgets),
    "identical-values": lambda n: (a == b for row in n.values[1:] for a, b in zip(row, n.values[0])),
    "binary-values": lambda n: ((value == 0) | (value == 1) for value in n.all_values),
    "two-values": _two_values,
    "positive-values": lambda n: (value > 0 for value in n.all_values),
    "same-ranking": _same_ranking,
    "values-are-costs": lambda n: (value == cost for row in n.values for value, cost in zip(row, n.costs)),
}
NAMES = tuple(_CONDITIONS)

_CONTRADICTIONS = {
    ("no-budgets", "unit-costs"): "without budgets, goods have no costs",
    ("no-budgets", "values-are-costs"): "without budgets, goods have no costs, so nothing would have any value",
}


@dataclass(frozen=True)
class Domain:
    """The instances that lie in all the named domains. With no name it holds every instance, and is false.

    >>> domain = read_domain("identical-values, no-budgets")
    >>> str(domain), domain.contains(Instance([[2, 1], [2, 1]])), domain.contains(Instance([[2, 1], [1, 2]]))
    ('no-budgets,identical-values', True, False)
    """

    names: tuple[str, ...] = ()

    def __str__(self) -> str:
        return ",".join(self.names)

    def __bool__(self) -> bool:
        return bool(self.names)

    def __contains__(self, name: str) -> bool:
        return name in self.names

    def __and__(self, other: Domain) -> Domain:
        return read_domain((*self.names, *other.names)) if other else self

    @property
    def one_row(self) -> bool:
        """Whether all agents have the same values."""
        return "identical-values" in self.names or "values-are-costs" in self.names

    def constraints(self, costs: Sequence[Any], budgets: Sequence[Any], values: Sequence[Sequence[Any]]) -> list[Any]:
        """Conditions that all hold exactly when these numbers, which may be symbolic, lie inside."""
        numbers = Numbers(costs, budgets, values)
        return [condition for name in self.names for condition in _CONDITIONS[name](numbers)]

    def contains(self, instance: Instance) -> bool:
        return not self.names or self._numbers_inside(instance) is None

    def project(self, case: Case) -> Case:
        """The case itself if it lies inside, and otherwise one like it that does. A feasible bundle stays so."""
        instance = case.instance
        if not self.names or (numbers := self._numbers_inside(instance)) is None:
            return case
        costs, budgets, values = numbers
        for agent, bundle in enumerate(case.bundles or ()):
            held = instance.copies(bundle) if instance.kinds else [1] * bundle.bit_count()
            goods = range(len(costs)) if instance.kinds else members(bundle)
            before = sum([instance.one_each.costs[g] * copies for g, copies in zip(goods, held)])
            if before <= instance.budgets[agent]:
                spent = sum([costs[g] * copies for g, copies in zip(goods, held)])
                budgets = [*budgets[:agent], max(budgets[agent], spent), *budgets[agent + 1 :]]
        if "equal-budgets" in self.names:
            budgets = [max(budgets)] * len(budgets)
        names = instance.one_each.goods
        if instance.counts is None:
            return case._replace(instance=Instance.unchecked(costs, budgets, values, instance.agents, names))
        inside = Instance.in_kinds(costs, budgets, values, instance.counts, instance.agents, names)
        return case._replace(instance=inside)

    def _numbers_inside(self, instance: Instance) -> Numbers | None:
        """The numbers of a like instance inside, one for each kind; None if its own lie inside."""
        plain, names = instance.one_each, self.names
        costs, budgets = plain.costs, plain.budgets
        if "no-budgets" in names:
            costs, budgets = (0,) * len(costs), (0,) * len(budgets)
        if "unit-costs" in names:
            costs = (1,) * len(costs)
        rows = [costs] if "values-are-costs" in names else plain.values[:1] if self.one_row else plain.values
        values = tuple(map(tuple, self._values_inside([list(row) for row in rows])))
        if self.one_row:
            values *= len(budgets)
        if "values-are-costs" in names:
            costs = values[0]
        if costs != plain.costs and (total := sum(plain.costs)):
            budgets = tuple([budget * sum(costs) // total for budget in budgets])
        if "equal-budgets" in names:
            budgets = budgets[:1] * len(budgets)
        if "all-affordable" in names:
            budgets = tuple([max([budget, *costs]) for budget in budgets])
        numbers = Numbers(costs, budgets, values)
        return None if numbers == (plain.costs, plain.budgets, plain.values) else numbers

    def _values_inside(self, rows: Rows) -> Rows:
        if "binary-values" in self.names:
            rows = [_binary(row) for row in rows]
        if "positive-values" in self.names:
            least = min([1, *(value for row in rows for value in row if value)])
            rows = [[value or least for value in row] for row in rows]
        if "two-values" in self.names:
            rows = _snapped_to_two(rows)
        if "same-ranking" in self.names:
            rows = _ranked_alike(rows)
        return rows


def _binary(row: list[Number]) -> list[Number]:
    top = max(row, default=0)
    return [1 if value == top > 0 or (value >= 1 and 2 * value >= top) else 0 for value in row]


def _snapped_to_two(rows: Rows) -> Rows:
    """Each value becomes the nearer of the two commonest."""
    counted = Counter([value for row in rows for value in row])
    if len(counted) <= 2:
        return rows
    low, high = sorted(value for value, _ in counted.most_common(2))
    return [[high if 2 * value > low + high else low for value in row] for row in rows]


def _ranked_alike(rows: Rows) -> Rows:
    """Each agent keeps her numbers, and lays them out in the order of the goods' totals."""
    totals = [sum(column) for column in zip(*rows)]
    order = sorted(range(len(totals)), key=totals.__getitem__)
    ranks = sorted(range(len(order)), key=order.__getitem__)
    return [[ascending[rank] for rank in ranks] for ascending in map(sorted, rows)]


EVERYWHERE = Domain()

DomainLike: TypeAlias = Domain | str | Iterable[str] | None


def read_domain(given: DomainLike, place: str = "--domain") -> Domain:
    """Read "D,D,…", or several such texts. None is every instance. Errors name `place`."""
    if given is None or isinstance(given, Domain):
        return given or EVERYWHERE
    texts = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    if not all(isinstance(text, str) for text in texts):
        raise InputError(f"{place}: expected the names of domains, got {brief(given)}")
    named = [name.strip().lower().replace("_", "-") for text in texts for name in text.split(",")]
    for name in named:
        if name not in NAMES:
            raise InputError(f"{place}: expected some of {', '.join(NAMES)}; got {brief(name)}")
    for (first, second), reason in _CONTRADICTIONS.items():
        if first in named and second in named:
            raise InputError(f"{place}: {first} contradicts {second}: {reason}")
    return Domain(tuple(name for name in NAMES if name in named))
