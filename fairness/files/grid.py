"""A grid of cells that know where they came from, whatever format held them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from fairness.errors import InputError
from fairness.shapes import MAX_VALUES

# Leaves room for labels, money and empty cells around the most values that an instance may have.
MAX_CELLS = 2 * MAX_VALUES
# A table of bids has a row for each value, and reading this many takes about a second.
MAX_ROWS = 250_000

_PADDING = " \t\n\0\xa0\u200b\u202f\u3000\ufeff"


class Cell(NamedTuple):
    """The trimmed text of a cell, and its place in words."""

    text: str
    place: str


@dataclass(frozen=True)
class Grid:
    """Rows of trimmed text, with the number in the file of each row and column. Labels that we add have number 0."""

    rows: Sequence[Sequence[str]]
    row_numbers: Sequence[int]
    column_numbers: Sequence[int]
    #: Whether these rows are the file's columns.
    flipped: bool = False
    #: The name of a workbook's sheet, whose places are written as spreadsheets do.
    sheet: str | None = None

    @classmethod
    def of(cls, numbered: Iterable[tuple[int, Sequence[str]]], sheet: str | None = None) -> Grid:
        """The rows that hold anything. They may differ in length."""
        rows: list[Sequence[str]] = []
        numbers: list[int] = []
        for number, fields in numbered:
            if any(fields) and any(texts := tuple([field.strip(_PADDING) for field in fields])):
                rows.append(texts)
                numbers.append(number)
                if len(rows) > MAX_ROWS:
                    raise InputError(f"line {number}: a table may have at most {MAX_ROWS:,} rows")
        return cls(rows, numbers, range(1, max(map(len, rows), default=0) + 1), sheet=sheet)

    def line(self, r: int) -> str:
        """The place of a row of the file."""
        return f"{'line' if self.sheet is None else 'row'} {self.row_numbers[r]}"

    def cell(self, r: int, c: int) -> Cell:
        line, column = self.row_numbers[r], self.column_numbers[c]
        if self.flipped:
            line, column = column, line
        if self.sheet is not None and line and column:
            return Cell(self.rows[r][c], f"cell {_letters(column)}{line}")
        parts = [f"{noun} {number}" for noun, number in (("line", line), ("column", column)) if number]
        return Cell(self.rows[r][c], ", ".join(parts))

    def find(self, text: str) -> Cell:
        """The first cell with this text."""
        return next(self.cell(r, row.index(text)) for r, row in enumerate(self.rows) if text in row)

    def flip(self) -> Grid:
        """Rows as columns; for a grid whose rows have one length, as are the methods below."""
        return Grid(list(zip(*self.rows)), self.column_numbers, self.row_numbers, not self.flipped, self.sheet)

    def pick(self, rows: Iterable[int] | None = None, columns: Sequence[int] | None = None) -> Grid:
        """These rows and columns, in this order; by default all."""
        kept = list(range(len(self.rows)) if rows is None else rows)
        grid = replace(self, rows=[self.rows[r] for r in kept], row_numbers=[self.row_numbers[r] for r in kept])
        if columns is None:
            return grid
        cut = [tuple(map(row.__getitem__, columns)) for row in grid.rows]
        return replace(grid, rows=cut, column_numbers=[self.column_numbers[c] for c in columns])

    def under(self, header: Sequence[str], number: int = 0) -> Grid:
        """With a row on top."""
        return replace(self, rows=[header, *self.rows], row_numbers=[number, *self.row_numbers])


def _letters(column: int) -> str:
    return _letters((column - 1) // 26) + chr(ord("A") + (column - 1) % 26) if column else ""
