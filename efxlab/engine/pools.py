"""Worker processes that can be ended at any moment, and that never outlive their coordinator.

The standard executors share one queue among their workers, so a worker killed while using it takes the
whole pool down, and they cannot stop a running task. Here each worker has a pipe of its own.
"""

from __future__ import annotations

import contextlib
import math
import multiprocessing
import os
import signal
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass
from multiprocessing import resource_tracker
from multiprocessing.connection import Connection, wait
from multiprocessing.process import BaseProcess
from types import ModuleType
from typing import Any, Literal, NamedTuple, Protocol, Self


class Done(NamedTuple):
    """How a task ended. `value` is its result, or for "error" the exception's description."""

    key: Any
    status: Literal["ok", "error", "lost", "timeout"]
    value: Any = None


class Pool(Protocol):
    """What a campaign needs of local processes and of a cluster alike."""

    @property
    def size(self) -> int: ...

    @property
    def backlog(self) -> int:
        """How many tasks beyond one per worker to hand over, so that none waits for the coordinator."""

    def submit(self, key: Hashable, function: Callable[..., object], *args: object) -> None: ...

    def wait(self, seconds: float) -> list[Done]:
        """The tasks that have ended; blocks until there is one, for at most `seconds`."""

    def close(self) -> None: ...


def _serve(pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the coordinator decides what Ctrl-C means
    sys.set_int_max_str_digits(0)
    os.dup2(2, 1)  # stdout belongs to the coordinator's result
    parent = multiprocessing.parent_process()
    assert parent is not None

    def follow_parent() -> None:
        parent.join()
        os._exit(1)

    threading.Thread(target=follow_parent, daemon=True).start()
    with contextlib.suppress(EOFError, OSError):
        while True:
            function, args = pipe.recv()
            try:
                pipe.send(("ok", function(*args)))
            except Exception as error:
                pipe.send(("error", f"{type(error).__name__}: {error}"))


class _Task(NamedTuple):
    key: Hashable
    function: Callable[..., object]
    args: tuple[object, ...]
    seconds: float | None


@dataclass
class _Worker:
    process: BaseProcess
    pipe: Connection
    task: _Task | None = None
    deadline: float = math.inf


class LocalPool:
    """Up to `size` processes, started when needed and replaced when they die. Tasks start in order."""

    backlog = 1

    def __init__(self, size: int) -> None:
        self.size = size
        self._workers: list[_Worker] = []
        self._queue: deque[_Task] = deque()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def submit(
        self, key: Hashable, function: Callable[..., object], *args: object, seconds: float | None = None
    ) -> None:
        """Queue a call. After running for `seconds`, its process is killed and it ends as "timeout"."""
        self._queue.append(_Task(key, function, args, seconds))
        self._dispatch()

    def cancel(self, unwanted: Callable[[Any], bool]) -> None:
        """Forget the tasks with such keys, and kill those among them that are running."""
        self._queue = deque(task for task in self._queue if not unwanted(task.key))
        for worker in [w for w in self._workers if w.task and unwanted(w.task.key)]:
            self._retire(worker)

    def wait(self, seconds: float) -> list[Done]:
        self._dispatch()
        busy = [worker for worker in self._workers if worker.task]
        if not busy:
            return []
        patience = min(seconds, *(worker.deadline - time.monotonic() for worker in busy))
        ready = wait([worker.pipe for worker in busy], max(0.0, patience))
        done = []
        for worker in busy:
            assert worker.task is not None
            key = worker.task.key
            if worker.pipe in ready:
                try:
                    done.append(Done(key, *worker.pipe.recv()))
                    worker.task = None
                except (EOFError, OSError):
                    done.append(Done(key, "lost"))
                    self._retire(worker)
            elif time.monotonic() >= worker.deadline:
                done.append(Done(key, "timeout"))
                self._retire(worker)
        self._dispatch()
        return done

    def close(self) -> None:
        self._queue.clear()
        for worker in list(self._workers):
            self._retire(worker)

    def _dispatch(self) -> None:
        while self._queue:
            worker = next((worker for worker in self._workers if worker.task is None), None)
            if worker is None and len(self._workers) >= self.size:
                return
            worker = worker or self._start()
            worker.task = task = self._queue.popleft()
            worker.deadline = math.inf if task.seconds is None else time.monotonic() + task.seconds
            with contextlib.suppress(OSError):  # a dead worker shows in `wait`, as a lost task
                worker.pipe.send((task.function, task.args))

    def _start(self) -> _Worker:
        context = multiprocessing.get_context("spawn")
        ours, theirs = context.Pipe()
        process = context.Process(target=_serve, args=(theirs,), daemon=True)
        with _interrupts_held(), _main_hidden():
            process.start()
            self._workers.append(_Worker(process, ours))
        theirs.close()
        return self._workers[-1]

    def _retire(self, worker: _Worker) -> None:
        self._workers.remove(worker)
        worker.process.kill()
        worker.process.join()
        worker.pipe.close()


@contextlib.contextmanager
def _main_hidden() -> Iterator[None]:
    """A new process would run the user's script again. What it needs of hers travels with the tasks."""
    main = sys.modules["__main__"]
    sys.modules["__main__"] = ModuleType("__main__")
    try:
        yield
    finally:
        sys.modules["__main__"] = main


@contextlib.contextmanager
def _interrupts_held() -> Iterator[None]:
    """A child inherits the blocked signal, so Ctrl-C cannot hit it with a traceback while it starts up."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    resource_tracker.ensure_running()  # starting it would unblock the signal
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)
