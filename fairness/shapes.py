"""Checking the lists and mappings that callers and files give us, and putting them in positional form."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from fairness.bundles import Bundles
from fairness.errors import InputError
from fairness.exact import Number, brief, to_number


class Market(NamedTuple):
    agents: tuple[str, ...]
    goods: tuple[str, ...]
    costs: tuple[Number, ...]
    budgets: tuple[Number, ...]
    values: tuple[tuple[Number, ...], ...]


def _entries(raw: object, place: str, names: Sequence[str] | None = None) -> dict[str, object]:
    """A mapping as it is; a list under the given names, or else under "1", "2", …."""
    if isinstance(raw, Mapping):
        entries = {str(key): item for key, item in raw.items()}
        if len(entries) < len(raw):
            raise InputError(f"{place}: two keys have the same name")
        return entries
    if not isinstance(raw, list | tuple):
        raise InputError(f"{place}: expected a list or a mapping, got {brief(raw)}")
    if names is None:
        names = [str(k + 1) for k in range(len(raw))]
    if len(raw) != len(names):
        raise InputError(f"{place}: has {len(raw)} entries, expected {len(names)}")
    return dict(zip(names, raw))


def _row(raw: object, place: str, names: Sequence[str], noun: str, default: Number | None = None) -> tuple[Number, ...]:
    entries = _entries(raw, place, names)
    for name in entries.keys() - set(names):
        raise InputError(f"{place}: unknown {noun} {brief(name)}")
    for name in names:
        if default is None and name not in entries:
            raise InputError(f"{place}: nothing given for {noun} {brief(name)}")
    return tuple(to_number(entries.get(name, default), f"{place}[{brief(name)}]") for name in names)


def read_market(valuations: object, costs: object, budgets: object) -> Market:
    if (costs is None) != (budgets is None):
        given, missing = ("budgets", "costs") if costs is None else ("costs", "budgets")
        raise InputError(f"{given} are given without {missing}: give both or neither")
    named = list(_entries(budgets, "budgets")) if isinstance(budgets, Mapping) else None
    rows = _entries(valuations, "valuations", named)
    agents = tuple(rows)
    if not agents:
        raise InputError("valuations: there must be at least one agent")
    named_rows = [_entries(row, "valuations") for row in rows.values() if isinstance(row, Mapping)]
    if isinstance(costs, Mapping):
        goods = tuple(_entries(costs, "costs"))
    elif named_rows:
        goods = tuple(dict.fromkeys(good for row in named_rows for good in row))
    elif costs is not None:
        goods = tuple(_entries(costs, "costs"))
    else:
        goods = tuple(_entries(rows[agents[0]], f"valuations[{brief(agents[0])}]"))
    values = tuple(_row(rows[agent], f"valuations[{brief(agent)}]", goods, "good", 0) for agent in agents)
    if costs is None:
        return Market(agents, goods, (0,) * len(goods), (0,) * len(agents), values)
    return Market(agents, goods, _row(costs, "costs", goods, "good"), _row(budgets, "budgets", agents, "agent"), values)


def read_bundles(raw: object, agents: Sequence[str], goods: Sequence[str]) -> Bundles:
    bundles = dict.fromkeys(agents, 0)
    numbers = {good: g for g, good in enumerate(goods)}
    owners: dict[str, str] = {}
    for agent, given in _entries(raw, "allocation", agents).items():
        place = f"allocation[{brief(agent)}]"
        if agent not in bundles:
            raise InputError(f"allocation: unknown agent {brief(agent)}")
        if isinstance(given, str | bytes | Mapping) or not isinstance(given, Iterable):
            raise InputError(f"{place}: expected a list of goods, got {brief(given)}")
        for good in map(str, given):
            if good not in numbers:
                raise InputError(f"{place}: unknown good {brief(good)}")
            if good in owners:
                raise InputError(f"{place}: good {brief(good)} is given twice (also to {brief(owners[good])})")
            owners[good] = agent
            bundles[agent] |= 1 << numbers[good]
    return tuple(bundles.values())
