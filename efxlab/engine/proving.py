"""The Z3 stage: all claims' queries, small ones first, in processes that can be ended."""

from __future__ import annotations

import heapq
import importlib.util
import os
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import islice
from pathlib import Path
from types import MappingProxyType

from efxlab.engine.pools import Done, LocalPool
from fairness.errors import InputError
from fairness.ties import Choice
from properties.claim import Claim
from properties.proof import Proof
from properties.registry import Registry, builtin_claims
from properties.smt.ledger import Ledger, open_ledger, settle
from properties.smt.queries import AlongPaths, AnySize
from properties.smt.tasks import Answer, Portable, Task, perform
from properties.smt.witnesses import Violation
from strategies.case import Case

# Within the default scopes no query comes near this, so one that does has gone astray and must not hold up the rest.
_TASK_SECONDS = 30.0
# A path that leads somewhere shows it within seconds, and there are always more paths.
_PATH_SECONDS = 10.0
# A query that is no longer needed may run on for this long, since a new process costs about as much.
_GRACE_SECONDS = 0.5
_POLL_SECONDS = 0.2


def check_options(jobs: int, goods: int | None, export: Path | None, recheck: bool) -> None:
    if jobs < 1:
        raise InputError(f"--jobs: must be at least 1, got {jobs}")
    if goods is not None and goods < 0:
        raise InputError(f"--goods: must not be negative, got {goods}")
    if recheck and importlib.util.find_spec("cvc5") is None:
        raise InputError("--recheck needs the extra 'cvc5': in efxlab's folder, pip install '.[cvc5]'")
    if export is not None:
        try:
            export.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"--export: cannot make the directory {export}: {error.strerror}") from None
        if not os.access(export, os.W_OK):
            raise InputError(f"--export: cannot write to {export}")


def _answer(ledger: Ledger, done: Done) -> Answer:
    if done.status == "ok":
        assert isinstance(done.value, Answer)
        return done.value
    if done.status != "timeout":
        ledger.error = f"{done.key}: {done.value or 'the solver process died'}"
    return Answer("unknown")


def _cap(task: Task, goods: int | None, recheck: bool) -> float | None:
    if isinstance(task.query, AlongPaths):
        return _PATH_SECONDS
    return None if goods is not None or recheck or isinstance(task.query, AnySize) else _TASK_SECONDS


class _Agenda:
    """The tasks still to start, by rank. What a proof turns out to assume joins the claims to check."""

    def __init__(self, registry: Registry, opened: Callable[[Claim], Ledger]) -> None:
        self._registry, self._opened = registry, opened
        self._heap: list[tuple[float, int, Task, Iterator[tuple[float, Task]]]] = []
        self._turns: dict[str, int] = {}
        self.ledgers: dict[str, Ledger] = {}
        self.portable: dict[str, Portable] = {}
        self.planned = 0

    def add(self, claim: Claim) -> None:
        self.ledgers[claim.id] = ledger = self._opened(claim)
        self.portable[claim.id] = Portable.of(ledger.claim)
        self._turns[claim.id] = len(self._turns)
        self.planned += ledger.planned()
        self._advance(ledger.tasks())

    def _advance(self, tasks: Iterator[tuple[float, Task]]) -> None:
        for rank, task in islice(tasks, 1):
            heapq.heappush(self._heap, (rank, self._turns[task.claim], task, tasks))

    def wants(self, task: Task) -> bool:
        return self.ledgers[task.claim].wants(task)

    def next(self) -> Task | None:
        while self._heap:
            *_, task, later = heapq.heappop(self._heap)
            self._advance(later)
            if self.wants(task):
                return task
        return None

    def record(self, done: Done) -> Violation | None:
        ledger = self.ledgers[done.key.claim]
        violation = ledger.record(done.key, _answer(ledger, done)) if ledger.wants(done.key) else None
        for id in sorted(ledger.assumed() - self.ledgers.keys()):
            self.add(self._registry.get(id) or builtin_claims()[id])
        return violation


def prove_claims(
    claims: Sequence[Claim],
    *,
    seconds: float,
    jobs: int,
    goods: int | None = None,
    seed: int = 0,
    known: Mapping[str, int] = MappingProxyType({}),
    found: Callable[[Claim, Case, tuple[Choice, ...]], None] = lambda *_: None,
    progress: Callable[[int, int, str], None] = lambda *_: None,
    stop: Callable[[], bool] = lambda: False,
    export: Path | None = None,
    recheck: bool = False,
    registry: Registry | None = None,
) -> dict[str, Proof]:
    """What Z3 can establish in `seconds` about each claim that has a query.

    goods:    all instances with up to so many goods, and `unknown` if time runs out first. By default each
              query's own scope, or as much of it as there is time for.
    known:    for a refuted claim, the goods in its smallest counterexample. Only smaller sizes are searched,
              and the verdict stays `unknown` unless one of them has a counterexample.
    found:    called with each violation, once brute force has confirmed it.
    progress: called with the queries done, those planned, and what is running.
    stop:     ends the stage early, as the time limit would.
    export:   a directory for the SMT-LIB text of every query.
    recheck:  have cvc5 answer each query too.
    registry: where to find the axioms and contracts that a proof rests on; by default among the built-in claims.
    """
    check_options(jobs, goods, export, recheck)
    deadline = time.monotonic() + seconds
    agenda = _Agenda(registry or builtin_claims(), lambda claim: open_ledger(claim, goods, known.get(claim.id), seed))
    asked = {claim.id: claim for claim in claims if claim.query is not None}
    for claim in asked.values():
        agenda.add(claim)
    started: dict[Task, float] = {}
    finished = 0
    with LocalPool(jobs) as pool:
        while (now := time.monotonic()) < deadline and not stop():
            for task, since in list(started.items()):
                if now > since + _GRACE_SECONDS and not agenda.wants(task):
                    pool.cancel(task.__eq__)
                    del started[task]
            while len(started) < jobs and (waiting := agenda.next()) is not None:
                claim_there = agenda.portable[waiting.claim]
                pool.submit(
                    waiting, perform, waiting, claim_there, export, recheck, seconds=_cap(waiting, goods, recheck)
                )
                started[waiting] = now
            if len(started) < jobs and not any(map(agenda.wants, started)):
                break
            progress(finished, max(agenda.planned, finished + len(started)), str(next(iter(started))))
            for done in pool.wait(min(_POLL_SECONDS, deadline - now)):
                del started[done.key]
                finished += 1
                violation, claimed = agenda.record(done), asked.get(done.key.claim)
                if violation and claimed and claimed.speaks_of(violation[0].instance):
                    found(claimed, *violation)
    return {id: settle(agenda.ledgers, id, recheck) for id in asked}
