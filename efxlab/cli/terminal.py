"""Where output goes: results to stdout, progress and warnings to stderr, users' text never as markup."""

from __future__ import annotations

import json
import sys
from collections.abc import Iterable

from rich import box
from rich.console import Console
from rich.table import Table

from fairness.notation import printable

# Into a pipe or a file, lines are not folded at 80 columns.
_PIPE_WIDTH = 140


def console(stderr: bool = False) -> Console:
    stream = sys.stderr if stderr else sys.stdout
    width = None if stream.isatty() else _PIPE_WIDTH
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False, width=width)


def table(*headers: str, right: Iterable[int] = ()) -> Table:
    """An empty table in the house style; `right` lists the columns of numbers."""
    grid, numeric = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False), set(right)
    for column, header in enumerate(headers):
        grid.add_column(printable(header), justify="right" if column in numeric else "left", overflow="fold")
    return grid


def print_json(document: object) -> None:
    print(json.dumps(document, indent=2, allow_nan=False))


def warn(message: str) -> None:
    print(f"efxlab: warning: {printable(message)}", file=sys.stderr)
