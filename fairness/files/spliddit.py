"""Spliddit's `.instance` text: the numbers of agents and goods, a row of values each, and a row of copies."""

from __future__ import annotations

import re
from itertools import chain

from fairness.errors import InputError
from fairness.exact import brief
from fairness.files.grid import Grid
from fairness.files.numerals import read_numerals
from fairness.shapes import MAX_VALUES, check_size, whole_number

_SIZES = re.compile(r"\s*(\d{1,18})[ \t]+(\d{1,18})[ \t]*$", re.ASCII | re.MULTILINE)


def looks_like_spliddit(text: str) -> bool:
    return _SIZES.match(text) is not None


def parse_spliddit(text: str, decimal: str | None, warnings: list[str]) -> dict[str, object]:
    """The values as the keys of a JSON instance file. The format has no costs and no budgets."""
    sizes = _SIZES.match(text)
    if sizes is None:
        raise InputError(f"the first line must give the numbers of agents and goods, got {brief(text.split()[0])}")
    agents, goods = int(sizes[1]), int(sizes[2])
    check_size(agents, goods)
    if len(text.split(maxsplit=2 * MAX_VALUES)) > 2 * MAX_VALUES:
        raise InputError(f"the file holds far more than {agents} × {goods} numbers")
    lines = [(number, line.split()) for number, line in enumerate(text.split("\n"), 1) if line.strip()][1:]
    for number, words in lines:
        if len(words) != goods:
            raise InputError(f"line {number}: has {len(words)} numbers, expected {goods}")
    if goods and len(lines) not in (agents, agents + 1):
        raise InputError(f"has {len(lines)} rows of numbers, expected {agents} of values and one of copies")
    if len(lines) == agents > 1 and set(lines[-1][1]) == {"1"} and lines[-1][0] > lines[-2][0] + 1:
        raise InputError(f"line {lines[-1][0]}: this looks like the row of copies, so a row of values is missing")
    grid = Grid.of(lines)
    plain = read_numerals(dict.fromkeys(chain.from_iterable(grid.rows)), grid.find, decimal, " ", warnings)
    rows = [list(map(plain.get, row, row)) for row in grid.rows]
    data: dict[str, object] = {"valuations": rows[:agents] or [[]] * agents}
    for copies in rows[agents:]:
        counts = [whole_number(count, grid.cell(agents, c).place, 1) for c, count in enumerate(copies)]
        data["counts"] = counts if max(counts) > 1 else None
    return data
