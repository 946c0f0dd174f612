"""The one screen that a run over all claims ends with: a row for each theorem and lemma, then what is new or open."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Sequence

from rich.console import Console
from rich.table import Table
from rich.text import Text

from efxlab.cli.terminal import table
from efxlab.cli.views.explanation import say
from efxlab.cli.views.summary import STYLES
from efxlab.evidence.severity import MEANINGS, Severity
from efxlab.report.survey import Place, Survey
from efxlab.report.wording import SIGNS, counted, witness
from properties.claim import Claim, Verdict

#: The screen is laid out for so many columns, in a pipe too.
WIDTH = 100
_KEY = "ties: whether the witness needs a tie broken one way.  ✓ proved  ≤ up to a size  ~ tested only"
_TIES_MATTER = {"all": "no", "some": "yes", "unknown": "maybe"}


def _row(survey: Survey, place: Place) -> list[str | Text]:
    standing = survey.standing(place)
    style = STYLES[survey.verdicts[standing.weakest.id]]
    cells: list[str | Text] = [place.name, Text(standing.outcome, style), Text(standing.strength, style)]
    if standing.severity is None:
        return cells
    fault = standing.faults[0]
    best, other = survey.evidence[fault.id].best, survey.instead(fault)
    cells.append(Text(standing.severity, STYLES[standing.severity]))
    cells += [counted(best.goods, "good"), _TIES_MATTER[best.ties]] if best else ["by Z3", ""]
    if other is not None:
        verdict = survey.verdicts[other.id]
        cells.append(Text.assemble((SIGNS[verdict], STYLES[verdict]), f" {other.id}"))
    return cells


def _places(survey: Survey, places: Iterable[Place]) -> Table:
    grid = table("", "", "how strongly", "fault", "witness", "ties", "in its place", right=(4,))
    grid.collapse_padding = True
    for column in grid.columns:
        column.no_wrap, column.overflow = column is not grid.columns[-1], "ellipsis"
    for place in places:
        grid.add_row(*_row(survey, place))
    return grid


def _failures(survey: Survey) -> Iterator[tuple[Claim, str]]:
    """The false claims of the theorems, since one row cannot name them all."""
    for place in survey.places:
        if place.is_theorem and (standing := survey.standing(place)).outcome == "falls":
            for claim in standing.faults:
                other = survey.instead(claim)
                repair = f" Instead: {other.id} ({survey.strength(other)})." if other else ""
                yield claim, f"Witness: {witness(survey.evidence[claim.id])}.{repair}"


def _some(names: Sequence[str], room: int) -> str:
    """As many as fit in so many characters, and the number of the rest."""
    count = next((k for k in range(1, len(names)) if len(", ".join(names[: k + 1])) > room), len(names))
    return ", ".join(names[:count]) + (f" and {len(names) - count} more" if count < len(names) else "")


def _notices(survey: Survey, new: Collection[str]) -> Iterator[tuple[str, list[str]]]:
    def weighed(id: str) -> str:
        return f"{id} ({survey.severities[id]})" if id in survey.severities else id

    gravest_first = [None, *Severity]
    yield "New", list(map(weighed, sorted(new, key=lambda id: gravest_first.index(survey.severities.get(id)))))
    ours = [id for id, claim in survey.registry.items() if claim.kind in ("repair", "axiom")]
    yield "Our own claims that fail", [id for id in ours if survey.verdicts[id] == Verdict.REFUTED]
    for verdict in (Verdict.UNKNOWN, Verdict.VACUOUS):
        yield verdict.capitalize(), [id for id, its in survey.verdicts.items() if its == verdict]
    stopped = {id: evidence.tally.stopped for id, evidence in survey.evidence.items() if evidence.tally.stopped}
    yield "Cases stopped by a limit", [f"{id} ({stopped[id]:,})" for id in sorted(stopped, key=lambda id: -stopped[id])]


def show_overview(out: Console, survey: Survey, new: Collection[str]) -> None:
    """`new` holds the ids of the claims that this run is the first to refute."""
    out.width = min(out.width, WIDTH)
    for paper, places in survey.papers().items():
        say(out, paper.title, "", "bold")
        out.print(_places(survey, places))
    say(out, _KEY, "", "dim")
    out.print()
    for claim, evidence in _failures(survey):
        say(out, f"{claim.id}: {claim.statement}", "✗ ", STYLES[Severity.RESULT])
        say(out, evidence)
    out.print()
    weights = list(survey.severities.values())
    for severity in Severity:
        out.print(
            Text.assemble((f"{weights.count(severity):>3} {severity}", STYLES[severity]), f": {MEANINGS[severity]}")
        )
    for label, names in _notices(survey, new):
        if names:
            room = WIDTH - len(f"{label}:  and 999 more.")
            say(out, f"{label}: {_some(names, room)}.", "", "bold" if label == "New" else None)
