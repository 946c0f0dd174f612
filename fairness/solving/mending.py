"""Heuristics that make a good allocation EFx at little cost in welfare."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from random import Random

from fairness.bundles import Bundle, Bundles, members, union
from fairness.fast import FastOracle
from fairness.solving.progress import Deadline


def _efx_envies(oracle: FastOracle, agent: int, own: Bundle, other: Bundle) -> bool:
    has = oracle.value(agent, own)
    return (
        oracle.value(agent, other) > has
        and oracle.vmax(agent, other) > has
        and oracle.efx_threshold(agent, other) > has
    )


def efx_envy(oracle: FastOracle, bundles: Bundles, before: Bundles | None = None) -> Iterator[tuple[int, int]]:
    """Who EFx-envies whom. If `before` is EFx, only the pairs that have changed since need a look."""
    everyone = range(len(bundles))
    changed = everyone if before is None else [i for i in everyone if bundles[i] != before[i]]
    for i in changed:
        for j in everyone:
            if i != j and _efx_envies(oracle, j, bundles[j], bundles[i]):
                yield j, i
            if j not in changed and _efx_envies(oracle, i, bundles[i], bundles[j]):
                yield i, j


def _with(bundles: Bundles, agent: int, bundle: Bundle) -> Bundles:
    return (*bundles[:agent], bundle, *bundles[agent + 1 :])


def _unallocated(oracle: FastOracle, bundles: Bundles) -> Bundle:
    return oracle.instance.everything & ~union(bundles)


def _best_subset(oracle: FastOracle, agent: int, goods: Bundle) -> Bundle:
    row = oracle.instance.values[agent]
    return next(oracle.best_subsets(agent, union(1 << g for g in members(goods) if row[g])))


def trim(oracle: FastOracle, bundles: Bundles, random: Random, noise: float, deadline: Deadline) -> Bundles:
    """Take goods from envied bundles until the allocation is EFx. Nobody loses her last good.

    At first the envier may pick up what was taken. That could go round in circles, so after a while
    goods are only removed. Every good in `bundles` must be worth something to its owner.
    """
    rows, pick_ups = oracle.instance.values, random.randint(0, len(oracle.instance.goods))
    while pair := next(efx_envy(oracle, bundles), None):
        envier, holder = pair
        subset, _ = oracle.efx_witness(envier, bundles[holder])
        has, excess = oracle.value(envier, bundles[envier]), oracle.efx_threshold(envier, bundles[holder])
        # The good that relieves the most envy for what its holder loses.
        relief = {
            g: Fraction(min(rows[envier][g], excess - has), rows[holder][g]) * Fraction(1 + noise * random.random())
            for g in members(subset)
        }
        bundles = _with(bundles, holder, bundles[holder] & ~(1 << max(relief, key=relief.__getitem__)))
        if pick_ups and not deadline.passed:
            pick_ups -= 1
            bundles = _with(
                bundles, envier, _best_subset(oracle, envier, bundles[envier] | _unallocated(oracle, bundles))
            )
    return bundles


def settle(oracle: FastOracle, bundles: Bundles) -> Bundles:
    """Go on from an EFx allocation until nobody envies the unallocated goods. It stays EFx and nobody loses.

    This is the closing loop of `fairness.procedures.half`, except that a set is shrunk only until nobody
    EFx-envies it. That gives larger steps, and so far fewer.
    """
    agents = range(len(bundles))
    while True:
        pool = _unallocated(oracle, bundles)
        own = [oracle.value(i, bundles[i]) for i in agents]
        taker = next((i for i in agents if oracle.value(i, pool) > own[i] and oracle.vmax(i, pool) > own[i]), None)
        if taker is None:
            return bundles
        taken = _best_subset(oracle, taker, pool)
        while rivals := [i for i in agents if i != taker and _efx_envies(oracle, i, bundles[i], taken)]:
            row, surplus = oracle.instance.values[taker], oracle.value(taker, taken) - own[taker]
            if spare := [g for g in members(taken) if row[g] < surplus]:
                rival = oracle.instance.values[rivals[0]]
                taken &= ~(1 << max(spare, key=lambda g: Fraction(rival[g], row[g])))
            else:
                taker = rivals[0]
                taken = _best_subset(oracle, taker, taken & ~oracle.efx_witness(taker, taken)[1])
        bundles = _with(bundles, taker, taken)
