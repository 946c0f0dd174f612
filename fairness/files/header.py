"""Finding a table's header under its title, or that it has none."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

from fairness.errors import InputError
from fairness.files.grid import Grid
from fairness.files.hints import Hints
from fairness.files.numerals import counts_up, is_number, is_text
from fairness.keywords import mentions, role
from fairness.shapes import MAX_GOODS

# Leaves room for labels and remarks beside the most goods that an instance may have.
MAX_COLUMNS = 2 * MAX_GOODS
# Rows in which the header is looked for.
_TOP = 50
_NO_ENTRY = re.compile(r"[-–—=]*|[(\[]?[%$¢£¤¥₠-₿][)\]]?")

_Row = Sequence[str]


def under_header(grid: Grid, hints: Hints, warnings: list[str]) -> Grid:
    """The table as a rectangle with its labels in row 0. Without a header, they are the columns' numbers."""
    if len(grid.column_numbers) > MAX_COLUMNS:
        raise InputError(f"a table may have at most {MAX_COLUMNS:,} columns")
    if all(_filled(row) < 2 for row in grid.rows):
        raise InputError("not JSON, and not a table of two or more columns; if it is one, give --separator")
    if hints.header is None:
        top, labelled = _guess(grid, warnings)
    elif hints.header and hints.header not in grid.row_numbers:
        raise InputError(f"--header {hints.header}: there is nothing on that line")
    else:
        top, labelled = (grid.row_numbers.index(hints.header), True) if hints.header else (0, False)
    if not labelled:
        body = _rectangle(grid.pick(range(top, len(grid.rows))), "the first row")
        return body.under([str(number) for number in body.column_numbers])
    header = grid.rows[top]
    if top + 2 < len(grid.rows) and (joined := _joined(header, *grid.rows[top + 1 : top + 3])):
        header, grid = joined, grid.pick(r for r in range(len(grid.rows)) if r != top + 1)
    body = grid.pick(r for r in range(top + 1, len(grid.rows)) if not _is_idle(grid.rows[r], header, r == top + 1))
    if not body.rows:
        raise InputError(f"{grid.line(top)}: the table has a header, but no rows of values under it")
    if header[0] and all(len(row) == len(header) + 1 and row[-1] for row in body.rows) and _over_names(header, body):
        warnings.append(f"{grid.line(top)}: the header is a cell short, so it is read as having none above the names")
        header = ["", *header]
    elif top and _filled(above := grid.rows[top - 1]) > 1:  # a header of two rows
        header = [label or (above[c] if c < len(above) and role(above[c]) else "") for c, label in enumerate(header)]
    return _rectangle(body.under(header, grid.row_numbers[top]), "the header")


def _joined(upper: _Row, lower: _Row, first: _Row) -> _Row | None:
    """One header from two rows, where a question spans several columns and each has its name under it."""
    if not len(upper) == len(lower) == len(first) or any(map(is_number, lower)):
        return None
    spanned = {c for c in range(1, len(upper)) if not upper[c] and lower[c] and is_number(first[c])}
    if not spanned:
        return None
    return [lower[c] if lower[c] and spanned & {c, c + 1} else label for c, label in enumerate(upper)]


def _filled(row: _Row) -> int:
    return len(row) - row.count("")


def _reach(row: _Row) -> int:
    """The number of cells up to the last that holds anything."""
    return next((c for c in range(len(row), 0, -1) if row[c - 1]), 0)


def _is_idle(row: _Row, header: _Row, first: bool) -> bool:
    """Whether a row under the header says nothing: it repeats that, or is the first and holds only units."""
    return _repeats(row, header) or (first and not row[0] and all(map(_NO_ENTRY.fullmatch, row)))


def _repeats(row: _Row, header: _Row) -> bool:
    """Whether this is the header again, in words or as Qualtrics writes it for machines."""
    return (row == header and any(map(is_text, row))) or row[0].startswith('{"ImportId"')


def _over_names(header: _Row, body: Grid) -> bool:
    """Whether the first label is a name, though it stands above the other names. R writes tables so."""
    return role(header[0]) is None and all(is_text(row[0]) for row in body.rows)


