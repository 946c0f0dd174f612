"""Procedure 4 (equal budgets), as printed, for any number of agents."""

from __future__ import annotations

from fractions import Fraction
from itertools import permutations
from typing import NamedTuple

from fairness.backends.oracle import Oracle
from fairness.bundles import Bundle, Bundles, members, union
from fairness.procedures.choices import argmin
from fairness.ties import Ties


class EqualBudgetTrace(NamedTuple):
    """One run. Tuples are indexed by the instance's own agent numbers."""

    optimum: Bundles
    #: The goods that each agent drops, in order.
    removed: tuple[Bundles, ...]
    trimmed: Bundles
    #: The complete EFx allocation of Z.
    complete: Bundles
    #: Each rotation or swap: the agents involved, and the allocation after it.
    exchanges: tuple[tuple[tuple[int, ...], Bundles], ...]
    #: The returned allocation, or None when the swaps came back to an earlier allocation.
    result: Bundles | None


def trim(oracle: Oracle, agent: int, bundle: Bundle, ties: Ties) -> Bundles:
    """Drop the least dense goods until the rest costs at most 1/n of the budget. Free goods stay."""
    instance = oracle.instance
    costs, row = instance.costs, instance.values[agent]
    removed = []
    while len(instance.agents) * oracle.cost(bundle) > instance.budgets[agent]:
        priced = [g for g in members(bundle) if costs[g]]
        removed.append(argmin("least dense good", priced, lambda g: Fraction(row[g], costs[g]), ties))
        bundle &= ~removed[-1]
    return tuple(removed)


def envy_pairs(oracle: Oracle, bundles: Bundles) -> list[tuple[int, int]]:
    """Every (i, j) such that i envies j."""
    pairs = permutations(range(len(bundles)), 2)
    return [(i, j) for i, j in pairs if oracle.vmax(i, bundles[j]) > oracle.value(i, bundles[i])]


def _pass_along(bundles: Bundles, cycle: tuple[int, ...]) -> Bundles:
    source = dict(zip(cycle, (*cycle[1:], cycle[0])))
    return tuple(bundles[source.get(i, i)] for i in range(len(bundles)))


def efx_equal_budgets(oracle: Oracle, goods: Bundle, ties: Ties, one_sided: bool = False) -> EqualBudgetTrace:
    """Run Procedure 4 on these goods.

    The last loop swaps on mutual envy, as the paper's prose says. With `one_sided` it swaps on any
    envy, as the pseudo-code says, and gives up when an allocation repeats.
    """
    agents = range(len(oracle.instance.agents))
    optimum = ties.choose("maximum Nash welfare under equal budgets", oracle.optima(agents, goods))
    removed = tuple(trim(oracle, agent, optimum[agent], ties) for agent in agents)
    trimmed = tuple(optimum[agent] & ~union(removed[agent]) for agent in agents)
    bundles = complete = ties.choose("complete EFx allocation", oracle.complete_efx(union(trimmed)))

    exchanges = []
    envy = envy_pairs(oracle, bundles)
    cycles = [(i, j, k) for i, j in envy for k in agents if i < min(j, k) and (j, k) in envy and (k, i) in envy]
    if cycles:
        cycle = ties.choose("envy cycle", cycles, of_agents=True)
        bundles = _pass_along(bundles, cycle)
        exchanges.append((cycle, bundles))
        envy = envy_pairs(oracle, bundles)

    seen = {bundles}
    while pairs := sorted({(min(i, j), max(i, j)) for i, j in envy if one_sided or (j, i) in envy}):
        pair = ties.choose("pair to swap", pairs, of_agents=True)
        bundles = _pass_along(bundles, pair)
        exchanges.append((pair, bundles))
        if bundles in seen:
            return EqualBudgetTrace(optimum, removed, trimmed, complete, tuple(exchanges), None)
        seen.add(bundles)
        envy = envy_pairs(oracle, bundles)
    return EqualBudgetTrace(optimum, removed, trimmed, complete, tuple(exchanges), bundles)
