"""A campaign, which can be stopped in any way and resumed."""

from __future__ import annotations

import contextlib
import itertools
import json
import time
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from counterexamples.folders import RESULTS_FILE, STATE_FILE
from counterexamples.storage import check_folder, remove_drafts, write_atomically
from efxlab.engine import state
from efxlab.engine.cluster import open_pool
from efxlab.engine.observer import Observer
from efxlab.engine.plan import Plan, Progress
from efxlab.engine.run import Run
from efxlab.evidence.outcomes import Results
from efxlab.options import DEFAULT_CAMPAIGN, Options
from efxlab.own.code import OwnCode
from fairness.errors import InputError
from properties.claim import Claim
from strategies.domains import read_domain

# At most this much work is lost with the process.
_CHECKPOINT_SECONDS = 1.0


def _folder(options: Options) -> Path:
    """Without `--out`, each new campaign takes the next free name, and `--resume` the last one taken."""
    if options.out is not None:
        return options.out
    names = itertools.chain([DEFAULT_CAMPAIGN], (Path(f"{DEFAULT_CAMPAIGN}-{n}") for n in itertools.count(2)))
    last = DEFAULT_CAMPAIGN
    while ((name := next(names)) / STATE_FILE).exists():
        last = name
    return last if options.resume else name


def _fuzzable(ids: Sequence[str], code: OwnCode) -> list[Claim]:
    """A claim that no instance can refute stays in only if its own id was given, not a pattern."""
    claims = code.chosen(ids)
    if not any(claim.fuzzable for claim in claims):
        raise InputError(f"no single instance can refute {claims[0].id}: try 'efxlab prove {claims[0].id}'")
    return [claim for claim in claims if claim.fuzzable or claim.id in ids]


def _started(folder: Path, claims: Sequence[Claim], code: OwnCode, options: Options) -> state.State:
    if (folder / STATE_FILE).exists():
        raise InputError(f"--out: {folder} already holds a campaign; add --resume, or name another folder")
    progress = Progress(options.seed or 0, options.cases)
    ids, identity = [claim.id for claim in claims], code.identities()[0]
    return state.State(ids, "", options.fresh, identity, progress, 0.0, [], str(code.domain), code.goods)


def _resumed(folder: Path, ids: Sequence[str], code: OwnCode, options: Options) -> tuple[state.State, OwnCode]:
    saved = state.load(folder)
    if saved.code not in code.identities():
        raise InputError(
            f"--resume: name the same, unchanged --claims, --algorithm and --agents as {folder} began with"
        )
    for flag, given, stored in (
        ("seed", options.seed, saved.progress.seed),
        ("domain", str(code.domain) or None, saved.domain),
        ("goods", code.goods, saved.goods),
    ):
        if given not in (None, stored):
            had = f"no --{flag}" if stored in ("", None) else f"the {flag} {stored}"
            raise InputError(f"--{flag}: the campaign in {folder} has {had}")
    code = replace(code, domain=read_domain(saved.domain or None, f"{folder / STATE_FILE}: domain"), goods=saved.goods)
    code = code.including(saved.ids)
    if (ids or options.expect) and {claim.id for claim in _fuzzable(ids, code)} != set(saved.ids):
        raise InputError(f"--resume: the campaign in {folder} is about other claims; name none to go on with those")
    saved.progress.cases = options.cases or saved.progress.cases
    saved.code = code.identities()[0]
    return saved, code


def _conduct(run: Run, saved: state.State, folder: Path) -> Results:
    last = 0.0

    def checkpoint(force: bool = False) -> None:
        nonlocal last
        if force or time.monotonic() > last + _CHECKPOINT_SECONDS:
            saved.seconds = run.seconds_before + time.monotonic() - run.began
            saved.written = sorted(run.findings.written)
            state.save(folder, saved)
            write_atomically(folder / RESULTS_FILE, json.dumps(run.results().to_json(), indent=1) + "\n")
            last = time.monotonic()

    with run.stages(), contextlib.closing(open_pool(run.options, run.observer.warn)) as pool:
        run.replay(pool)
        checkpoint(force=True)
        run.search(pool, run.deadline, tick=checkpoint)
    checkpoint(force=True)
    if run.interrupted:
        run.notes.append(f"to go on: efxlab fuzz --resume --out {folder}")
    return run.results(out=str(folder))


def fuzz(ids: Sequence[str], code: OwnCode, options: Options, observer: Observer) -> Results:
    folder = _folder(options)
    check_folder(folder, "--out")
    if options.resume and not (folder / STATE_FILE).exists():
        raise InputError(f"--resume: there is no campaign in {folder}")
    claims = [] if options.resume else _fuzzable(ids, code)
    with state.locked(folder):
        if options.resume:
            remove_drafts(folder)
            saved, code = _resumed(folder, ids, code, options)
            options = replace(options, archive=options.archive or Path(saved.archive), fresh=saved.fresh)
            claims = code.chosen(saved.ids)
        else:
            saved = _started(folder, claims, code, options)
        run = Run("fuzz", options, code, claims, Plan(claims, saved.progress, goods=code.goods), observer)
        saved.archive = str(run.findings.archive.folder.absolute())
        run.findings.written = set(saved.written)
        run.seconds_before = saved.seconds
        return _conduct(run, saved, folder)
