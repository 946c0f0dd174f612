"""`efxlab replay`."""

from __future__ import annotations

from argparse import Namespace

from rich.text import Text

from efxlab.api import replay
from efxlab.cli.arguments import keywords
from efxlab.cli.terminal import console, print_json, table, warn
from efxlab.cli.views.explanation import show_claim, show_counterexample
from efxlab.evidence.outcomes import Replays
from fairness.notation import printable

_STYLES = {"reproduced": "green", "failed": "red", "skipped": "yellow", "damaged": "red"}


def _show(replays: Replays) -> None:
    out, grid = console(), table("file", "goods", "ties", "severity", "outcome", right=(1,))
    for path, (ending, found, _) in replays.files.items():
        facts = [str(found.goods), found.ties, ""] if found else ["", "", ""]
        if found and ending == "reproduced":
            result = replays.claims[found.claim]
            facts[2] = result.severity or ""
            if len(replays.files) == 1:
                show_claim(out, result.claim)
                show_counterexample(out, result.claim, found, None)
        grid.add_row(printable(path.name), *facts, Text(ending, _STYLES[ending]))
    out.print(grid)
    out.print(f"\n{replays.summary}")


def run(args: Namespace) -> int:
    replays = replay(args.paths, **keywords(args))
    if args.json:
        print_json(replays.to_json())
    else:
        _show(replays)
    for problem in replays.problems:
        warn(problem)
    return replays.status
