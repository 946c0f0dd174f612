"""`efxlab replay`: re-check stored counterexamples."""

from __future__ import annotations

import math
from argparse import Namespace
from pathlib import Path

from rich.text import Text

from counterexamples.folders import Archive
from counterexamples.record import Counterexample, read_counterexample
from efxlab.cli.arguments import cores
from efxlab.cli.terminal import console, print_json, table, warn
from efxlab.cli.views.explanation import show_claim, show_counterexample
from efxlab.engine.pools import LocalPool
from efxlab.engine.run import recheck
from efxlab.engine.tasks import Failed
from efxlab.evidence.findings import stored
from efxlab.evidence.status import Status
from efxlab.own.code import OwnCode
from fairness.errors import InputError
from fairness.exact import brief
from fairness.notation import printable
from properties.registry import builtin_claims

_STYLES = {"reproduced": "green", "failed": "red", "skipped": "yellow"}


def _entries(args: Namespace) -> dict[Path, Counterexample]:
    if not args.paths:
        return stored(args.archive, args.fresh)
    entries: dict[Path, Counterexample] = {}
    for path in args.paths:
        if path.is_dir():
            entries |= Archive(path).load()
        elif not path.exists() and (of_claim := stored(args.archive, args.fresh, {str(path)})):
            entries |= of_claim
        elif not path.exists() and str(path) in builtin_claims():
            raise InputError(f"no counterexample to {path} is stored")
        else:
            entries[path] = read_counterexample(path)
    return entries


def run(args: Namespace) -> int:
    entries = _entries(args)
    code = OwnCode.from_arguments(args).including(found.claim for found in entries.values())
    registry = code.registry()
    ours = {path: found for path, found in entries.items() if found.claim in registry}
    hint = "if it is yours, name its code with --claims or --algorithm"
    outcomes = {path: ("skipped", f"unknown claim {brief(found.claim)}; {hint}") for path, found in entries.items()}
    if args.paths and entries and not ours:
        raise InputError(f"{next(iter(outcomes))}: claim: {next(iter(outcomes.values()))[1]}")
    with LocalPool(cores()) as pool:
        for path, result in recheck(ours, code, pool, math.inf, lambda _: None):
            problem = result.cause if isinstance(result, Failed) else result.problem
            outcomes[path] = ("failed", problem) if problem else ("reproduced", "")
            if not isinstance(result, Failed) and result.current:
                entries[path] = result.current
    counts = {name: sum(outcome == name for outcome, _ in outcomes.values()) for name in _STYLES}
    if args.json:
        rows = (
            {"path": str(p), "claim": entries[p].claim, "outcome": o, "problem": why}
            for p, (o, why) in outcomes.items()
        )
        print_json({**counts, "files": [*rows]})
    else:
        out, grid = console(), table("file", "goods", "ties", "outcome", right=(1,))
        for path, (outcome, _) in outcomes.items():
            found = entries[path]
            grid.add_row(printable(path.name), str(found.goods), found.ties, Text(outcome, _STYLES[outcome]))
            if outcome == "reproduced" and len(outcomes) == 1:
                show_claim(out, registry[found.claim])
                show_counterexample(out, registry[found.claim], found, None)
        out.print(grid)
        out.print("\n" + ", ".join(f"{count} {name}" for name, count in counts.items()))
    for path, (outcome, problem) in outcomes.items():
        if problem:
            warn(f"{path} {outcome}: {problem}")
    return Status.VIOLATION if counts["failed"] else Status.BAD_INPUT if counts["skipped"] and args.paths else Status.OK
