"""Which column of a table holds the names, and whether those are the agents' or the goods'."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

from fairness.errors import InputError
from fairness.exact import brief
from fairness.files.forms import answer_names
from fairness.files.grid import Grid
from fairness.files.hints import Hints
from fairness.files.numerals import counts_up, is_date, is_number, is_text, roughly
from fairness.keywords import heads_goods, mentions, role

#: Which of the two each keyword tells about: a cost stands among the agents, with an entry for each good.
ABOUT = {"cost": "good", "count": "good", "owner": "good", "budget": "agent"}
OTHER = {"agent": "good", "good": "agent"}
# Cells from which a column's nature is told.
_SAMPLE = 30
# Names stand further left than this, so beyond it a few cells suffice.
_LABELLED = 1_000
# What people are asked to share out among the goods.
_POINTS = (100, 1000)
# How the makers of forms label the time of an answer.
_FORM_TIMES = ("timestamp", "start time", "start date", "submission date")


class Column:
    """A column under its label."""

    def __init__(self, position: int, line: Sequence[str], hints: Hints) -> None:
        self.position = position
        self.label = line[0]
        self.cells = line[1:]
        self.treatment = hints.treatment(self.label)
        self.role = hints.role(self.label)
        sample = [text for text in self.cells[: _SAMPLE if position < _LABELLED else 3] if text]
        texts = list(filter(is_text, sample))
        keywords = [text for text in texts if hints.role(text) in (*ABOUT, "total")]
        numbers = sum(map(is_number, sample))
        self.has_keywords = any(hints.role(text) in ("cost", "budget") for text in keywords)
        self.is_text = len(texts) - len(keywords) >= max(numbers, 1) and not all(map(is_date, texts))
        self.is_numeric = numbers > 0 and not self.is_text

    @cached_property
    def repeats(self) -> bool:
        filled = list(filter(None, self.cells))
        return len(set(filled)) < len(filled)

    def counts_up(self, least: int) -> bool:
        return counts_up(list(filter(is_number, self.cells)), least)


def columns_of(grid: Grid, hints: Hints) -> list[Column]:
    """Those that hold anything, and that the user has not left out."""
    columns = [Column(c, line, hints) for c, line in enumerate(zip(*grid.rows)) if any(line)]
    return [column for column in columns if column.treatment != "skip"]


def with_names_first(grid: Grid, columns: list[Column], hints: Hints, warnings: list[str]) -> Grid:
    """The table with the labels of its rows in column 0. Where it has none, they are the rows' numbers."""
    if hints.names is None:
        left = _names_column(grid, columns, warnings)
    elif hints.names > len(grid.column_numbers):
        raise InputError(f"--names {hints.names}: the table has only {len(grid.column_numbers)} columns")
    else:
        left = hints.names - 1 if hints.names else None
    others = [column.position for column in columns if column.position != left]
    if left is None:
        return grid.pick(columns=others).flip().under(["", *map(str, grid.row_numbers[1:])]).flip()
    grid = grid.pick(columns=[left, *others])
    return replace(grid, rows=[grid.rows[0], *(row if row[0] else _label_first(row, hints) for row in grid.rows[1:])])


def _label_first(row: Sequence[str], hints: Hints) -> Sequence[str]:
    """People write "Budget" or "Total" in whichever column is free."""
    for c, text in enumerate(row):
        if is_text(text) and hints.role(text) in (*ABOUT, "total"):
            return (text, *row[1:c], "", *row[c + 1 :])
    return row


