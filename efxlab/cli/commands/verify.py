"""`efxlab verify`."""

from __future__ import annotations

from argparse import Namespace

from efxlab.api import verify
from efxlab.cli.arguments import keywords
from efxlab.cli.views.ending import finish
from efxlab.cli.views.live import Display


def run(args: Namespace) -> int:
    return finish(verify(args.ids, observer=Display(args.verbose), **keywords(args)), args)
