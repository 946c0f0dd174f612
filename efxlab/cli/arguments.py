"""The commands and their flags. Nothing heavy is imported here, so `--help` answers at once."""

from __future__ import annotations

import argparse
import math
import os
from pathlib import Path
from typing import NoReturn

from efxlab.cli.reading import add_file_arguments
from efxlab.evidence.status import Status

DEFAULT_ARCHIVE = Path("efxlab-findings")
DEFAULT_CAMPAIGN = Path("efxlab-campaign")
MAX_JOBS = 256


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(Status.BAD_INPUT, f"{self.prog}: error: {message} (see '{self.prog} --help')\n")


def _whole(text: str, least: int, most: float = math.inf) -> int:
    if not (text.isascii() and text.isdigit() and least <= int(text) <= most):
        span = f"of at least {least}" if most == math.inf else f"from {least} to {most}"
        raise argparse.ArgumentTypeError(f"expected a whole number {span}, got {text!r}")
    return int(text)


def _seconds(text: str) -> float:
    try:
        seconds = float(text)
    except ValueError:
        seconds = math.nan
    if not 0 < seconds < math.inf:
        raise argparse.ArgumentTypeError(f"expected a positive number of seconds, got {text!r}")
    return seconds


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _own_code(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("your own code").add_argument
    add("--claims", dest="claim_files", action="append", default=[], metavar="FILE.py", help="load these claims too")
    add("--algorithm", metavar="FILE.py:FUNCTION", help="test this allocator")
    add(
        "--expect",
        action="append",
        default=[],
        metavar="PROPERTY",
        help="what it promises: feasible, ef, ef1, efx, pareto or 'nsw>=RATIO' (repeatable)",
    )
    add("--agents", type=lambda text: _whole(text, 1, 6), metavar="N", help="agents per instance (default: 2)")
    add("--call-time", type=_seconds, metavar="SECONDS", help="a call that takes longer is a hang (default: 2)")


def _search(command: argparse.ArgumentParser, time_help: str) -> None:
    add = command.add_argument
    add("ids", nargs="*", metavar="CLAIM", help="claim ids, or patterns such as 'lemma15-*' (default: all)")
    add("--time", type=_seconds, metavar="SECONDS", help=time_help)
    add(
        "--jobs",
        type=lambda text: _whole(text, 1, MAX_JOBS),
        default=cores(),
        metavar="N",
        help="worker processes (default: one per core)",
    )
    add("--archive", type=Path, metavar="DIR", help=f"where new findings go (default: {DEFAULT_ARCHIVE})")
    add("--fresh", action="store_true", help="ignore the counterexamples that ship with efxlab")
    add("--seed", type=lambda text: _whole(text, 0), metavar="N", help="seed of the search (default: 0)")


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="efxlab",
        description="Check the paper 'EFx Budget-Feasible Allocations with High Nash Welfare', and allocate fairly.",
        epilog="Exit status: 0 nothing unexpected, 1 a violation, 2 bad input, 3 a limit was hit, 130 interrupted.",
    )
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, summary: str) -> argparse.ArgumentParser:
        sub = commands.add_parser(name, help=summary, description=f"{summary[0].upper()}{summary[1:]}.")
        sub.add_argument("--json", action="store_true", help="print one JSON document")
        return sub

    verify = command("verify", "replay the archive, fuzz, ask Z3, and give each claim a verdict")
    _search(verify, "time for the whole run (default: 150 for all claims, 30 for those named)")

    fuzz = command("fuzz", "run a long, resumable campaign")
    _search(fuzz, "stop after this long (default: at --cases, or at Ctrl-C)")
    add = fuzz.add_argument
    add(
        "--cases",
        type=lambda text: _whole(text, 1),
        metavar="N",
        help="stop at N cases per claim; same seed, same result",
    )
    add("--out", type=Path, metavar="DIR", help=f"where the state lives (default: {DEFAULT_CAMPAIGN})")
    add("--resume", action="store_true", help="go on with the campaign in --out")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")

    prove = command("prove", "ask Z3 about all real costs, budgets and values")
    _search(prove, "time for the whole run (default: 120)")
    add = prove.add_argument
    add("--goods", type=lambda text: _whole(text, 1), metavar="M", help="cover all instances with up to M goods")
    add("--export", type=Path, metavar="DIR", help="write each query as SMT-LIB 2")
    add("--recheck", action="store_true", help="have cvc5 confirm the answers")

    claims = command("claims", "list the claims, or explain one")
    claims.add_argument("id", nargs="?", metavar="CLAIM")

    evaluate = command("evaluate", "follow one claim on one instance, under every tie-break")
    minimize = command("minimize", "shrink an instance that violates a claim")
    for sub in (evaluate, minimize):
        sub.add_argument("id", metavar="CLAIM")
        add_file_arguments(sub)
    minimize.add_argument("--time", type=_seconds, default=30.0, metavar="SECONDS", help="at most (default: 30)")
    minimize.add_argument("--archive", type=Path, metavar="DIR", help=f"where it goes (default: {DEFAULT_ARCHIVE})")

    replay = command("replay", "re-check stored counterexamples")
    replay.add_argument(
        "paths", nargs="*", type=Path, metavar="PATH", help="files, folders or claim ids (default: all)"
    )

    solve = command("solve", "allocate the goods of an instance")
    add_file_arguments(solve)
    solve.add_argument("--method", choices=["auto", "mnw", "best-efx", "paper"], default="auto", help="default: auto")
    solve.add_argument("--time", type=_seconds, default=30.0, metavar="SECONDS", help="time to search (default: 30)")

    check = command("check", "audit the allocation in an instance file")
    add_file_arguments(check)
    check.add_argument("--time", type=_seconds, default=30.0, metavar="SECONDS", help="at most (default: 30)")

    report = command("report", "write the findings as one self-contained file")
    add = report.add_argument
    add("--out", type=Path, metavar="FILE", help="default: efxlab-report.html, .md or .tex")
    add("--format", choices=["html", "markdown", "latex"], help="default: by the ending of --out, or else html")
    add("--brief", action="store_true", help="keep to the statements: no steps of proofs, and no pictures")
    add(
        "--results",
        type=Path,
        action="append",
        default=[],
        metavar="PATH",
        help="a campaign's folder, or saved --json output of verify, fuzz or prove (repeatable)",
    )

    for sub in (claims, replay, report):
        sub.add_argument("--archive", type=Path, metavar="DIR", help=f"your findings (default: {DEFAULT_ARCHIVE})")
        sub.add_argument("--fresh", action="store_true", help="ignore the counterexamples that ship with efxlab")
    for sub in (verify, fuzz, prove, claims, evaluate, minimize, replay, solve, check, report):
        _own_code(sub)
    return parser
