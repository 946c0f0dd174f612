"""Lemmas 9 and 11, on formulas that allow every run of Procedure 4 and some that are none.

They start from any feasible allocation in place of the optimum, so unsat is a proof and sat shows nothing.
Of Procedure 3 they assume that it takes three goods, and leaves an agent nothing affordable that beats
her own. That is proved along with them, by cubes of their own.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations, permutations

from fairness.bundles import Bundles, members, union
from properties.papers.ggt.formulas.procedure3 import Preprocessing, beats_affordable, disjoint
from properties.smt.market import Market
from properties.smt.problem import Cube, Problem, blocks, partitions
from properties.smt.terms import Term, Variable, equal, every, implies, some

_ASSUMED = Preprocessing(lambda run: every(run.matched) & beats_affordable(run))
# Each swap moves two agents up their ranking of three bundles, and the three have six steps to climb in all.
_MOST_SWAPS = 3

Order = tuple[int, ...]


@dataclass(frozen=True)
class AfterSetAside:
    """`shapes` lists the cubes for a number of remaining goods."""

    shapes: Callable[[int], list[Cube]]
    relaxed: Callable[[Sequence[int]], Problem]

    def cubes(self, goods: int) -> list[Cube]:
        own = self.shapes(goods - 3) if goods > 3 else []
        return [*own, *(("set-aside", *cube) for cube in _ASSUMED.cubes(goods))]

    def problem(self, cube: Cube) -> Problem:
        if cube[0] == "set-aside":
            return replace(_ASSUMED.problem(cube[1:]), case=None)
        return self.relaxed([*map(int, cube)])


def _safeties(market: Market) -> tuple[list[Term], Term]:
    """v_i(s_i) for each agent, and what is assumed of it."""
    safety: list[Term] = [Variable(f"s{i + 1}") for i in market.agents]
    return safety, every(
        (s >= 0) & every(implies(market.affords(i, 1 << g), s >= v) for g, v in enumerate(market.values[i]))
        for i, s in enumerate(safety)
    )


def trimming(sizes: Sequence[int], parts: int = 3) -> Problem:
    """One agent drops the first goods of her bundle and keeps the others, which should be worth 1/`parts` of it.

    The last good dropped has density 0 or, in suitable units, 1. That makes comparing densities linear.
    """
    market, (dropped, kept) = Market.unknown(1, sum(sizes)), blocks(sizes)
    (safety,), assumed = _safeties(market)
    costs, row, budget = market.costs, market.values[0], market.budgets[0]
    run = market.affords(0, market.everything) & (3 * market.cost(kept) <= budget)
    if dropped:
        last = members(dropped)[-1]
        worthless = every(equal(row[g], 0) for g in members(dropped))
        by_density = every(row[g] <= costs[g] for g in members(dropped))
        by_density &= every(row[g] >= costs[g] for g in members(kept | 1 << last))
        run &= (3 * market.cost(kept | 1 << last) > budget) & (worthless | by_density)
    holds = market.value(0, kept) >= market.value(0, market.everything) / parts - safety
    return Problem(market.domain & assumed, [(run, holds)], None)


def _exchanges(market: Market, bundles: Bundles) -> dict[Order, Term]:
    """For each way to hand out the bundles, whether one rotation and then the swaps can end with it."""

    def envies(order: Order, i: int, j: int) -> Term:
        return market.vmax(i, bundles[order[j]]) > market.value(i, bundles[order[i]])

    def swaps(order: Order, so_far: Term, left: int) -> Iterator[tuple[Order, Term]]:
        mutual = {(i, j): envies(order, i, j) & envies(order, j, i) for i, j in combinations(range(3), 2)}
        yield order, so_far & ~some(mutual.values())
        for (i, j), both in mutual.items() if left else ():
            swapped = tuple(order[{i: j, j: i}.get(k, k)] for k in range(3))
            yield from swaps(swapped, so_far & both, left - 1)

    same = (0, 1, 2)
    starts: dict[Order, Term] = {
        turn: every(envies(same, i, turn[i]) for i in range(3)) for turn in ((1, 2, 0), (2, 0, 1))
    }
    starts[same] = ~some(starts.values())
    ends = [end for order, taken in starts.items() for end in swaps(order, taken, _MOST_SWAPS)]
    return {order: some(reached for end, reached in ends if end == order) for order in permutations(range(3))}


def sharing(sizes: Sequence[int], fair: Callable[[Market, Bundles], Term] = Market.efx) -> Problem:
    """The sizes are those of the complete EFx allocation's bundles, and of the goods outside it."""
    market, complete = Market.unknown(3, sum(sizes)), blocks(sizes[:3])
    common, pool = Variable("B"), union(complete)
    reduced = market.with_budget(common)
    safety, assumed = _safeties(reduced)
    optimum = [market.part(f"optimum{i + 1}", market.everything) for i in market.agents]
    trimmed = [market.without(own, market.everything ^ pool) for own in optimum]
    given = [market.domain, common >= 0, assumed, disjoint(optimum)]
    given += [some(own[g] for own in optimum) for g in members(pool)]
    for i in market.agents:
        given += [market.budgets[i] >= common, reduced.affords(i, optimum[i]), 3 * market.cost(trimmed[i]) <= common]
        rivals = (other ^ 1 << g for other in complete for g in members(other))
        given += [market.value(i, complete[i]) >= market.value(i, rival) for rival in rivals]

    def holds(bundles: Bundles) -> Term:
        def guarantee(i: int, thirds: int) -> Term:
            return market.value(i, bundles[i]) >= market.value(i, optimum[i]) / 9 - safety[i] * thirds / 3

        return fair(market, bundles) & some(every(map(guarantee, range(3), ks)) for ks in permutations((1, 2, 3)))

    ends = _exchanges(reduced, complete).items()
    return Problem(every(given), [(reached, holds(tuple(complete[k] for k in end))) for end, reached in ends], None)


lemma9 = AfterSetAside(lambda goods: [(dropped, goods - dropped) for dropped in range(goods, -1, -1)], trimming)
lemma11 = AfterSetAside(
    lambda goods: [(*sizes, rest) for rest in range(goods + 1) for sizes in partitions(goods - rest, 3)], sharing
)


class Trimming:
    """One agent's trimming alone. A cube is how many goods she drops, and how many she keeps."""

    def cubes(self, goods: int) -> list[Cube]:
        return lemma9.shapes(goods)

    def problem(self, cube: Cube) -> Problem:
        return trimming([*map(int, cube)])


trims = Trimming()
