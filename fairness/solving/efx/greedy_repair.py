"""Heuristics that make a good allocation EFx at little cost in welfare, in a market of integers.

Envy that the judge cannot rule out counts as envy. So every result is EFx, however hard the knapsacks are.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from fractions import Fraction
from math import log
from random import Random

from fairness.backends.knapsack import TooHardError
from fairness.bundles import Bundle, Bundles, union
from fairness.exact import Number
from fairness.instance import Instance
from fairness.judge import Judge
from fairness.lots import held, take

# The work of a look at one pair of agents, knapsacks aside.
_PAIR = 20


def coveted(judge: Judge, agent: int, own: Bundle, other: Bundle) -> tuple[Bundle, Number] | None:
    """Goods in `other` for which she may EFx-envy it, and by how much."""
    has = judge.value(agent, own)
    try:
        subset, lost = judge.witness("efx", agent, other, has)
    except TooHardError:
        bound, goods = judge.cover(agent, other)
        return goods, bound - has
    return (subset & ~lost, judge.value(agent, subset & ~lost) - has) if subset else None


def efx_envy(judge: Judge, bundles: Bundles, before: Bundles | None = None) -> Iterator[tuple[int, int]]:
    """Who may EFx-envy whom. If `before` is EFx, only the pairs that have changed since need a look."""
    everyone = range(len(bundles))
    changed = everyone if before is None else [i for i in everyone if bundles[i] != before[i]]
    for i in changed:
        judge.effort.spent += _PAIR * len(bundles)
        for j in everyone:
            if i != j and coveted(judge, j, bundles[j], bundles[i]):
                yield j, i
            if j not in changed and coveted(judge, i, bundles[i], bundles[j]):
                yield i, j


def _with(bundles: Bundles, agent: int, bundle: Bundle) -> Bundles:
    return (*bundles[:agent], bundle, *bundles[agent + 1 :])


def _unallocated(judge: Judge, bundles: Bundles) -> Bundle:
    return judge.instance.everything & ~union(bundles)


def trim(judge: Judge, bundles: Bundles, random: Random, noise: float, pick_ups: int) -> Bundles:
    """Take goods from envied bundles until the allocation is EFx. Nobody loses her last good.

    The first so many times, the envier may pick up what was taken. That could go round in circles, so
    later goods are only removed. Every good in `bundles` must be worth something to its owner.
    """
    market = judge.instance
    while pairs := list(efx_envy(judge, bundles)):
        for envier, holder in random.sample(pairs, len(pairs)):
            haste, last = 1, None
            while found := coveted(judge, envier, bundles[envier], bundles[holder]):
                part, excess = found
                # Other copies can step in for those removed, and there may be thousands.
                haste = 2 * haste if last and 4 * excess > 3 * last and (market.kinds or judge.effort.over) else 1
                last = excess
                removed = _relief(market, envier, holder, part, haste * excess, lambda: noise * random.random())
                bundles = _with(bundles, holder, bundles[holder] & ~removed or removed & -removed)
                if (pick_ups := pick_ups - 1) >= 0 and not judge.effort.over:
                    better, _ = judge.packed(envier, bundles[envier] | _unallocated(judge, bundles))
                    if judge.value(envier, better) >= judge.value(envier, bundles[envier]):
                        bundles = _with(bundles, envier, better)
    return bundles


def _relief(
    market: Instance, envier: int, holder: int, part: Bundle, excess: Number, jitter: Callable[[], float]
) -> Bundle:
    """The goods that relieve the most envy for what their holder loses, until half of the excess is gone."""
    sees, loses, stock = market.one_each.values[envier], market.one_each.values[holder], held(market, part)
    ranks = {k: log(min(sees[k], excess)) - log(loses[k]) + jitter() for k in stock if sees[k]}
    removed = 0
    for kind in sorted(ranks, key=ranks.__getitem__, reverse=True):
        count = min(stock[kind], -(-excess // (2 * sees[kind])))
        removed, excess = removed | take(market, part, kind, count), excess - 2 * count * sees[kind]
        if excess <= 0:
            break
    return removed


def settle(judge: Judge, bundles: Bundles) -> Bundles:
    """Go on from an EFx allocation until nobody envies the unallocated goods, or the judge's effort ends.

    It stays EFx and nobody loses. This is the closing loop of `fairness.procedures.half` with larger steps, and so
    far fewer: an agent keeps her own goods where nobody minds, and a set is shrunk only until nobody envies a
    strict subset.
    """
    agents, changed = range(len(bundles)), True
    while changed:
        pool, changed = _unallocated(judge, bundles), False
        own = [judge.value(i, bundles[i]) for i in agents]
        judge.effort.spent += _PAIR * len(bundles)
        for agent in agents:
            if judge.effort.over:
                return bundles
            with suppress(TooHardError):
                if tempting := _envied(judge, agent, pool, own[agent]):
                    taker, taken = agent, judge.packed(agent, pool | bundles[agent])[0]
                    if judge.value(agent, taken) <= own[agent] or _rival(judge, own, agent, taken) is not None:
                        taker, taken = _shrunk(judge, own, agent, tempting)
                    bundles, changed = _with(bundles, taker, taken), True
                    break
    return bundles


def _envied(judge: Judge, agent: int, goods: Bundle, own: Number) -> Bundle:
    """An affordable subset that beats her own and holds only what she values; or else nothing."""
    subset, _ = judge.witness("ef", agent, goods, own)
    return subset and judge.packed(agent, subset)[0]


def _rival(judge: Judge, own: list[Number], taker: int, taken: Bundle) -> int | None:
    """Somebody else who envies a strict subset."""
    for i, has in enumerate(own):
        if i != taker and judge.witness("efx" if judge.affords(i, taken) else "ef", i, taken, has)[0]:
            return i
    return None


def _shrunk(judge: Judge, own: list[Number], taker: int, taken: Bundle) -> tuple[int, Bundle]:
    """An agent, and an affordable subset that she envies and that has no rival."""
    market, rows, haste = judge.instance, judge.instance.one_each.values, 0
    while (rival := _rival(judge, own, taker, taken)) is not None:
        if judge.effort.over:
            raise TooHardError
        row, surplus = rows[taker], judge.value(taker, taken) - own[taker]
        seen = _envied(judge, rival, taken, own[rival])
        stock = held(market, seen)
        if spare := [k for k in stock if row[k] < surplus]:
            kind = max(spare, key=lambda k: Fraction(rows[rival][k], row[k]))
            needed = max((judge.value(rival, seen) - own[rival]) // rows[rival][kind], 1 << haste // 4)
            taken &= ~take(market, seen, kind, min(needed, (surplus - 1) // row[kind]))
            haste += 1
        elif seen != taken:
            taker, taken, haste = rival, seen, 0
        else:
            taker, taken, haste = rival, seen & ~take(market, seen, min(stock, key=rows[rival].__getitem__), 1), 0
    return taker, taken
