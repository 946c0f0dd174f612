"""Pruned exact searches over allocations: complete EFx allocations and Pareto improvements."""

from __future__ import annotations

from collections.abc import Iterator

from fairness.backends.oracle import Oracle
from fairness.bundles import Bundle, Bundles, members
from fairness.errors import LimitError
from fairness.exact import Number, as_integers

# Both searches are exponential. This many steps take about ten seconds.
MAX_STEPS = 2_000_000
# Both recurse once per good.
MAX_GOODS = 800


class _Steps:
    def __init__(self, task: str, goods: int) -> None:
        self._error = LimitError(f"the search for {task} among {goods} goods is too large")
        self._left = MAX_STEPS
        if goods > MAX_GOODS:
            raise self._error

    def take(self) -> None:
        self._left -= 1
        if self._left < 0:
            raise self._error


def complete_efx(oracle: Oracle, goods: Bundle) -> Iterator[Bundles]:
    """Hand out the goods, most valuable first and to the poorest agent first.

    What an agent sees in another's bundle only grows, so a branch ends once all that is left could
    not make up for it.
    """
    rows = [as_integers(row) for row in oracle.instance.values]
    agents = range(len(rows))
    totals = [sum(row[g] for g in members(goods)) for row in rows]
    order = sorted(members(goods), key=lambda g: -sum((rows[i][g] << 20) // (totals[i] or 1) for i in agents))
    steps = _Steps("a complete EFx allocation", len(order))
    bundles = [0] * len(rows)
    worth = [[0] * len(rows) for _ in rows]  # worth[j][i]: bundle j in the eyes of agent i
    least = [[0] * len(rows) for _ in rows]  # least[j][i]: its least good in her eyes

    def extend(position: int, left: list[int]) -> Iterator[Bundles]:
        steps.take()
        for i in agents:
            reach = worth[i][i] + left[i]
            for j in agents:
                if worth[j][i] - least[j][i] > reach:
                    return
        if position == len(order):
            yield tuple(bundles)
            return
        good = order[position]
        column = [row[good] for row in rows]
        left = [total - v for total, v in zip(left, column)]
        for j in sorted(agents, key=lambda i: (worth[i][i] << 20) // (totals[i] or 1)):
            before = bundles[j], worth[j], least[j]
            least[j] = list(map(min, least[j], column)) if bundles[j] else column
            worth[j] = [total + v for total, v in zip(worth[j], column)]
            bundles[j] |= 1 << good
            yield from extend(position + 1, left)
            bundles[j], worth[j], least[j] = before

    return extend(0, totals)


def improvement(oracle: Oracle, bundles: Bundles) -> Bundles | None:
    """Hand out the goods one by one while every agent can still reach her present value."""
    instance = oracle.instance
    agents = range(len(bundles))
    steps = _Steps("a Pareto improvement", len(instance.goods))
    chosen = [0] * len(bundles)
    spare = list(instance.budgets)
    gain: list[Number] = [-oracle.value(i, bundles[i]) for i in agents]

    def extend(good: int) -> bool:
        steps.take()
        if min(gain) >= 0 and max(gain) > 0:
            return True
        rest = instance.everything >> good << good
        reach = [gain[i] + oracle.vmax(i, rest) for i in agents]
        if min(reach) < 0 or max(reach) <= 0:
            return False
        cost = instance.costs[good]
        for i in agents:
            value = instance.values[i][good]
            if value and cost <= spare[i]:
                before = chosen[i], spare[i], gain[i]
                chosen[i], spare[i], gain[i] = chosen[i] | 1 << good, spare[i] - cost, gain[i] + value
                if extend(good + 1):
                    return True
                chosen[i], spare[i], gain[i] = before
        return extend(good + 1)

    return tuple(chosen) if extend(0) else None
