"""An exception in one line, with the place in the user's code where it arose."""

from __future__ import annotations

import traceback

from fairness.errors import InputError, LimitError

#: The names of the user's files that this process has loaded.
LOADED: set[str] = set()


def describe(error: BaseException) -> str:
    if isinstance(error, SyntaxError) and error.filename in LOADED:
        return f"{error.filename}, line {error.lineno}: {type(error).__name__}: {error.msg}"
    frames = [frame for frame in traceback.extract_tb(error.__traceback__) if frame.filename in LOADED]
    place = f"{frames[-1].filename}, line {frames[-1].lineno}: " if frames else ""
    text = " ".join(str(error).split())[:300]
    kind = "" if isinstance(error, InputError | LimitError) else type(error).__name__
    return place + ": ".join(filter(None, (kind, text)))
