"""The commands and their flags. Nothing heavy is imported here, so `--help` answers at once."""

from __future__ import annotations

import argparse
import math
from collections.abc import Callable
from dataclasses import fields
from pathlib import Path
from typing import Any, NoReturn

from efxlab.cli.reading import add_file_arguments
from efxlab.evidence.status import Status
from efxlab.options import DEFAULT_ARCHIVE, DEFAULT_CAMPAIGN, RANGES, TAKEN_BY, Options, whole_number


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(Status.BAD_INPUT, f"{self.prog}: error: {message} (see '{self.prog} --help')\n")


def keywords(args: argparse.Namespace) -> dict[str, Any]:
    """The flags that were given, as the command's function in `efxlab` takes them."""
    names = TAKEN_BY.get(args.command) or {field.name for field in fields(Options)} - {"out"}
    return {name: value for name, value in vars(args).items() if name in names and value is not None}


def options(args: argparse.Namespace) -> Options:
    return Options.of(**keywords(args))


def _whole(name: str) -> Callable[[str], int]:
    def read(text: str) -> int:
        least, most = RANGES[name]
        if not (text.isascii() and text.isdigit() and least <= int(text) <= most):
            raise argparse.ArgumentTypeError(f"expected {whole_number(name)}, got {text!r}")
        return int(text)

    return read


def _seconds(text: str) -> float:
    try:
        seconds = float(text)
    except ValueError:
        seconds = math.nan
    if not 0 < seconds < math.inf:
        raise argparse.ArgumentTypeError(f"expected a positive number of seconds, got {text!r}")
    return seconds


def _own_code(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("your own code").add_argument
    add("--claims", action="append", default=[], metavar="FILE.py", help="load these claims too")
    add("--algorithm", metavar="FILE.py:FUNCTION", help="test this allocator; a module may stand for the file")
    add(
        "--expect",
        action="append",
        default=[],
        metavar="NOTION",
        help="what it promises (repeatable): ef, ef1, ef2, …, efx, efx+, prop, prop1, mms, charity, nsw or usw, "
        "each also as 'NOTION>=RATIO'; or feasible, complete or pareto",
    )
    add(
        "--domain",
        action="append",
        default=[],
        metavar="D[,D…]",
        help="keep to these instances: no-budgets, equal-budgets, unit-costs, all-affordable, identical-values, "
        "binary-values, two-values, positive-values, same-ranking, values-are-costs",
    )
    add("--agents", type=_whole("agents"), metavar="N", help="agents per instance (default: 2)")
    hang = "a call that takes longer is a hang (default: 2, and 5 for a claim)"
    add("--call-time", type=_seconds, metavar="SECONDS", help=hang)


def _search(command: argparse.ArgumentParser, time_help: str) -> None:
    add = command.add_argument
    add("ids", nargs="*", metavar="CLAIM", help="claim ids, or patterns with * and ? (default: all)")
    add("--time", type=_seconds, metavar="SECONDS", help=time_help)
    add("--goods", type=_whole("goods"), metavar="M", help="instances with up to M goods, copies counted")
    add("--jobs", type=_whole("jobs"), metavar="N", help="worker processes (default: one per core)")
    add("--archive", type=Path, metavar="DIR", help=f"where new findings go (default: {DEFAULT_ARCHIVE})")
    add("--fresh", action="store_true", help="ignore the counterexamples that ship with efxlab")
    add("--seed", type=_whole("seed"), metavar="N", help="seed of the search (default: 0)")
    add("--verbose", action="store_true", help="list every claim, and log the progress")


def _campaign(command: argparse.ArgumentParser, folder: object) -> None:
    add = command.add_argument
    add("--cases", type=_whole("cases"), metavar="N", help="stop at N cases per claim; same seed, same result")
    add("--out", type=Path, metavar="DIR", help=f"where the state lives (default: {folder})")
    add("--resume", action="store_true", help="go on with the campaign in --out")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="efxlab",
        description="Check claims about fair division, a paper's or your own, and allocate fairly under budgets.",
        epilog="Exit status: 0 nothing unexpected, 1 a violation, 2 bad input, 3 a limit was hit, 130 interrupted.",
    )
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, summary: str) -> argparse.ArgumentParser:
        sub = commands.add_parser(name, help=summary, description=f"{summary[0].upper()}{summary[1:]}.")
        sub.add_argument("--json", action="store_true", help="print one JSON document")
        return sub

    verify = command("verify", "replay the archive, fuzz, ask Z3, and give each claim a verdict")
    _search(verify, "time for the whole run (default: 180 for all claims, 30 for those named)")

    fuzz = command("fuzz", "run a long, resumable campaign")
    _search(fuzz, "stop after this long (default: at --cases, or at Ctrl-C)")
    _campaign(fuzz, DEFAULT_CAMPAIGN)

    worst = command("worst", "search for the instance on which a bound comes closest to failing")
    _search(worst, "stop after this long (default: 30)")
    _campaign(worst, "nowhere")

    prove = command("prove", "ask Z3 about all real costs, budgets and values")
    _search(prove, "time for the whole run (default: 120)")
    add = prove.add_argument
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
    for sub in (verify, fuzz, worst, prove, claims, evaluate, minimize, replay, solve, check, report):
        _own_code(sub)
    return parser
