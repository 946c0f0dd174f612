"""Other libraries' objects as plain lists and mappings, without importing those libraries."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from typing import Any

from fairness.errors import InputError


def unmodelled(constraint: str) -> InputError:
    return InputError(f"{constraint}: this constraint is not modelled (only costs and budgets are); remove it to go on")


def from_numpy(raw: object) -> object:
    """An array as a list of its rows or scalars; anything else as it is.

    Unlike `tolist`, this keeps a float32 as one, so that its 0.1 is still read as one tenth.
    """
    numpy = sys.modules.get("numpy")
    if numpy is None or not isinstance(raw, numpy.ndarray) or not raw.ndim:
        return raw
    return list(numpy.asarray(raw) if isinstance(raw, numpy.matrix) else raw)


def is_fairpyx(raw: object) -> bool:
    return hasattr(raw, "agent_item_value")


def from_fairpyx(source: Any) -> dict[object, dict[object, object]]:
    """The valuations of a fairpyx `Instance`, provided that it asks for nothing else."""
    if constraints := list(_constraints(source)):
        raise unmodelled(", ".join(constraints))
    return {agent: {item: source.agent_item_value(agent, item) for item in source.items} for agent in source.agents}


def _constraints(source: Any) -> Iterator[str]:
    agents, items = list(source.agents), list(source.items)
    if any(source.agent_capacity(agent) < len(items) for agent in agents):
        yield "agent_capacities"
    if any(source.item_capacity(item) != 1 for item in items):
        yield "item_capacities"
    if len({source.agent_entitlement(agent) for agent in agents}) > 1:
        yield "agent_entitlements"
    if any(len(source.agent_conflicts(agent)) for agent in agents):
        yield "agent_conflicts"
    if any(len(source.item_conflicts(item)) for item in items):
        yield "item_conflicts"
    # A target weight is an amount to reach, not a ceiling, so it is not read as a budget.
    for attribute, name in (
        ("_item_weights", "item_weights"),
        ("_agent_target_weights", "agent_target_weights"),
        ("categories_capacities", "category_capacities"),
    ):
        if getattr(source, attribute, None) is not None:
            yield name
