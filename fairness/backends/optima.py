"""Listing every maximum Nash welfare allocation.

The searches look only at *lean* allocations, in which each good is worth something to its owner.
Every other optimum is a lean one padded with goods that their owners do not value.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import combinations
from math import prod

from fairness.backends.lookup_search import LookupSearch
from fairness.backends.oracle import Oracle
from fairness.bundles import Bundle, Bundles, bundle_of, members, subsets, union
from fairness.exact import Number

# Up to here numpy's cost per call exceeds what it saves.
_LOOKUP_GOODS = 7


def welfare(oracle: Oracle, agents: Sequence[int], bundles: Bundles) -> tuple[int, Number]:
    """How many of the agents have positive value, and the product of those values."""
    positive = [value for value in map(oracle.value, agents, bundles) if value]
    return len(positive), prod(positive)


def optima(
    oracle: Oracle, agents: Sequence[int], goods: Bundle, lookup_goods: int = _LOOKUP_GOODS
) -> Iterator[Bundles]:
    """Up to `lookup_goods` the search asks the oracle, and beyond that it builds tables of its own."""
    instance = oracle.instance
    wanted = {}
    for i in agents:
        row, budget = instance.values[i], instance.budgets[i]
        wanted[i] = bundle_of([g for g in members(goods) if row[g] and instance.costs[g] <= budget])
    # Poorest first: the last agent is a table look-up, so it pays to give her the most bundles.
    hopeful = sorted((i for i in agents if wanted[i]), key=instance.budgets.__getitem__)
    served = _most_served(hopeful, wanted)
    best: Number = 0
    searches: list[tuple[tuple[int, ...], LookupSearch, Bundles]] = []
    for group in combinations(hopeful, served):
        if served == len(hopeful) or _most_served(group, wanted) == served:
            search = _search(oracle, group, [wanted[i] for i in group], lookup_goods)
            first = search.best()
            product = prod(map(oracle.value, group, first))
            if product > best:
                best, searches = product, []
            if product == best:
                searches.append((group, search, first))
    for group, search, first in searches:
        for lean in _first_then(first, search.equals(first)):
            given = dict(zip(group, lean))
            yield from padded(oracle, agents, tuple(given.get(i, 0) for i in agents), goods & ~union(lean))


def _search(oracle: Oracle, agents: Sequence[int], wanted: Sequence[Bundle], lookup_goods: int) -> LookupSearch:
    if len(agents) <= 1 or union(wanted).bit_count() <= lookup_goods:
        return LookupSearch(oracle, agents, wanted)
    from fairness.backends.table_search import TableSearch  # numpy is slow to import

    return TableSearch(oracle, agents, wanted)


def _first_then(first: Bundles, everything: Iterator[Bundles]) -> Iterator[Bundles]:
    yield first
    yield from (other for other in everything if other != first)


def _most_served(agents: Sequence[int], wanted: dict[int, Bundle]) -> int:
    """The size of a largest matching of agents to goods that they value and can afford."""
    owner: dict[int, int] = {}

    def augment(agent: int, seen: set[int]) -> bool:
        goods = members(wanted[agent])
        for good in goods:
            if good not in owner:
                owner[good] = agent
                return True
        for good in goods:
            if good not in seen:
                seen.add(good)
                if augment(owner[good], seen):
                    owner[good] = agent
                    return True
        return False

    return sum(augment(agent, set()) for agent in agents)


def padded(oracle: Oracle, agents: Sequence[int], lean: Bundles, free: Bundle) -> Iterator[Bundles]:
    """The lean optimum, then every way to add free goods. By optimality, those that fit are worthless."""
    yield lean
    if not free:
        return
    costs, budgets = oracle.instance.costs, oracle.instance.budgets
    spares = [budgets[agent] - oracle.cost(own) for agent, own in zip(agents, lean)]
    fitting = [bundle_of([g for g in members(free) if costs[g] <= spare]) for spare in spares]
    if not any(fitting):
        return

    def extend(position: int, left: Bundle) -> Iterator[Bundles]:
        if position == len(agents):
            yield ()
            return
        for extra in subsets(left & fitting[position]):
            if oracle.cost(extra) <= spares[position]:
                yield from ((lean[position] | extra, *rest) for rest in extend(position + 1, left & ~extra))

    yield from (other for other in extend(0, free) if other != lean)
