"""Procedure 3 (pre-processing), as printed."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations, product
from math import prod
from typing import NamedTuple

from fairness.backends.oracle import Oracle
from fairness.bundles import Bundle, Bundles, bundle_of, members, union
from fairness.exact import Number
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
    affordable = sorted((g for g, cost in enumerate(instance.costs) if cost <= budget), key=lambda g: -row[g])
    if len(affordable) <= 3:
        return bundle_of(affordable)
    third = row[affordable[2]]
    sure = bundle_of(g for g in affordable[:2] if row[g] > third)
    tied = combinations([g for g in affordable if row[g] == third], 3 - sure.bit_count())
    return ties.choose("three favourite goods", ((sure | bundle_of(rest),) for rest in tied))[0]


def heaviest_matchings(
    oracle: Oracle, optimum: Bundles, favourites: Bundles, scales: Sequence[Number]
) -> list[Bundles]:
    """The allowed matchings of greatest normalised weight. Nobody is left out while a good is free for her."""
    offers = []
    for agent, row in enumerate(oracle.instance.values):
        factor = prod(scale for other, scale in enumerate(scales) if other != agent)
        owed = [row[g] for g in members(favourites[agent] & optimum[agent])]
        floor = max(owed, default=0)
        offer = [(1 << g, row[g] * factor) for g in members(favourites[agent]) if row[g] >= floor]
        offers.append(offer if owed else [*offer, (0, 0)])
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


def set_aside(oracle: Oracle, optimum: Bundles, ties: Ties) -> SetAsideTrace:
    """Run Procedure 3 on three agents.

    The paper cannot normalise an agent whose optimal bundle is worthless. Her unit is then the most
    she could have alone, so that the run still does not depend on the scale of her values.
    """
    everything = oracle.instance.everything
    scales = tuple(oracle.value(i, optimum[i]) or oracle.vmax(i, everything) or 1 for i in range(3))
    favourites = tuple(favourite_three(oracle, agent, ties) for agent in range(3))
    goods = ties.choose("set-aside goods", heaviest_matchings(oracle, optimum, favourites, scales))
    return SetAsideTrace(optimum, scales, favourites, goods, everything & ~union(goods))
