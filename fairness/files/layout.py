"""Finding the table in a grid: its header, its column of names, and which way round it is."""

from __future__ import annotations

import difflib
import re
from typing import NamedTuple

from fairness.errors import InputError
from fairness.exact import brief
from fairness.files.grid import Cell
from fairness.files.numerals import is_number

_ROLES = {
    "budget": "budget budgets",
    "cost": "cost costs price prices",
    "allocation": "allocation owner",
    "agent": "agent agents person people player players",
    "good": "good goods item items",
    "name": "name names",
    "total": "total totals sum",
    "remark": "remark remarks note notes comment comments description",
    "constraint": "capacity capacities conflict conflicts entitlement entitlements weight quantity qty copies quota",
}
_ROLE_OF = {word: role for role, words in _ROLES.items() for word in words.split()}
# A keyword may carry a unit, as in "Cost (€)", "budget in EUR" or "Price:".
_KEYWORD = re.compile(r"(?:(?:agent|item)[ _])?([A-Za-z]+) ?(?:[(\[].{0,20}[)\]]|(?:in )?(?:[^\w\s]|[A-Z]{3}))?:?")
_SHAPE = "a table has a 'budget' column and a 'cost' row, or a 'cost' column and a 'budget' row, or neither"


def role(cell: Cell) -> str | None:
    """What a label stands for, if it is one of our keywords and not a name."""
    match = _KEYWORD.fullmatch(cell.text)
    return _ROLE_OF.get(match[1].lower()) if match else None


class Layout(NamedTuple):
    """Agents as rows and goods as columns. Row 0 and column 0 hold the labels."""

    cells: list[list[Cell]]
    constrained: bool


def find_layout(grid: list[list[Cell]]) -> Layout:
    keywords = [
        (r, c, kind)
        for r, row in enumerate(grid)
        for c, cell in enumerate(row)
        if cell.text[:1] in "bBcCpPaAiI" and (kind := role(cell)) in ("budget", "cost")
    ]
    # The upper keyword is in the header and the lower one among the names. Earlier ones belong to a title.
    pairs = [
        (top, left, upper == "cost")
        for top, column, upper in keywords[:100]
        for row, left, lower in keywords[:100]
        if top < row and column != left and upper != lower and _filled(grid[top]) > 1
    ]
    top, left, transposed = pairs[-1] if pairs else _without_money(grid)
    for above in grid[:top]:
        if sum(is_number(cell.text) for cell in above) > 2:
            raise InputError(f"line {above[0].line}: numbers above the header, which is on line {grid[top][0].line}")
    cells = [[row[left], *row[:left], *row[left + 1 :]] for row in _rectangle(grid[top:], left)]
    columns = [column for k, column in enumerate(zip(*cells)) if k == 0 or any(cell.text for cell in column)]
    cells = [list(line) for line in (columns if transposed else zip(*columns))]
    if not pairs:
        for label in [*cells[0], *(row[0] for row in cells)]:
            if role(label) in ("budget", "cost") or _near_keyword(label.text):
                raise InputError(f"{label.place}: found {brief(label.text)}, but {_SHAPE}")
    return Layout(cells, bool(pairs))


def _filled(row: list[Cell]) -> int:
    return sum(bool(cell.text) for cell in row)


def _near_keyword(text: str) -> bool:
    words = re.findall(r"[a-z]+", text[:100].lower())
    return any(difflib.get_close_matches(word, ("budget", "cost", "costs"), 1, 0.82) for word in words)


def _without_money(grid: list[list[Cell]]) -> tuple[int, int, bool]:
    """The header is the last row of words before the numbers begin, or else the first full row."""
    widest = max(map(_filled, grid), default=0)
    if widest < 2:
        raise InputError("not JSON, not Spliddit text, and not a table with commas, semicolons or tabs")
    full = next(r for r, row in enumerate(grid) if _filled(row) >= max(2, widest - 1) or _only_corner_empty(row))
    top = full
    while top + 1 < len(grid) and _filled(grid[top + 1]) > 1 and not any(is_number(c.text) for c in grid[top + 1]):
        top += 1
    header = grid[top if top + 1 < len(grid) else (top := full)]
    corner = next((cell for cell in header if role(cell) in ("agent", "good", "name")), header[0])
    if is_number(corner.text):
        raise InputError(f"{corner.place}: expected a header that names the goods, got a number")
    return top, corner.column - 1, role(corner) == "good"


def _only_corner_empty(row: list[Cell]) -> bool:
    return not row[0].text and _filled(row) == len(row) - 1


def _rectangle(rows: list[list[Cell]], left: int) -> list[list[Cell]]:
    """Cut off the empty cells beyond the header, and refuse rows of another length."""
    width = max(left + 1, *(cell.column for cell in rows[0] if cell.text))
    for row in rows:
        if len(row) < width or _filled(row[width:]):
            count = len(row) if len(row) < width else max(cell.column for cell in row if cell.text)
            raise InputError(
                f"line {row[0].line}: has {count} cells, but the header on line {rows[0][0].line} has {width}"
            )
    return [row[:width] for row in rows]
