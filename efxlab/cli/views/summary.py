"""The tables of a run, claim by claim."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence

from rich.table import Table
from rich.text import Text

from efxlab.cli.terminal import table
from efxlab.evidence.outcomes import ClaimResult
from efxlab.evidence.severity import Severity
from efxlab.evidence.tally import Tally
from efxlab.report.wording import short_scope
from fairness.notation import Notation, printable
from properties.claim import Verdict
from strategies.case import Case, written

#: Only a proof at any size is green.
STYLES: dict[str, str] = {
    Verdict.REFUTED: "bold red",
    Verdict.PROVED: "bold green",
    Verdict.PROVED_IN_SCOPE: "blue",
    Verdict.SURVIVED: "cyan",
    Verdict.VACUOUS: "magenta",
    Verdict.UNKNOWN: "bold magenta",
    Severity.RESULT: "bold red",
    Severity.PROOF: "yellow",
    Severity.WORDING: "dim yellow",
}


def verdict_table(results: Sequence[ClaimResult]) -> Table:
    weighed = any(result.severity for result in results)
    grid = table("claim", "verdict", *(["severity"] if weighed else []), "scope", "premise hits")
    grid.columns[-1].justify = "right"
    for column in grid.columns:
        column.no_wrap = column.header != "scope"
    for result in results:
        verdict, scope = result.verdict, short_scope(result.evidence)
        style = STYLES[result.severity or verdict]
        cells = [Text(f"{verdict} (new)" if result.new else verdict, style)]
        if weighed:
            cells.append(Text(result.severity or "", style))
        hits = f"{result.evidence.tally.premise_hits:,}" if result.cases else ""
        grid.add_row(printable(result.id), *cells, printable(scope), hits)
    return grid


def _in_one_line(case: Case) -> str:
    def listed(numbers: Iterable[object]) -> str:
        return " ".join(map(str, numbers))

    instance, plain = case.instance, case.instance.one_each
    parts = [f"copies {listed(instance.counts)}"] if instance.counts else []
    if instance.budgeted:
        parts += [f"costs {listed(plain.costs)}", f"budgets {listed(plain.budgets)}"]
    parts.append("values " + " | ".join(map(listed, plain.values)))
    if case.bundles is not None:
        parts.append("from " + " | ".join(map(Notation(instance).goods, case.bundles)))
    return printable("; ".join(parts + [written(*pair) for pair in case.parameters]))


def welfare_table(tallies: Mapping[str, Tally], one_line: bool = False) -> Table | None:
    grid = table("welfare bound", "promised", "worst seen", "on", right=(1, 2))
    grid.columns[0].no_wrap = True
    for id, tally in tallies.items():
        if seen := tally.welfare:
            instance = Text(_in_one_line(seen.case), no_wrap=one_line, overflow="ellipsis" if one_line else None)
            grid.add_row(printable(id), f"{seen.bound:.4f}", f"{seen.worst:.4f}", instance)
    return grid if grid.row_count else None


def slack_table(tallies: Mapping[str, Tally]) -> Table | None:
    """For those claims that measure how close they came to failing."""
    grid = table("closest call", "least slack", "on", right=(1,))
    grid.columns[0].no_wrap = True
    for id, tally in tallies.items():
        if tally.closest and not tally.welfare and tally.least_slack not in (None, 1):
            grid.add_row(printable(id), f"{tally.least_slack:.4f}", _in_one_line(tally.closest))
    return grid if grid.row_count else None


def branch_lines(branches: Mapping[str, Mapping[str, int]], titles: Mapping[str, str]) -> Iterator[str]:
    """`titles` say in words what each subject is."""
    for subject, seen in branches.items():
        if set(seen) - {"any"} and subject in titles:
            total = sum(seen.values())
            shares = (f"{name} {count / total:.1%}" for name, count in sorted(seen.items(), key=lambda pair: -pair[1]))
            yield printable(f"{titles[subject]} ({total:,} runs): {', '.join(shares)}")
