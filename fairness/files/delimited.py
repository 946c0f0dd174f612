"""CSV, TSV and the like as a grid."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterator

from fairness.errors import InputError
from fairness.files.grid import MAX_CELLS, Grid

_DELIMITERS = ",;\t|"
_NAMED = {"tab": "\t", "space": " "}
_DECLARED = re.compile(r'\s*"?sep=(.)"?[ ,;\t]*$', re.IGNORECASE | re.MULTILINE)
_TELLING = re.compile(r"[^\w;\t|]{0,3}\d[\d.,\s]*[^\w;\t|]{0,3}|(budget|cost)s?", re.IGNORECASE)
_CUT_WRONGLY = re.compile(r"\d[;\t|]\d")
# The rules of a table that a database or a terminal has drawn.
_FRAME = re.compile(r"^(?=[^\n+]*+\+)[-=+| ]{5,}+$", re.MULTILINE)
# Characters from which the separator is told.
_SAMPLE = 20_000


def read_delimited(text: str, separator: str | None) -> tuple[Grid, str]:
    """The grid, and the character that separates its cells."""
    delimiter = _NAMED.get(separator or "", separator)
    if declared := _DECLARED.match(text):
        delimiter, text = delimiter or declared[1], "\n" * declared[0].count("\n") + text[declared.end() :]
        if delimiter not in _DELIMITERS + " ":
            raise InputError(f"the separator must be a comma, a semicolon, a tab or a bar, not {delimiter!r}")
    delimiter = delimiter or _likeliest(text)
    if delimiter == "|":
        text = _FRAME.sub("", text)
    if delimiter == " ":
        text = re.sub(" {2,}", " ", text)
    if text.count(delimiter) + text.count("\n") > MAX_CELLS:
        raise InputError(f"a table may have at most {MAX_CELLS:,} cells")
    return Grid.of(split_rows(text, delimiter)), delimiter


def _likeliest(text: str) -> str:
    sample = text[:_SAMPLE]
    if not any(delimiter in text for delimiter in _DELIMITERS) and re.search(r"\d +\d", sample):
        return " "
    return max(_DELIMITERS, key=lambda candidate: _sense(sample, candidate))


def _sense(sample: str, delimiter: str) -> tuple[int, int]:
    """How many more cells come out as numbers or keywords than with a separator in them; and how many there are."""
    try:
        cells = [cell for row in Grid.of(split_rows(sample, delimiter, strict=False)).rows for cell in row]
    except InputError:
        return 0, 0
    telling = sum(len(text) < 50 and bool(_TELLING.fullmatch(text)) for text in cells)
    return telling - sum(bool(_CUT_WRONGLY.search(text)) for text in cells), len(cells)


def split_rows(text: str, delimiter: str, strict: bool = True) -> Iterator[tuple[int, list[str]]]:
    """The cells of each row, with the number of the line on which it begins."""
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=strict)
    line = 1
    try:
        for fields in reader:
            if fields:
                yield line, fields
            line = reader.line_num + 1
    except csv.Error as error:
        cause = "a cell is too long" if "limit" in str(error) else "a quoted cell is not closed properly"
        raise InputError(f"line {line}: {cause}") from None
