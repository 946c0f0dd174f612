"""`worst` on the terminal: the ratios as they fall, and then the instance behind each."""

from __future__ import annotations

import contextlib
import sys

from rich.console import Console, Group
from rich.live import Live
from rich.table import Table
from rich.text import Text

from efxlab.cli.terminal import console, table, warn
from efxlab.cli.views.explanation import say, show_case, show_claim
from efxlab.engine.observer import Observer
from efxlab.evidence.worst import CAVEAT, Descent, Worst
from efxlab.report.wording import size
from fairness.demands import Ratio
from fairness.notation import printable

# As often as the eye can follow.
_REFRESH_SECONDS = 0.25
# Seldom enough for a log.
_LOG_SECONDS = 10.0
# The last so many steps of a curve fit a line.
_STEPS = 6
# A longer exact figure is shown only beside its instance.
_EXACT_WIDTH = 24


def _rounded(ratio: Ratio) -> str:
    return f"{float(ratio):.4g}" if 0 < float(ratio) < 0.01 else f"{float(ratio):.4f}"


def _both(ratio: Ratio) -> str:
    if ratio.degree == 1 and ratio.power.denominator == 1:
        return str(ratio)
    return f"{ratio} {'=' if ratio.rational and 10**4 % ratio.rational.denominator == 0 else '≈'} {_rounded(ratio)}"


def _curve(descent: Descent) -> str:
    return ", ".join(f"{low.goods:,}: {_rounded(low.ratio)}" for low in descent.front[-_STEPS:])


def _ratios(worst: Worst) -> Table:
    grid = table("claim", "lowest ratio", "exactly", "bound", "goods", "cases", right=(1, 2, 3, 4, 5))
    for descent in worst.claims.values():
        cells = ["", "", "", ""]
        if low := descent.lowest:
            exact = str(low.ratio) if len(str(low.ratio)) <= _EXACT_WIDTH else "…"
            cells = [_rounded(low.ratio), exact, _rounded(low.bound) if descent.promised else "", f"{low.goods:,}"]
        grid.add_row(printable(descent.id), *cells, f"{descent.cases:,}")
    return grid


class Descending(Observer):
    """A live table on a terminal. Elsewhere, a line now and then if `verbose`."""

    def __init__(self, verbose: bool = False) -> None:
        self._verbose, self._due = verbose, 0.0
        self._live: Live | None = None

    def warn(self, message: str) -> None:
        warn(message)

    def descend(self, worst: Worst, stage: str) -> None:
        if worst.seconds < self._due:
            return
        terminal, line = console(stderr=True), f"{worst.seconds:.0f} s, {stage}"
        if self._live is None and sys.stderr.isatty() and not terminal.is_dumb_terminal:
            self._live = Live(console=terminal, auto_refresh=False, transient=True)
            self._live.start()
        self._due = worst.seconds + (_REFRESH_SECONDS if self._live else _LOG_SECONDS)
        with contextlib.suppress(OSError):  # progress is not worth a search
            if self._live:
                curves = (f"{printable(it.id)} by goods: {_curve(it)}" for it in worst.claims.values() if it.front)
                lines = (Text(text, no_wrap=True, overflow="ellipsis") for text in curves)
                self._live.update(Group(line, "", _ratios(worst), "", *lines), refresh=True)
            elif self._verbose:
                print(f"{line}: {'; '.join(map(repr, worst.claims.values()))}", file=sys.stderr, flush=True)

    def end(self) -> None:
        if self._live:
            self._live.stop()


def _show_descent(out: Console, descent: Descent) -> None:
    if (low := descent.lowest) is None:
        return
    show_claim(out, descent.claim) if descent.promised else say(out, descent.id, "", "bold")
    show_case(out, low.case, low.steps)
    out.print()
    say(out, f"Lowest ratio found: {_both(low.ratio)}, with {size(low.case.instance)}.", style="bold")
    if descent.promised:
        fails = low.ratio < low.bound
        say(out, f"The bound is {_both(low.bound)}{', so it fails' if fails else ''}.", style="red" if fails else None)
    if len(descent.front) > 1:
        say(out, f"By number of goods: {_curve(descent)}.")
    if descent.file:
        out.print(Text(f"  Stored in {printable(str(descent.file))}", "dim"), soft_wrap=True)
    out.print()


def show_worst(out: Console, worst: Worst) -> None:
    for descent in worst.claims.values():
        _show_descent(out, descent)
    out.print(_ratios(worst), "")
    say(out, f"{CAVEAT} {worst.seconds:.1f} s, seed {worst.seed}.", "")
