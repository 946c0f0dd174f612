"""Progress on stderr: a live panel on a terminal, and a line now and then elsewhere."""

from __future__ import annotations

import contextlib
import sys
import time
from typing import Self

from rich.console import Group, RenderableType
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.table import Table

from efxlab.cli.terminal import console, table
from efxlab.cli.views.summary import branch_lines, welfare_table
from efxlab.engine.plan import Progress
from efxlab.evidence.findings import Findings
from efxlab.evidence.results import claim_to_json
from efxlab.evidence.verdicts import Evidence, goods
from fairness.notation import printable

_REFRESH_SECONDS, _LOG_SECONDS = 0.25, 10.0
_ROWS = 6


class Display:
    def __init__(self, progress: Progress, findings: Findings, began: float, seconds: float | None) -> None:
        self._progress, self._findings, self._began, self._seconds = progress, findings, began, seconds
        terminal = console(stderr=True)
        self._live = Live(console=terminal, auto_refresh=False, transient=True) if sys.stderr.isatty() else None
        self._cases_before = self._cases()
        self._shown = began - (0 if self._live else _LOG_SECONDS - 2)

    def __enter__(self) -> Self:
        if self._live:
            self._live.start()
        return self

    def __exit__(self, *_: object) -> None:
        if self._live:
            self._live.stop()

    def _cases(self) -> int:
        return sum(seen.total() for seen in self._progress.branches.values())

    def show(self, stage: str) -> None:
        now = time.monotonic()
        if now < self._shown + (_REFRESH_SECONDS if self._live else _LOG_SECONDS):
            return
        self._shown, elapsed, cases = now, now - self._began, self._cases()
        line = (
            f"{elapsed:.0f} s, {printable(stage)}: {cases:,} cases, {(cases - self._cases_before) / elapsed:,.0f} a "
            f"second; {len({found.claim for found in self._findings.known.values()})} refuted, "
            f"{len(self._findings.new)} of them new"
        )
        with contextlib.suppress(OSError):  # progress is not worth a campaign
            if self._live:
                self._live.update(self._panel(line, elapsed), refresh=True)
            else:
                print(line, file=sys.stderr, flush=True)

    def _panel(self, line: str, elapsed: float) -> RenderableType:
        progress = self._progress
        if progress.cases is not None and progress.dealt:
            bar = ProgressBar(progress.cases * len(progress.dealt), self._cases(), width=60)
        else:
            bar = ProgressBar(self._seconds, elapsed, width=60)
        busiest = dict(sorted(progress.branches.items(), key=lambda pair: -len(pair[1]))[:2])
        bounds = [claim_to_json(id, Evidence(tally=t), False) for id, t in progress.tallies.items() if t.welfare]
        ratios = welfare_table(bounds, one_line=True)
        return Group(line, bar, "", self._closest(), "", *branch_lines(busiest), "", ratios or "")

    def _closest(self) -> Table:
        """New findings first, then the standing claims that have come closest to failing."""
        refuted = {found.claim for found in self._findings.known.values()}

        def rank(id: str) -> tuple[int, float]:
            slack = self._progress.tallies[id].least_slack
            return 0 if id in self._findings.new else 2 if id in refuted else 1, 2.0 if slack is None else slack

        grid = table("claim", "premise hits", "least slack", "finding", right=(1, 2))
        for id in sorted(self._progress.tallies, key=rank)[:_ROWS]:
            tally, found = self._progress.tallies[id], self._findings.of(id)
            grid.add_row(
                printable(id),
                f"{tally.premise_hits:,}",
                "" if tally.least_slack is None else f"{tally.least_slack:.4f}",
                goods(found[0][1].goods) if found else "",
            )
        return grid
