"""The tables at the end of a run, drawn from its JSON results."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, TypeAlias

from rich.table import Table
from rich.text import Text

from efxlab.cli.terminal import table
from efxlab.evidence.verdicts import census
from fairness.notation import printable
from properties.claim import Verdict
from properties.registry import Registry
from strategies.case import PARAMETERS, written

Row: TypeAlias = Mapping[str, Any]

STYLES = {
    Verdict.REFUTED: "bold red",
    Verdict.PROVED: "bold green",
    Verdict.PROVED_IN_SCOPE: "green",
    Verdict.SURVIVED: "cyan",
    Verdict.VACUOUS: "yellow",
    Verdict.UNKNOWN: "bold magenta",
}


def counted(rows: Sequence[Row]) -> str:
    return census(row["verdict"] for row in rows)


def verdict_table(rows: Sequence[Row], registry: Registry, fold: bool) -> Table:
    """With `fold`, the steps and calculations of a proof that did not fail share one line."""
    grid = table("claim", "verdict", "scope", "premise hits", right=(3,))
    grid.columns[0].no_wrap = grid.columns[1].no_wrap = grid.columns[3].no_wrap = True
    places: dict[str, list[Row]] = {}
    for row in rows:
        places.setdefault(registry[row["id"]].where if fold else "", []).append(row)
    for place, here in places.items():
        minor = [
            row
            for row in here
            if fold
            and registry[row["id"]].kind in ("step", "arithmetic")
            and row["verdict"] not in (Verdict.REFUTED, Verdict.UNKNOWN)
        ]
        for row in here:
            if len(minor) < 2 or row not in minor:
                verdict = Text(row["verdict"] + " (new)" * row["new"], STYLES[row["verdict"]])
                hits = f"{row['premise_hits']:,}" if row["cases"] else ""
                grid.add_row(printable(row["id"]), verdict, printable(row["scope"]), hits)
        if len(minor) >= 2:
            grid.add_row(f"  {len(minor)} more in {printable(place)}", "", counted(minor), "", style="dim")
    return grid


def _brief_instance(data: Row) -> str:
    def listed(numbers: Mapping[str, object]) -> str:
        return " ".join(map(str, numbers.values()))

    parts = [f"costs {listed(data['costs'])}", f"budgets {listed(data['budgets'])}"]
    parts.append("values " + " | ".join(map(listed, data["valuations"].values())))
    if "allocation" in data:
        parts.append("from " + " | ".join(" ".join(goods) or "∅" for goods in data["allocation"].values()))
    return printable("; ".join(parts + [written(name, data[name]) for name in PARAMETERS if name in data]))


def welfare_table(rows: Sequence[Row], one_line: bool = False) -> Table | None:
    grid = table("welfare bound", "promised", "worst seen", "on", right=(1, 2))
    grid.columns[0].no_wrap = True
    for row in rows:
        if seen := row["welfare"]:
            ratios = f"{seen['bound']:.4f}", f"{seen['worst']:.4f}"
            instance = Text(
                _brief_instance(seen["instance"]), no_wrap=one_line, overflow="ellipsis" if one_line else None
            )
            grid.add_row(printable(row["id"]), *ratios, instance)
    return grid if grid.row_count else None


def slack_table(rows: Sequence[Row]) -> Table | None:
    """For the claims that survived and measure how close they came."""
    grid = table("closest call", "least slack", "on", right=(1,))
    grid.columns[0].no_wrap = True
    for row in rows:
        if row["verdict"] == Verdict.SURVIVED and not row["welfare"] and row["least_slack"] not in (None, 1):
            grid.add_row(printable(row["id"]), f"{row['least_slack']:.4f}", _brief_instance(row["closest"]))
    return grid if grid.row_count else None


def branch_lines(branches: Mapping[str, Mapping[str, int]]) -> Iterator[str]:
    for subject, seen in branches.items():
        if set(seen) - {"any"}:
            total = sum(seen.values())
            shares = (f"{name} {count / total:.1%}" for name, count in sorted(seen.items(), key=lambda pair: -pair[1]))
            yield printable(f"Branches of {subject} ({total:,} runs): {', '.join(shares)}")
