"""Instances and allocations: immutable, exact, and under the caller's names."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache

from fairness.bundles import Bundle, Bundles, bundle_of, members, union
from fairness.errors import InputError
from fairness.exact import Number, brief
from fairness.shapes import read_bundles, read_market


@cache
def _numerals(count: int) -> tuple[str, ...]:
    return tuple(str(k + 1) for k in range(count))


@dataclass(frozen=True, init=False)
class Instance:
    """Goods with costs, and agents with budgets and additive values.

    Each argument is a mapping by name or a list; with lists the names are "1", "2", ….
    Without costs and budgets nobody is constrained, which is stored as all of them being zero.
    The fields are positional: ``values[i][g]`` is what ``agents[i]`` thinks of ``goods[g]``.
    """

    agents: tuple[str, ...]
    goods: tuple[str, ...]
    costs: tuple[Number, ...]
    budgets: tuple[Number, ...]
    values: tuple[tuple[Number, ...], ...]

    def __init__(self, valuations: object, costs: object = None, budgets: object = None) -> None:
        self.__dict__.update(read_market(valuations, costs, budgets)._asdict())

    @classmethod
    def unchecked(
        cls,
        costs: Iterable[Number],
        budgets: Iterable[Number],
        values: Iterable[Iterable[Number]],
        agents: Sequence[str] | None = None,
        goods: Sequence[str] | None = None,
    ) -> Instance:
        """Build from numbers known to be exact and non-negative. For generators, where checking dominates."""
        instance = object.__new__(cls)
        fields = instance.__dict__
        fields["costs"] = costs = tuple(costs)
        fields["budgets"] = budgets = tuple(budgets)
        fields["values"] = tuple(map(tuple, values))
        fields["agents"] = _numerals(len(budgets)) if agents is None else tuple(agents)
        fields["goods"] = _numerals(len(costs)) if goods is None else tuple(goods)
        return instance

    def budget(self, agent: str) -> Number:
        return self.budgets[self.agent_number(agent)]

    def cost(self, goods: str | Iterable[str]) -> Number:
        """The cost of one good or of several."""
        return sum(self.costs[g] for g in members(self.bundle(goods)))

    def value(self, agent: str, goods: str | Iterable[str]) -> Number:
        """An agent's additive value for one good or for several, whatever they cost."""
        row = self.values[self.agent_number(agent)]
        return sum(row[g] for g in members(self.bundle(goods)))

    @property
    def everything(self) -> Bundle:
        return (1 << len(self.goods)) - 1

    def agent_number(self, agent: str) -> int:
        try:
            return self.agents.index(agent)
        except ValueError:
            raise InputError(f"unknown agent {brief(agent)}") from None

    def bundle(self, goods: str | Iterable[str]) -> Bundle:
        """The bit mask of the named goods."""
        numbers = []
        for good in [goods] if isinstance(goods, str) else goods:
            try:
                numbers.append(self.goods.index(good))
            except ValueError:
                raise InputError(f"unknown good {brief(good)}") from None
        return bundle_of(numbers)

    def names(self, bundle: Bundle) -> tuple[str, ...]:
        """The names of the goods in a bit mask."""
        return tuple(self.goods[g] for g in members(bundle))


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Allocation(Mapping[str, tuple[str, ...]]):
    """Disjoint bundles, as a mapping from each agent to her goods. It need not be feasible or complete."""

    instance: Instance
    bundles: Bundles

    def __init__(self, instance: Instance, goods_by_agent: object) -> None:
        bundles = read_bundles(goods_by_agent, instance.agents, instance.goods)
        self.__dict__.update(instance=instance, bundles=bundles)

    @classmethod
    def unchecked(cls, instance: Instance, bundles: Iterable[Bundle]) -> Allocation:
        """Build from bit masks known to be disjoint, one per agent."""
        allocation = object.__new__(cls)
        allocation.__dict__.update(instance=instance, bundles=tuple(bundles))
        return allocation

    @property
    def unallocated(self) -> tuple[str, ...]:
        return self.instance.names(self.instance.everything & ~union(self.bundles))

    def __getitem__(self, agent: str) -> tuple[str, ...]:
        if agent not in self.instance.agents:
            raise KeyError(agent)
        return self.instance.names(self.bundles[self.instance.agent_number(agent)])

    def __iter__(self) -> Iterator[str]:
        return iter(self.instance.agents)

    def __len__(self) -> int:
        return len(self.bundles)

    def __hash__(self) -> int:
        return hash(frozenset(self.items()))

    def __repr__(self) -> str:
        return f"Allocation({dict(self)!r})"
