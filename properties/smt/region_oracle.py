"""The oracle for any number of goods. Its numbers are bare unknowns, and what it picks obeys only a contract."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache
from typing import Any

from properties import contracts
from properties.claim import Claim
from properties.law import Law, Statement
from properties.smt.forking import Truth, UnsupportedError, as_term, current, either, explore
from properties.smt.regions import EVERYTHING, MONEY, Goods, Kind, Layout, as_goods, measure
from properties.smt.standins import any_one, require
from properties.smt.terms import Term, every, implies
from properties.smt.unknowns import Unknown, lift, named

_UNCUT = Layout()


class RegionInstance:
    """What the code may read of an instance."""

    everything = EVERYTHING
    size = EVERYTHING.bit_count()

    def __init__(self, oracle: RegionOracle) -> None:
        self.oracle = oracle
        self.agents = tuple(str(agent + 1) for agent in range(len(oracle.payers)))
        self.budgets = tuple(map(budget, oracle.payers))


def budget(agent: int) -> Unknown:
    return named(f"B{agent + 1}", MONEY)


@dataclass
class History:
    """What one run has asked for so far."""

    layout: Layout = _UNCUT
    #: Whether the run is followed under every naming of the agents, and nothing has made use of that yet.
    renamed: bool = False
    #: See `Theory`.
    of_optima: tuple[Claim, ...] = ()
    #: The ids of the contracts assumed.
    assumed: set[str] = field(default_factory=set)
    #: The maximum Nash welfare allocation of all goods to all agents, once there is one.
    optimum: tuple[Goods, ...] = ()
    #: For each agent who has one, the bundle that is worth 1 to her.
    units: dict[int, Goods] = field(default_factory=dict)


class RegionOracle:
    """See `fairness.backends.oracle.Oracle`. In the formulas agent i is `names[i]`, and has the budget `payers[i]`.

    Without a `history` it can only give numbers, which then mean the same on every path.
    """

    def __init__(self, names: tuple[int, ...], payers: tuple[int, ...], history: History | None = None) -> None:
        self.names, self.payers, self._history = names, payers, history
        self.instance = RegionInstance(self)

    @property
    def history(self) -> History:
        if self._history is None:
            raise UnsupportedError("a law or a merged function may only ask for numbers")
        return self._history

    def numbers_only(self) -> RegionOracle:
        return RegionOracle(self.names, self.payers)

    def with_budgets(self, budgets: Sequence[Unknown]) -> RegionOracle:
        payers = {budget(agent).term: agent for agent in range(len(self.payers))}
        return RegionOracle(self.names, tuple(payers[amount.term] for amount in budgets), self._history)

    def _maximum(self, kind: Kind, agent: int, bundle: Goods) -> Unknown:
        return measure(kind, as_goods(bundle), self.names[agent], self.payers[agent])

    def cost(self, bundle: Goods) -> Unknown:
        return measure("cost", as_goods(bundle))

    def value(self, agent: int, bundle: Goods) -> Unknown:
        number = measure("value", as_goods(bundle), self.names[agent], self.names[agent])
        if self._history is not None and self._history.units.get(agent) is bundle:
            return Unknown(lift(1).term, number.unit)
        return number

    def vmax(self, agent: int, bundle: Goods) -> Unknown:
        return self._maximum("vmax", agent, bundle)

    def efx_threshold(self, agent: int, bundle: Goods) -> Unknown:
        return self._maximum("efx", agent, bundle)

    def strong_threshold(self, agent: int, bundle: Goods) -> Unknown:
        return self._maximum("strong", agent, bundle)

    def best_good(self, agent: int, bundle: Goods) -> Unknown:
        return self._maximum("best", agent, bundle)

    def cut(self, bundle: Goods, parts: int) -> tuple[Goods, ...]:
        """Any partition of the bundle."""
        self.history.layout, pieces = self.history.layout.cut(as_goods(bundle), parts)
        return pieces

    def deal(self, goods: Goods, agents: Sequence[int], exactly: bool = False) -> tuple[Goods, ...]:
        """Any allocation of these goods. The regions go by the agents' names, whatever their numbers."""
        pieces = self.cut(goods, len(agents) if exactly else len(agents) + 1)
        dealt = dict(zip(sorted(agents, key=self.names.__getitem__), pieces))
        return tuple(dealt[agent] for agent in agents)

    def assume(self, contract: Claim, *arguments: object) -> None:
        self.history.assumed.add(contract.id)
        current().assume(stated(contract, self, *arguments))

    def require(self, statement: Statement, *arguments: object, what: str) -> None:
        """As `standins.require`, for all that a statement says."""
        require(Truth(stated(statement, self, *arguments)), what)

    def best_subsets(self, agent: int, bundle: Goods) -> Iterator[Goods]:
        part, _ = self.cut(bundle, 2)
        self.assume(contracts.best_subset, agent, bundle, part)
        return any_one(part)

    def edges(self, agent: int, bundles: Sequence[Goods]) -> list[int]:
        joined = [position for position in range(len(bundles)) if current().choose((True, False))]
        self.assume(contracts.edges, agent, bundles, joined)
        require(joined, "an edge for each agent")
        return joined

    def leximin_splits(self, agent: int, bundle: Goods) -> Iterator[tuple[Goods, ...]]:
        """Its rivals are the splits of this bundle that the run has made before."""
        rivals = self.history.layout.pieces_of(as_goods(bundle))
        parts = self.cut(bundle, 2)
        for rival in (0, *rivals):
            self.assume(contracts.leximin, agent, bundle, parts, rival)
        return any_one(parts)

    def complete_efx(self, goods: Goods) -> Iterator[tuple[Goods, ...]]:
        bundles = self.deal(goods, range(len(self.names)), exactly=True)
        self.assume(contracts.complete_efx, goods, bundles)
        return any_one(bundles)

    def optima(self, agents: Sequence[int], goods: Goods) -> Iterator[tuple[Goods, ...]]:
        bundles = self.deal(goods, agents)
        for contract in (contracts.optimum, *self.history.of_optima):
            self.assume(contract, tuple(agents), goods, bundles)
        if goods is EVERYTHING and self.payers == self.names and tuple(agents) == tuple(range(len(self.names))):
            self._normalise(bundles)
        return any_one(bundles)

    def _normalise(self, optimum: tuple[Goods, ...]) -> None:
        """Make each optimal bundle worth 1, up to the first that is worthless. That only chooses the units."""
        if not self.history.optimum:
            self.history.optimum = optimum
            for agent, own in enumerate(optimum):
                if not (number := self.value(agent, own)):
                    return
                current().assume(as_term(Unknown(number.term) == 1))
                self.history.units[agent] = own


