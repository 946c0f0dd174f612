"""The sheets of an `.xlsx` workbook as grids, read by openpyxl. No formula or macro is run."""

from __future__ import annotations

import io
import math
import re
import unicodedata
import warnings as python_warnings
import zipfile
from collections.abc import Iterator
from decimal import Decimal
from itertools import repeat
from typing import Any

from fairness.errors import InputError
from fairness.files.grid import MAX_CELLS, Grid

MAX_UNPACKED = 32 * 2**20
# A cell takes two, and openpyxl reads this many in about two seconds.
MAX_ELEMENTS = 250_000
# Sheets, pictures and the like.
_MAX_PARTS = 1_000
# Spreadsheets show no more, so 0.1 + 0.2 is the 0.3 that its author saw.
_DIGITS = 15

_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_HIDDEN = re.compile(rb'hidden="(?:1|true)"')
_NOT_A_WORKBOOK = "the file is a zip archive but no .xlsx workbook, or a damaged one; save the sheet as CSV"


def looks_like_workbook(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04")


def read_workbook(data: bytes, warnings: list[str]) -> dict[str, Grid]:
    """Each sheet that is not hidden, under its name."""
    try:
        with python_warnings.catch_warnings(action="ignore"):  # about styles and extensions, which we do not use
            return _read(data, warnings)
    except InputError:
        raise
    except Exception:  # openpyxl passes on whatever a damaged part makes zipfile, zlib or the XML parser raise
        raise InputError(_NOT_A_WORKBOOK) from None


def _read(data: bytes, warnings: list[str]) -> dict[str, Grid]:
    from openpyxl import load_workbook  # slow to import, and only needed here

    sheets_xml = _unpack(data)
    if _HIDDEN.search(sheets_xml):
        warnings.append(
            "the workbook has hidden rows or columns, which are read too; --treat LABEL=skip leaves one out"
        )
    book = load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
    formulas = None
    if _FORMULA.search(sheets_xml):
        formulas = load_workbook(io.BytesIO(data), read_only=True, keep_links=False)
    room = _Room()
    return {
        sheet.title: Grid.of(_rows(sheet, formulas and formulas[sheet.title], room), sheet.title)
        for sheet in book.worksheets
        if sheet.sheet_state == "visible"
    }


def _unpack(data: bytes) -> bytes:
    """The XML of the sheets, once the limits are checked. zipfile unpacks no more than a part declares."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = archive.infolist()
        if len(parts) > _MAX_PARTS:
            raise InputError(f"a workbook may have at most {_MAX_PARTS:,} parts")
        if sum(part.file_size for part in parts) > MAX_UNPACKED:
            raise InputError(f"a workbook may have at most {MAX_UNPACKED >> 20} MiB when unpacked")
        contents = {part.filename: archive.open(part).read(MAX_UNPACKED) for part in parts}
    markup = [content for content in contents.values() if b"<" in content[:100]]
    if any(b"<!ENTITY" in content for content in markup):
        raise InputError("the workbook declares XML entities, which no spreadsheet program does")
    if sum(content.count(b"<") - content.count(b"</") for content in markup) > MAX_ELEMENTS:
        raise InputError(
            f"a workbook may have at most {MAX_ELEMENTS:,} XML elements, two to a number; save the sheet as CSV"
        )
    return b"".join(content for name, content in contents.items() if "worksheets/" in name)


class _Room:
    """How many more cells the sheets may span. The empty ones between far corners take no room in the file."""

    def __init__(self) -> None:
        self.cells = MAX_CELLS

    def take(self, cells: int) -> None:
        self.cells -= cells
        if self.cells < 0:
            raise InputError(f"a workbook may have at most {MAX_CELLS:,} cells, with the empty ones between them")


def _rows(sheet: Any, formulas: Any, room: _Room) -> Iterator[tuple[int, list[str]]]:
    """A formula that was never calculated stands as its text, so that it is not taken for an empty cell."""
    sheet.reset_dimensions()  # programs often state them wrongly
    rows: dict[int, list[str]] = {}
    unsure = False
    for number, cells in enumerate(sheet.rows, 1):
        room.take(len(cells) or 1)
        if cells:
            rows[number] = ["" if cell.value is None else _text(cell.value) for cell in cells]
            unsure = unsure or any(map(_is_bare, cells))
    if formulas is not None and unsure:
        formulas.reset_dimensions()
        for number, (cells, written) in enumerate(zip(sheet.rows, formulas.rows), 1):
            for c, (cell, formula) in enumerate(zip(cells, written)):
                if _is_bare(cell) and formula.data_type == "f":
                    rows[number][c] = formula.value if isinstance(formula.value, str) else "=…"
    width = max(map(len, rows.values()), default=0)
    for number, texts in rows.items():
        if any(texts):
            room.take(width - len(texts))
            yield number, [*texts, *repeat("", width - len(texts))]


def _is_bare(cell: Any) -> bool:
    """Whether the file has this cell, but no value for it."""
    return cell.value is None and cell.data_type == "n" and hasattr(cell, "row")


def _text(value: object) -> str:
    if not isinstance(value, float) or not math.isfinite(value):
        return unicodedata.normalize("NFC", str(value))
    shown = Decimal(f"{value:.{_DIGITS}g}")
    if shown == int(shown):
        return str(int(shown))
    # Without a decimal mark, so that it is the same number under whichever mark the cells of text have.
    places = -int(shown.as_tuple().exponent)
    return f"{int(shown.scaleb(places))}e-{places}"
