"""A process that runs the calls it is sent, so that whatever happens to it is only a result.

This guards against accidents. It is no defence against hostile code.
"""

from __future__ import annotations

import contextlib
import os
import pickle
import select
import signal
import subprocess
import sys
import threading
import weakref
from collections.abc import Callable
from types import ModuleType
from typing import IO, Any, TypeVar

from efxlab.evidence.blame import PACKAGES, ROOT, Hang, describe
from fairness.errors import InputError, LimitError

T = TypeVar("T")

# Importing a large library on a busy machine takes a good part of this.
_LOAD_SECONDS = 60.0
_POSIX = os.name == "posix"

#: Our modules as the child loaded them. The user's may take their names later.
_OUR_MODULES: dict[str, ModuleType] = {}


class DiedError(Exception):
    """The process ended during a call. `status` is None if we ended it, for taking too long."""

    def __init__(self, status: int | None) -> None:
        super().__init__("it took too long" if status is None else f"its process ended with status {status}")
        self.status = status


class Child:
    """Starts when needed, and again after it has died; each time it first calls `prepare`. Its output is discarded.

    Sets and dictionaries keep one order in every child, so that a finding repeats.
    """

    def __init__(self, prepare: Callable[..., object] = int, *args: object) -> None:
        self._first = prepare, args
        self._process: subprocess.Popen[bytes] | None = None

    def start(self) -> None:
        ours = f"sys.path[:0] = {{{str(ROOT)!r}}} - set(sys.path)"  # this copy, whichever is installed
        boot = f"import sys; {ours}; from efxlab.own.child import serve; serve()"
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", boot],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env={"OPENBLAS_NUM_THREADS": "1", **os.environ, "PYTHONHASHSEED": "0"},
            process_group=0 if _POSIX else None,
        )
        self._end = weakref.finalize(self, _end, self._process)
        try:
            self._ask(self._first, _LOAD_SECONDS)
        except BaseException:
            self.stop()
            raise

    def stop(self) -> int:
        """End it, with any processes that it started, and return its exit status."""
        process, self._process = self._process, None
        return 0 if process is None else self._end() or 0

    def renew(self) -> None:
        """Let the next call find the process as `prepare` left it."""
        if self._process is not None:
            with contextlib.suppress(DiedError):
                self._ask((os._exit, (0,)), _LOAD_SECONDS)

    def call(self, function: Callable[..., T], *args: object, seconds: float | None = None) -> T:
        """What the function returns there. Its exceptions come back as an `InputError` or a `LimitError`."""
        if self._process is None:
            self.start()
        result: T = self._ask((function, args), seconds)
        return result

    def _ask(self, question: object, seconds: float | None) -> Any:
        assert self._process and self._process.stdin and self._process.stdout
        try:
            pickle.dump(question, self._process.stdin)
            self._process.stdin.flush()
            in_time = not _POSIX or select.select([self._process.stdout], [], [], seconds)[0]
            kind, value = pickle.load(self._process.stdout) if in_time else ("late", None)
        except (EOFError, OSError, pickle.UnpicklingError):
            with contextlib.suppress(subprocess.TimeoutExpired):
                self._process.wait(1)
            raise DiedError(self.stop()) from None
        except BaseException:  # its answer would be taken for that of the next call
            self.stop()
            raise
        if kind == "late":
            self.stop()
        if kind != "ok":
            raise {"input": InputError, "limit": LimitError}.get(kind, DiedError)(value)
        return value


def _end(process: subprocess.Popen[bytes]) -> int:
    with contextlib.suppress(OSError), process:
        os.killpg(process.pid, signal.SIGKILL) if _POSIX else process.kill()
    return process.wait()


class _Unpickler(pickle.Unpickler):
    """Finds our classes even where a module of the user's has the name of one of our packages."""

    def find_class(self, module: str, name: str) -> Any:
        return getattr(_OUR_MODULES[module], name) if module in _OUR_MODULES else super().find_class(module, name)


def give_up_names(taken: Callable[[str], bool]) -> None:
    """In a child: let the user's modules have the names of these packages of ours."""
    for name in list(sys.modules):
        if (package := name.partition(".")[0]) in PACKAGES and taken(package):
            _OUR_MODULES[name] = sys.modules.pop(name)


def _send(answers: IO[bytes], kind: str, value: object) -> None:
    answers.write(pickle.dumps((kind, value)))
    answers.flush()


def _answer(questions: IO[bytes], answers: IO[bytes]) -> None:
    function, args = _Unpickler(questions).load()
    try:
        result = function(*args)
    except InputError as error:
        _send(answers, "input", str(error))
    except (Exception, SystemExit, Hang) as error:
        _send(answers, "limit", describe(error))
    else:
        _send(answers, "ok", result)


def _may_fork() -> bool:
    """A copy of a process has none of its other threads, and would wait for them for ever."""
    tasks = os.listdir("/proc/self/task") if os.path.isdir("/proc/self/task") else ()
    return len(tasks) == 1 == threading.active_count()


def _supervise(answers: IO[bytes], parent: int) -> None:
    """Return in a copy of this process. When that dies, report it and make another, which takes a millisecond."""

    def follow_parent(*_: object) -> None:
        if os.getppid() != parent:
            os.killpg(0, signal.SIGKILL)

    while copy := os.fork():
        signal.signal(signal.SIGALRM, follow_parent)
        signal.setitimer(signal.ITIMER_REAL, 0.5, 0.5)
        _send(answers, "died", os.waitstatus_to_exitcode(os.waitpid(copy, 0)[1]))


def serve() -> None:
    """The child's side: answer calls until the pipe closes. The code that it runs gets neither pipe."""
    questions, answers, parent = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb"), os.getppid()
    for descriptor in (0, 1):
        os.dup2(os.open(os.devnull, os.O_RDWR), descriptor)
    sys.set_int_max_str_digits(0)
    with contextlib.suppress(EOFError, OSError):
        _answer(questions, answers)
        if _may_fork():
            _supervise(answers, parent)
        while True:
            _answer(questions, answers)
    os._exit(0)
