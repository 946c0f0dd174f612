"""`efxlab prove`: Z3 alone. The archive only says which of its findings are news."""

from __future__ import annotations

from argparse import Namespace

from efxlab.cli.terminal import warn
from efxlab.cli.views.ending import finish
from efxlab.engine.plan import Plan, Progress
from efxlab.engine.pools import LocalPool
from efxlab.engine.run import Run, chosen
from efxlab.evidence.verdicts import goods
from properties.proof import Proof

_SECONDS = 120.0
# The rest of the time is for minimising.
_SOLVING = 0.94


def run(args: Namespace) -> int:
    code, claims = chosen(args, args.ids)
    if not args.ids and not code.claims():
        claims = [claim for claim in claims if claim.query is not None]
    args.time = args.time or _SECONDS
    job = Run(args, code, claims, Plan(claims, Progress(args.seed or 0)))
    job.proofs = {claim.id: Proof(scope="it has no Z3 query; try verify") for claim in claims if claim.query is None}
    with job.stages():
        job.prove(args.time * _SOLVING, args.goods, args.export, args.recheck)
        with LocalPool(args.jobs) as pool:
            job.search(pool, job.deadline, fuzz=False)
    archived = {found.claim: found for found in sorted(job.stored.values(), key=lambda found: -found.goods)}
    job.findings.new -= archived.keys()
    for id, found in archived.items():
        if not job.findings.of(id):
            warn(f"Z3 found no violation of {id} here, but the archive has one with {goods(found.goods)}")
    return finish(job, job.to_json())
