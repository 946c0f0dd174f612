"""Noticing that the user's code hangs, wherever it was called from and at no cost to code that does not.

A timer looks at the stack. While the outermost frame of hers stays the same, one call is still running.
"""

from __future__ import annotations

import contextlib
import os
import signal
import threading
import traceback
from collections.abc import Iterator
from types import FrameType

from efxlab.evidence.blame import ROOT, Hang, is_users

_TICK_SECONDS = 0.1
# Brute force may rightly take a minute over one of her questions, so time inside an oracle counts for little.
_ORACLES = str(ROOT / "fairness" / "backends")
_ORACLE_WEIGHT = 0.02
# So many ticks after it was first told, code that swallows `Hang` has its process ended.
_WARNINGS = 10
# A loop inside a C function holds the timer off. Its process is ended after this much more CPU time than a call has.
_BACKSTOP_SECONDS = 3.0
#: The exit status of a process that was ended for hanging.
HUNG = -getattr(signal, "SIGPROF", 27)


@contextlib.contextmanager
def watching(seconds: float, fatal: bool = False) -> Iterator[None]:
    """Raise `Hang` in a call that outlasts `seconds`. With `fatal`, end the process where that does not help."""
    if not hasattr(signal, "setitimer") or threading.current_thread() is not threading.main_thread():
        yield
        return
    call: FrameType | None = None
    spent = 0.0
    callers = {frame for frame, _ in traceback.walk_stack(None)}

    def tick(_: int, innermost: FrameType | None) -> None:
        nonlocal call, spent
        if fatal:
            signal.setitimer(signal.ITIMER_PROF, seconds + _BACKSTOP_SECONDS)
        stack = [frame for frame, _ in traceback.walk_stack(innermost) if frame not in callers]
        outermost = next((frame for frame in reversed(stack) if is_users(frame.f_code.co_filename)), None)
        if outermost is None or outermost is not call:
            call, spent = outermost, 0.0
            return
        in_oracle = any(frame.f_code.co_filename.startswith(_ORACLES) for frame in stack)
        spent += _TICK_SECONDS * (_ORACLE_WEIGHT if in_oracle else 1)
        if fatal and spent > seconds + _WARNINGS * _TICK_SECONDS:
            os.kill(os.getpid(), -HUNG)
        if spent > seconds:
            raise Hang(f"it was still running after {seconds:g} s; if it needs longer, raise --call-time")

    handler = signal.signal(signal.SIGALRM, tick)
    timer = signal.setitimer(signal.ITIMER_REAL, _TICK_SECONDS / 100, _TICK_SECONDS)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, *timer)
        signal.signal(signal.SIGALRM, handler)
        if fatal:
            signal.setitimer(signal.ITIMER_PROF, 0)