def _names_column(grid: Grid, columns: list[Column], warnings: list[str]) -> int | None:
    if told := [column for column in columns if column.treatment in OTHER]:
        return told[0].position
    columns = [column for column in columns if column.treatment is None]
    first = columns[0] if columns else None
    amounts = (column.position for column in columns[1:] if column.is_numeric and column.role is None)
    values_from = next(amounts, len(grid.column_numbers))

    def may_name(column: Column) -> bool:
        if column.is_text:
            return column.position < values_from or column.role in (None, "agent", "good", "name")
        if column.has_keywords:
            return column.role not in ABOUT
        if not column.is_numeric or column.repeats or column.position >= values_from:
            return False
        if column is first and column.role is None:
            return not column.label or column.counts_up(3 if grid.row_numbers[0] else 4)
        return column.role in ("id", "agent", "good", "name")

    def doubt(column: Column) -> tuple[bool, ...]:
        named = column.role in ("agent", "good", "name")
        late = column.position > values_from
        aside = column.role in ("id", "remark", "detail", "owner")
        return not (named and column.is_text), late, not column.is_text, column.repeats, aside, not named

    best = min(filter(may_name, columns), key=doubt, default=None)
    if best is None:
        warnings.append("no column holds names, so the rows are numbered; if the first does, give --names 1")
        return None
    expected = best.has_keywords or best.role == "id" or not best.label or (best.role and best.counts_up(1))
    if not expected and (best.is_numeric or (best.role is None and any(map(is_number, best.cells)))):
        warnings.append(
            f"column {best.position + 1}: the numbers under {brief(best.label)} are read as names; "
            "if they are values, give --names 0"
        )
    return best.position


def row_noun(grid: Grid, hints: Hints, warnings: list[str]) -> str:
    """What each row is about, "agent" or "good". The signs are tried from the surest on."""
    if hints.rows is not None:
        return hints.rows.removesuffix("s")
    corner, across, down = grid.rows[0][0], grid.rows[0][1:], [row[0] for row in grid.rows[1:]]
    if (told := hints.treatment(corner)) in OTHER:
        return str(told)

    def by_keyword(*keywords: str) -> str | None:
        for keyword in keywords:
            if keyword in (hints.role(label) for label in across if not _is_total(label)):
                return ABOUT[keyword]
            if keyword in (hints.role(label) for label in down if not _is_total(label)):
                return OTHER[ABOUT[keyword]]
        return None

    # A corner such as "Heir \ Item" names the rows first.
    named = _noun([re.split(r"[\\/|]| vs?\.? | x | by ", corner)[0]])
    if noun := by_keyword("cost", "budget") or named or by_keyword("count", "owner") or _noun(down):
        return noun
    if noun := _noun(across):
        return OTHER[noun]
    if _is_form(across):
        return "agent"
    numbering = [label for c, label in enumerate(across, 1) if grid.column_numbers[c] < grid.column_numbers[0]]
    if noun := _noun(numbering):  # "Student ID, Name"
        return noun
    appraised = "value" in map(role, across) and not any("[" in label for label in across)
    noun = "good" if appraised or heads_goods(corner) or _columns_share_points(grid) else "agent"
    warnings.append(f"rows are read as {noun}s and columns as {OTHER[noun]}s; if not, give --rows {OTHER[noun]}s")
    return noun


def _is_form(labels: Sequence[str]) -> bool:
    asked = answer_names(labels)
    if any("?" in label for label in asked) or (asked and "detail" in map(role, labels)):
        return True
    return any(label.lower().startswith(_FORM_TIMES) for label in labels)


def _columns_share_points(grid: Grid) -> bool:
    """Whether each column, and not each row, adds up to the same round number."""
    if len(grid.rows) * len(grid.rows[0]) > _SAMPLE**2:
        return False
    rows = [[roughly(text) for text in row[1:]] for row in grid.rows[1:]]
    down, across = ({round(sum(line), 6) for line in lines} for lines in (zip(*rows), rows))
    return len(down) == 1 and down <= set(_POINTS) and len(across) > 1


def _is_total(label: str) -> bool:
    """Such as "Total cost", which may stand on either side."""
    return "total" in mentions(label)


def _noun(labels: Sequence[str]) -> str | None:
    """The one of "agent" and "good" that all these labels speak of, as "Heir 1" and "Heir 2" do."""
    shared = [noun for noun in OTHER if labels and all(noun in mentions(label) for label in labels)]
    return shared[0] if len(shared) == 1 else None
