"""Maximum Nash welfare, also where some agents cannot be served."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import combinations, count, product

from fairness.backends.fast import FastOracle
from fairness.backends.optima import welfare
from fairness.bundles import Bundles, bundle_of, members
from fairness.instance import Instance
from properties.evaluation import DisagreementError
from properties.smt.market import Goods, Market, contains
from properties.smt.products import product_at_most
from properties.smt.terms import Costly, Model, Term, equal, evaluator, every, implies, some


def divisions(market: Market, parts: int) -> Iterator[Bundles]:
    for owners in product(range(parts), repeat=len(market.goods)):
        yield tuple(bundle_of(g for g, owner in enumerate(owners) if owner == i) for i in market.agents)


def normalised(market: Market) -> Term:
    """Each agent's `held` bundle is worth 1. For bundles of positive value that is only a choice of units."""
    market.normalised = True
    return every(equal(market.value(i, market.held[i]), 1) for i in market.agents)


def normalised_optimum(market: Market) -> Term:
    """The `held` bundles are normalised, and no division of the goods has a larger product."""
    ones = [1] * len(market.agents)
    return normalised(market) & Costly(
        lambda: every(
            product_at_most([*map(market.vmax, market.agents, rival)], ones)
            for rival in divisions(market, len(market.agents))
        )
    )


def at_least(number: int, conditions: Sequence[Term]) -> Term:
    return some(map(every, combinations(conditions, number)))


def optimum(market: Market, bundles: Sequence[Goods], goods: Goods) -> Term:
    """These disjoint bundles of `goods` have maximum Nash welfare, in some units for the agents' values.

    A rival that serves as many agents, but other ones, is ignored: see `with_served_first`.
    """
    values = [market.value(i, bundle) for i, bundle in enumerate(bundles)]
    served = [value > 0 for value in values]

    def no_better(rival: Bundles) -> Term:
        holders = [i for i in market.agents if rival[i]]
        theirs = [market.value(i, rival[i]) for i in holders]
        possible = every(
            market.affords(i, rival[i]) & every(contains(goods, g) for g in members(rival[i])) for i in holders
        )
        same = every(served[i] if i in holders else ~served[i] for i in market.agents)
        ranks = at_least(len(holders), served) & implies(same, product_at_most(theirs, [values[i] for i in holders]))
        return implies(possible & every(value > 0 for value in theirs), ranks)

    feasible = every(map(market.affords, market.agents, bundles))
    return feasible & Costly(lambda: every(map(no_better, divisions(market, len(market.agents) + 1))))


def with_served_first(market: Market, model: Model, bundles: Sequence[Goods], goods: Goods) -> Instance:
    """The model's instance, with the values of those whom `optimum` serves scaled up until no other set beats them."""
    value, instance = evaluator(model), market.instance(model)
    *chosen, available = (bundle_of(g for g in market.goods if value(contains(part, g))) for part in (*bundles, goods))
    served = [bool(value(market.value(i, bundle))) for i, bundle in enumerate(bundles)]
    enough = (1 + max(map(sum, instance.values))) ** len(market.agents)
    for factor in (2**k for k in count()):
        rows = [[v * factor for v in row] if served[i] else row for i, row in enumerate(instance.values)]
        oracle = FastOracle(Instance.unchecked(instance.costs, instance.budgets, rows))
        best = next(oracle.optima(market.agents, available))
        if welfare(oracle, market.agents, tuple(chosen)) == welfare(oracle, market.agents, best):
            return oracle.instance
        if factor > enough:
            break
    raise DisagreementError(f"Z3's optimum {chosen} is not one of {instance}")