def _guess(grid: Grid, warnings: list[str]) -> tuple[int, bool]:
    """The row at which the table begins, and whether it is a header."""
    rows = grid.rows[:_TOP]
    numeric = [r for r, row in enumerate(rows) if _filled(row) > 1 and any(map(is_number, row))]
    if not numeric:
        return next((r for r, row in enumerate(rows) if _filled(row) > 1), 0), True
    fullest = max((rows[r] for r in reversed(numeric)), key=_filled)
    amounts = [c for c, text in enumerate(fullest) if is_number(text)]

    def over_amounts(row: _Row) -> list[str]:
        return [row[c] for c in amounts if c < len(row) and is_text(row[c])]

    def merit(r: int) -> tuple[int, int, bool, int]:
        return len(set(over_amounts(rows[r]))), sum(role(text) is not None for text in rows[r]), not rows[r][0], r

    worded = [
        r
        for r, row in enumerate(rows[: numeric[-1]])
        if r not in numeric
        and 2 * len(over_amounts(row)) >= len(amounts)
        and _reach(row) > 1
        and all(_filled(rows[above]) < _filled(row) for above in numeric if above < r)
    ]
    owners = [r for r in worded[1:] if role(next(filter(None, rows[r]))) == "owner"]
    if headers := [r for r in worded if r not in owners and not _repeats(rows[r], ())]:
        top, labelled = max(headers, key=merit), True
    else:
        top = next(r for r in numeric if 2 * _filled(rows[r]) > _filled(fullest) or _reach(rows[r]) >= _reach(fullest))
        labelled = _numbers_are_labels(grid, top, len(over_amounts(rows[top])), warnings)
    _check_title(grid, top, warnings)
    return top, labelled


def _numbers_are_labels(grid: Grid, top: int, words_over_amounts: int, warnings: list[str]) -> bool:
    """Whether a first row with numbers in it is a header."""
    row = grid.rows[top]
    numbers, texts = list(filter(is_number, row)), list(filter(is_text, row))
    corner = not row[0] or any(role(text) not in (None, "cost", "budget", "count", "total") for text in texts)
    if words_over_amounts > len(numbers) or (corner and (words_over_amounts or counts_up(numbers, 1))):
        return True
    below = grid.rows[top + 1 : top + _TOP]
    # As pandas numbers its columns, or as people number goods. Rankings have the same numbers in every row.
    numbered = counts_up(numbers, 4) and numbers[0] == ("1" if texts else "0")
    if corner or words_over_amounts or (numbered and below and not set(numbers) <= set(below[0])):
        warnings.append(f"{grid.line(top)} is read as the header, though it holds numbers; if not, give --header 0")
        return True
    for r, later in enumerate(below, top + 1):
        if _filled(later) >= _filled(row) and not any(map(is_number, later)) and "budget" in map(role, later[1:]):
            raise _numbers_above(grid, top, r)
    warnings.append(
        f"{grid.line(top)} is read as values, so the table has no header and its columns are numbered; "
        f"if not, give --header {grid.row_numbers[top]}"
    )
    return False


def _numbers_above(grid: Grid, r: int, top: int) -> InputError:
    return InputError(
        f"{grid.line(r)}: numbers above the header, which is on {grid.line(top)}; "
        f"move them under it, or give --header {grid.row_numbers[top]} to leave them out"
    )


def _check_title(grid: Grid, top: int, warnings: list[str]) -> None:
    """What stands above the table is left out: in silence only if it looks like a title."""
    numbers = 0
    for r, row in enumerate(grid.rows[:top]):
        numbers += (here := sum(map(is_number, row)))
        if here > 2:
            raise _numbers_above(grid, r, top)
        money = any(mentions(text) & {"budget", "cost", "count", "constraint"} for text in row)
        wide = _reach(row) >= _reach(grid.rows[top]) and _filled(row) >= _filled(grid.rows[top]) - 1
        if _filled(row) > 1 and (money or wide or numbers > 2):
            warnings.append(
                f"{grid.line(r)} is left out, like all above {grid.line(top)}; "
                f"if the table begins there, give --header {grid.row_numbers[r]}"
            )
            return


def _rectangle(grid: Grid, first: str) -> Grid:
    """Refuse rows of another length than the first, but for empty cells at the end and for lines of prose."""
    least, most = _reach(grid.rows[0]), len(grid.rows[0])
    rows = list(grid.rows)
    for r, row in enumerate(rows):
        if len(row) != most:
            prose = len(row) == 1 and is_text(row[0]) and not re.search(r"[,;\t|]\s*\d+[,;\t|]", row[0])
            if (len(row) < least and not prose) or _reach(row) > most:
                count = len(row) if len(row) < least else _reach(row)
                raise InputError(f"{grid.line(r)}: has {count} cells, but {first} on {grid.line(0)} has {least}")
            rows[r] = (*row[:most], *[""] * (most - len(row)))
    return replace(grid, rows=rows, column_numbers=grid.column_numbers[:most])
