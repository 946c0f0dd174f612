"""When an allocation falls short of a notion, as a formula. The table of notions itself is run to find out."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import combinations
from typing import Any, cast

from fairness import witnesses
from fairness.backends.oracle import Oracle
from fairness.bundles import Bundle, Bundles, bundle_of, members
from fairness.exact import Number
from fairness.instance import Instance
from fairness.notions import Notion
from properties.smt.forking import LEVEL, Truth, as_term, current, either, explore
from properties.smt.market import Goods, Market, Part, contains, hull
from properties.smt.problem import blocks, partitions
from properties.smt.standins import standing_in
from properties.smt.terms import FALSE, TRUE, Constant, Model, Term, Variable, evaluator, every, some
from properties.smt.tracing.numbers import Traced
from properties.smt.tracing.polynomials import unknown
from properties.smt.unknowns import Unknown, named
from strategies.domains import Domain


class Instances:
    """All instances of a domain with so many agents and goods. Numbers that it makes equal are one unknown."""

    def __init__(self, domain: Domain, agents: int, goods: int) -> None:
        free = Market.unknown(agents, goods)
        same: dict[Term, Term] = {}

        def settled(number: Term) -> Term:
            return settled(same[number]) if number in same else number

        def market() -> Market:
            rows = [[settled(named(cast(Variable, x).name).term) for x in row] for row in _rows(free)]
            return Market(rows[0], rows[1], rows[2:])

        def constraints() -> list[Any]:
            numbers = _instance(market(), Unknown)
            return domain.constraints(numbers.costs, numbers.budgets, numbers.values)

        for condition in constraints():
            if isinstance(condition, Truth) and condition.sides and condition.sides[2] == LEVEL:
                left, right = sorted(map(settled, condition.sides[:2]), key=lambda side: isinstance(side, Constant))
                if left is not right and isinstance(left, Variable):
                    same[left] = right
        self.market = market()
        self.given = self.market.domain & every(map(as_term, constraints()))
        self.shortfall = cache(self._shortfall)

    def traced(self) -> Instance:
        """What the domain fixes, such as a cost of 1, is a plain number."""
        return _instance(self.market, lambda x: Traced(unknown(x.name)) if isinstance(x, Variable) else int(x.value))

    def plain(self, model: Model) -> Instance:
        value = evaluator(model)
        return _instance(self.market, lambda x: value(x) if isinstance(x, Variable) else int(x.value))

    def _shortfall(self, notion: Notion, bundles: Bundles) -> Term:
        """It has a model exactly where the allocation violates the notion. So it must never be negated."""
        oracle = cast(Oracle, _Guessing(self.market))
        with standing_in({witnesses.valued_goods: _Guessing.valued_goods}):
            endings = list(explore(lambda: any(notion.violations(oracle, bundles))))
        for _, result in endings:
            if isinstance(result, Exception):
                raise result
        violating = [conditions for conditions, violated in endings if violated]
        return either(violating) if violating else FALSE

    def allocations(self) -> Iterator[Bundles]:
        """One of each shape. No domain and no notion tells agents or goods apart."""
        agents, goods = len(self.market.agents), len(self.market.goods)
        return (blocks(sizes) for held in range(goods + 1) for sizes in partitions(held, agents))


def _rows(market: Market) -> list[Sequence[Term]]:
    return [market.costs, market.budgets, *market.values]


def _instance(market: Market, number: Callable[[Any], Any]) -> Instance:
    costs, budgets, *values = (map(number, row) for row in _rows(market))
    return Instance.unchecked(costs, budgets, values)


class _Guessing:
    """An `Oracle` that leaves each maximum to the solver, which may pick any candidate, the best one included.

    A notion uses maxima only for what an agent needs, so some pick shows a violation exactly if the best one does.
    """

    def __init__(self, market: Market) -> None:
        self._market, self.instance = market, _instance(market, Unknown)

    def cost(self, bundle: Goods) -> Unknown:
        return Unknown(self._market.cost(bundle))

    def value(self, agent: int, bundle: Goods) -> Unknown:
        return Unknown(self._market.value(agent, bundle))

    def valued_goods(self, agent: int, bundle: Bundle) -> Part:
        row = self._market.values[agent]
        return tuple(contains(bundle, g) & (row[g] > 0) for g in self._market.goods)

    def _subset(self, name: str, agent: int, goods: Goods) -> Goods:
        """One that she can afford. No threshold falls when a good is added, so free goods are all taken."""
        market = self._market
        if market.affords(agent, goods) is TRUE:
            return goods
        part = tuple(contains(goods, g) & _flag(f"{name}_has_{g + 1}") for g in market.goods)
        current().assume(market.affords(agent, part))
        return part

    def _division(self, name: str, agents: Sequence[int]) -> list[Goods]:
        """Disjoint bundles, each of which its agent can afford."""
        market, parts = self._market, list[Goods]()
        for k, agent in enumerate(agents):
            left = market.without(market.everything, *parts)
            parts.append(tuple(left[g] & _flag(f"{name}_{k + 1}_has_{g + 1}") for g in market.goods))
            current().assume(market.affords(agent, parts[-1]))
        return parts

    def _at_most(self, name: str, bounds: Callable[[Term], Term]) -> Unknown:
        guess = named(name)
        current().assume(bounds(guess.term))
        return guess

    def _without(self, agent: int, goods: Goods, lost: Sequence[int]) -> Term:
        return self._market.value(agent, self._market.without(goods, bundle_of(lost)))

    def vmax(self, agent: int, bundle: Bundle) -> Unknown:
        return self.value(agent, self._subset(f"vmax{agent + 1}_{bundle}", agent, bundle))

    def efk_threshold(self, agent: int, bundle: Bundle, count: int) -> Unknown | Number:
        if bundle.bit_count() <= count:
            return 0
        subset = self._subset(name := f"ef{count}_{agent + 1}_{bundle}", agent, bundle)
        rests = [self._without(agent, subset, lost) for lost in combinations(members(bundle), count)]
        return self._at_most(name, lambda guess: every(guess <= rest for rest in rests))

    def ef1_threshold(self, agent: int, bundle: Bundle) -> Unknown | Number:
        return self.efk_threshold(agent, bundle, 1)

    def efx_threshold(self, agent: int, goods: Goods) -> Unknown:
        subset = self._subset(name := f"efx{agent + 1}_{hull(goods)}", agent, goods)
        rests = [(contains(subset, g), self._without(agent, subset, [g])) for g in members(hull(goods))]
        return self._at_most(name, lambda guess: (guess <= 0) | some(held & (guess <= rest) for held, rest in rests))

    def maximin_share(self, agent: int) -> Unknown:
        parts = self._division(name := f"mms{agent + 1}", [agent] * len(self._market.agents))
        return self._at_most(name, lambda guess: every(guess <= self._market.value(agent, part) for part in parts))

    def optima(self, agents: Sequence[int], goods: Bundle) -> Iterator[list[Goods]]:
        assert goods == self._market.everything
        yield self._division("rival", agents)

    def _rival(self) -> list[Unknown]:
        agents = self._market.agents
        return list(map(self.value, agents, self._division("rival", agents)))

    def best_sum(self) -> Unknown | Number:
        return sum(self._rival())

    def improvement(self, bundles: Bundles) -> Truth:
        gains = [new.term - self._market.value(i, bundles[i]) for i, new in enumerate(self._rival())]
        return Truth(every(gain >= 0 for gain in gains) & some(gain > 0 for gain in gains))


@cache
def _flag(name: str) -> Term:
    return Variable(name, "Bool")
