"""Goods in kinds: with many copies the optimum is close to that of divisible goods, which also bounds it."""

from __future__ import annotations

import math
from fractions import Fraction

import numpy as np

from fairness.solving.mnw.eisenberg_gale import Floats, equilibrium
from fairness.solving.progress import Deadline, Record

# The smoothing shrinks fourfold so many times, which leaves the bound within about a millionth of the best.
_ROUNDS = 11


def round_divisible(record: Record, deadline: Deadline) -> None:
    """Bound the record by the divisible optimum, and offer it that optimum rounded down."""
    market, plain = record.market, record.market.one_each
    counts = market.counts or ()
    logs = np.array([[math.log(n * v) if v else -math.inf for n, v in zip(counts, row)] for row in plain.values])
    shares = [[float(n * Fraction(min(c, b), b or 1)) for n, c in zip(counts, plain.costs)] for b in plain.budgets]
    rates, _, parts = equilibrium(logs, np.array(shares), deadline, _ROUNDS)
    record.limit(_bound(record, rates))

    holdings = [list(market.copies(bundle)) for bundle in record.bundles]
    stock = [count - sum(column) for count, column in zip(counts, zip(*holdings))]
    spare = [b - sum(n * c for n, c in zip(own, plain.costs)) for b, own in zip(plain.budgets, holdings)]
    for place in np.argsort(-parts, axis=None, kind="stable").tolist():
        agent, kind = divmod(place, len(counts))
        if (more := min(int(parts[agent, kind] * counts[kind]) - holdings[agent][kind], stock[kind])) > 0:
            more = min(more, spare[agent] // plain.costs[kind]) if plain.costs[kind] else more
            holdings[agent][kind] += more
            stock[kind] -= more
            spare[agent] -= more * plain.costs[kind]
    record.offer(market.deal(holdings))


def _bound(record: Record, rates: Floats) -> int:
    """Weigh each agent's value, and charge for her money. The best bids limit the weighted sum, and so the product.

    Floats only chose the rates: the bound is exact, and holds for any.
    """
    plain, counts = record.market.one_each, record.market.counts or ()
    tops = [max(n * v for n, v in zip(counts, row)) for row in plain.values]
    scale = 2**64 * max(*tops, *plain.budgets)
    weights = [max(Fraction(rate) * scale // top, 1) for rate, top in zip(rates[0].tolist(), tops)]
    charges = [Fraction(rate) * scale // (budget or 1) for rate, budget in zip(rates[1].tolist(), plain.budgets)]
    total = sum(charge * budget for charge, budget in zip(charges, plain.budgets))
    for count, cost, column in zip(counts, plain.costs, zip(*plain.values)):
        total += count * max(0, *(w * value - charge * cost for w, value, charge in zip(weights, column, charges)))
    return int(total ** len(weights) // (len(weights) ** len(weights) * math.prod(weights)))
