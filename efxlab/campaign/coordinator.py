"""Keeps a pool busy with a plan's tasks, and stores what they find."""

from __future__ import annotations

import math
import time
from collections import Counter
from collections.abc import Callable

from counterexamples.record import Counterexample
from efxlab.campaign.plan import Plan
from efxlab.campaign.tasks import Confirm, Failed, Shard, perform
from efxlab.findings import Findings
from efxlab.own.code import OwnCode
from efxlab.pools import Done, Pool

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
        while len(self._pending) < (WINDOW if self._ordered else self._pool.size + 1) and self.plan.deal():
            pass
        if not self._ordered and not any(isinstance(task, Shard) for task in self._pending.values()):
            self.plan.deal()

    def _dispatch(self, left: float) -> None:
        waiting = [number for number in self._pending if number not in self._running and number not in self._results]
        if not self._ordered:
            waiting.sort(key=lambda number: not isinstance(self._pending[number], Confirm))
        seconds = _SHRINK_SECONDS_ORDERED if self._ordered else min(_SHRINK_SECONDS, max(0.7 * left - 0.5, 0.1))
        for number in waiting[: max(0, self._pool.size + self._pool.backlog - len(self._running))]:
            self._running.add(number)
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
