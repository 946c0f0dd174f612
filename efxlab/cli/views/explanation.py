"""A case and its run, written out so that a reader can follow with pencil and paper."""

from __future__ import annotations

import textwrap
from collections.abc import Iterable
from pathlib import Path

from rich.console import Console
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from counterexamples.record import Counterexample
from counterexamples.replaying import rerun
from efxlab.cli.terminal import table
from fairness.notation import Notation, printable
from properties.claim import Claim
from strategies.case import Case, written

_WIDTH = 110
# With more goods than this, they run down the page.
_COLUMNS = 15

TIES = {
    "all": "It fails however ties are broken.",
    "some": "It fails when ties are broken as above, and not under every tie-break.",
    "unknown": "It fails when ties are broken as above; there are too many tie-breaks to try them all.",
}


def say(out: Console, text: str, lead: str = "  ", style: str | None = None) -> None:
    """A paragraph, folded under its lead."""
    width = max(min(out.width, _WIDTH), 30)
    folded = textwrap.fill(
        printable(text), width, initial_indent=lead, subsequent_indent=" " * len(lead), break_on_hyphens=False
    )
    out.print(Text(folded, style or ""))


def instance_table(case: Case) -> Table:
    instance, notation = case.instance, Notation(case.instance)
    rows = [["good", *map(printable, instance.goods), "budget"], ["cost", *map(str, instance.costs), ""]]
    for agent, (values, budget) in enumerate(zip(instance.values, instance.budgets)):
        rows.append([f"value to {notation.agent(agent)}", *map(str, values), str(budget)])
    if len(instance.goods) > _COLUMNS:
        rows = [*map(list, zip(*rows))]
    grid = table(*rows[0], right=range(1, len(rows[0])))
    for row in rows[1:]:
        grid.add_row(*row)
    return grid


def show_claim(out: Console, claim: Claim) -> None:
    out.print(Text(f"{printable(claim.id)} ({printable(claim.where)})", "bold"))
    say(out, claim.statement)
    if claim.note:
        say(out, claim.note, style="dim")
    out.print()


def show_case(out: Console, case: Case, steps: Iterable[str] = ()) -> None:
    out.print(Padding(instance_table(case), (0, 0, 1, 2), expand=False))
    for name, value in case.parameters:
        say(out, f"Here {written(name, value)}.")
    for number, step in enumerate(steps, 1):
        say(out, step, f"  {number:>2}. ")


def show_counterexample(out: Console, claim: Claim, found: Counterexample, path: Path | None) -> None:
    result = rerun(claim, found)
    show_case(out, found.case, result.run.steps() if result else ())
    say(out, found.violation, "   ✗  ", "red")
    say(out, TIES[found.ties] if found.choices else "No tie is involved.", "      ")
    if path is not None:
        out.print(Text(f"      Stored in {printable(str(path))}", "dim"), soft_wrap=True)
    out.print()
