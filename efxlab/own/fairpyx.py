"""Calling an algorithm that was written for fairpyx. It fills an `AllocationBuilder`, and knows no costs."""

from __future__ import annotations

import inspect
import math
import sys
from collections.abc import Callable
from typing import Any

from fairness.errors import InputError
from fairness.instance import Instance

_CATEGORY = "all"


def is_fairpyx(function: Callable[..., object]) -> bool:
    """Whether its first parameter is an `AllocationBuilder`, by annotation or by one of fairpyx's names for it."""
    if "fairpyx" not in sys.modules:
        return False
    try:
        first = next(iter(inspect.signature(function).parameters.values()))
    except (StopIteration, ValueError):
        return False
    if first.annotation is first.empty:
        return first.name in ("alloc", "builder")
    return "AllocationBuilder" in str(first.annotation)


def _arguments(goods: list[str], capacities: dict[str, int]) -> dict[str, object]:
    """What the algorithms for picking orders and categories require. All goods are of one category."""
    return {
        "agent_order": list(capacities),
        "initial_agent_order": list(capacities),
        "item_categories": {_CATEGORY: goods},
        "target_category": _CATEGORY,
        "category_capacities": {_CATEGORY: min(capacities.values(), default=0)},
        "agent_category_capacities": {agent: {_CATEGORY: room} for agent, room in capacities.items()},
    }


def adapted(function: Callable[..., object]) -> Callable[[Instance], object]:
    """The function as one of an `Instance`; any that is not fairpyx's stays as it is.

    Under unit costs, budgets become capacities. Fractions are cleared by one factor for all agents.
    """
    if not is_fairpyx(function):
        return function
    fairpyx: Any = sys.modules["fairpyx"]
    _, *parameters = inspect.signature(function).parameters.values()
    required = [
        it.name for it in parameters if it.default is it.empty and it.kind not in (it.VAR_KEYWORD, it.VAR_POSITIONAL)
    ]
    if missing := [name for name in required if name not in _arguments([], {})]:
        raise InputError(f"--algorithm: it also needs {', '.join(missing)}; supply that with functools.partial")

    def allocate(instance: Instance) -> object:
        if not instance.goods:  # fairpyx has no such instance
            return {agent: [] for agent in instance.agents}
        # Its graphs would take agent "1" and good "1" for one node.
        agents = {f"agent {name}": name for name in instance.agents}
        goods = {f"good {name}": name for name in instance.goods}
        unit = math.lcm(*(value.denominator for row in instance.values for value in row))
        rows = [[value if unit == 1 else int(value * unit) for value in row] for row in instance.values]
        limited = all(cost == 1 for cost in instance.costs)
        room = {
            agent: min(int(budget), len(goods)) if limited else len(goods)
            for agent, budget in zip(agents, instance.budgets)
        }
        given = fairpyx.divide(
            function,
            valuations={agent: dict(zip(goods, row)) for agent, row in zip(agents, rows)},
            agent_capacities=room if limited else None,
            **{name: item for name, item in _arguments(list(goods), room).items() if name in required},
        )
        return {agents[agent]: [goods[good] for good in bundle] for agent, bundle in given.items()}

    return allocate
