"""An instance whose numbers are unknown, with the paper's definitions as terms."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import combinations, count
from typing import Self, TypeAlias

from fairness.bundles import Bundle, bundle_of, members, subsets
from fairness.exact import as_integers
from fairness.instance import Instance
from properties.smt.forking import as_term
from properties.smt.terms import (
    FALSE,
    TRUE,
    ZERO,
    Costly,
    Maximum,
    Model,
    Options,
    Term,
    Variable,
    equal,
    evaluator,
    every,
    implies,
    term,
    total,
    when,
)
from properties.smt.unknowns import Unknown
from strategies.domains import EVERYWHERE, Domain

# The domains that an instance may leave when one agent's values are all scaled.
_ABOUT_AMOUNTS = ("identical-values", "binary-values", "two-values", "values-are-costs")

#: A bundle that the solver chooses: for each good, whether it is inside.
Part: TypeAlias = tuple[Term, ...]
Goods: TypeAlias = Bundle | Part


def hull(goods: Goods) -> Bundle:
    """The goods that may be inside."""
    return goods if isinstance(goods, int) else bundle_of(g for g, inside in enumerate(goods) if inside is not FALSE)


def contains(goods: Goods, good: int) -> Term:
    return term(bool(goods >> good & 1)) if isinstance(goods, int) else goods[good]


class Market:
    """The counterpart of `fairness.backends.oracle.Oracle`. Every formula that uses it must assert `domain`."""

    def __init__(
        self, costs: Sequence[Term], budgets: Sequence[Term], values: Sequence[Sequence[Term]], label: str = ""
    ) -> None:
        self.costs, self.budgets, self.values, self._label = costs, budgets, values, label
        self.agents, self.goods, self.everything = range(len(budgets)), range(len(costs)), (1 << len(costs)) - 1
        #: What `domain` says of each agent: a bundle that she can afford, and goods that she cannot, even singly.
        self.held, self.too_dear = [0] * len(budgets), [0] * len(budgets)
        #: Whether the formulas choose each agent's unit of value, by fixing what some bundle is worth to her.
        self.normalised = False
        self._domain, self._actual = EVERYWHERE, values
        self._known: dict[tuple[str, int, Goods], Term] = {}
        self._serial, self._numbers = count(), list(self.agents)

    @classmethod
    def unknown(cls, agents: int, goods: int) -> Self:
        costs = [Variable(f"c_{g + 1}") for g in range(goods)]
        values = [[Variable(f"v{i + 1}_{g + 1}") for g in range(goods)] for i in range(agents)]
        return cls(costs, [Variable(f"B{i + 1}") for i in range(agents)], values)

    def with_budgets(self, budgets: Sequence[Term]) -> Market:
        return Market(self.costs, budgets, self.values, f"{self._label}other{next(self._serial)}_")

    def with_budget(self, budget: Term) -> Market:
        return self.with_budgets([budget] * len(self.budgets))

    def among(self, agents: Sequence[int]) -> Market:
        """The same market with only these agents, renumbered. The two share their names for maxima."""
        view = Market(self.costs, [self.budgets[i] for i in agents], [self.values[i] for i in agents], self._label)
        view._known, view._serial, view._numbers = self._known, self._serial, [self._numbers[i] for i in agents]
        view.too_dear[:] = [self.too_dear[i] for i in agents]
        return view

    @property
    def domain(self) -> Term:
        numbers = (*self.costs, *self.budgets, *(value for row in self.values for value in row))
        affordable = (self.cost(self.held[i]) <= self.budgets[i] for i in self.agents if self.held[i])
        dear = (self.costs[g] > self.budgets[i] for i in self.agents for g in members(self.too_dear[i]))
        return every((*(number >= 0 for number in numbers), *affordable, *dear))

    def within(self, domain: Domain) -> Term:
        """That the instance lies in the domain. From then on `instance` keeps it there."""
        self._domain = domain
        units: list[Term] = []
        if self.normalised and any(name in domain for name in _ABOUT_AMOUNTS):
            units = [Variable(f"unit{i + 1}") for i in self.agents]
            self._actual = [[unit * value for value in row] for unit, row in zip(units, self.values)]
        costs, budgets, *values = ([*map(Unknown, row)] for row in (self.costs, self.budgets, *self._actual))
        return every([*map(as_term, domain.constraints(costs, budgets, values)), *(unit > 0 for unit in units)])

    def instance(self, model: Model) -> Instance:
        """The instance in a model. Money and each agent's values become whole numbers, if its domain allows."""
        value, goods = evaluator(model), len(self.costs)
        money, *rows = ([*map(value, row)] for row in ((*self.costs, *self.budgets), *self._actual))
        whole = as_integers(money)
        rounded = Instance.unchecked(whole[:goods], whole[goods:], map(as_integers, rows))
        return rounded if self._domain.contains(rounded) else Instance.unchecked(money[:goods], money[goods:], rows)

    def part(self, name: str, within: Bundle) -> Part:
        return tuple(Variable(f"{name}_has_{g + 1}", "Bool") if within >> g & 1 else FALSE for g in self.goods)

    def without(self, goods: Goods, *others: Goods) -> Part:
        return tuple(every((contains(goods, g), *(~contains(other, g) for other in others))) for g in self.goods)

    def _once(self, kind: str, agent: int, goods: Goods, make: Callable[[], Term]) -> Term:
        key = kind, self._numbers[agent], goods
        if key not in self._known:
            self._known[key] = make()
        return self._known[key]

    def _maximum(self, kind: str, agent: int, goods: Goods, options: Callable[[], Options], opaque: bool) -> Term:
        def make() -> Term:
            which = (
                "_".join(str(g + 1) for g in members(goods)) if isinstance(goods, int) else f"part{next(self._serial)}"
            )
            return Maximum(f"{self._label}{kind}{self._numbers[agent] + 1}_{which}", options, opaque)

        return self._once(kind, agent, goods, make) if hull(goods) else ZERO

    def _sum(self, kind: str, agent: int, row: Sequence[Term], goods: Goods) -> Term:
        return self._once(
            kind, agent, goods, lambda: total(when(contains(goods, g), row[g]) for g in members(hull(goods)))
        )

    def cost(self, goods: Goods) -> Term:
        return self._sum("cost", 0, self.costs, goods)

    def value(self, agent: int, goods: Goods) -> Term:
        return self._sum("value", agent, self.values[agent], goods)

    def affords(self, agent: int, goods: Goods) -> Term:
        if not hull(goods) & ~self.held[agent]:
            return TRUE
        if isinstance(goods, int) and goods & self.too_dear[agent]:
            return FALSE
        return self._once("affords", agent, goods, lambda: self.cost(goods) <= self.budgets[agent])

    def _over_subsets(self, kind: str, agent: int, goods: Goods, worth: Callable[[Bundle], list[Term]]) -> Term:
        """The largest `worth` of an affordable subset, by recursion on the goods left out."""
        if isinstance(goods, int):
            goods &= ~self.too_dear[agent]

        def options() -> Options:
            if isinstance(goods, int):
                smaller = [(TRUE, self._over_subsets(kind, agent, goods ^ 1 << g, worth)) for g in members(goods)]
                return [*smaller, *((self.affords(agent, goods), option) for option in worth(goods))]
            return [
                (every(goods[g] for g in members(subset)), self._over_subsets(kind, agent, subset, worth))
                for subset in subsets(hull(goods))
            ]

        return self._maximum(kind, agent, goods, options, opaque=True)

    def vmax(self, agent: int, goods: Goods) -> Term:
        if not hull(goods) & ~self.held[agent]:
            return self.value(agent, goods)
        return self._over_subsets("vmax", agent, goods, lambda subset: [self.value(agent, subset)])

    def efx_threshold(self, agent: int, goods: Goods) -> Term:
        if hull(goods).bit_count() <= 1:
            return ZERO
        return self._over_subsets("efx", agent, goods, lambda s: [self.value(agent, s ^ 1 << g) for g in members(s)])

    def strong_threshold(self, agent: int, bundle: Bundle) -> Term:
        def options() -> Options:
            return [(TRUE, self.vmax(agent, bundle ^ 1 << g)) for g in members(bundle)]

        return self._maximum("strong", agent, bundle, options, opaque=False)

    def edges(self, agent: int, bundles: Sequence[Bundle]) -> list[Term]:
        bars = [self.strong_threshold(agent, bundle) for bundle in bundles if bundle.bit_count() > 1]  # else it is 0
        return [every(self.vmax(agent, bundle) >= bar for bar in bars) for bundle in bundles]

    def best_subset(self, agent: int, bundle: Bundle) -> tuple[Part, Term]:
        """A part, and the condition that it is a choice for Smax."""
        part = self.part(f"smax{self._numbers[agent] + 1}_{next(self._serial)}", bundle)
        return part, self.is_best(agent, part, bundle)

    def is_best(self, agent: int, part: Goods, bundle: Bundle) -> Term:
        """That this part of the bundle is a choice for Smax."""
        return self.affords(agent, part) & equal(self.value(agent, part), self.vmax(agent, bundle))

    def leximin(self, agent: int, worse: Bundle, better: Bundle) -> Term:
        """That these are a leximin++ split. The abstraction compares it only with those one move away."""
        whole = worse | better

        def at_most(one: Bundle, other: Bundle) -> Term:
            left, right = self.vmax(agent, one), self.vmax(agent, other)
            return left <= right if one.bit_count() <= other.bit_count() else left < right

        def no_better(one: Bundle) -> Term:
            other = whole ^ one
            ties = at_most(worse, one) & at_most(worse, other)
            smaller = at_most(one, worse) | at_most(other, worse)
            return smaller & implies(ties, at_most(one, better) & at_most(other, better))

        return at_most(worse, better) & Costly(
            lambda: every(map(no_better, subsets(whole & (whole - 1)))),
            lambda: every(no_better(worse | 1 << g) for g in members(better)),
        )

    def efx(self, bundles: Sequence[Goods]) -> Term:
        """Feasible and EFx."""
        return every(
            self.affords(i, own) if i == j else self.value(i, own) >= self.efx_threshold(i, other)
            for i, own in enumerate(bundles)
            for j, other in enumerate(bundles)
        )

    def facts(self) -> Iterator[Term]:
        """All that the abstraction knows of the maxima named so far.

        The EFx threshold is monotone and at most the strong one; vmax is monotone and subadditive.
        """
        for (kind, i, goods), named in list(self._known.items()):
            if kind in ("vmax", "efx"):
                yield named >= 0
                if not isinstance(goods, int):
                    yield named <= (self.vmax if kind == "vmax" else self.efx_threshold)(i, hull(goods))
            if kind == "efx":
                yield self.efx_threshold(i, hull(goods)) <= self.strong_threshold(i, hull(goods))
        for i in self.agents:
            for bundle in self._named("strong", i):
                for good in members(bundle):
                    yield self.vmax(i, bundle ^ 1 << good) <= self.vmax(i, bundle)
            bundles = self._named("vmax", i)
            for small, large in combinations(sorted(bundles), 2):
                if not small & ~large:
                    yield self.vmax(i, small) <= self.vmax(i, large)
                    if large ^ small in bundles and small < large ^ small:
                        yield self.vmax(i, large) <= self.vmax(i, small) + self.vmax(i, large ^ small)
            yield from (self.vmax(i, bundle) >= 0 for bundle in bundles)

    def _named(self, kind: str, agent: int) -> set[Bundle]:
        return {goods for k, i, goods in self._known if (k, i) == (kind, agent) and isinstance(goods, int)}
