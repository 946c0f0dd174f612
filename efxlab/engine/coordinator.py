"""Keeps a pool busy with a plan's tasks, and stores what they find."""

from __future__ import annotations

import math
import time
from collections import Counter
from collections.abc import Callable

from counterexamples.record import Counterexample
from efxlab.engine.plan import Plan
from efxlab.engine.pools import Done, Pool
from efxlab.engine.tasks import Confirm, Failed, Shard, Shrink, perform
from efxlab.evidence.findings import Findings
from efxlab.own.code import OwnCode

# With a fixed number of cases, results are merged in the order of their tasks, and the plan runs exactly
# this far ahead of them. No decision then depends on timing, or on the number of workers.
WINDOW = 64
_SHRINK_SECONDS = 30.0
# With a fixed number of cases the minimiser has to finish, or its result would depend on the machine.
_SHRINK_SECONDS_ORDERED = 600.0
# A violation seen at the last moment still gets this long to be confirmed.
_GRACE_SECONDS = 3.0
# A task that has taken down so many workers is the cause, not a victim.
_MAX_LOSSES = 5


class Coordinator:
    def __init__(self, plan: Plan, findings: Findings, code: OwnCode, pool: Pool) -> None:
        self.plan, self._findings, self._code, self._pool = plan, findings, code, pool
        self._pending = plan.progress.pending
        self._ordered = plan.progress.cases is not None
        self._running: set[int] = set()
        self._results: dict[int, object] = {}
        #: Shrinking that had less time than it should, and goes on from where it got to if the run does.
        self._hurried: set[int] = set()
        self._losses: Counter[int] = Counter()

    def run(self, deadline: float = math.inf, tick: Callable[[], None] = lambda: None, fuzz: bool = True) -> None:
        """Work until the plan is done or `time.monotonic()` reaches the deadline.

        `tick` is called a few times a second, at moments when the plan is fit to be stored.
        """
        while (left := deadline - time.monotonic()) > 0 or (left > -_GRACE_SECONDS and self._confirming()):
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

    def _confirming(self) -> bool:
        hunts = self.plan.progress.hunts
        first = (isinstance(task, Confirm) and not hunts[task.ids[0]].front for task in self._pending.values())
        return not self._ordered and any(first)

    def _top_up(self) -> None:
        def planned() -> int:
            return sum(self._ordered or isinstance(task, Shard) for task in self._pending.values())

        while planned() < (WINDOW if self._ordered else self._pool.size + self._pool.backlog) and self.plan.deal():
            pass

    def _urgency(self, number: int) -> tuple[int, int]:
        """Confirming comes first. Shrinking, small cases first, may take half the workers from fuzzing."""
        task = self._pending[number]
        if self._ordered or isinstance(task, Confirm):
            return 0, 0
        if isinstance(task, Shard):
            return 2, 0
        shrinking = sum(isinstance(self._pending[other], Shrink) for other in self._running)
        return 1 if 2 * shrinking < self._pool.size else 3, task.start.goods

    def _dispatch(self, left: float) -> None:
        waiting = [number for number in self._pending if number not in self._running and number not in self._results]
        seconds = _SHRINK_SECONDS_ORDERED if self._ordered else min(_SHRINK_SECONDS, max(0.7 * left - 0.5, 0.1))
        while waiting and len(self._running) < self._pool.size + self._pool.backlog:
            waiting.remove(number := min(waiting, key=self._urgency))
            self._running.add(number)
            if seconds < _SHRINK_SECONDS and isinstance(self._pending[number], Shrink):
                self._hurried.add(number)
            self._pool.submit(number, perform, self._pending[number], self._code, seconds)

    def _receive(self, done: Done) -> None:
        self._running.discard(done.key)
        if done.status == "ok":
            self._results[done.key] = done.value
        elif done.status == "error":
            self._results[done.key] = Failed(done.value)
        else:
            self._losses[done.key] += 1
            if self._losses[done.key] >= _MAX_LOSSES:
                self._results[done.key] = Failed(f"{_MAX_LOSSES} workers died on the same task")

    def _next_result(self) -> int | None:
        if not self._ordered:
            return next(iter(self._results), None)
        oldest = next(iter(self._pending), None)
        return oldest if oldest in self._results else None

    def _merge(self, number: int) -> None:
        result = self._results[number]
        if isinstance(result, Counterexample):
            self._findings.offer(result)  # first, so that a failed write leaves the task pending
        self.plan.merge(number, self._results.pop(number))
        self._losses.pop(number, None)
        if number in self._hurried and isinstance(result, Counterexample) and not result.found.get("minimised"):
            self.plan.add(Shrink(result))
