"""`efxlab worst`."""

from __future__ import annotations

from argparse import Namespace

from efxlab.api import worst
from efxlab.cli.arguments import keywords
from efxlab.cli.terminal import console, print_json, warn
from efxlab.cli.views.worst import Descending, show_worst


def run(args: Namespace) -> int:
    result = worst(args.ids, observer=Descending(args.verbose), **keywords(args))
    if args.json:
        print_json(result.to_json())
    else:
        show_worst(console(), result)
    for problem in result.problems:
        warn(problem)
    return result.status
