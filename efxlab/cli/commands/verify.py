"""`efxlab verify`: replay the archive, fuzz, ask Z3, and fuzz again with what time is left."""

from __future__ import annotations

import time
from argparse import Namespace

from efxlab.cli.views.ending import finish
from efxlab.engine.plan import Plan, Progress
from efxlab.engine.pools import LocalPool
from efxlab.engine.run import Run, chosen

_SECONDS_FOR_ALL, _SECONDS_FOR_SOME = 150.0, 30.0
# Shares of the time. Fuzzing goes first, since it finds most violations sooner. Z3 may use all the rest but
# what its findings need to be minimised; it seldom does.
_FIRST_FUZZING, _RESERVE = 0.4, 0.1
# Shards without a smaller witness, after which a refuted claim is left alone.
_PATIENCE = 6


def run(args: Namespace) -> int:
    code, claims = chosen(args, args.ids)
    args.time = args.time or (_SECONDS_FOR_SOME if args.ids or code.claims() else _SECONDS_FOR_ALL)
    job = Run(args, code, claims, Plan(claims, Progress(args.seed or 0), _PATIENCE))
    solving = any(claim.query is not None for claim in claims)
    with job.stages():
        with LocalPool(args.jobs) as pool:
            job.replay(pool)
            job.search(pool, job.began + args.time * (_FIRST_FUZZING if solving else 1))
        if solving:
            job.prove(job.deadline - args.time * _RESERVE - time.monotonic())
            with LocalPool(args.jobs) as pool:
                job.search(pool, job.deadline)
    return finish(job, job.to_json())
