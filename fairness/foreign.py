"""Other libraries' objects as plain lists and mappings, without importing those libraries."""

from __future__ import annotations

import sys
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

from fairness.errors import InputError
from fairness.exact import brief, is_surely_number
from fairness.keywords import role

COSTS_BY_AGENT = "costs that differ by agent are not modelled; give one cost for each good"


def unmodelled(constraint: str, remedy: str = "remove it") -> InputError:
    return InputError(f"{constraint}: this constraint is not modelled (only costs and budgets are); {remedy} to go on")


def from_numpy(raw: object) -> object:
    """An array as a list of its rows or scalars; anything else as it is.

    Unlike `tolist`, this keeps a float32 as one, so that its 0.1 is still read as one tenth.
    """
    numpy = sys.modules.get("numpy")
    if numpy is None or not isinstance(raw, numpy.ndarray) or not raw.ndim:
        return raw
    array = numpy.asarray(raw) if isinstance(raw, numpy.matrix) else raw
    return array.tolist() if array.ndim == 1 and array.dtype.kind in "iu" else list(array)


def is_frame(raw: object) -> bool:
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(raw, pandas.DataFrame)


def from_pandas(raw: Any, place: str) -> object:
    """A Series as a mapping, and a DataFrame as a mapping of its rows; anything else as it is."""
    pandas = sys.modules.get("pandas")
    if pandas is None or not isinstance(raw, pandas.Series | pandas.DataFrame):
        return raw
    rows = _labels(raw.index, place)
    if raw.ndim == 1:
        return dict(zip(rows, _cells(raw)))
    # Column by column, because a row of integers and floats would be rounded to floats.
    columns = _labels(raw.columns, place)
    cells = zip(*(_cells(column) for _, column in raw.items())) if columns else [()] * len(rows)
    return {label: dict(zip(columns, row)) for label, row in zip(rows, cells)}


def _cells(series: Any) -> Any:
    return from_numpy(series.to_numpy(dtype=object if series.hasnans else None))


def _labels(index: Any, place: str) -> list[str]:
    labels = list(map(str, index))
    if twice := [label for label, times in Counter(labels).items() if times > 1]:
        raise InputError(f"{place}: the label {brief(twice[0])} is given twice")
    return labels


def agents_as_rows(frame: Any, costs: object, budgets: object) -> Any:
    """A DataFrame of valuations with its names as the index, and transposed if it is plain that its rows are goods."""
    if frame.index.name is None and frame.index.dtype.kind == "i" and frame.size:  # as read_csv leaves it
        first = frame.iloc[:, 0]
        if role(str(first.name)) in ("agent", "good", "name") or all(_is_word(cell) for cell in first):
            frame = frame.iloc[:, 1:].set_axis(first, axis=0)
    rows, columns = set(map(str, frame.index)), set(map(str, frame.columns))
    for label in map(str, (*frame.columns, *frame.index)):
        if role(label) in ("cost", "budget", "count", "total") or label.startswith("Unnamed: "):
            raise InputError(
                f"valuations: {brief(label)} seems to be neither an agent nor a good; drop it from the DataFrame, and "
                "give costs, budgets and counts as arguments (if it is a name, give frame.to_dict('index'))"
            )
    for given, usual, other in ((costs, columns, rows), (budgets, rows, columns)):
        named = from_pandas(given, "costs" if given is costs else "budgets")
        if rows != columns and isinstance(named, Mapping) and set(map(str, named)) in (usual, other):
            return frame if set(map(str, named)) == usual else frame.astype(object).T
    transposed = role(str(frame.index.name)) == "good" or role(str(frame.columns.name)) == "agent"
    return frame.astype(object).T if transposed else frame


def _is_word(cell: object) -> bool:
    return isinstance(cell, str) and not is_surely_number(cell)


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
