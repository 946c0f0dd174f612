"""The order of the stages in `verify` and in `prove`."""

from __future__ import annotations

import time
from collections.abc import Sequence
from dataclasses import replace

from efxlab.engine.observer import Observer
from efxlab.engine.plan import Plan, Progress
from efxlab.engine.pools import LocalPool
from efxlab.engine.run import Run
from efxlab.evidence.outcomes import Results
from efxlab.options import Options
from efxlab.own.code import OwnCode
from properties.proof import Proof

_SECONDS_FOR_ALL = 180.0
_SECONDS_FOR_SOME = 30.0
_SECONDS_TO_PROVE = 120.0
# Fuzzing goes first, with this share of the time, since it finds most violations sooner.
_FIRST_FUZZING = 0.3
# Z3 may use all the rest but this share, which its findings need to be minimised; it seldom does.
_RESERVE = 0.1
# The same, when only Z3 is asked.
_RESERVE_TO_PROVE = 0.06
# Shards without a smaller witness, after which a refuted claim is left alone.
_PATIENCE = 6


def verify(ids: Sequence[str], code: OwnCode, options: Options, observer: Observer) -> Results:
    """Replay the archive, fuzz, ask Z3, and fuzz again with what time is left."""
    claims = code.chosen(ids)
    seconds = options.time or (_SECONDS_FOR_SOME if ids or code.claims() else _SECONDS_FOR_ALL)
    plan = Plan(claims, Progress(options.seed or 0), _PATIENCE, options.goods)
    run = Run("verify", replace(options, time=seconds), code, claims, plan, observer)
    solving = any(claim.query is not None for claim in claims)
    with run.stages():
        with LocalPool(options.jobs) as pool:
            run.replay(pool)
            run.search(pool, run.began + seconds * (_FIRST_FUZZING if solving else 1))
        if solving:
            run.prove(run.deadline - seconds * _RESERVE - time.monotonic())
            with LocalPool(options.jobs) as pool:
                run.search(pool, run.deadline)
    return run.results()


def prove(ids: Sequence[str], code: OwnCode, options: Options, observer: Observer) -> Results:
    """Z3 alone. The archive only says which of its findings are news."""
    claims = code.chosen(ids)
    if not ids and not code.claims():
        claims = [claim for claim in claims if claim.query is not None]
    seconds = options.time or _SECONDS_TO_PROVE
    plan = Plan(claims, Progress(options.seed or 0), goods=options.goods)
    run = Run("prove", replace(options, time=seconds), code, claims, plan, observer)
    run.proofs = {claim.id: Proof(scope="it has no Z3 query; try verify") for claim in claims if claim.query is None}
    with run.stages():
        if code.algorithm is not None:
            from efxlab.engine.tracing import trace_algorithm

            shared = any(claim.query is not None for claim in claims)
            trace_algorithm(run, run.began + seconds * (1 - _RESERVE_TO_PROVE) / (2 if shared else 1))
        run.prove(run.deadline - seconds * _RESERVE_TO_PROVE - time.monotonic())
        with LocalPool(options.jobs) as pool:
            run.search(pool, run.deadline, fuzz=False)
    run.findings.new -= {found.claim for found in run.stored.values()}
    return run.results()
