"""Watching the user's function while it runs on unknown numbers, for whatever would treat plain ones otherwise."""

from __future__ import annotations

import contextlib
import mmap
import signal
import sys
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import cache
from types import FrameType
from typing import Any

from efxlab.evidence.blame import Hang, is_users, place
from efxlab.own.chance import drawn_since_zero, reseed
from properties.smt.tracing.extremes import largest, smallest
from properties.smt.tracing.numbers import Traced, as_if_plain, new_fraction
from properties.smt.tracing.paths import Trail

#: The size of the file that always holds the line that is running, for the coordinator to read if the process ends.
NOTE_BYTES = 256
HANGS = "it was still running there when its time was up; if it is only slow, raise --call-time"
RANDOM = "it draws a random number"


def _print(*items: object, file: Any = None, **keywords: Any) -> None:
    """What goes to the terminal is discarded anyway."""
    if file not in (None, sys.stdout, sys.stderr):
        print(*items, file=file, **keywords)


#: Her modules see these in place of the built-ins.
_BUILT_INS = {
    "max": largest,
    "min": smallest,
    "print": _print,
    **{question.__name__: as_if_plain(question) for question in (isinstance, type, hasattr, id)},
}

_CLOCKS = ("time", "monotonic", "perf_counter", "process_time", "thread_time", "clock_gettime")
#: Functions in C whose results do not follow from the instance, by qualified name.
_OUTSIDE = {
    **dict.fromkeys((*_CLOCKS, *(f"{name}_ns" for name in _CLOCKS)), "it reads the clock"),
    **dict.fromkeys(("datetime.now", "datetime.utcnow", "datetime.today", "date.today"), "it reads the clock"),
    **dict.fromkeys(("urandom", "getrandom", "getpid"), RANDOM),
    **dict.fromkeys(("start_new_thread", "start_joinable_thread"), "it starts a thread"),
    **dict.fromkeys(("fork", "fork_exec", "posix_spawn", "system"), "it starts a process"),
}

_is_hers = cache(is_users)


@cache
def _place(file: str, line: int) -> tuple[str, bytes]:
    text = place(file, line)
    return text, text.encode(errors="replace")[-NOTE_BYTES:].ljust(NOTE_BYTES)


class Watch:
    """Python's hooks for debuggers and profilers, set for one call at a time. Only for a process of her code."""

    def __init__(self, function: str, note: str) -> None:
        self._function = self._line = function
        with open(note, "r+b") as file:
            self._note = mmap.mmap(file.fileno(), NOTE_BYTES)

    def line(self) -> str:
        """The last of hers that ran."""
        return self._line

    @contextlib.contextmanager
    def over(self, trail: Trail, seconds: float, for_chance: bool = False) -> Iterator[None]:
        """What it sees becomes the trail's doubt. `for_chance` is slow: it looks at the generators after each line."""
        self._trail, self._for_chance, self._line = trail, for_chance, self._function
        self._namespaces: dict[int, dict[str, Any]] = {}
        with self.backstop(seconds), contextlib.ExitStack() as undo:
            undo.callback(self._restore_built_ins)
            undo.callback(setattr, Fraction, "__new__", vars(Fraction)["__new__"])
            Fraction.__new__ = staticmethod(new_fraction)  # type: ignore[method-assign, assignment]
            hooks = self._on_call, self._on_c_call
            undo.callback(sys.settrace, None)
            undo.callback(sys.setprofile, None)
            sys.settrace(hooks[0])
            sys.setprofile(hooks[1])
            yield
            if (sys.gettrace(), sys.getprofile()) != hooks:  # Python drops a hook in which the alarm rings
                trail.note(HANGS)

    @contextlib.contextmanager
    def backstop(self, seconds: float) -> Iterator[None]:
        """End the process after this much CPU time. Code in C, or a bare `except`, may ignore the alarm."""
        if hasattr(signal, "setitimer"):
            signal.setitimer(signal.ITIMER_PROF, seconds)
        yield
        if hasattr(signal, "setitimer"):
            signal.setitimer(signal.ITIMER_PROF, 0)

    def _on_call(self, frame: FrameType, *_: object) -> Callable[..., Any] | None:
        if not _is_hers(frame.f_code.co_filename):
            return None
        if id(names := frame.f_globals) not in self._namespaces:
            self._namespaces[id(names)] = names
            names.update({name: item for name, item in _BUILT_INS.items() if name not in names})
        return self._on_step

    def _restore_built_ins(self) -> None:
        for names in self._namespaces.values():
            for name, item in _BUILT_INS.items():
                if names.get(name) is item:
                    del names[name]

    def _on_step(self, frame: FrameType, event: str, detail: Any) -> Callable[..., Any]:
        if self._for_chance:
            if drawn_since_zero():
                self._trail.refuse(RANDOM)
            reseed(0)
        shown: FrameType | None = frame
        if event == "return":
            shown = frame.f_back
            while shown and not _is_hers(shown.f_code.co_filename):
                shown = shown.f_back
        if shown:
            self._line, self._note[:] = _place(shown.f_code.co_filename, shown.f_lineno)
        if event == "exception":
            self._on_exception(detail[1])
        return self._on_step

    def _on_exception(self, error: BaseException) -> None:
        """Whether or not she goes on to catch it."""
        if isinstance(error, TypeError) and Traced.__name__ in str(error):
            self._trail.note(f"it needs a plain number ({str(error).replace(Traced.__name__, 'number')})")
        elif isinstance(error, Hang):
            self._trail.note(HANGS)
        elif isinstance(error, SystemExit):
            self._trail.note("it exits")
        elif isinstance(error, RecursionError | MemoryError):
            self._trail.note(f"it ends in a {type(error).__name__}")

    def _on_c_call(self, frame: FrameType, event: str, function: Any) -> None:
        if event == "c_call" and function.__qualname__ in _OUTSIDE and frame.f_globals.get("__name__") != "logging":
            self._trail.note(_OUTSIDE[function.__qualname__])
