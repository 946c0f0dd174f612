"""A Dask cluster behind the same interface as the local processes."""

from __future__ import annotations

import contextlib
import logging
import re
import threading
import time
from collections.abc import Callable, Hashable
from concurrent.futures import ThreadPoolExecutor
from importlib.metadata import version
from typing import Any

from efxlab.engine.pools import Done, LocalPool, Pool
from efxlab.options import Options
from fairness.errors import InputError, LimitError
from fairness.exact import brief

_CONNECT_SECONDS = 8
_CENSUS_SECONDS = 2.0
# Tasks are pure Python and share a sandbox, so the threads of one worker take turns.
_ONE_AT_A_TIME = threading.Lock()


class _Packed:
    """A call as one object, since Dask would otherwise search the arguments for its own collections."""

    def __init__(self, function: Callable[..., object], args: tuple[object, ...]) -> None:
        self._function, self._args = function, args

    def __call__(self) -> object:
        with _ONE_AT_A_TIME:
            return self._function(*self._args)


def open_pool(options: Options, warn: Callable[[str], None]) -> Pool:
    return LocalPool(options.jobs) if options.scheduler is None else ClusterPool(options.scheduler, warn)


class ClusterPool:
    """Gives tasks only to the workers that have our release of efxlab."""

    def __init__(self, address: str, warn: Callable[[str], None]) -> None:
        if not re.fullmatch(r"(\w+://)?[^/\s]+:\d{1,5}", address):
            raise InputError(f"--scheduler: expected an address such as tcp://HOST:8786, got {brief(address)}")
        import asyncio

        try:
            import distributed
        except ImportError:
            raise InputError("--scheduler needs the extra 'dask': in efxlab's folder, pip install '.[dask]'") from None
        # Dask logs tracebacks of what we report in a line. Its client's logger has a level and a handler of its own.
        for name in ("distributed", "distributed.client"):
            logging.getLogger(name).setLevel(logging.CRITICAL)
        self._dask: Any = distributed
        try:
            with ThreadPoolExecutor(1) as thread:  # a notebook's own thread already runs an event loop
                thread.submit(asyncio.run, asyncio.wait_for(self._knock(address), _CONNECT_SECONDS)).result()
            self._client = self._dask.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except Exception as error:  # what answers may be no scheduler, and send anything
            cause = str(error) or f"no scheduler answered within {_CONNECT_SECONDS} s"
            raise InputError(f"--scheduler: cannot connect to {brief(address)}: {cause}") from None
        self._address, self._release = address, version("efxlab")
        self._warn = warn
        #: Each task that is out, with its key and the workers that may run it.
        self._futures: dict[Any, tuple[Hashable, set[str]]] = {}
        #: The tasks that wait for a first worker.
        self._held: list[tuple[Hashable, _Packed]] = []
        #: By address, whether a worker has our release.
        self._fit: dict[str, bool] = {}
        self._workers: set[str] = set()
        self._counted = 0.0
        self._count_workers()

    async def _knock(self, address: str) -> None:
        """A client would wait for ever on a port that is open and silent, and end noisily on a closed one."""
        line = await self._dask.comm.connect(address, **self._dask.Security().get_connection_args("client"))
        await line.close()

    @property
    def size(self) -> int:
        return max(1, len(self._workers))

    @property
    def backlog(self) -> int:
        return self.size

    def _lost_scheduler(self) -> LimitError:
        return LimitError(f"lost the scheduler at {self._address}; go on with --resume")

    def _vet(self, workers: list[str]) -> None:
        """The question needs nothing of efxlab, which a worker may lack. One out of reach is asked again."""
        for worker, release in self._client.run(version, "efxlab", workers=workers, on_error="return").items():
            if not isinstance(release, OSError):
                self._fit[worker] = release == self._release
                if release != self._release:
                    has = f"efxlab {release}" if isinstance(release, str) else "no efxlab"
                    self._warn(f"the worker {worker} is set aside: it has {has}, and the coordinator {self._release}")

    def _count_workers(self) -> None:
        if self._client.status != "running":
            raise self._lost_scheduler()
        try:
            present = list(self._client.nthreads())
            if strangers := [worker for worker in present if worker not in self._fit]:
                self._vet(strangers)
        except (OSError, AttributeError):
            raise self._lost_scheduler() from None
        workers = set(filter(self._fit.get, present))
        if not workers and (self._workers or not self._counted):
            self._warn(f"the cluster at {self._address} has no workers to use; waiting for one")
        self._workers, self._counted = workers, time.monotonic()

    def submit(self, key: Hashable, function: Callable[..., object], *args: object) -> None:
        self._held.append((key, _Packed(function, args)))
        self._hand_over()

    def _hand_over(self) -> None:
        if self._client.status != "running":
            raise self._lost_scheduler()
        while self._held and self._workers:
            key, call = self._held.pop(0)
            self._futures[self._client.submit(call, pure=False, workers=sorted(self._workers))] = key, self._workers

    def wait(self, seconds: float) -> list[Done]:
        if time.monotonic() > self._counted + _CENSUS_SECONDS:
            self._count_workers()
            self._hand_over()
            if orphans := [future for future, (_, allowed) in self._futures.items() if not allowed & self._workers]:
                return [Done(self._futures.pop(future)[0], "lost") for future in orphans]
        deadline = time.monotonic() + seconds
        while not (ready := [future for future in self._futures if future.done()]) and time.monotonic() < deadline:
            time.sleep(0.01)
        return [done for future in ready if (done := self._collect(future))]

    def _collect(self, future: Any) -> Done | None:
        key = self._futures[future][0]
        try:
            done = Done(key, "ok", future.result(timeout=_CENSUS_SECONDS))
        except TimeoutError:  # the worker that held the result has died, and Dask is computing it again
            return None
        except Exception as error:
            lost = future.status != "error" or isinstance(error, self._dask.KilledWorker)
            done = Done(key, "lost" if lost else "error", f"{type(error).__name__}: {error}")
            self._count_workers()
        del self._futures[future]
        return done

    def close(self) -> None:
        self._futures.clear()
        with contextlib.suppress(OSError):
            self._client.close(timeout=2)
