"""Theorem 1: the printed instance for every ε, and the search for an instance that does what it promises."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import pairwise

from fairness.bundles import Bundles, members, subsets
from properties.papers.ggt.claims.repaired_theorem1 import SMALLEST_K
from properties.smt.market import Market
from properties.smt.problem import Cube, Problem
from properties.smt.terms import TRUE, ZERO, Maximum, Term, Variable, equal, every, implies, some, term
from strategies.case import Case


def _allocations(market: Market) -> Iterator[tuple[Bundles, Term]]:
    """Every allocation, with the condition that it is feasible."""
    for first in subsets(market.everything):
        for second in subsets(market.everything ^ first):
            yield (first, second), market.affords(0, first) & market.affords(1, second)


def _ef1(market: Market, pair: Bundles) -> Term:
    return every(
        implies(
            market.affords(i, part),
            some(market.value(i, pair[i]) >= market.value(i, part ^ 1 << g) for g in members(part)),
        )
        for i in (0, 1)
        for part in subsets(pair[1 - i])
        if part.bit_count() >= 2
    )


def _dominated(market: Market, pair: Bundles) -> Term:
    def better(split: Bundles) -> Term:
        both = [(market.vmax(i, split[i]), market.value(i, pair[i])) for i in (0, 1)]
        return every(new >= old for new, old in both) & some(new > old for new, old in both)

    return some(better((part, market.everything ^ part)) for part in subsets(market.everything))


def none_is_ef1_and_efficient(market: Market) -> Term:
    return every(implies(fits & _ef1(market, pair), _dominated(market, pair)) for pair, fits in _allocations(market))


class EqualBudgets:
    """Two agents with equal budgets, and the goods in order of cost."""

    def cubes(self, goods: int) -> list[Cube]:
        return [(goods,)]

    def problem(self, cube: Cube) -> Problem:
        market = Market.unknown(2, int(cube[0]))
        market.budgets = [market.budgets[0]] * 2
        given = market.domain & every(cheap <= dear for cheap, dear in pairwise(market.costs))
        return Problem(
            given,
            [(TRUE, none_is_ef1_and_efficient(market))],
            lambda model: Case(market.instance(model)),
            market=market,
        )


impossibility = EqualBudgets()

EPSILON = Variable("epsilon")


def printed(conclusion: Callable[[Market], Term], given: Term = TRUE) -> Problem:
    half, one = term(Fraction(1, 2)), term(1)
    market = Market((half, half, one), (one, one), ((half, half, ZERO), (1 + EPSILON, 1 + EPSILON, one)))
    given = every((EPSILON > 0, EPSILON < 1, given))
    return Problem(given, [(TRUE, conclusion(market))], lambda model: Case(market.instance(model)), market=market)


def _best_products(market: Market) -> tuple[Term, Term]:
    """Among all feasible allocations, and among those that are EF1."""
    products = {x: (fits, market.value(0, x[0]) * market.value(1, x[1])) for x, fits in _allocations(market)}
    fair = [(fits & _ef1(market, pair), product) for pair, (fits, product) in products.items()]
    return Maximum("best_product", lambda: [*products.values()]), Maximum("best_ef1_product", lambda: fair)


def instance_pareto() -> Problem:
    return printed(none_is_ef1_and_efficient)


def instance_optimum() -> Problem:
    def as_stated(market: Market) -> Term:
        best, fair = _best_products(market)
        return equal(best, 1) & equal(fair, (1 + EPSILON) / 2)

    return printed(as_stated)


def instance_ratio(margin: Term = EPSILON) -> Problem:
    """`root` ranges over √½ and everything above it, which says the same and allows rational models."""
    root = Variable("root")

    def below(market: Market) -> Term:
        best, fair = _best_products(market)
        return fair < (root + margin) * (root + margin) * best

    return printed(below, (root > 0) & (2 * root * root >= 1))


K = Variable("k")
SMALLS = Variable("small1"), Variable("small2")


def small_and_large(owner: int | None) -> tuple[Term, list[Term]]:
    """With the large good for `owner`: that the allocation of `SMALLS` is feasible and EF1, and its values.

    Whoever holds the large good can afford nothing else, and one good draws no envy. Any small goods are affordable.
    """
    values = [SMALLS[0], SMALLS[1] + K if owner == 1 else SMALLS[1]]
    feasible = every(count >= 0 for count in SMALLS) & (SMALLS[0] + SMALLS[1] <= 2 * K)
    feasible &= TRUE if owner is None else equal(SMALLS[owner], 0)
    return feasible & every(values[i] >= SMALLS[1 - i] - 1 for i in (0, 1)), values


def both_halves(margin: Term = EPSILON, smallest: int = SMALLEST_K) -> Problem:
    """Of whole numbers it uses only that none lies between k and k + 1. For `root`, see `instance_ratio`."""
    root, best = Variable("root"), (2 * K, K)
    whole = every((count <= K) | (count >= K + 1) for count in SMALLS)
    given = every((EPSILON > 0, smallest <= K, 2 * EPSILON * K >= 1, root > 0, 2 * root * root >= 1, whole))
    endings = []
    for reached, (first, second) in map(small_and_large, (None, 0, 1)):
        dominated = (first <= best[0]) & (second <= best[1]) & (first + second < best[0] + best[1])
        endings.append((reached, dominated & (first * second < (root + margin) * (root + margin) * best[0] * best[1])))
    return Problem(given, endings, None)
