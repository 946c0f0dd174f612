"""A Dask cluster behind the same interface as the local processes."""

from __future__ import annotations

import asyncio
import contextlib
import logging
import re
import threading
import time
from collections.abc import Callable, Hashable
from importlib.metadata import version
from typing import Any

from efxlab.cli.terminal import warn
from efxlab.engine.pools import Done
from fairness.errors import InputError, LimitError
from fairness.exact import brief

_CONNECT_SECONDS = 8
_CENSUS_SECONDS = 2.0
# Tasks are pure Python and share a sandbox, so the threads of one worker take turns.
_ONE_AT_A_TIME = threading.Lock()


class _Packed:
    """A call as one object, since Dask would otherwise search the arguments for its own collections."""

    def __init__(self, release: str, function: Callable[..., object], args: tuple[object, ...]) -> None:
        self._release, self._function, self._args = release, function, args

    def __call__(self) -> object:
        if (here := version("efxlab")) != self._release:
            raise LimitError(f"a worker has efxlab {here}, and the coordinator has {self._release}")
        with _ONE_AT_A_TIME:
            return self._function(*self._args)


class ClusterPool:
    def __init__(self, address: str) -> None:
        if not re.fullmatch(r"(\w+://)?[^/\s]+:\d{1,5}", address):
            raise InputError(f"--scheduler: expected an address such as tcp://HOST:8786, got {brief(address)}")
        try:
            import distributed
        except ImportError:
            raise InputError("--scheduler needs the extra 'dask': in efxlab's folder, pip install '.[dask]'") from None
        # Dask logs tracebacks of what we report in a line. Its client's logger has a level and a handler of its own.
        for name in ("distributed", "distributed.client"):
            logging.getLogger(name).setLevel(logging.CRITICAL)
        self._dask: Any = distributed
        try:
            asyncio.run(asyncio.wait_for(self._knock(address), _CONNECT_SECONDS))
            self._client = self._dask.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except Exception as error:  # what answers may be no scheduler, and send anything
            cause = str(error) or f"no scheduler answered within {_CONNECT_SECONDS} s"
            raise InputError(f"--scheduler: cannot connect to {brief(address)}: {cause}") from None
        self._address, self._release = address, version("efxlab")
        self._futures: dict[Any, Hashable] = {}
        self._workers = -1
        self._count_workers()

    async def _knock(self, address: str) -> None:
        """A client would wait for ever on a port that is open and silent, and end noisily on a closed one."""
        line = await self._dask.comm.connect(address, **self._dask.Security().get_connection_args("client"))
        await line.close()

    @property
    def size(self) -> int:
        return max(1, self._workers)

    @property
    def backlog(self) -> int:
        return self.size

    def _lost_scheduler(self) -> LimitError:
        return LimitError(f"lost the scheduler at {self._address}; go on with --resume")

    def _count_workers(self) -> None:
        if self._client.status != "running":
            raise self._lost_scheduler()
        try:
            workers = len(self._client.nthreads())
        except (OSError, AttributeError):
            raise self._lost_scheduler() from None
        if not workers and self._workers:
            warn(f"the cluster at {self._address} has no workers; waiting for one")
        self._workers, self._counted = workers, time.monotonic()

    def submit(self, key: Hashable, function: Callable[..., object], *args: object) -> None:
        if self._client.status != "running":
            raise self._lost_scheduler()
        self._futures[self._client.submit(_Packed(self._release, function, args), pure=False)] = key

    def wait(self, seconds: float) -> list[Done]:
        if time.monotonic() > self._counted + _CENSUS_SECONDS:
            self._count_workers()
        deadline = time.monotonic() + seconds
        while not (ready := [future for future in self._futures if future.done()]) and time.monotonic() < deadline:
            time.sleep(0.01)
        return [done for future in ready if (done := self._collect(future))]

    def _collect(self, future: Any) -> Done | None:
        try:
            done = Done(self._futures[future], "ok", future.result(timeout=_CENSUS_SECONDS))
        except TimeoutError:  # the worker that held the result has died, and Dask is computing it again
            return None
        except Exception as error:
            lost = future.status != "error" or isinstance(error, self._dask.KilledWorker)
            done = Done(self._futures[future], "lost" if lost else "error", f"{type(error).__name__}: {error}")
            self._count_workers()
        del self._futures[future]
        return done

    def close(self) -> None:
        self._futures.clear()
        with contextlib.suppress(OSError):
            self._client.close(timeout=2)
