"""What the functions of `efxlab` return, with a `repr` for the prompt and HTML for a notebook."""

from __future__ import annotations

import copy
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from html import escape
from pathlib import Path
from typing import Any, Literal, NamedTuple, TypeAlias, get_args

from counterexamples.record import Counterexample
from efxlab.evidence.severity import Severity
from efxlab.evidence.status import Status
from efxlab.evidence.verdicts import Evidence, census
from fairness.notation import printable
from properties.claim import Claim, Verdict
from properties.registry import Registry
from strategies.case import Case, written

Ending: TypeAlias = Literal["reproduced", "failed", "skipped", "damaged"]


def html_table(header: Sequence[object], rows: Iterable[Sequence[object]]) -> str:
    def line(tag: str, cells: Sequence[object]) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(printable(str(cell)))}</{tag}>" for cell in cells) + "</tr>"

    # The classes keep a notebook from reading a user's dollar signs as mathematics.
    body = "".join(line("td", row) for row in rows)
    return f'<table class="tex2jax_ignore mathjax_ignore">{line("th", header)}{body}</table>'


def html_text(text: str) -> str:
    return f'<p class="tex2jax_ignore mathjax_ignore">{escape(printable(text))}</p>'


def html_case(case: Case) -> str:
    """A column for each good, or each kind of good."""
    plain, counts = case.instance.one_each, case.instance.counts
    rows: list[list[object]] = [["copies", *counts]] if counts else []
    rows += [[f"value to {agent}", *values] for agent, values in zip(plain.agents, plain.values)]
    header: list[object] = ["good", *plain.goods]
    if any(plain.costs) or any(plain.budgets):
        budgets = [""] * (len(rows) - len(plain.agents)) + list(plain.budgets)
        rows = [["cost", *plain.costs, ""], *([*row, budget] for row, budget in zip(rows, budgets))]
        header.append("budget")
    return html_table(header, rows) + "".join(html_text(written(*pair)) for pair in case.parameters)


@dataclass(frozen=True, repr=False)
class ClaimResult:
    """What one run has established about one claim."""

    claim: Claim
    evidence: Evidence
    #: Where its counterexamples are stored, best first.
    files: tuple[Path, ...] = ()
    #: Whether it is refuted, and was not before.
    new: bool = False
    severity: Severity | None = None

    @property
    def id(self) -> str:
        return self.claim.id

    @property
    def verdict(self) -> Verdict:
        return self.evidence.judge()[0]

    @property
    def scope(self) -> str:
        return self.evidence.judge()[1]

    @property
    def counterexample(self) -> Counterexample | None:
        return self.evidence.best

    @property
    def cases(self) -> int:
        return self.evidence.tally.cases

    @property
    def error(self) -> str | None:
        return self.evidence.error

    def __repr__(self) -> str:
        return printable(f"{self.id}: {self.verdict} ({self.scope})")

    def _repr_html_(self) -> str:
        parts = [html_text(repr(self)), html_text(self.claim.statement)]
        if self.counterexample:
            parts += [html_case(self.counterexample.case), html_text(self.counterexample.violation)]
        return "".join(parts)


@dataclass(frozen=True, repr=False)
class Results:
    """What `verify`, `fuzz`, `prove` and `replay` return."""

    claims: Mapping[str, ClaimResult]
    #: The command's exit status.
    status: Status
    #: What went wrong beside the verdicts, such as a damaged file; one sentence each.
    problems: tuple[str, ...]
    #: All claims that were loaded, whether or not they were checked.
    registry: Registry
    #: The folder to which the run wrote counterexamples, if it wrote any.
    written_to: Path | None
    _document: Mapping[str, Any]

    def to_json(self) -> dict[str, Any]:
        """What `--json` prints."""
        return copy.deepcopy(dict(self._document))

    def _headline(self) -> str:
        return census(result.verdict for result in self.claims.values()) or "no claims"

    def __repr__(self) -> str:
        lines = [*map(repr, self.claims.values()), *(f"warning: {printable(text)}" for text in self.problems)]
        return "\n  ".join([self._headline(), *lines])

    def _repr_html_(self) -> str:
        rows = ([each.id, each.verdict, each.scope] for each in self.claims.values())
        details = (
            f"<details><summary>{escape(printable(each.id))}</summary>{each._repr_html_()}</details>"
            for each in self.claims.values()
            if each.counterexample
        )
        table = html_table(["claim", "verdict", "scope"], rows)
        return "".join([html_text(self._headline()), table, *details, *map(html_text, self.problems)])


class Replayed(NamedTuple):
    """What became of one file."""

    ending: Ending
    #: As it stands today, or else as it is stored. None if the file is damaged.
    counterexample: Counterexample | None
    problem: str = ""


@dataclass(frozen=True, repr=False)
class Replays(Results):
    """A claim with a file that reproduces is refuted, and any other is unknown."""

    files: Mapping[Path, Replayed]

    def _headline(self) -> str:
        counts = {ending: self._document[ending] for ending in get_args(Ending)}
        return ", ".join(f"{count} {ending}" for ending, count in counts.items() if count or ending != "damaged")

    @property
    def summary(self) -> str:
        """How many files ended in each way."""
        return self._headline()
