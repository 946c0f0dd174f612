"""The tables of a Markdown page as grids. Unlike a renderer, this neither pads nor cuts a row of another length."""

from __future__ import annotations

import html
import re
from collections.abc import Iterator

from fairness.errors import InputError
from fairness.files.grid import MAX_CELLS, Grid

_RULE = re.compile(r"^(?=[^\n|]*+\|)(?=[^\n-]*+-)[-|: \t]++$", re.MULTILINE)
_BAR = re.compile(r"(?<!\\)\|")
_MARKUP = re.compile(r"[*_`\[\\&]")
_WRAPPED = re.compile(r"(\*{1,3}|_{1,3}|`)([^*`]+?)\1|\[([^\]]+)\]\([^)]*\)")
_ESCAPED = re.compile(r"\\([^\w\s]|_)")
_ENTITY = re.compile(r"&#?\w{1,10};")
# Each is looked at to see whether it holds numbers.
_MAX_TABLES = 1_000


def looks_like_markdown(text: str) -> bool:
    return "|" in text and _RULE.search(text) is not None


def read_markdown(text: str) -> dict[str, Grid]:
    """Each table of the page, under its number."""
    if text.count("|") + text.count("\n") > MAX_CELLS:
        raise InputError(f"a table may have at most {MAX_CELLS:,} cells")
    lines = text.split("\n")
    tables: dict[str, Grid] = {}
    end = 0
    for k, line in enumerate(lines):
        if k > end and "|" in line and "|" in lines[k - 1] and _RULE.match(line):
            end = next((j for j in range(k, len(lines)) if "|" not in lines[j]), len(lines))
            tables[str(len(tables) + 1)] = Grid.of(_rows(lines, [k - 1, *range(k + 1, end)]))
            if len(tables) > _MAX_TABLES:
                raise InputError(f"a page may have at most {_MAX_TABLES:,} tables")
    return tables


def _rows(lines: list[str], positions: list[int]) -> Iterator[tuple[int, list[str]]]:
    for k in positions:
        line = lines[k].strip()
        if _RULE.match(line) and "--" in line:  # a rule above the totals
            continue
        cells = _BAR.split(line.removeprefix("|"))
        if not cells[-1]:
            cells.pop()
        yield k + 1, [*map(_plain, cells)] if _MARKUP.search(line) else cells


def _plain(cell: str) -> str:
    """The text that a cell shows."""
    text = cell.strip()
    if wrapped := _WRAPPED.fullmatch(text):
        text = wrapped[2] or wrapped[3]
    return _ESCAPED.sub(r"\1", _ENTITY.sub(lambda entity: html.unescape(entity[0]), text))
