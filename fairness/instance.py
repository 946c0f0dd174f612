"""Instances and allocations: immutable, exact, and under the caller's names."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import TYPE_CHECKING, Any

from fairness.bundles import Bundle, Bundles, members, union
from fairness.errors import InputError
from fairness.exact import Number, brief
from fairness.holdings import Stock, read_bundles
from fairness.kinds import Kind, copy_names, count_copies, deal, lay_out, per_copy
from fairness.shapes import read_market


@cache
def _numerals(count: int) -> tuple[str, ...]:
    return tuple(str(k + 1) for k in range(count))


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Instance:
    """Goods with costs, and agents with budgets and additive values.

    Each argument is a mapping by name or a list; with lists the names are "1", "2", ….
    Arrays count as lists, and a pandas Series or DataFrame as a mapping by its labels.
    Without costs and budgets nobody is constrained, which is stored as all of them being zero.
    The fields are positional: ``values[i][g]`` is what ``agents[i]`` thinks of ``goods[g]``.

    >>> shop = Instance({"ann": {"chair": 1, "piano": 30}}, {"chair": 2, "piano": 40}, {"ann": 50})
    >>> shop.goods, shop.value("ann", ["chair", "piano"])
    (('chair', 'piano'), 31)

    `counts` gives the number of identical copies of some goods. The fields then list every copy.

    >>> shop = Instance({"ann": {"chair": 1, "piano": 30}}, counts={"chair": 2})
    >>> shop.goods, shop.values, shop.tally(shop.everything)
    (('chair#1', 'chair#2', 'piano'), ((1, 1, 30),), {'chair': 2, 'piano': 1})
    """

    agents: tuple[str, ...]
    goods: tuple[str, ...]
    costs: tuple[Number, ...]
    budgets: tuple[Number, ...]
    values: tuple[tuple[Number, ...], ...]
    #: None unless the instance has counts.
    kinds: tuple[Kind, ...] | None = None

    if not TYPE_CHECKING:
        # An instance with counts spells its copies out only when asked. Any other stores these fields at once.
        goods = cached_property(lambda self: copy_names(self.kinds))
        costs = cached_property(lambda self: per_copy(self.one_each.costs, self.kinds))
        values = cached_property(lambda self: tuple(per_copy(row, self.kinds) for row in self.one_each.values))

    def __init__(self, valuations: object, costs: object = None, budgets: object = None, counts: object = None) -> None:
        market, numbers = read_market(valuations, costs, budgets, counts)
        if numbers is None:
            self.__dict__.update(market._asdict())
        else:
            self._repeat(Instance.unchecked(**market._asdict()), lay_out(market.goods, numbers))

    def _repeat(self, one_each: Instance, kinds: tuple[Kind, ...]) -> Instance:
        self.__dict__.update(agents=one_each.agents, budgets=one_each.budgets, kinds=kinds, _one_each=one_each)
        return self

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

    @classmethod
    def in_kinds(
        cls,
        costs: Iterable[Number],
        budgets: Iterable[Number],
        values: Iterable[Iterable[Number]],
        counts: Iterable[int],
        agents: Sequence[str] | None = None,
        names: Sequence[str] | None = None,
    ) -> Instance:
        """As `unchecked`, from one cost, one value per agent and one positive count for each kind."""
        one_each = cls.unchecked(costs, budgets, values, agents, names)
        return object.__new__(cls)._repeat(one_each, lay_out(one_each.goods, tuple(counts)))

    def with_budgets(self, budgets: Iterable[Number]) -> Instance:
        """The same agents, goods and kinds under other budgets, unchecked."""
        old = self.one_each
        new = Instance.unchecked(old.costs, budgets, old.values, old.agents, old.goods)
        return new if self.kinds is None else object.__new__(Instance)._repeat(new, self.kinds)

    def expanded(self) -> Instance:
        """An instance without counts, in which each copy is a good. A bit mask means the same in both."""
        if self.kinds is None:
            return self
        return Instance.unchecked(self.costs, self.budgets, self.values, self.agents, self.goods)

    @property
    def one_each(self) -> Instance:
        """The instance without its counts: one good for each kind, under the kind's name."""
        instance: Instance = self.__dict__.get("_one_each", self)
        return instance

    @property
    def counts(self) -> tuple[int, ...] | None:
        """The number of copies of each kind, if the instance has counts."""
        return None if self.kinds is None else tuple([kind.count for kind in self.kinds])

    @property
    def size(self) -> int:
        """The number of goods, copies counted. Unlike ``len(goods)``, it names no copy."""
        return self.kinds[-1].first + self.kinds[-1].count if self.kinds else len(self.costs)

    @property
    def budgeted(self) -> bool:
        """Whether it has any cost or budget. If not, output shows neither."""
        return any(self.budgets) or any(self.one_each.costs)

    @property
    def everything(self) -> Bundle:
        return (1 << self.size) - 1

    def budget(self, agent: str) -> Number:
        return self.budgets[self.agent_number(agent)]

    def cost(self, goods: str | Iterable[str]) -> Number:
        """The cost of one good or of several."""
        return sum(self.costs[g] for g in members(self.bundle(goods)))

    def value(self, agent: str, goods: str | Iterable[str]) -> Number:
        """An agent's additive value for one good or for several, whatever they cost."""
        row = self.values[self.agent_number(agent)]
        return sum(row[g] for g in members(self.bundle(goods)))

    def agent_number(self, agent: str) -> int:
        try:
            return self.agents.index(agent)
        except ValueError:
            raise InputError(f"unknown agent {brief(agent)}") from None

    def bundle(self, goods: str | Iterable[str]) -> Bundle:
        """The bit mask of the named goods. With counts, a kind may be repeated, or mapped to a number."""
        named = [goods] if isinstance(goods, str) else goods
        if self.kinds is not None:
            return Stock(self.kinds).hand_out({"": named})[0]
        bundle = 0
        for good in named:
            try:
                bundle |= 1 << self.goods.index(good)
            except ValueError:
                raise InputError(f"unknown good {brief(good)}") from None
        return bundle

    def names(self, bundle: Bundle) -> tuple[str, ...]:
        """The names of the goods in a bit mask, one for each copy."""
        return tuple(self.goods[g] for g in members(bundle))

    def copies(self, bundle: Bundle) -> tuple[int, ...]:
        """How many of each kind a bundle holds. Without counts, each good is a kind."""
        return count_copies(bundle, self._kinds_or_goods())

    def deal(self, holdings: Iterable[Iterable[int]]) -> Bundles:
        """The inverse of `copies`, for several disjoint bundles at once. Earlier bundles get the earlier copies."""
        return deal(holdings, self._kinds_or_goods())

    def _kinds_or_goods(self) -> tuple[Kind, ...]:
        return self.kinds or lay_out(self.goods, [1] * self.size)

    def tally(self, bundle: Bundle) -> dict[str, int]:
        """The kinds, or goods, that a bundle holds, each with its number."""
        if self.kinds is None:
            return dict.fromkeys(self.names(bundle), 1)
        return {kind.name: number for kind, number in zip(self.kinds, self.copies(bundle)) if number}

    def _key(self) -> tuple[object, ...]:
        plain = self if self.kinds is None else self.one_each
        return plain.agents, plain.goods, plain.costs, plain.budgets, plain.values, self.kinds

    def __eq__(self, other: object) -> bool:
        return self._key() == other._key() if isinstance(other, Instance) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._key())

    def __getstate__(self) -> dict[str, Any]:
        if self.kinds is None:
            return self.__dict__
        return {name: self.__dict__[name] for name in ("agents", "budgets", "kinds", "_one_each")}

    def __repr__(self) -> str:
        shown = [
            f"{name}={item!r}" for name, item in zip(("agents", "goods", "costs", "budgets", "values"), self._key())
        ]
        if self.kinds is not None:
            shown.append(f"counts={self.counts!r}")
        return f"Instance({', '.join(shown)})"


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Allocation(Mapping[str, tuple[str, ...]]):
    """Disjoint bundles, as a mapping from each agent to her goods. It need not be feasible or complete.

    With counts, a bundle may be given as a mapping from kinds to numbers, and which copies it holds does not matter.

    >>> shop = Instance({"ann": {"chair": 1}, "bob": {"chair": 2}}, counts={"chair": 9})
    >>> Allocation(shop, {"ann": {"chair": 5}, "bob": ["chair", "chair"]})
    Allocation({'ann': {'chair': 5}, 'bob': {'chair': 2}})
    """

    instance: Instance
    bundles: Bundles

    def __init__(self, instance: Instance, goods_by_agent: object) -> None:
        bundles = read_bundles(goods_by_agent, instance.agents, instance.one_each.goods, instance.kinds)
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

    def tally(self) -> dict[str, dict[str, int]]:
        """For each agent, the kinds or goods that she holds, with their numbers."""
        return dict(zip(self.instance.agents, map(self.instance.tally, self.bundles)))

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Allocation) and (self.instance.kinds or other.instance.kinds):
            return self.tally() == other.tally()
        if self.instance.kinds and other == self.tally():
            return True
        return super().__eq__(other)

    def __hash__(self) -> int:
        return hash(frozenset((agent, frozenset(held.items())) for agent, held in self.tally().items()))

    def __repr__(self) -> str:
        return f"Allocation({self.tally() if self.instance.kinds else dict(self)!r})"
