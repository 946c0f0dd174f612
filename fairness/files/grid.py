"""Delimited text as a grid of cells that know where they came from."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterator
from typing import NamedTuple

from fairness.errors import InputError
from fairness.shapes import MAX_GOODS, MAX_VALUES

_DELIMITERS = ",;\t|"
_DECLARED = re.compile(r'\s*"?sep=(.)"?[ ,;\t]*$', re.IGNORECASE | re.MULTILINE)
_TELLING = re.compile(r"[^\w;\t|]{0,3}\d[\d.,\s]*[^\w;\t|]{0,3}|(budget|cost)s?", re.IGNORECASE)
_SAMPLE = 100_000
_MAX_LINES = 2 * MAX_GOODS
_PADDING = " \t\n\0\xa0\u200b\u202f\u3000\ufeff"


class Cell(NamedTuple):
    text: str
    line: int
    column: int

    @property
    def place(self) -> str:
        return f"line {self.line}, column {self.column}"


def read_grid(text: str) -> tuple[list[list[Cell]], str]:
    """The rows that hold anything, with their cells trimmed, and the delimiter."""
    if declared := _DECLARED.match(text):
        delimiter, text = declared[1], "\n" * declared[0].count("\n") + text[declared.end() :]
        if delimiter not in _DELIMITERS:
            raise InputError(f"the separator must be a comma, a semicolon, a tab or a bar, not {delimiter!r}")
    else:
        delimiter = max(_DELIMITERS, key=lambda candidate: _sense(text[:_SAMPLE], candidate))
    if text.count(delimiter) + text.count("\n") > 2 * MAX_VALUES:
        raise InputError(f"a table may have at most {2 * MAX_VALUES:,} cells")
    return list(_rows(text, delimiter, strict=True)), delimiter


def _sense(sample: str, delimiter: str) -> tuple[int, int]:
    """How many cells come out as numbers or keywords under this delimiter, and how many there are."""
    try:
        cells = [cell.text for row in _rows(sample, delimiter, strict=False) for cell in row]
    except InputError:
        return 0, 0
    return sum(len(text) < 50 and bool(_TELLING.fullmatch(text)) for text in cells), len(cells)


def _rows(text: str, delimiter: str, strict: bool) -> Iterator[list[Cell]]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=strict)
    line, count = 1, 0
    try:
        for fields in reader:
            texts = [field.strip(_PADDING) for field in fields]
            if any(texts):
                count += 1
                if strict and max(count, len(texts)) > _MAX_LINES:
                    raise InputError(f"line {line}: a table may have at most {_MAX_LINES:,} rows or columns")
                yield [Cell(field, line, column) for column, field in enumerate(texts, 1)]
            line = reader.line_num + 1
    except csv.Error as error:
        cause = "a cell is too long" if "limit" in str(error) else "a quoted cell is not closed properly"
        raise InputError(f"line {line}: {cause}") from None
