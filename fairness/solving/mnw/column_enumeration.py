"""Column enumeration: every bundle that an agent could hold in an allocation close to the Lagrangian bound.

A bundle's *loss* is how far its log-value less its price falls short of her best. An allocation's
logarithm is at most the bound, less the losses of its bundles and the prices of the unallocated goods.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fairness.backends.tables import Table, exact_dtype
from fairness.instance import Instance
from fairness.solving.logs import log_up
from fairness.solving.mnw.lagrangian import Prices


class Menu(NamedTuple):
    """One agent's bundles, by rising loss."""

    losses: list[int]
    values: list[int]
    #: One row per bundle and one column per good.
    contents: NDArray[np.bool_]


def list_bundles(market: Instance, prices: Prices, agent: int, gap: int, limit: int) -> Menu | None:
    """Her affordable bundles of wanted goods with a loss of at most `gap`; None if there are too many."""
    contents = _profitable(market, prices, agent, prices.surpluses[agent] - gap, limit)
    if contents is None:
        return None
    values, costs, paid = (
        _totals(contents, list(map(int, row))) for row in (market.values[agent], market.costs, prices.of_goods)
    )
    best, budget = prices.offsets[agent] + prices.surpluses[agent], market.budgets[agent]
    ranked = sorted(
        (loss, k)
        for k, (value, cost, price) in enumerate(zip(values, costs, paid))
        if value and cost <= budget and (loss := best - log_up(value) + price) <= gap
    )
    kept = [k for _, k in ranked]
    return Menu([loss for loss, _ in ranked], [values[k] for k in kept], contents[kept])


def _totals(contents: NDArray[np.bool_], row: list[int]) -> list[int]:
    totals: Table = np.zeros(len(contents), dtype=exact_dtype(sum(row)))
    for column, number in zip(contents.T, row):
        totals[column] += number
    return list(totals.tolist())


def _profitable(market: Instance, prices: Prices, agent: int, least: int, limit: int) -> NDArray[np.bool_] | None:
    """Decide one good at a time. The table keeps only partial bundles that can still reach `least`."""
    packer, profits = prices.packers[agent], prices.profits[agent]
    goods = np.array([g for g, value in enumerate(market.values[agent]) if value], dtype=np.int64)
    goods = goods[np.argsort(-np.abs(profits[goods]), kind="stable")]
    table = packer.table(goods, profits)
    room, needed = np.array([packer.capacity]), np.array([least])
    history = []
    for good, rest in zip(goods, table[1:]):
        weight, profit = packer.weights[good], profits[good]
        without = np.flatnonzero(rest[room] >= needed)
        with_it = np.flatnonzero((room >= weight) & (rest[room - weight] + profit >= needed))
        if len(without) + len(with_it) > limit:
            return None
        room = np.concatenate([room[without], room[with_it] - weight])
        needed = np.concatenate([needed[without], needed[with_it] - profit])
        history.append((good, len(without), np.concatenate([without, with_it]).astype(np.int32)))
    contents = np.zeros((len(room), len(profits)), dtype=bool, order="F")
    states = np.arange(len(room), dtype=np.int32)
    for good, skipped, parents in reversed(history):
        contents[:, good] = states >= skipped
        states = parents[states]
    return contents
