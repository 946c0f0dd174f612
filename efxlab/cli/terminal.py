"""Where output goes: results to stdout, progress and warnings to stderr, users' text never as markup."""

from __future__ import annotations

import contextlib
import json
import os
import sys
from collections.abc import Iterable, Iterator
from typing import TextIO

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


_reserved: list[TextIO] = []


@contextlib.contextmanager
def stdout_reserved() -> Iterator[None]:
    """Only `print_json` reaches standard output. Whatever the user's code prints, in whatever way, goes to stderr."""
    with contextlib.ExitStack() as stack:
        stream: TextIO = sys.stdout
        stream.flush()
        if stream is sys.__stdout__:
            stream = stack.enter_context(os.fdopen(os.dup(1), "w", encoding=stream.encoding))
            stack.callback(os.dup2, stream.fileno(), 1)
            stack.callback(sys.stdout.flush)
            os.dup2(2, 1)
        _reserved.append(stream)
        stack.callback(_reserved.pop)
        with contextlib.redirect_stdout(sys.stderr):
            yield


def print_json(document: object) -> None:
    print(json.dumps(document, indent=2, allow_nan=False), file=_reserved[-1] if _reserved else sys.stdout, flush=True)


def warn(message: str) -> None:
    with contextlib.suppress(OSError):  # stderr may be on the disk that is full
        print(f"efxlab: warning: {printable(message)}", file=sys.stderr)
