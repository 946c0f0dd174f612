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
# The counterexamples to one claim are shown step by step, if they are no more than this.
_MAX_EXPLAINED = 3


def _show(replays: Replays) -> None:
    out, grid = console(), table("file", "goods", "ties", "severity", "outcome", right=(1,))
    reproduced = []
    for path, (ending, found, _) in replays.files.items():
        facts = [str(found.goods), found.ties, ""] if found else ["", "", ""]
        if found and ending == "reproduced":
            reproduced.append(found)
            facts[2] = replays.claims[found.claim].severity or ""
        grid.add_row(printable(path.name), *facts, Text(ending, _STYLES[ending]))
    if len(replays.files) <= _MAX_EXPLAINED and len({found.claim for found in reproduced}) == 1:
        claim = replays.claims[reproduced[0].claim].claim
        show_claim(out, claim)
        for found in reproduced:
            show_counterexample(out, claim, found, None)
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
