"""Calling an algorithm that was written for fairpyx. It fills an `AllocationBuilder`, and knows no costs."""

from __future__ import annotations

import inspect
import math
import sys
from collections.abc import Callable
from typing import Any

from fairness.instance import Instance

_CATEGORY = "all"


def is_fairpyx(function: Callable[..., object]) -> bool:
    """Whether its first parameter is an `AllocationBuilder`, by annotation or by fairpyx's name for one."""
    if "fairpyx" not in sys.modules:
        return False
    try:
        first = next(iter(inspect.signature(function).parameters.values()))
    except (StopIteration, ValueError):
        return False
    return first.name == "alloc" if first.annotation is first.empty else "AllocationBuilder" in str(first.annotation)


def _arguments(instance: Instance, capacities: dict[str, int]) -> dict[str, object]:
    """What the algorithms for picking orders and categories require. All goods are of one category."""
    return {
        "agent_order": list(instance.agents),
        "initial_agent_order": list(instance.agents),
        "item_categories": {_CATEGORY: list(instance.goods)},
        "target_category": _CATEGORY,
        "category_capacities": {_CATEGORY: min(capacities.values())},
        "agent_category_capacities": {agent: {_CATEGORY: room} for agent, room in capacities.items()},
    }


def adapted(function: Callable[..., object]) -> Callable[[Instance], object]:
    """The function as one of an `Instance`; any that is not fairpyx's stays as it is.

    Under unit costs, budgets become capacities. Fractions are cleared by one factor for all agents.
    """
    if not is_fairpyx(function):
        return function
    fairpyx: Any = sys.modules["fairpyx"]
    required = [name for name, it in inspect.signature(function).parameters.items() if it.default is it.empty]

    def allocate(instance: Instance) -> object:
        goods = len(instance.goods)
        if not goods:  # fairpyx has no such instance
            return {agent: [] for agent in instance.agents}
        unit = math.lcm(*(value.denominator for row in instance.values for value in row))
        rows = [[value if unit == 1 else int(value * unit) for value in row] for row in instance.values]
        valuations = {agent: dict(zip(instance.goods, row)) for agent, row in zip(instance.agents, rows)}
        limited = all(cost == 1 for cost in instance.costs)
        room = {agent: min(int(instance.budget(agent)), goods) if limited else goods for agent in instance.agents}
        arguments = {name: item for name, item in _arguments(instance, room).items() if name in required}
        return fairpyx.divide(function, valuations=valuations, agent_capacities=room if limited else None, **arguments)

    return allocate
