"""An exception in one line, with the place in the user's code where it arose and nothing of the machine."""

from __future__ import annotations

import contextlib
import os
import re
import sysconfig
import traceback
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path

from fairness.errors import InputError, LimitError

PACKAGES = ("fairness", "strategies", "properties", "counterexamples", "efxlab")
#: The folder that holds our packages.
ROOT = Path(__file__).parents[2]
#: Files that count as the user's although they lie in a library.
LOADED: set[str] = set()

_OURS = tuple(f"{ROOT / name}{os.sep}" for name in PACKAGES)
_LIBRARIES = (sysconfig.get_path("stdlib") + os.sep, "<frozen")
# Enough to recognise a message by, and short enough for a table.
_LONGEST = 300


class Hang(BaseException):
    """Raised in code that ran for too long. Not an `Exception`, so that `except Exception` lets it through."""


def is_users(file: str) -> bool:
    """Whether a frame with this file name runs the user's code, as opposed to ours or a library's."""
    if file in LOADED:
        return True
    return not (file.startswith(_OURS + _LIBRARIES) or "-packages" + os.sep in file or file == "<string>")


@lru_cache(maxsize=256)
def import_root(file: str) -> Path:
    """The folder from which a file is imported: its own, or the one above its outermost package."""
    folder = Path(file).absolute().parent
    while (folder / "__init__.py").is_file() and folder.name.isidentifier():
        folder = folder.parent
    return folder


def place(file: str, line: int | None) -> str:
    """Findings get shared, so a file goes by its name within its own package."""
    return f"{Path(file).absolute().relative_to(import_root(file)).as_posix()}, line {line}"


def _innermost(error: BaseException) -> tuple[str, int | None] | None:
    if isinstance(error, SyntaxError) and error.filename and is_users(error.filename):
        return error.filename, error.lineno
    frames = [(frame.f_code.co_filename, line) for frame, line in traceback.walk_tb(error.__traceback__)]
    return next((frame for frame in reversed(frames) if is_users(frame[0])), None)


def origin(error: BaseException) -> str:
    """Where it arose, and of which type it is. One fault keeps this whatever the instance."""
    frame = _innermost(error)
    kind = "" if isinstance(error, InputError | LimitError | Hang) else type(error).__name__
    return ": ".join(filter(None, (frame and place(*frame), kind)))


def describe(error: BaseException) -> str:
    text = " ".join((error.msg if isinstance(error, SyntaxError) else str(error)).split())
    if frame := _innermost(error):
        for folder, short in ((import_root(frame[0]), ""), (Path.cwd(), ""), (Path.home(), "~/")):
            text = re.sub(rf"(?<![\w.]){re.escape(f'{folder}{os.sep}')}", short, text)
    return ": ".join(filter(None, (origin(error), text[:_LONGEST])))


@contextlib.contextmanager
def blaming(id: str) -> Iterator[None]:
    """An exception, an exit or a hang in the user's code is bad input."""
    try:
        yield
    except (Exception, SystemExit, Hang) as error:
        if isinstance(error, LimitError) or _innermost(error) is None:
            raise
        raise InputError(f"claim {id}: {describe(error)}") from None
