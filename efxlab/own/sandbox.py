"""Calling the user's algorithm in a process of its own, so that a crash or a hang is only a result.

This guards against accidents. It is no defence against hostile code.
"""

from __future__ import annotations

import contextlib
import faulthandler
import os
import pickle
import random
import signal
import subprocess
import sys
import time
from collections import Counter
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import IO, Literal, NamedTuple

from efxlab.own.errors import describe
from efxlab.own.source import SourceFile
from fairness.bundles import Bundles
from fairness.errors import InputError
from fairness.exact import brief
from fairness.instance import Allocation, Instance

_LOAD_SECONDS = 30.0
# A call that ignores its alarm, inside a C library say, has its process ended this much later.
_BACKSTOP_SECONDS = 0.5


class Outcome(NamedTuple):
    kind: Literal["returns", "crash", "hang", "malformed"]
    bundles: Bundles = ()
    detail: str = ""


class Sandbox:
    """Starts its process when needed, and again after that has died. The process ends when ours does."""

    def __init__(self, file: SourceFile, function: str) -> None:
        self._target = file, function
        self._process: subprocess.Popen[bytes] | None = None
        self._hangs: Counter[tuple[Instance, float]] = Counter()

    def _ask(self, question: object) -> object:
        assert self._process and self._process.stdin and self._process.stdout
        pickle.dump(question, self._process.stdin)
        self._process.stdin.flush()
        return pickle.load(self._process.stdout)

    def start(self) -> None:
        """Load the function, or raise an `InputError` that says why not."""
        root = str(Path(__file__).parents[2])
        boot = f"import sys; sys.path.append({root!r}); from efxlab.own.sandbox import serve; serve()"
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", boot],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env={**os.environ, "PYTHONHASHSEED": "0"},
        )
        try:
            problem = self._ask(self._target)
        except (EOFError, OSError):
            problem = f"{self._target[0].name}: loading it ended the process, or took over {_LOAD_SECONDS:g} seconds"
        if problem:
            self.stop()
            raise InputError(str(problem))

    def stop(self) -> int:
        """End the process, and return its exit status."""
        process, self._process = self._process, None
        if process is None:
            return 0
        with contextlib.suppress(OSError), process:
            process.kill()
        return process.wait()

    def call(self, instance: Instance, seconds: float) -> Outcome:
        """Once a call has hung twice, it is not waited for a third time."""
        if self._hangs[instance, seconds] >= 2:
            return _hang(seconds)
        outcome = self._call(instance, seconds)
        if outcome.kind == "hang":
            self._hangs = Counter({(instance, seconds): self._hangs[instance, seconds] + 1})
        return outcome

    def _call(self, instance: Instance, seconds: float) -> Outcome:
        if self._process is None:
            self.start()
        began = time.monotonic()
        try:
            outcome = self._ask((instance, seconds))
        except (EOFError, OSError):
            status = self.stop()
            if time.monotonic() - began > seconds:
                return _hang(seconds)
            return Outcome("crash", detail=f"its process ended with status {status}")
        assert isinstance(outcome, Outcome)
        return outcome


def _hang(seconds: float) -> Outcome:
    return Outcome("hang", detail=f"it was still running after {seconds:g} s")


class _Alarm(BaseException):
    """Not an Exception, so that the user's `except Exception` lets it through."""


def _ring(*_: object) -> None:
    raise _Alarm


def _call(function: Callable[[Instance], object], instance: Instance, seconds: float) -> Outcome:
    random.seed(0)  # a finding has to repeat
    if numpy_random := sys.modules.get("numpy.random"):
        numpy_random.seed(0)
    alarm = getattr(signal, "setitimer", lambda *_: None)
    try:
        alarm(0, seconds)
        try:
            result = function(instance)
            if not isinstance(result, Mapping):
                return Outcome("malformed", detail=f"expected a mapping from agents to goods, got {brief(result)}")
            try:
                return Outcome("returns", Allocation(instance, result).bundles)
            except InputError as error:
                return Outcome("malformed", detail=str(error))
        finally:
            alarm(0, 0)
    except _Alarm:
        return _hang(seconds)
    except BaseException as error:
        return Outcome("crash", detail=describe(error))


def _load(file: SourceFile, name: str) -> Callable[[Instance], object]:
    function: Callable[[Instance], object] | None = getattr(file.load(), name, None)
    if not callable(function):
        raise InputError(f"{file.name}: it defines no function {brief(name)}")
    return function


def serve() -> None:
    """The child's side: answer calls until the pipe closes. The function gets neither pipe."""
    questions, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    for descriptor in (0, 1):
        os.dup2(os.open(os.devnull, os.O_RDWR), descriptor)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if hasattr(signal, "SIGALRM"):
        signal.signal(signal.SIGALRM, _ring)
    with contextlib.suppress(EOFError, OSError):
        target = pickle.load(questions)
        faulthandler.dump_traceback_later(_LOAD_SECONDS, exit=True)
        try:
            function = _load(*target)
        except InputError as error:
            return _answer(answers, str(error))
        _answer(answers, None)
        while True:
            instance, seconds = pickle.load(questions)
            faulthandler.dump_traceback_later(seconds + _BACKSTOP_SECONDS, exit=True, file=2)
            _answer(answers, _call(function, instance, seconds))
    return None


def _answer(pipe: IO[bytes], answer: object) -> None:
    faulthandler.cancel_dump_traceback_later()
    pickle.dump(answer, pipe)
    pipe.flush()
