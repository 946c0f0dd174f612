"""Progress on stderr: one live area on a terminal. Elsewhere, a line now and then for a campaign, or on request."""

from __future__ import annotations

import contextlib
import sys
import time

from rich.console import Group, RenderableType
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.table import Table
from rich.text import Text

from efxlab.cli.terminal import console, table, warn
from efxlab.cli.views.summary import branch_lines, welfare_table
from efxlab.engine.observer import Observer
from efxlab.engine.run import Run
from efxlab.report.wording import size, subject_titles
from fairness.notation import printable

# As often as the eye can follow.
_REFRESH_SECONDS = 0.25
# Seldom enough for the log of a night's campaign. The first line comes sooner, as a sign of life.
_LOG_SECONDS = 10.0
_FIRST_LOG_SECONDS = 2.0
# Two tables of so many rows fit a terminal of 24 lines.
_ROWS = 5


class Display(Observer):
    """Shows a run as it goes. With `verbose`, a pipe gets progress whatever the command."""

    def __init__(self, verbose: bool = False) -> None:
        self._verbose = verbose
        self._live: Live | None = None

    def begin(self, run: Run) -> None:
        self._run, terminal = run, console(stderr=True)
        self._cases_before = self._cases()
        self._due = run.began + _FIRST_LOG_SECONDS
        if sys.stderr.isatty() and not terminal.is_dumb_terminal:
            self._live, self._due = Live(console=terminal, auto_refresh=False, transient=True), run.began
            self._live.start()

    def end(self) -> None:
        if self._live:
            self._live.stop()

    def warn(self, message: str) -> None:
        warn(message)

    def _cases(self) -> int:
        return sum(seen.total() for seen in self._run.progress.branches.values())

    def show(self, stage: str) -> None:
        run, now = self._run, time.monotonic()
        if now <= self._due or not (self._live or self._verbose or run.command == "fuzz"):
            return
        self._due = now + (_REFRESH_SECONDS if self._live else _LOG_SECONDS)
        elapsed, cases = now - run.began, self._cases()
        line = (
            f"{elapsed:.0f} s, {printable(stage)}: {cases:,} cases, {(cases - self._cases_before) / elapsed:,.0f} a "
            f"second; {len({found.claim for found in run.findings.known.values()})} refuted, "
            f"{len(run.findings.new)} of them new"
        )
        with contextlib.suppress(OSError):  # progress is not worth a campaign
            if self._live:
                self._live.update(self._panel(line, elapsed), refresh=True)
            else:
                print(line, file=sys.stderr, flush=True)

    def _panel(self, line: str, elapsed: float) -> RenderableType:
        progress = self._run.progress
        if progress.cases is not None and progress.dealt:
            bar = ProgressBar(progress.cases * len(progress.dealt), self._cases(), width=60)
        else:
            bar = ProgressBar(self._run.options.time, elapsed, width=60)
        busiest = dict(sorted(progress.branches.items(), key=lambda pair: -len(pair[1]))[:2])
        branches = branch_lines(busiest, subject_titles(self._run.claims))
        margins = {id: it.welfare.worst / (it.welfare.bound or 1) for id, it in progress.tallies.items() if it.welfare}
        tightest = {id: progress.tallies[id] for id in sorted(margins, key=margins.__getitem__)[:_ROWS]}
        lines = (Text(text, no_wrap=True, overflow="ellipsis") for text in branches)
        return Group(line, bar, "", self._closest(), "", *lines, "", welfare_table(tightest, one_line=True) or "")

    def _closest(self) -> Table:
        """New findings first, then the standing claims that have come closest to failing."""
        findings, tallies = self._run.findings, self._run.progress.tallies
        refuted = {found.claim for found in findings.known.values()}

        def rank(id: str) -> tuple[bool, bool, float]:
            slack = tallies[id].least_slack
            return id not in findings.new, id in refuted, 2.0 if slack is None else slack

        grid = table("claim", "premise hits", "least slack", "finding", right=(1, 2))
        for id in sorted(tallies, key=rank)[:_ROWS]:
            tally, found = tallies[id], findings.of(id)
            grid.add_row(
                printable(id),
                f"{tally.premise_hits:,}",
                "" if tally.least_slack is None else f"{tally.least_slack:.4f}",
                size(found[0][1].instance) if found else "",
            )
        return grid
