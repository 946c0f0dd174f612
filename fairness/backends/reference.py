"""The second opinion: every definition read literally, by trying all subsets.

Nothing here is shared with the fast oracle, not even the helpers for bit masks, and nothing is clever.
It confirms each counterexample before it is stored, and the tests compare the fast oracle with it.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import combinations, product

from fairness.errors import LimitError
from fairness.exact import Number
from fairness.instance import Instance

# Maximum Nash welfare looks at up to 3**goods pairs of bundles per agent: a minute or so at this size.
MAX_GOODS = 16


def _goods(bundle: int) -> list[int]:
    return [g for g in range(bundle.bit_length()) if bundle >> g & 1]


class BruteForce:
    """See `fairness.backends.oracle.Oracle` for what each method answers."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self._costs: dict[int, Number] = {}
        self._values: dict[tuple[int, int], Number] = {}
        self._welfare: dict[tuple[tuple[int, ...], int], tuple[int, Number]] = {}

    def with_budgets(self, budgets: Sequence[Number]) -> BruteForce:
        return type(self)(self.instance.with_budgets(budgets))

    def _singles(self, bundle: int) -> list[int]:
        return [2**g for g in _goods(bundle)]

    def _subsets(self, bundle: int) -> Iterator[int]:
        singles = self._singles(bundle)
        if len(singles) > MAX_GOODS:
            raise LimitError(f"brute force takes at most {MAX_GOODS} goods at a time, not {len(singles)}")
        for size in range(len(singles) + 1):
            yield from map(sum, combinations(singles, size))

    def cost(self, bundle: int) -> Number:
        if bundle not in self._costs:
            self._costs[bundle] = sum(self.instance.costs[g] for g in _goods(bundle))
        return self._costs[bundle]

    def value(self, agent: int, bundle: int) -> Number:
        if (agent, bundle) not in self._values:
            self._values[agent, bundle] = sum(self.instance.values[agent][g] for g in _goods(bundle))
        return self._values[agent, bundle]

    def _affordable(self, agent: int, bundle: int) -> list[int]:
        return [s for s in self._subsets(bundle) if self.cost(s) <= self.instance.budgets[agent]]

    def vmax(self, agent: int, bundle: int) -> Number:
        return max(self.value(agent, s) for s in self._affordable(agent, bundle))

    def best_subsets(self, agent: int, bundle: int) -> Iterator[int]:
        best = self.vmax(agent, bundle)
        yield from (s for s in self._affordable(agent, bundle) if self.value(agent, s) == best)

    def efx_witness(self, agent: int, bundle: int) -> tuple[int, int]:
        pairs = [(s, g) for s in self._affordable(agent, bundle) for g in self._singles(s)]
        return max(pairs, key=lambda pair: self.value(agent, pair[0] - pair[1]), default=(0, 0))

    def efx_threshold(self, agent: int, bundle: int) -> Number:
        subset, good = self.efx_witness(agent, bundle)
        return self.value(agent, subset - good)

    def ef1_threshold(self, agent: int, bundle: int) -> Number:
        subsets = [s for s in self._affordable(agent, bundle) if s]
        return max((min(self.value(agent, s - g) for g in self._singles(s)) for s in subsets), default=0)

    def efk_threshold(self, agent: int, bundle: int, count: int) -> Number:
        row = self.instance.values[agent]
        kept = (sorted((row[g] for g in _goods(s)), reverse=True)[count:] for s in self._affordable(agent, bundle))
        return max(map(sum, kept))

    def maximin_share(self, agent: int) -> Number:
        """The parts have no order, so the first one may as well hold the first good."""

        @cache
        def worth(part: int) -> Number:
            if self.cost(part) <= self.instance.budgets[agent]:
                return self.value(agent, part)
            return max(worth(part - g) for g in self._singles(part))

        @cache
        def best(parts: int, left: int) -> Number:
            if parts == 1 or not left:
                return worth(left)
            rests = self._subsets(left - self._singles(left)[0])
            return max(min(worth(left - rest), best(parts - 1, rest)) for rest in rests)

        return best(len(self.instance.agents), 2**self.instance.size - 1)

    def best_sum(self) -> Number:
        """Each in turn takes an affordable bundle from what is left."""

        @cache
        def best(agent: int, left: int) -> Number:
            if agent == len(self.instance.agents):
                return 0
            return max(self.value(agent, s) + best(agent + 1, left - s) for s in self._affordable(agent, left))

        return best(0, 2**self.instance.size - 1)

    def strong_threshold(self, agent: int, bundle: int) -> Number:
        return max((self.vmax(agent, bundle - g) for g in self._singles(bundle)), default=0)

    def edges(self, agent: int, bundles: tuple[int, ...]) -> list[int]:
        rivals = [self.vmax(agent, other - g) for other in bundles for g in self._singles(other)]
        return [k for k, own in enumerate(bundles) if all(self.vmax(agent, own) >= r for r in rivals)]

    def leximin_splits(self, agent: int, bundle: int) -> Iterator[tuple[int, ...]]:
        lowest = sum(self._singles(bundle)[:1])
        splits = [(lowest + s, bundle - lowest - s) for s in self._subsets(bundle - lowest)]
        ranks = [sorted((self.vmax(agent, part), len(_goods(part))) for part in split) for split in splits]
        best = max(ranks)
        yield from (split for split, rank in zip(splits, ranks) if rank == best)

    def _starting_with(self, agents: tuple[int, ...], goods: int, first: int) -> tuple[int, Number]:
        served, total = self._best_welfare(agents[1:], goods - first)
        value = self.value(agents[0], first)
        return (served + 1, total * value) if value > 0 else (served, total)

    def _best_welfare(self, agents: tuple[int, ...], goods: int) -> tuple[int, Number]:
        """The most agents with a positive value and then the largest product, over all feasible allocations."""
        if not agents:
            return 0, 1
        if (agents, goods) not in self._welfare:
            options = self._affordable(agents[0], goods)
            self._welfare[agents, goods] = max(self._starting_with(agents, goods, s) for s in options)
        return self._welfare[agents, goods]

    def optima(self, agents: Sequence[int], goods: int) -> Iterator[tuple[int, ...]]:
        agents = tuple(agents)
        if not agents:
            yield ()
            return
        for first in self._affordable(agents[0], goods):
            if self._starting_with(agents, goods, first) == self._best_welfare(agents, goods):
                yield from ((first, *rest) for rest in self.optima(agents[1:], goods - first))

    def complete_efx(self, goods: int) -> Iterator[tuple[int, ...]]:
        agents, singles = range(len(self.instance.agents)), self._singles(goods)
        if len(agents) ** len(singles) > 3**MAX_GOODS:
            raise LimitError(f"brute force cannot list the allocations of {len(singles)} goods")
        for owners in product(agents, repeat=len(singles)):
            bundles = tuple(sum(g for g, owner in zip(singles, owners) if owner == i) for i in agents)
            if all(
                self.value(i, bundles[i]) >= self.value(i, other - g)
                for i in agents
                for other in bundles
                for g in self._singles(other)
            ):
                yield bundles

    def allocations(self, agent: int = 0, taken: int = 0) -> Iterator[tuple[int, ...]]:
        """Every feasible allocation."""
        if agent == len(self.instance.agents):
            yield ()
            return
        for own in self._affordable(agent, 2**self.instance.size - 1 - taken):
            yield from ((own, *rest) for rest in self.allocations(agent + 1, taken + own))

    def improvement(self, bundles: tuple[int, ...]) -> tuple[int, ...] | None:
        for other in self.allocations():
            gains = [self.value(i, new) - self.value(i, old) for i, (new, old) in enumerate(zip(other, bundles))]
            if all(gain >= 0 for gain in gains) and any(gain > 0 for gain in gains):
                return other
        return None
