"""Agents who cannot all have a positive value, because together they want too few goods.

When as many agents as possible are served, each of those goods goes alone to one of that crowd
(Dulmage and Mendelsohn). The crowd wants nothing else and nobody EFx-envies a single good, so it
is an assignment problem of its own, and everybody else can be served.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from fairness.bundles import Bundle, Bundles, bundle_of, members, union
from fairness.exact import Number
from fairness.instance import Instance
from fairness.kinds import lay_out
from fairness.solving.progress import Deadline


class Matching(NamedTuple):
    """A largest matching, the agents whom some such matching leaves out, and the goods that they want."""

    #: One good each for as many agents as possible.
    bundles: Bundles
    crowd: list[int]
    scarce: Bundle


def largest_matching(instance: Instance) -> Matching:
    plain, agents = instance.one_each, len(instance.agents)
    # Each copy that can matter, with its kind: no kind runs out if there is one for every agent.
    kinds = instance.kinds or lay_out(plain.goods, [1] * instance.size)
    kind_of = {g: k for k, (_, first, count) in enumerate(kinds) for g in range(first, first + min(count, agents))}
    wanted = [
        bundle_of(g for g, k in kind_of.items() if row[k] and plain.costs[k] <= budget)
        for row, budget in zip(plain.values, instance.budgets)
    ]
    bundles = [0] * len(wanted)
    owner: dict[int, int] = {}
    crowd: list[int] = []
    taken = scarce = 0
    for root in range(len(wanted)):
        queue, seen = [root], scarce
        reached_from: dict[int, int] = {}
        for agent in queue:
            if free := wanted[agent] & ~taken:
                good = max(members(free), key=lambda g: plain.values[agent][kind_of[g]])
                taken |= 1 << good
                while True:
                    released, bundles[agent], owner[good] = bundles[agent], 1 << good, agent
                    if not released:
                        break
                    good = released.bit_length() - 1
                    agent = reached_from[good]
                break
            for good in members(wanted[agent] & ~seen):
                reached_from[good] = agent
                queue.append(owner[good])
            seen |= wanted[agent]
        else:
            crowd += queue
            scarce |= union(bundles[agent] for agent in queue)
    return Matching(tuple(bundles), sorted(crowd), scarce)


def best_assignment(worth: Sequence[Sequence[Number]], deadline: Deadline) -> list[int] | None:
    """For each row a different column, with the largest product of entries; None when time runs out.

    The Hungarian method with products in place of sums, which keeps it exact. Zeros are forbidden,
    and the rows must have an assignment without them.
    """
    edges = [[(column, Fraction(1, entry)) for column, entry in enumerate(row) if entry] for row in worth]
    row_price: list[Fraction] = [Fraction(1)] * len(worth)
    column_price: dict[int, Fraction] = {}
    holder: dict[int, int] = {}
    held = [-1] * len(worth)
    for root in range(len(worth)):
        settled: dict[int, Fraction] = {}
        distance: dict[int, Fraction] = {}
        via: dict[int, int] = {}
        row, reach = root, Fraction(1)
        while True:
            if deadline.passed:
                return None
            base = reach / row_price[row]
            for column, length in edges[row]:
                if column not in settled:
                    through = base * length / column_price.get(column, 1)
                    if column not in distance or through < distance[column]:
                        distance[column], via[column] = through, row
            column = min(distance, key=lambda c: (distance[c], c in holder))
            settled[column] = reach = distance.pop(column)
            if column not in holder:
                break
            row = holder[column]
        row_price[root] *= reach
        for other, length in settled.items():
            if other != column:
                row_price[holder[other]] *= reach / length
                column_price[other] = column_price.get(other, 1) * length / reach
        while column >= 0:
            row = holder[column] = via[column]
            held[row], column = column, held[row]
    return held
