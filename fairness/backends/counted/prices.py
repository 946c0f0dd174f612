"""A Lagrangian bound on Nash welfare, for when several agents want the same large kinds.

Give each agent a weight for her value and a price for her money. No feasible allocation then has a weighted sum
of values above a figure that is easy to compute, and that limits the product. Floats only choose the weights and
prices: the bound is in integers, and holds for any choice.
"""

from __future__ import annotations

from collections.abc import Sequence
from math import prod

import numpy as np

from fairness.backends.counted.market import Counts, Market

# The barrier is lowered tenfold so many times, which leaves the bound within a millionth of the best.
_ROUNDS = 8
# Newton's method needs far fewer steps in a round, unless rounding has got in its way.
_NEWTON_STEPS = 40
# Weights and prices keep this many binary digits.
_DIGITS = 2**40


def _dual_optimum(worth: list[list[float]], spend: list[list[float]]) -> tuple[list[float], list[float]]:
    """Weights w and prices q for divisible goods, where each kind's supply and each budget is 1.

    A barrier method minimises Σq + Σp − Σ log w, subject to p_k + q_i·spend_ik ≥ w_i·worth_ik and p, q ≥ 0.
    """
    agents, kinds = len(worth), len(worth[0])
    unit = np.eye(2 * agents + kinds)
    pairs = [(i, k) for i in range(agents) for k in range(kinds) if worth[i][k]]
    bids = [unit[2 * agents + k] + spend[i][k] * unit[agents + i] - worth[i][k] * unit[i] for i, k in pairs]
    rows = np.array([*unit, *bids])
    point = np.array([1 / (2 * max(map(max, worth)))] * agents + [1.0] * (agents + kinds))
    linear = np.array([0.0] * agents + [1.0] * (agents + kinds))
    pull = np.ones(len(rows))
    for sharpness in 10.0 ** np.arange(1, _ROUNDS + 1):
        pull[:agents] = sharpness
        for _ in range(_NEWTON_STEPS):
            slack = rows @ point
            gradient = sharpness * linear - rows.T @ (pull / slack)
            try:
                step = np.linalg.solve((rows.T * (pull / slack**2)) @ rows, -gradient)
            except np.linalg.LinAlgError:
                break
            steepest = float((rows @ step / -slack).max())
            if not np.isfinite(steepest):
                break
            point = point + step * (0.8 / max(steepest, 0.8))
            if -gradient @ step < 0.1:
                break
    return point[:agents].tolist(), point[agents : 2 * agents].tolist()


class PricedBound:
    """Bounds the product of the agents who can have any value at all. `alone` is what each could have."""

    def __init__(self, market: Market, agents: Sequence[int], stock: Counts, alone: Sequence[int]) -> None:
        self.served = [position for position, value in enumerate(alone) if value]
        self._stock = stock
        rows = [market.values[agents[position]] for position in self.served]
        budgets = [market.budgets[agents[position]] for position in self.served]
        units = [alone[position] for position in self.served]
        usable = [[n if cost <= budget else 0 for n, cost in zip(stock, market.costs)] for budget in budgets]
        weights, prices = _dual_optimum(
            [[n * value / unit for n, value in zip(own, row)] for own, row, unit in zip(usable, rows, units)],
            [[n * cost / (budget or 1) for n, cost in zip(own, market.costs)] for own, budget in zip(usable, budgets)],
        )
        scale = max(*units, *budgets)
        self._weights = [max(1, int(w * _DIGITS) * scale // unit) for w, unit in zip(weights, units)]
        rates = [max(0, int(q * _DIGITS)) * scale // (budget or 1) for q, budget in zip(prices, budgets)]
        self._money = sum(rate * budget for rate, budget in zip(rates, budgets))
        bidders = list(zip(self.served, rows, self._weights, rates))
        #: For each kind: what a copy adds to the sum with each agent, best first.
        self._margins = [
            sorted([(weight * row[k] - rate * cost, at) for at, row, weight, rate in bidders], reverse=True)
            for k, cost in enumerate(market.costs)
        ]

    def of(self, lows: Sequence[Counts], highs: Sequence[Counts], reach: Sequence[int]) -> int:
        """The bound for allocations within these ranges, in which nobody has more than her `reach`."""
        total = self._money
        for kind, margins in enumerate(self._margins):
            free = self._stock[kind] - sum([low[kind] for low in lows])
            for margin, position in margins:
                number = lows[position][kind]
                if margin > 0:
                    extra = min(free, highs[position][kind] - number)
                    free -= extra
                    number += extra
                total += margin * number
        # The product is largest when the weighted values are as equal as their limits allow.
        limits = sorted([weight * reach[position] for weight, position in zip(self._weights, self.served)])
        product = 1
        for sharers, limit in zip(range(len(limits), 0, -1), limits):
            if limit * sharers > total:
                even: int = product * max(total, 0) ** sharers // (sharers**sharers * prod(self._weights))
                return even
            product *= limit
            total -= limit
        return product // prod(self._weights)
