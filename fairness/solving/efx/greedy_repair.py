"""Heuristics that make a good allocation EFx at little cost in welfare."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from fractions import Fraction
from math import log
from random import Random

from fairness.backends.fast import FastOracle
from fairness.bundles import Bundle, Bundles, members, union
from fairness.exact import Number
from fairness.instance import Instance


class Judge(FastOracle):
    """An oracle for asking about the same bundles again and again, while the agents' own values change."""

    def __init__(self, instance: Instance) -> None:
        super().__init__(instance)
        self._quick: dict[tuple[int, Bundle], Bundle] = {}
        self._strongest: dict[tuple[int, Bundle], Bundle] = {}

    def coveted(self, agent: int, own: Bundle, other: Bundle) -> Bundle:
        """A part of `other` that beats her own, and that she can afford with one more good; or else nothing."""
        has, key = self.value(agent, own), (agent, other)
        if self.value(agent, other) <= has or not other & (other - 1) or self.vmax(agent, other) <= has:
            return 0
        if key not in self._quick:  # one knapsack often settles what takes one per good in general
            best = next(self.best_subsets(agent, other))
            self._quick[key] = best & ~self.efx_witness(agent, best)[1]
        if self.value(agent, self._quick[key]) > has:
            return self._quick[key]
        if key not in self._strongest:
            subset, good = self.efx_witness(agent, other)
            self._strongest[key] = subset & ~good
        return self._strongest[key] if self.value(agent, self._strongest[key]) > has else 0


def efx_envy(oracle: Judge, bundles: Bundles, before: Bundles | None = None) -> Iterator[tuple[int, int]]:
    """Who EFx-envies whom. If `before` is EFx, only the pairs that have changed since need a look."""
    everyone = range(len(bundles))
    changed = everyone if before is None else [i for i in everyone if bundles[i] != before[i]]
    for i in changed:
        for j in everyone:
            if i != j and oracle.coveted(j, bundles[j], bundles[i]):
                yield j, i
            if j not in changed and oracle.coveted(i, bundles[i], bundles[j]):
                yield i, j


def _with(bundles: Bundles, agent: int, bundle: Bundle) -> Bundles:
    return (*bundles[:agent], bundle, *bundles[agent + 1 :])


def _unallocated(oracle: FastOracle, bundles: Bundles) -> Bundle:
    return oracle.instance.everything & ~union(bundles)


def _best_subset(oracle: FastOracle, agent: int, goods: Bundle) -> Bundle:
    row = oracle.instance.values[agent]
    return next(oracle.best_subsets(agent, union(1 << g for g in members(goods) if row[g])))


def trim(oracle: Judge, bundles: Bundles, random: Random, noise: float, pick_ups: int) -> Bundles:
    """Take goods from envied bundles until the allocation is EFx. Nobody loses her last good.

    The first so many times, the envier may pick up what was taken. That could go round in circles, so
    later goods are only removed. Every good in `bundles` must be worth something to its owner.
    """
    while pairs := list(efx_envy(oracle, bundles)):
        for envier, holder in random.sample(pairs, len(pairs)):
            while part := oracle.coveted(envier, bundles[envier], bundles[holder]):
                excess = oracle.value(envier, part) - oracle.value(envier, bundles[envier])
                removed = _relief(oracle.instance, envier, holder, part, excess, lambda: noise * random.random())
                bundles = _with(bundles, holder, bundles[holder] & ~removed)
                if (pick_ups := pick_ups - 1) >= 0:
                    offered = bundles[envier] | _unallocated(oracle, bundles)
                    bundles = _with(bundles, envier, _best_subset(oracle, envier, offered))
    return bundles


def _relief(
    market: Instance, envier: int, holder: int, part: Bundle, excess: Number, jitter: Callable[[], float]
) -> Bundle:
    """The goods that relieve the most envy for what their holder loses, until half of the excess is gone."""
    sees, loses = market.values[envier], market.values[holder]
    ranks = {g: log(min(sees[g], excess)) - log(loses[g]) + jitter() for g in members(part) if sees[g]}
    removed, relieved = 0, 0
    for good in sorted(ranks, key=ranks.__getitem__, reverse=True):
        removed, relieved = removed | 1 << good, relieved + int(sees[good])
        if 2 * relieved >= excess:
            break
    return removed


def settle(oracle: FastOracle, bundles: Bundles) -> Bundles:
    """Go on from an EFx allocation until nobody envies the unallocated goods. It stays EFx and nobody loses.

    This is the closing loop of `fairness.procedures.half` with larger steps, and so far fewer: an agent
    keeps her own goods where nobody minds, and a set is shrunk only until nobody envies a strict subset.
    """
    agents = range(len(bundles))
    while True:
        pool = _unallocated(oracle, bundles)
        own = [oracle.value(i, bundles[i]) for i in agents]
        taker = next((i for i in agents if oracle.value(i, pool) > own[i] and oracle.vmax(i, pool) > own[i]), None)
        if taker is None:
            return bundles
        taken = _best_subset(oracle, taker, pool | bundles[taker])
        if _rival(oracle, own, taker, taken) is not None:
            taker, taken = _shrunk(oracle, own, taker, _best_subset(oracle, taker, pool))
        bundles = _with(bundles, taker, taken)


def _rival(oracle: FastOracle, own: list[Number], taker: int, taken: Bundle) -> int | None:
    """Somebody else who envies a strict subset."""
    others = (i for i, has in enumerate(own) if i != taker and oracle.value(i, taken) > has)
    return next((i for i in others if oracle.strong_threshold(i, taken) > own[i]), None)


def _shrunk(oracle: FastOracle, own: list[Number], taker: int, taken: Bundle) -> tuple[int, Bundle]:
    """An agent, and an affordable subset that she envies and that has no rival."""
    rows = oracle.instance.values
    while (rival := _rival(oracle, own, taker, taken)) is not None:
        row, surplus = rows[taker], oracle.value(taker, taken) - own[taker]
        seen = _best_subset(oracle, rival, taken)
        if spare := [g for g in members(seen) if row[g] < surplus]:
            taken &= ~(1 << max(spare, key=lambda g: Fraction(rows[rival][g], row[g])))
        elif seen != taken:
            taker, taken = rival, seen
        else:
            taker, taken = rival, seen & ~(1 << min(members(seen), key=rows[rival].__getitem__))
    return taker, taken
