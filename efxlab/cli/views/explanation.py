"""A case and its run, written out so that a reader can follow with pencil and paper."""

from __future__ import annotations

import textwrap
from collections.abc import Iterable, Sequence
from pathlib import Path

from rich.console import Console
from rich.padding import Padding
from rich.text import Text

from counterexamples.record import Counterexample
from counterexamples.replaying import rerun
from efxlab.cli.terminal import table
from efxlab.evidence.severity import MEANINGS, Severity
from efxlab.report.wording import TIES, instance_rows, shortfall, stages
from fairness.notation import printable
from properties.claim import Claim
from properties.evaluation import Trial
from strategies.case import Case, written

# Longer lines are hard to follow.
_WIDTH = 110


def say(out: Console, text: str, lead: str = "  ", style: str | None = None) -> None:
    """A paragraph, folded under its lead."""
    width = max(min(out.width, _WIDTH), 30)
    folded = textwrap.fill(
        printable(text), width, initial_indent=lead, subsequent_indent=" " * len(lead), break_on_hyphens=False
    )
    out.print(Text(folded, style or ""))


def _show_rows(out: Console, rows: Sequence[Sequence[str]]) -> None:
    grid = table(*rows[0], right=range(1, len(rows[0])))
    for row in rows[1:]:
        grid.add_row(*row)
    out.print(Padding(grid, (0, 0, 1, 2), expand=False))


def show_claim(out: Console, claim: Claim, severity: Severity | None = None) -> None:
    out.print(Text(f"{printable(claim.id)} ({printable(claim.where)})", "bold"))
    say(out, claim.statement)
    if claim.note:
        say(out, claim.note, style="dim")
    if severity and claim.kind != "user":
        say(out, f"Severity: {severity} ({MEANINGS[severity]}).")
    out.print()


def show_case(out: Console, case: Case, steps: Iterable[str] = ()) -> None:
    _show_rows(out, instance_rows(case.instance))
    for name, value in case.parameters:
        say(out, f"Here {written(name, value)}.")
    for number, step in enumerate(steps, 1):
        say(out, step, f"  {number:>2}. ")


def show_trial(out: Console, case: Case, trial: Trial | None) -> None:
    """The case and the steps of its run. In kinds, a table of each allocation follows."""
    show_case(out, case, trial.run.steps() if trial else ())
    for number, (title, rows) in enumerate(stages(trial.run) if trial else ()):
        if not number:
            out.print()
        say(out, f"{title}:")
        _show_rows(out, rows)


def show_counterexample(out: Console, claim: Claim, found: Counterexample, path: Path | None) -> None:
    result = rerun(claim, found)
    show_trial(out, found.case, result)
    say(out, f"{found.violation} {shortfall(result)}", "   ✗  ", "red")
    say(out, TIES[found.ties] if found.choices else "No tie is involved.", "      ")
    if found.found.get("minimised") is False:
        say(out, "Time ran out while it was being minimised; a longer run goes on from here.", "      ")
    if path is not None:
        out.print(Text(f"      Stored in {printable(str(path))}", "dim"), soft_wrap=True)
    out.print()
