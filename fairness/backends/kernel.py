"""The inner loops of `CompiledOracle`, which Numba compiles at the first import and keeps on disk.

Tables are indexed by bit mask. All arithmetic is on integers, and the caller makes sure that none overflows.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeVar, cast

import numba

from fairness.backends.tables import Table

F = TypeVar("F", bound=Callable[..., object])

#: A product of values must stay below this. Its multiples count the agents who have a positive value.
SERVED = 2**60

_INT, _ROW, _ROWS = numba.int64, numba.int32[::1], numba.int32[:, ::1]
_TRIPLE = numba.types.UniTuple(_INT, 3)


def _compiled(*arguments: object) -> Callable[[F], F]:
    """With its types given, a function is compiled now, and not in the middle of a run that is being timed."""

    def compile_(function: F) -> F:
        try:
            return cast(F, numba.njit(arguments, cache=True)(function))
        except (RuntimeError, OSError):  # no folder can take the cache
            return cast(F, numba.njit(arguments)(function))

    return compile_


@_compiled(_ROWS, _ROWS)
def fill_sums(rows: Table, sums: Table) -> None:
    """For each row of numbers, the sum over each bundle."""
    for row in range(len(sums)):
        table = sums[row]
        table[0] = 0
        for good in range(rows.shape[1]):
            with_good, number = table[1 << good :], rows[row, good]
            for bundle in range(1 << good):
                with_good[bundle] = table[bundle] + number


@_compiled(_ROWS, _INT, _INT, _ROW, _ROW)
def fill_vmax(sums: Table, agent: int, budget: int, table: Table, scratch: Table) -> None:
    """An agent's vmax of each bundle. `sums` holds the costs, and then each agent's values.

    Each pass takes the maximum over the lowest bit and moves that bit to the top. So all passes are one long loop,
    which suits vector instructions, and after the last the bits are back in order.
    """
    cost, value, half, passes = sums[0], sums[1 + agent], len(table) // 2, 0
    while cost[-1] > budget and half >> passes:
        passes += 1
    old, new = (scratch, table) if passes % 2 else (table, scratch)
    for bundle in range(len(table)):
        worth = value[bundle]
        old[bundle] = worth if cost[bundle] <= budget else 0
    for _ in range(passes):
        upper = new[half:]
        for k in range(half):
            without, within = old[2 * k], old[2 * k + 1]
            new[k], upper[k] = without, max(without, within)
        old, new = new, old


@_compiled(_ROWS, _INT, _INT, _INT)
def best_subset(sums: Table, agent: int, budget: int, bundle: int) -> int:
    """Of the affordable subsets of the greatest value, that with the highest mask."""
    cost, value = sums[0], sums[1 + agent]
    best, winner, part = -1, 0, bundle
    while part:
        if cost[part] <= budget and value[part] > best:
            best, winner = value[part], part
        part = (part - 1) & bundle
    return winner


@_compiled(_ROWS, _INT, _INT, _INT, _INT)
def next_as_good(sums: Table, agent: int, budget: int, bundle: int, known: int) -> int:
    """The next lower affordable subset that is worth as much as a known one, or -1."""
    part = known
    while part:
        part = (part - 1) & bundle
        if sums[1 + agent, part] == sums[1 + agent, known] and sums[0, part] <= budget:
            return part
    return -1


@_compiled(_ROWS, _INT, _INT, _INT)
def efx_threshold(sums: Table, agent: int, budget: int, bundle: int) -> int:
    """The most that an affordable subset is worth without one of its goods."""
    cost, value = sums[0], sums[1 + agent]
    best, part = 0, bundle
    while part:
        if cost[part] <= budget and value[part] > best:
            rest = part
            while rest:
                best = max(best, value[part ^ (rest & -rest)])
                rest &= rest - 1
        part = (part - 1) & bundle
    return best


@_compiled(_ROWS, _INT, _INT, _INT)
def _wanted(sums: Table, agent: int, budget: int, goods: int) -> int:
    """Those of the goods that she values and can afford, each alone."""
    wanted = 0
    while goods:
        good = goods & -goods
        if sums[1 + agent, good] and sums[0, good] <= budget:
            wanted |= good
        goods ^= good
    return wanted


@_compiled(_INT, _INT, _INT)
def _welfare(first: int, second: int, third: int) -> int:
    """Ranks by the number of positive values, and then by their product. It never falls when a value rises."""
    served = min(first, 1) + min(second, 1) + min(third, 1)
    return served * SERVED + max(first, 1) * max(second, 1) * max(third, 1)


@_compiled(_ROW, _ROW, _INT, _INT, _INT)
def _pair_bound(one: Table, other: Table, goods: int, x: int, y: int) -> int:
    """No two agents who share these goods have a larger product, if neither can have more than her x or y.

    By AM–GM, 4xy · ab ≤ (ya + xb)², and every good counts for only one of a and b.
    """
    total = 0
    while goods and total < 2**31:
        good = goods & -goods
        total += max(y * one[good], x * other[good])
        goods ^= good
    return min(x * y, total * total // (4 * x * y)) if total < 2**31 else x * y


@_compiled(_ROWS, _TRIPLE, _TRIPLE, _INT, _ROW, _ROWS)
def list_optima(
    sums: Table, agents: tuple[int, ...], budgets: tuple[int, ...], goods: int, vmax3: Table, found: Table
) -> int:
    """Count the lean bundles of the first two of three agents that lead to maximum Nash welfare.

    As many pairs as fit are written into `found`, each with the goods from which the third then takes her best.
    A first agent whose budget is negative takes no part.
    """
    cost, value1, value2, value3 = sums[0], sums[1 + agents[0]], sums[1 + agents[1]], sums[1 + agents[2]]
    wanted1 = _wanted(sums, agents[0], budgets[0], goods)
    wanted2 = _wanted(sums, agents[1], budgets[1], goods)
    wanted3 = _wanted(sums, agents[2], budgets[2], goods)
    most2 = value2[best_subset(sums, agents[1], budgets[1], wanted2)]
    best, count, first = 0, 0, wanted1
    while True:
        if cost[first] <= budgets[0] or not first:
            has, rest = value1[first], goods ^ first
            x, y = min(most2, value2[rest & wanted2]), vmax3[rest]
            bound = _welfare(has, x, y)
            if bound >= best and x and y and bound // SERVED == best // SERVED:
                bound = _welfare(has, _pair_bound(value2, value3, rest & (wanted2 | wanted3), x, y), 1)
            second = rest & wanted2
            while bound >= best:
                welfare = _welfare(has, value2[second], vmax3[rest ^ second]) if cost[second] <= budgets[1] else -1
                if welfare >= best:
                    if welfare > best:
                        best, count = welfare, 0
                    if count < len(found):
                        found[count, 0], found[count, 1], found[count, 2] = first, second, (rest ^ second) & wanted3
                    count += 1
                if not second:
                    break
                second = (second - 1) & rest & wanted2
        if not first:
            return count
        first = (first - 1) & wanted1


@_compiled(_ROW, _INT, _INT)
def _efx_envies(value: Table, own: int, other: int) -> bool:
    """Budgets aside."""
    rest = other if value[other] > value[own] else 0
    while rest:
        if value[other ^ (rest & -rest)] > value[own]:
            return True
        rest &= rest - 1
    return False


@_compiled(_ROWS, _INT, _INT, _INT)
def next_complete_efx(sums: Table, goods: int, first: int, second: int) -> tuple[int, int]:
    """The bundles of the first two of three agents in the next complete EFx allocation after these, or -1 twice.

    Both count upward, and a `second` of -1 starts at the beginning.
    """
    one, two, three = sums[1], sums[2], sums[3]
    while True:
        rest = goods ^ first
        while second != rest:
            second = (second - rest) & rest if second >= 0 else 0
            third = rest ^ second
            if _efx_envies(two, second, first) or _efx_envies(two, second, third):
                continue
            if _efx_envies(one, first, second) or _efx_envies(one, first, third):
                continue
            if not _efx_envies(three, third, first) and not _efx_envies(three, third, second):
                return first, second
        if first == goods:
            return -1, -1
        first, second = (first - goods) & goods, -1
