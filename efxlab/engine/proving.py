"""The Z3 stage: all claims' queries, small ones first, in processes that can be ended."""

from __future__ import annotations

import heapq
import importlib.util
import os
import time
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from types import MappingProxyType

from efxlab.engine.pools import Done, LocalPool
from fairness.errors import InputError
from fairness.ties import Choice
from properties.claim import Claim
from properties.proof import Proof
from properties.registry import Registry
from properties.smt.ledger import Ledger, open_ledger
from properties.smt.queries import AlongPaths
from properties.smt.tasks import Answer, Task, perform
from strategies.case import Case

# Within the default scopes no query comes near this, so one that does has gone astray and must not hold up the rest.
_TASK_SECONDS = 30.0
# A path that leads somewhere shows it within seconds, and there are always more paths.
_PATH_SECONDS = 10.0
# A query that is no longer needed may run on for this long, since a new process costs about as much.
_GRACE_SECONDS = 0.5
_POLL_SECONDS = 0.2


def _check_options(jobs: int, goods: int | None, export: Path | None, recheck: bool) -> None:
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
    _check_options(jobs, goods, export, recheck)
    deadline = time.monotonic() + seconds
    ledgers = {c.id: open_ledger(c, goods, known.get(c.id), seed) for c in claims if c.query is not None}
    planned = sum(ledger.planned() for ledger in ledgers.values())
    ranked = heapq.merge(*(ledger.tasks() for ledger in ledgers.values()), key=lambda pair: pair[0])
    started: dict[Task, float] = {}
    finished = 0

    def wanted(task: Task) -> bool:
        return ledgers[task.claim].wants(task)

    queue = (task for _, task in ranked if wanted(task))
    with LocalPool(jobs) as pool:
        while (now := time.monotonic()) < deadline and not stop():
            for stale in [task for task, since in started.items() if now > since + _GRACE_SECONDS and not wanted(task)]:
                pool.cancel(stale.__eq__)
                del started[stale]
            while len(started) < jobs and (task := next(queue, None)) is not None:
                cap = _PATH_SECONDS if isinstance(task.query, AlongPaths) else _TASK_SECONDS if goods is None else None
                pool.submit(task, perform, task, export, recheck, seconds=cap)
                started[task] = now
            if len(started) < jobs and not any(map(wanted, started)):
                break
            progress(finished, max(planned, finished + len(started)), str(next(iter(started))))
            for done in pool.wait(min(_POLL_SECONDS, deadline - now)):
                del started[done.key]
                finished += 1
                ledger = ledgers[done.key.claim]
                if wanted(done.key) and (violation := ledger.record(done.key, _answer(ledger, done))):
                    found(ledger.claim, *violation)
    return {id: ledger.proof(recheck) for id, ledger in ledgers.items()}
