"""Procedure 3 (pre-processing), as printed."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations, groupby, product
from typing import NamedTuple

from fairness.backends.oracle import Oracle
from fairness.bundles import Bundle, Bundles, bundle_of, members, union
from fairness.copies import first_copies, lots
from fairness.exact import Number
from fairness.instance import Instance
from fairness.ties import Ties


class SetAsideTrace(NamedTuple):
    """One run. Tuples are indexed by the instance's own agent numbers."""

    optimum: Bundles
    #: What each agent's values are divided by, so that her optimal bundle is worth 1.
    scales: tuple[Number, ...]
    favourites: Bundles
    #: Each agent's set-aside good; the empty bundle if she stays unmatched.
    goods: Bundles
    remaining: Bundle


def favourite_three(oracle: Oracle, agent: int, ties: Ties) -> Bundle:
    instance = oracle.instance
    row, budget = instance.values[agent], instance.budgets[agent]
    affordable = [g for g, cost in enumerate(instance.costs) if cost <= budget]
    affordable.sort(key=row.__getitem__, reverse=True)
    if len(affordable) <= 3 or row[affordable[3]] < (third := row[affordable[2]]):
        return bundle_of(affordable[:3])
    sure = bundle_of([g for g in affordable[:2] if row[g] > third])
    tied = combinations([1 << g for g in affordable if row[g] == third], 3 - sure.bit_count())
    return ties.choose("three favourite goods", ((sure | sum(rest),) for rest in tied))[0]


def heaviest_matchings(
    oracle: Oracle, optimum: Bundles, favourites: Bundles, scales: Sequence[Number]
) -> list[Bundles]:
    """The allowed matchings of greatest normalised weight. Nobody is left out while a good is free for her."""
    offers = []
    for agent, listed in enumerate(favourites):
        factor = scales[agent - 1] * scales[agent - 2]
        offer = [(1 << g, oracle.value(agent, 1 << g) * factor) for g in members(listed)]
        if owed := [weight for good, weight in offer if good & optimum[agent]]:
            floor = max(owed)
            offers.append([pair for pair in offer if pair[1] >= floor])
        else:
            offers.append([*offer, (0, 0)])
    best: tuple[Number, int] = (-1, 0)
    winners: list[Bundles] = []
    for (a, first), (b, second), (c, third) in product(*offers):
        if not (a & b or a & c or b & c):
            rank = first + second + third, (a | b | c).bit_count()
            if rank > best:
                best, winners = rank, []
            if rank == best:
                winners.append((a, b, c))
    return winners


def _among_copies(oracle: Oracle, optimum: Bundles, scales: Sequence[Number], ties: Ties) -> tuple[Bundles, Bundles]:
    """The favourites and the matching, with both ties broken at once, since copies make for too many lists.

    Whichever tied goods fill a list, the floors and the greatest weight are the same. So the matchings that can
    come about are the heaviest when all tied goods are listed. Copies are alike if they share an optimal bundle.
    """
    instance = oracle.instance
    owners = (*optimum, instance.everything & ~union(optimum))
    ranked = [_top_three_or_tied(instance, agent) for agent in range(3)]
    offered = []
    for agent, listed in enumerate(ranked):
        alike = (first_copies(copies & own, 3) for copies in listed for own in owners)
        # Three copies are enough for each agent to be offered her own.
        offered.append(union(1 << members(few)[agent] if few.bit_count() == 3 else few for few in alike))
    cells = [kind.mask & own for kind in instance.kinds or () for own in owners]
    matchings: dict[Bundles, Bundles] = {}
    for matching in heaviest_matchings(oracle, optimum, tuple(offered), scales):
        matchings.setdefault(tuple(next((cell for cell in cells if cell & good), 0) for good in matching), matching)
    goods = ties.choose("set-aside goods", matchings.values())
    favourites = []
    for three, listed in zip(goods, ranked):
        for copies in listed:
            three |= first_copies(copies & ~three, 3 - three.bit_count())
        favourites.append(three)
    return tuple(favourites), goods


def _top_three_or_tied(instance: Instance, agent: int) -> list[Bundle]:
    """The copies of each affordable kind that fewer than three affordable goods beat, best first."""
    costs, row = instance.one_each.costs, instance.one_each.values[agent]
    affordable = [lot for lot in lots(instance, instance.everything) if costs[lot[0]] <= instance.budgets[agent]]
    listed: list[Bundle] = []
    for _, level in groupby(sorted(affordable, key=lambda lot: -row[lot[0]]), key=lambda lot: row[lot[0]]):
        if union(listed).bit_count() < 3:
            listed += [copies for _, copies in level]
    return listed


def set_aside(oracle: Oracle, optimum: Bundles, ties: Ties) -> SetAsideTrace:
    """Run Procedure 3 on three agents.

    The paper cannot normalise an agent whose optimal bundle is worthless. Her unit is then the most
    she could have alone, so that the run still does not depend on the scale of her values.
    """
    everything = oracle.instance.everything
    scales = tuple([oracle.value(i, optimum[i]) or oracle.vmax(i, everything) or 1 for i in range(3)])
    if oracle.instance.kinds is None:
        favourites = tuple([favourite_three(oracle, agent, ties) for agent in range(3)])
        goods = ties.choose("set-aside goods", heaviest_matchings(oracle, optimum, favourites, scales))
    else:
        favourites, goods = _among_copies(oracle, optimum, scales, ties)
    return SetAsideTrace(optimum, scales, favourites, goods, everything & ~union(goods))
