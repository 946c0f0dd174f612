"""The largest product of values on a handful of goods, by look-ups in the oracle's tables."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from math import prod

from fairness.backends.oracle import Oracle
from fairness.bundles import Bundle, Bundles, subsets
from fairness.exact import Number


class LookupSearch:
    """Give each agent in turn some of the goods she wants; all of them can have a positive value.

    A branch is cut when it would fall short even if each later agent had the rest to herself.
    For the last agent that bound is exact.
    """

    def __init__(self, oracle: Oracle, agents: Sequence[int], wanted: Sequence[Bundle]) -> None:
        self.oracle, self.agents, self.wanted = oracle, agents, wanted
        self.target: Number = 0
        self.strict = True

    def best(self) -> Bundles:
        """One lean allocation with the largest product."""
        self.target, self.strict = 0, True
        found: Bundles = ()
        for found in self._extend((), 0, 1):
            self.target = prod(map(self.oracle.value, self.agents, found))
        return found

    def equals(self, optimum: Bundles) -> Iterator[Bundles]:
        """Every lean allocation as good as the optimum."""
        self.target, self.strict = prod(map(self.oracle.value, self.agents, optimum)), False
        yield from self._extend((), 0, 1)

    def _extend(self, given: Bundles, taken: Bundle, product: Number) -> Iterator[Bundles]:
        depth = len(given)
        if depth == len(self.agents):
            yield given
        elif depth == len(self.agents) - 1:
            for last in self.oracle.best_subsets(self.agents[depth], self.wanted[depth] & ~taken):
                yield (*given, last)
                if self.strict:
                    return
        else:
            for bound, bundle in self._branches(depth, taken, product):
                if bound < self.target or (self.strict and bound == self.target):
                    return
                value = self.oracle.value(self.agents[depth], bundle)
                yield from self._extend((*given, bundle), taken | bundle, product * value)

    def _branches(self, depth: int, taken: Bundle, product: Number) -> Iterator[tuple[Number, Bundle]]:
        """The next agent's affordable bundles, each with its bound, best bound first."""
        oracle, agent = self.oracle, self.agents[depth]
        cost, value, vmax, budget = oracle.cost, oracle.value, oracle.vmax, oracle.instance.budgets[agent]
        options = [bundle for bundle in subsets(self.wanted[depth] & ~taken) if cost(bundle) <= budget]
        bounds = [product * value(agent, bundle) for bundle in options]
        for later, wanted in zip(self.agents[depth + 1 :], self.wanted[depth + 1 :]):
            left = wanted & ~taken
            bounds = [bound * vmax(later, left & ~bundle) for bound, bundle in zip(bounds, options)]
        return iter(sorted(zip(bounds, options), reverse=True))
