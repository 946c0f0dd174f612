"""Instances from CSV and TSV tables."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from fairness.errors import InputError
from fairness.exact import brief
from fairness.files.grid import Cell, read_grid
from fairness.files.layout import find_layout, role
from fairness.files.numerals import decimal_mark, is_number, read_number, refuse_mixed_currencies
from fairness.foreign import unmodelled
from fairness.shapes import check_size

_NOTHING = ("", "-", "–", "—")


class _Axis(NamedTuple):
    """The positions of the agents' rows or the goods' columns by name, and of the others by keyword."""

    names: dict[str, int]
    keywords: dict[str, int]


def parse_table(text: str, decimal: str | None, warnings: list[str]) -> dict[str, object]:
    """The table as the keys of a JSON instance file."""
    grid, delimiter = read_grid(text)
    cells, constrained = find_layout(grid)
    rows = _axis(cells, "agent", ("cost", "allocation"), warnings)
    columns = _axis(list(zip(*cells)), "good", ("budget",), warnings)
    if not rows.names:
        raise InputError(f"line {cells[0][0].line}: the table that begins here has no agents")
    check_size(len(rows.names), len(columns.names))

    values = {agent: {good: cells[r][c] for good, c in columns.names.items()} for agent, r in rows.names.items()}
    money: dict[str, dict[str, Cell]] = {}
    if constrained:
        r, c = rows.keywords["cost"], columns.keywords["budget"]
        if (crossing := cells[r][c]).text.lower() not in (*_NOTHING, "0", "n/a", "na", "nan"):
            warnings.append(f"{crossing.place}: {brief(crossing.text)}, where cost meets budget, is left out")
        money["costs"] = {good: cells[r][k] for good, k in columns.names.items()}
        money["budgets"] = {agent: cells[k][c] for agent, k in rows.names.items()}
    else:
        warnings.append("the table has no budgets and no costs, so nobody is constrained")
    amounts = [cell for part in money.values() for cell in part.values()]
    scores = [cell for row in values.values() for cell in row.values()]
    refuse_mixed_currencies(amounts)
    mark = decimal or decimal_mark([*amounts, *scores], delimiter, warnings)
    if blank := [cell for cell in scores if cell.text in _NOTHING]:
        others = f", and so do {len(blank) - 1} more" if len(blank) > 1 else ""
        warnings.append(f"{blank[0].place}: an empty value counts as 0{others}")

    data: dict[str, object] = {
        key: {name: read_number(cell, mark) for name, cell in part.items()} for key, part in money.items()
    }
    data["valuations"] = {
        agent: {good: read_number(cell, mark) for good, cell in row.items() if cell.text not in _NOTHING}
        for agent, row in values.items()
    }
    if "allocation" in rows.keywords:
        owners = cells[rows.keywords["allocation"]]
        data["allocation"] = _allocation({good: owners[c] for good, c in columns.names.items()}, list(rows.names))
    return data


def _axis(lines: Sequence[Sequence[Cell]], noun: str, keywords: Sequence[str], warnings: list[str]) -> _Axis:
    axis = _Axis({}, {})
    for position, (label, *rest) in enumerate(lines[1:], 1):
        kind = role(label)
        if not label.text:
            raise InputError(f"{label.place}: expected the name of the {noun}, got an empty cell")
        if kind == "constraint":
            raise unmodelled(f"{label.place}: {brief(label.text)}")
        if kind == "total" or (kind == "remark" and not all(is_number(cell.text) for cell in rest if cell.text)):
            warnings.append(f"{label.place}: {brief(label.text)} is left out, not read as a name")
            continue
        if kind in ("cost", "budget", "allocation") and kind not in keywords:
            raise InputError(f"{label.place}: {brief(label.text)} stands among the {noun}s, where it has no meaning")
        found, key = (axis.keywords, kind) if kind and kind in keywords else (axis.names, label.text)
        if key in found:
            raise InputError(f"{label.place}: {brief(label.text)} is given twice (also {lines[found[key]][0].place})")
        found[key] = position
    return axis


def _allocation(owners: dict[str, Cell], agents: list[str]) -> dict[str, list[str]]:
    bundles: dict[str, list[str]] = {agent: [] for agent in agents}
    for good, cell in owners.items():
        if cell.text not in _NOTHING:
            matches = (
                [cell.text] if cell.text in bundles else [a for a in agents if a.casefold() == cell.text.casefold()]
            )
            if len(matches) != 1:
                raise InputError(f"{cell.place}: unknown agent {brief(cell.text)}")
            bundles[matches[0]].append(good)
    return bundles
