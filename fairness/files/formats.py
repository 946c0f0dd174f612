"""Telling a file's format, and handing it to the reader for that format."""

from __future__ import annotations

from fairness.errors import InputError
from fairness.exact import brief
from fairness.files.delimited import read_delimited
from fairness.files.grid import Grid
from fairness.files.hints import Hints
from fairness.files.markdown import looks_like_markdown, read_markdown
from fairness.files.numerals import is_number
from fairness.files.pabulib import looks_like_pabulib, parse_pabulib
from fairness.files.spliddit import looks_like_spliddit, parse_spliddit
from fairness.files.strict_json import parse_text
from fairness.files.table import parse_table
from fairness.files.text import check_length, decode
from fairness.files.workbook import looks_like_workbook, read_workbook

_FOR_TABLES = ("header", "names", "rows", "treat")
# Sheets that a message lists.
_LISTED = 5


def parse(data: bytes, suffix: str, encoding: str | None, hints: Hints, warnings: list[str]) -> object:
    """The keys of a JSON instance file. The contents decide the format where the ending of the name does not."""
    if looks_like_workbook(data):
        check_length(data)
        hints.refuse_unused((*_FOR_TABLES, "sheet"), "a workbook")
        return _parse_one(read_workbook(data, warnings), "sheet", hints, warnings)
    text = decode(data, encoding, warnings)
    start = text.lstrip()[:2]
    tabular = suffix in (".csv", ".tsv") or hints.separator is not None
    markdown = hints.separator is None and suffix != ".json" and start[0] != "{" and looks_like_markdown(text)
    if markdown:
        hints.refuse_unused((*_FOR_TABLES, "sheet"), "a Markdown page")
        return _parse_one(read_markdown(text), "table", hints, warnings)
    if suffix == ".json" or start[0] == "{" or (not tabular and (start[0] == "[" or start == "//")):
        hints.refuse_unused((), "JSON")
        return parse_text(text)
    if suffix == ".pb" or looks_like_pabulib(text):
        hints.refuse_unused(("voters",), "a Pabulib file")
        return parse_pabulib(text, hints, warnings)
    if suffix == ".instance" or (not tabular and looks_like_spliddit(text)):
        hints.refuse_unused((), "Spliddit text")
        return parse_spliddit(text, hints.decimal, warnings)
    hints.refuse_unused((*_FOR_TABLES, "separator"), "a CSV table")
    return parse_table(*read_delimited(text, hints.separator), hints, warnings)


def _parse_one(grids: dict[str, Grid], noun: str, hints: Hints, warnings: list[str]) -> object:
    """The sheet that the user names, or else the first that looks like an instance."""
    if hints.sheet is not None:
        numbered = {str(number): name for number, name in enumerate(grids, 1)}
        name = (numbered | {name.casefold(): name for name in grids}).get(str(hints.sheet).casefold())
        if name is None:
            raise InputError(f"--sheet: there is no {noun} {brief(hints.sheet)}; the file has {_some(list(grids))}")
    else:
        filled = [name for name, grid in grids.items() if grid.rows]
        if not filled:
            raise InputError(f"the file has no {noun} with anything in it")
        numeric = [name for name in filled if any(is_number(text) for row in grids[name].rows for text in row)]
        name = next((name for name in numeric if _has_matrix(grids[name])), (numeric or filled)[0])
        if others := [other for other in numeric if other != name]:
            warnings.append(f"{noun} {brief(name)} is read, and not {_some(others)}; for another, give --sheet NAME")
    try:
        return parse_table(grids[name], "\t", hints, warnings)
    except InputError as error:
        if len(grids) == 1:
            raise
        raise InputError(f"{noun} {brief(name)} (--sheet takes another): {error}") from None


def _has_matrix(grid: Grid) -> bool:
    """Whether it holds more than a cover page or a price list does: two rows with three cells and a number."""
    return sum(len(row) - row.count("") > 2 and any(map(is_number, row)) for row in grid.rows[:100]) > 1


def _some(names: list[str]) -> str:
    return ", ".join(map(brief, names[:_LISTED])) + (", …" if len(names) > _LISTED else "")
