"""The EFx-feasibility graph on any three bundles, and Lemma 10."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations

from fairness.bundles import Bundles
from properties.papers.ggt.formulas.procedure1 import matchings
from properties.smt.market import Market
from properties.smt.problem import Cube, Problem, blocks, partitions
from properties.smt.terms import TRUE, Term, every, implies, some
from strategies.case import Case

Endings = list[tuple[Term, Term]]


@dataclass(frozen=True)
class ThreeBundles:
    """Two agents, and three bundles that need not be affordable. A cube is their sizes; their order is immaterial."""

    endings: Callable[[Market, Bundles], Endings]

    def cubes(self, goods: int) -> list[Cube]:
        return [*partitions(goods, 3)]

    def problem(self, cube: Cube) -> Problem:
        bundles = blocks(map(int, cube))
        market = Market.unknown(2, sum(map(int, cube)))
        endings = self.endings(market, bundles)
        return Problem(market.domain, endings, lambda model: Case(market.instance(model), bundles[:2]), market.facts)


def _matching_is_efx(market: Market, bundles: Bundles) -> Endings:
    best = {(i, bundle): market.best_subset(i, bundle) for i in (0, 1) for bundle in set(bundles)}
    endings = []
    for (j, k), perfect in matchings(market, bundles).items():
        (first, is_best), (second, is_best_too) = best[0, bundles[j]], best[1, bundles[k]]
        endings.append((perfect & is_best & is_best_too, market.efx((first, second))))
    return endings


def _favourite_has_an_edge(market: Market, bundles: Bundles) -> Endings:
    joined = (
        implies(every(market.vmax(i, bundle) >= market.vmax(i, other) for other in bundles), edge)
        for i in (0, 1)
        for bundle, edge in zip(bundles, market.edges(i, bundles))
    )
    return [(TRUE, every(joined))]


def _two_edges_suffice(market: Market, bundles: Bundles) -> Endings:
    two_edges = some(one & other for i in (0, 1) for one, other in combinations(market.edges(i, bundles), 2))
    return [(two_edges, some(matchings(market, bundles).values()))]


@dataclass(frozen=True)
class OneGoodLess:
    """One agent, the bundle of all goods, and its first good. The abstraction assumes this lemma, so it is not used."""

    conclusion: Callable[[Term, Term, Term], Term] = lambda whole, rest, good: rest >= whole - good

    def cubes(self, goods: int) -> list[Cube]:
        return [(goods,)] if goods else []

    def problem(self, cube: Cube) -> Problem:
        market = Market.unknown(1, int(cube[0]))
        holds = self.conclusion(*(market.vmax(0, bundle) for bundle in (market.everything, market.everything ^ 1, 1)))
        return Problem(market.domain, [(TRUE, holds)], lambda model: Case(market.instance(model)), market=market)


matching_is_efx = ThreeBundles(_matching_is_efx)
favourite_has_an_edge = ThreeBundles(_favourite_has_an_edge)
lemma1 = ThreeBundles(_two_edges_suffice)
lemma10 = OneGoodLess()
