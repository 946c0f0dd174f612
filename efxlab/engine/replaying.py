"""Re-checking stored counterexamples."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import get_args

from counterexamples.folders import Archive
from counterexamples.record import Counterexample, read_counterexample
from counterexamples.replaying import Replay
from efxlab.engine.performing import perform
from efxlab.engine.pools import LocalPool, Pool
from efxlab.engine.tasks import Failed, Recheck
from efxlab.evidence.findings import scanned, stored
from efxlab.evidence.outcomes import ClaimResult, Ending, Replayed, Replays
from efxlab.evidence.severity import severities
from efxlab.evidence.status import Status
from efxlab.evidence.tally import Tally
from efxlab.evidence.verdicts import Evidence
from efxlab.options import Options
from efxlab.own.code import OwnCode
from fairness.errors import InputError
from fairness.exact import brief
from properties.claim import Verdict


def recheck(
    entries: Mapping[Path, Counterexample], code: OwnCode, pool: Pool, deadline: float, tick: Callable[[int], None]
) -> Iterator[tuple[Path, Replay | Failed]]:
    """Replay stored counterexamples in the pool, small ones first, for as long as there is time."""
    for path, entry in sorted(entries.items(), key=lambda pair: pair[1].goods):
        pool.submit(path, perform, Recheck(entry), code, 0.0)
    finished, lost = 0, set()
    while finished < len(entries) and time.monotonic() < deadline:
        tick(finished)
        for path, status, value in pool.wait(0.25):
            if status == "lost" and path not in lost:
                lost.add(path)
                pool.submit(path, perform, Recheck(entries[path]), code, 0.0)
                continue
            finished += 1
            yield path, value if status == "ok" else Failed(value or "the worker died")


def unknown_claim(id: str) -> str:
    return f"unknown claim {brief(id)}; if it is yours, name its code with --claims or --algorithm"


def replayed(found: Counterexample, result: Replay | Failed) -> Replayed:
    if isinstance(result, Failed):
        return Replayed("failed", found, result.cause)
    return Replayed("failed" if result.problem else "reproduced", result.current or found, result.problem or "")


def _entries(
    paths: Sequence[Path], code: OwnCode, options: Options
) -> tuple[dict[Path, Counterexample], dict[Path, str]]:
    """The readable and the damaged among these files, folders and claim ids."""
    if not paths:
        return scanned(options.archive, options.fresh)
    entries: dict[Path, Counterexample] = {}
    damaged: dict[Path, str] = {}
    for path in paths:
        if path.is_dir():
            readable, unreadable = Archive(path).scan()
            entries, damaged = entries | readable, damaged | unreadable
        elif not path.exists() and (of_claim := stored(options.archive, options.fresh, {str(path)})):
            entries |= of_claim
        elif not path.exists() and str(path) in code.registry():
            raise InputError(f"no counterexample to {path} is stored")
        else:
            try:
                entries[path] = read_counterexample(path)
            except InputError as error:
                if len(paths) == 1:
                    raise
                damaged[path] = str(error)
    return entries, damaged


def replay_files(paths: Sequence[Path], code: OwnCode, options: Options) -> Replays:
    """By default, the whole archive."""
    entries, damaged = _entries(paths, code, options)
    code = code.including(found.claim for found in entries.values())
    registry = code.registry()
    known = {path: found for path, found in entries.items() if found.claim in registry}
    files = {path: Replayed("skipped", found, unknown_claim(found.claim)) for path, found in entries.items()}
    if paths and entries and not known and not damaged:
        raise InputError(f"{next(iter(files))}: claim: {next(iter(files.values())).problem}")
    with LocalPool(options.jobs) as pool:
        for path, result in recheck(known, code, pool, math.inf, lambda _: None):
            files[path] = replayed(entries[path], result)
    problems = [f"{path} {file.ending}: {file.problem}" for path, file in files.items() if file.problem]
    files |= {path: Replayed("damaged", None, problem) for path, problem in damaged.items()}

    standing: dict[str, dict[Path, Counterexample]] = {found.claim: {} for found in known.values()}
    reproduced = {path: found for path, (ending, found, _) in files.items() if found and ending == "reproduced"}
    for path, found in sorted(reproduced.items(), key=lambda pair: pair[1].order):
        standing[found.claim][path] = found
    weights = severities(registry, {id: Verdict.REFUTED for id, found in standing.items() if found})
    claims = {}
    for id, witnesses in standing.items():
        tally = Tally(error=None if witnesses else "no stored counterexample reproduces")
        evidence = Evidence.on(registry[id], witnesses.values(), tally, None)
        claims[id] = ClaimResult(registry[id], evidence, tuple(witnesses), severity=weights.get(id))

    counts = {ending: sum(file.ending == ending for file in files.values()) for ending in get_args(Ending)}
    rows = [
        {"path": str(path), "claim": found and found.claim, "outcome": ending, "problem": problem}
        for path, (ending, found, problem) in files.items()
    ]
    unusable = damaged or (counts["skipped"] and paths)
    status = Status.VIOLATION if counts["failed"] else Status.BAD_INPUT if unusable else Status.OK
    return Replays(claims, status, (*problems, *damaged.values()), registry, None, {**counts, "files": rows}, files)
