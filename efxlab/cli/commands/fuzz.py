"""`efxlab fuzz`: a campaign that can be stopped in any way and resumed."""

from __future__ import annotations

import contextlib
import hashlib
import itertools
import json
import time
from argparse import Namespace
from pathlib import Path

from counterexamples.folders import RESULTS_FILE, STATE_FILE
from counterexamples.storage import check_folder, remove_drafts, write_atomically
from efxlab.cli.arguments import DEFAULT_CAMPAIGN
from efxlab.cli.terminal import warn
from efxlab.cli.views.ending import finish
from efxlab.engine import state
from efxlab.engine.plan import Plan, Progress
from efxlab.engine.pools import LocalPool, Pool
from efxlab.engine.run import Run, chosen
from efxlab.own.code import OwnCode
from fairness.errors import InputError
from properties.claim import Claim

_CHECKPOINT_SECONDS = 1.0


def _folder(args: Namespace) -> Path:
    """Without `--out`, each new campaign takes the next free name, and `--resume` the last one taken."""
    if args.out is not None:
        return Path(args.out)
    names = itertools.chain([DEFAULT_CAMPAIGN], (Path(f"{DEFAULT_CAMPAIGN}-{n}") for n in itertools.count(2)))
    last = DEFAULT_CAMPAIGN
    while ((name := next(names)) / STATE_FILE).exists():
        last = name
    return last if args.resume else name


def _digest(code: OwnCode) -> str:
    texts = [file.text for file in code.claim_files]
    texts += [code.algorithm.file.text, str(code.algorithm.agents)] if code.algorithm else []
    return hashlib.sha256(json.dumps(texts).encode()).hexdigest()[:16]


def _named(args: Namespace) -> tuple[OwnCode, list[Claim]]:
    """A claim that no instance can refute stays in only if its own id was given, not a pattern."""
    code, claims = chosen(args, args.ids)
    if not any(claim.fuzzable for claim in claims):
        raise InputError(f"no single instance can refute {claims[0].id}: try 'efxlab prove {claims[0].id}'")
    return code, [claim for claim in claims if claim.fuzzable or claim.id in args.ids]


def _started(args: Namespace, folder: Path, code: OwnCode, claims: list[Claim]) -> state.State:
    if (folder / STATE_FILE).exists():
        raise InputError(f"--out: {folder} already holds a campaign; add --resume, or name another folder")
    progress = Progress(args.seed or 0, args.cases)
    return state.State([claim.id for claim in claims], "", args.fresh, _digest(code), progress, 0.0, [])


def _resumed(args: Namespace, folder: Path) -> tuple[state.State, OwnCode, list[Claim]]:
    saved = state.load(folder)
    code = OwnCode.from_arguments(args).including(saved.ids)
    if saved.code != _digest(code):
        raise InputError(
            f"--resume: name the same, unchanged --claims, --algorithm and --agents as {folder} began with"
        )
    if args.seed not in (None, saved.progress.seed):
        raise InputError(f"--seed: the campaign in {folder} has the seed {saved.progress.seed}")
    if (args.ids or args.expect) and {claim.id for claim in _named(args)[1]} != {*saved.ids}:
        raise InputError(f"--resume: the campaign in {folder} is about other claims; name none to go on with those")
    saved.progress.cases = args.cases or saved.progress.cases
    args.archive, args.fresh = args.archive or Path(saved.archive), saved.fresh
    return saved, code, chosen(args, saved.ids)[1]


def _pool(args: Namespace) -> Pool:
    if args.scheduler is None:
        return LocalPool(args.jobs)
    from efxlab.engine.cluster import ClusterPool

    return ClusterPool(args.scheduler)


def _conduct(job: Run, saved: state.State, folder: Path) -> int:
    before, last = saved.seconds, 0.0

    def checkpoint(force: bool = False) -> None:
        nonlocal last
        if force or time.monotonic() > last + _CHECKPOINT_SECONDS:
            saved.seconds = before + time.monotonic() - job.began
            saved.written = sorted(job.findings.written)
            state.save(folder, saved)
            write_atomically(folder / RESULTS_FILE, json.dumps(job.to_json(before), indent=1) + "\n")
            last = time.monotonic()

    with job.stages(), contextlib.closing(_pool(job.args)) as pool:
        job.replay(pool)
        checkpoint(force=True)
        job.search(pool, job.deadline, tick=checkpoint)
    checkpoint(force=True)
    if job.interrupted:
        warn(f"to go on: efxlab fuzz --resume --out {folder}")
    return finish(job, {**job.to_json(before), "out": str(folder)})


def run(args: Namespace) -> int:
    folder = _folder(args)
    check_folder(folder, "--out")
    if args.resume and not (folder / STATE_FILE).exists():
        raise InputError(f"--resume: there is no campaign in {folder}")
    with contextlib.ExitStack() as stack:
        if args.resume:
            stack.enter_context(state.locked(folder))
            remove_drafts(folder)
            saved, code, claims = _resumed(args, folder)
        else:
            code, claims = _named(args)
            stack.enter_context(state.locked(folder))
            saved = _started(args, folder, code, claims)
        job = Run(args, code, claims, Plan(claims, saved.progress))
        saved.archive = str(job.findings.archive.folder.absolute())
        job.findings.written = {*saved.written}
        return _conduct(job, saved, folder)
