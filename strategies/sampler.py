"""Cases in bulk: numpy draws and subset tables for whole batches. All of it is integer arithmetic."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from fairness.backends import hasty_oracle
from fairness.backends.fast import FastOracle, Tables
from fairness.backends.oracle import Oracle
from fairness.backends.tables import Table, subset_maxima, subset_sums
from fairness.instance import Instance
from strategies.case import Case

# Beyond this, a run reads too small a part of its tables to pay for them.
_TABLED_GOODS = 7
# The ranges that one row of costs or values is drawn from.
_LOW, _HIGH = np.array([(0, 1), (0, 3), (1, 4), (0, 9), (1, 9), (-6, 12), (1, 30), (0, 100)]).T


def _tables(costs: Table, budgets: Table, values: Table) -> Iterator[Tables]:
    cost, value = subset_sums(costs), subset_sums(values)
    vmax = subset_maxima(value * (cost[:, None, :] <= budgets[:, :, None]))
    return map(Tables, cost.tolist(), value.tolist(), vmax.tolist())


def oracles(cases: Sequence[Case]) -> Iterator[Oracle]:
    """An oracle for each case, with ready tables where its numbers are integers that cannot overflow."""
    shapes: dict[tuple[int, int], list[int]] = defaultdict(list)
    for k, case in enumerate(cases):
        instance = case.instance
        if 0 < len(instance.goods) <= _TABLED_GOODS:
            total = sum(map(sum, instance.values)) + sum(instance.costs) + sum(instance.budgets)
            if type(total) is int and total < 2**63:  # one fraction among them makes the sum a Fraction
                shapes[len(instance.agents), len(instance.goods)].append(k)
    ready: dict[int, Tables] = {}
    for places in shapes.values():
        fields = zip(*[(i.costs, i.budgets, i.values) for i in (cases[k].instance for k in places)])
        ready.update(zip(places, _tables(*(np.array(field, dtype=np.int64) for field in fields))))
    return (FastOracle(c.instance, ready[k]) if k in ready else hasty_oracle(c.instance) for k, c in enumerate(cases))


def sample(seed: int, count: int, agents: int, goods: int, allocated: bool) -> list[tuple[Case, FastOracle]]:
    """`count` instances drawn at once. With `allocated`, bundles come first and budgets cover them."""
    draw = np.random.default_rng(seed).integers
    style = draw(len(_LOW), size=(count, agents + 1, 1))
    rows = draw(_LOW[style], _HIGH[style] + 1, size=(count, agents + 1, goods)).clip(0)
    costs, values = rows[:, 0], rows[:, 1:]
    budgets = (draw(2, size=(count, agents, goods)) * costs[:, None]).sum(axis=2)
    bundles: list[tuple[int, ...] | None] = [None] * count
    if allocated:
        # Shares are uneven and few goods stay out, so that somebody is envious.
        owners = np.maximum(draw(-1, agents, size=(count, goods)), draw(-1, agents, size=(count, goods)))
        holds = owners[:, None] == (np.arange(agents) + draw(agents, size=(count, 1)))[:, :, None] % agents
        budgets = np.maximum(budgets, (holds * costs[:, None]).sum(axis=2))
        bundles = [*map(tuple, (holds << np.arange(goods)).sum(axis=2).tolist())]
    instances = map(Instance.unchecked, costs.tolist(), budgets.tolist(), values.tolist())
    tables: Iterator[Tables | None] = (
        _tables(costs, budgets, values) if goods <= _TABLED_GOODS else iter([None] * count)
    )
    return [(Case(i, held), FastOracle(i, ready)) for i, held, ready in zip(instances, bundles, tables)]