@cache
def plain(agents: int, payer: int | None = None) -> RegionOracle:
    """The oracle in which each agent goes by her number, and spends her own budget or else the `payer`'s."""
    names = tuple(range(agents))
    return RegionOracle(names, names if payer is None else (payer,) * agents)


def _key(item: object) -> Hashable:
    """Equal for arguments that are the same on every path."""
    if isinstance(item, Goods):
        return "goods", item.number
    if isinstance(item, tuple | list | range):
        return tuple(map(_key, item))
    if item is None or isinstance(item, int | str | Fraction):
        return item
    if isinstance(item, Unknown):
        return item.term, item.unit
    if isinstance(item, RegionOracle):
        return "oracle", item.names, item.payers
    if isinstance(item, Mapping):
        return _key(list(item.items()))
    raise UnsupportedError(f"a law or a merged function was given {item!r}")


_stated: dict[Hashable, Term] = {}


def stated(says: Claim | Statement, oracle: RegionOracle, *arguments: object) -> Term:
    """What a law's own code says of these arguments, as one formula."""
    if isinstance(says, Claim):
        assert isinstance(says.check, Law)
        says = says.check.says
    key = says, _key((oracle, *arguments))
    if key not in _stated:
        cases = []
        numbers = oracle.numbers_only()
        for conditions, result in explore(lambda: every([as_term(part.holds) for part in says(numbers, *arguments)])):
            if isinstance(result, Exception):
                raise result
            cases.append(implies(every(conditions), result))
        _stated[key] = every(cases)
    return _stated[key]


def merged(function: Callable[..., Sequence[Any]]) -> Callable[..., Any]:
    """A stand-in for a function that lists the options of a choice, from an oracle's numbers.

    It runs the function itself, but forks only once for each option, on however many paths that is listed.
    """
    known: dict[Hashable, list[tuple[list[Any], Term]]] = {}

    def outcomes(oracle: RegionOracle, arguments: tuple[object, ...]) -> list[tuple[list[Any], Term]]:
        paths: dict[Hashable, tuple[list[Any], list[tuple[Term, ...]]]] = {}
        for conditions, options in explore(lambda: function(oracle, *arguments)):
            if isinstance(options, Exception):
                raise options
            for chosen in [[option] for option in options] or [[]]:
                paths.setdefault(_key(chosen), (chosen, []))[1].append(conditions)
        return [(chosen, either(ways)) for chosen, ways in paths.values()]

    def stand_in(oracle: RegionOracle, *arguments: object) -> Any:
        key = _key((oracle, *arguments))
        if key not in known:
            known[key] = outcomes(oracle.numbers_only(), arguments)
        chosen, condition = current().choose(known[key])
        current().assume(condition)
        return any_one(chosen[0]) if chosen else []

    return stand_in
