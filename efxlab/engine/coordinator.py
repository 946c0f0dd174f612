"""Keeps a pool busy with a plan's tasks, and stores what they find."""

from __future__ import annotations

import math
import time
from collections import Counter
from collections.abc import Callable

from counterexamples.record import Counterexample
from efxlab.engine.performing import perform
from efxlab.engine.plan import Plan
from efxlab.engine.pools import Done, Pool
from efxlab.engine.tasks import Confirm, Failed, Shard, Shrink, Task
from efxlab.evidence.findings import Findings
from efxlab.own.code import OwnCode
from efxlab.own.subjects import is_own

# With a fixed number of cases, results are merged in the order of their tasks, and the plan runs exactly
# this far ahead of them. No decision then depends on timing, or on the number of workers.
WINDOW = 64
_SHRINK_SECONDS = 30.0
# With a fixed number of cases the minimiser has to finish, or its result would depend on the machine.
_SHRINK_SECONDS_ORDERED = 600.0
# A shard of the user's code reports back after at most this long, and sooner as the end of the run nears.
_SLICE_SECONDS = 2.0
# A violation seen at the last moment still gets this long to be confirmed.
_GRACE_SECONDS = 5.0
# Confirming takes about so many calls of the user's code, each of which may use up its time.
_GRACE_CALLS = 4
# A task that has taken down so many workers is the cause, not a victim.
_MAX_LOSSES = 5
#: How the error of such a task ends.
WORKERS_DIED = "workers died on the same task"


class Coordinator:
    """One stretch of work on a plan."""

    def __init__(self, plan: Plan, findings: Findings, code: OwnCode, pool: Pool) -> None:
        self.plan, self._findings, self._code, self._pool = plan, findings, code, pool
        self._pending = plan.progress.pending
        self._ordered = plan.progress.cases is not None
        self._running: set[int] = set()
        self._results: dict[int, object] = {}
        #: Shrinking that had less time than it should, and goes on from where it got to if the run does.
        self._hurried: set[int] = set()
        self._losses: Counter[int] = Counter()

    def run(self, deadline: float = math.inf, tick: Callable[[], None] = lambda: None, fuzz: bool = True) -> set[str]:
        """Work until the plan is done or `time.monotonic()` reaches the deadline.

        `tick` is called a few times a second, at moments when the plan is fit to be stored.
        Returns the user's claims on which her code was still running when all patience had run out.
        """
        while (left := deadline - time.monotonic()) > 0 or self._awaited(-left):
            if fuzz and left > 0:
                self._top_up()
            if not self._pending:
                break
            self._dispatch(left)
            for done in self._pool.wait(min(0.25, max(left, 0.05))):
                self._receive(done)
            while (number := self._next_result()) is not None:
                self._merge(number)
                if fuzz and self._ordered:
                    self._top_up()
            tick()
        tasks = map(self._pending.__getitem__, self._running)
        return {id for task in tasks if isinstance(task, Shard) and self._is_hers(task) for id in task.ids}

    def _is_hers(self, task: Task) -> bool:
        return is_own(self.plan.claims[task.ids[0]])

    def _awaited(self, overdue: float) -> bool:
        """Whether a task is out that could still change a verdict: a first violation, or code of hers that may hang."""
        call_time = max(self._code.seconds, self._code.algorithm.seconds if self._code.algorithm else 0)
        for number, task in self._pending.items():
            if number in self._results or all(map(self._findings.of, task.ids)):
                continue
            if self._is_hers(task):
                out = isinstance(task, Confirm) or number in self._running
                if out and overdue < _GRACE_SECONDS + _GRACE_CALLS * call_time:
                    return True
            elif isinstance(task, Confirm) and not self._ordered and overdue < _GRACE_SECONDS:
                return True
        return False

    def _top_up(self) -> None:
        def planned() -> int:
            return sum(self._ordered or isinstance(task, Shard) for task in self._pending.values())

        while planned() < (WINDOW if self._ordered else self._pool.size + self._pool.backlog) and self.plan.deal():
            pass

    def _urgency(self, number: int) -> tuple[int, int]:
        """First confirming, then claims without a case. Shrinking, small cases first, may take half the workers."""
        task = self._pending[number]
        if isinstance(task, Confirm):
            return 0, 0
        if self._ordered:
            return 2, 0
        if isinstance(task, Shard):
            return (2, 0) if self.plan.progress.tallies[task.ids[0]].cases else (0, 1)
        shrinking = sum(isinstance(self._pending[other], Shrink) for other in self._running)
        return 1 if 2 * shrinking < self._pool.size else 3, task.start.goods

    def _seconds(self, task: Task, left: float) -> float:
        if not isinstance(task, Shard):
            return _SHRINK_SECONDS_ORDERED if self._ordered else min(_SHRINK_SECONDS, max(0.7 * left - 0.5, 0.1))
        turns = 4 * max(1.0, self.plan.groups / self._pool.size)
        return math.inf if self._ordered else min(_SLICE_SECONDS, max(left / turns, 0.05))

    def _dispatch(self, left: float) -> None:
        waiting = [number for number in self._pending if number not in self._running and number not in self._results]
        if left <= 0:
            waiting = [number for number in waiting if isinstance(self._pending[number], Confirm)]
        while waiting and len(self._running) < self._pool.size + self._pool.backlog:
            waiting.remove(number := min(waiting, key=self._urgency))
            task = self._pending[number]
            if isinstance(task, Shard) and self._is_hers(task) and all(map(self.plan.broken, task.ids)):
                self._results[number] = None
                continue
            self._running.add(number)
            seconds = self._seconds(task, left)
            if seconds < _SHRINK_SECONDS and isinstance(task, Shrink):
                self._hurried.add(number)
            self._pool.submit(number, perform, task, self._code, seconds)

    def _receive(self, done: Done) -> None:
        if done.status == "ok" and isinstance(done.value, Counterexample):
            self._findings.offer(done.value)  # before it is merged, so that a failed write leaves the task pending
        self._running.discard(done.key)
        if done.status == "ok":
            self._results[done.key] = done.value
        elif done.status == "error":
            self._results[done.key] = Failed(done.value)
        else:
            self._losses[done.key] += 1
            if self._losses[done.key] >= _MAX_LOSSES:
                self._results[done.key] = Failed(f"{_MAX_LOSSES} {WORKERS_DIED}")

    def _next_result(self) -> int | None:
        if not self._ordered:
            return next(iter(self._results), None)
        oldest = next(iter(self._pending), None)
        return oldest if oldest in self._results else None

    def _merge(self, number: int) -> None:
        task, result = self._pending[number], self._results.pop(number)
        self.plan.merge(number, result)
        self._losses.pop(number, None)
        if number in self._hurried and isinstance(result, Counterexample) and isinstance(task, Shrink):
            self._hurried.remove(number)
            if not result.found.get("minimised") and result.case != task.start.case:
                self.plan.add(Shrink(result))
