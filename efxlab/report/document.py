"""The report from beginning to end, and what it says of its own sources."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from pathlib import Path

from counterexamples.folders import RESULTS_FILE
from efxlab.evidence.reading import Origin, Saved
from efxlab.evidence.stored import RECORDED
from efxlab.report import cases
from efxlab.report.answer import answer, standings
from efxlab.report.blocks import Block, Box, Document, Heading, Items, Paragraph, Span, Text, joined
from efxlab.report.dependencies import dependencies
from efxlab.report.dossier import Dossier
from efxlab.report.outline import Outline
from efxlab.report.plots import plots
from efxlab.report.ratios import ratios
from efxlab.report.verdict_table import verdict_table
from efxlab.report.wording import counted
from properties.paper import shelf

# A caution names so many claims, and counts the rest.
_MAX_NAMED = 8


def _name(path: Path) -> Span:
    """Enough to recognise a file by, and nothing of the machine."""
    return Span(f"{path.absolute().parent.name}/{path.name}" if path.name == RESULTS_FILE else path.name, "code")


def _run(origin: Origin) -> str:
    return f"{origin.command}, seed {origin.seed}, {origin.seconds:,.0f} s" + ", interrupted" * origin.interrupted


def _file(file: Saved) -> Text:
    if file.path.parent == RECORDED.parent:
        seconds = sum(origin.seconds for origin in file.origins)
        return f"the recorded {'run' if file.path == RECORDED else 'search for ratios'} ({seconds:,.0f} s)"
    return [_name(file.path), f" ({'; '.join(map(_run, file.origins))})"]


def _sources(dossier: Dossier) -> Text:
    checked = "Every instance shown was checked again, by independent code in exact numbers, as this was written. "
    if not dossier.runs.files:
        return [checked, "No saved run was read, so a claim without a counterexample is unknown here."]
    files = joined(map(_file, dossier.runs.files))
    once = " Of runs with one seed, only the longest counts for each claim." if dossier.runs.repeated else ""
    return [checked, "Case counts, ratios and Z3's answers come from ", files, ".", once]


def _ids(ids: Sequence[str]) -> Text:
    more = [f"{len(ids) - _MAX_NAMED} more"] if len(ids) > _MAX_NAMED else []
    return joined([*(Span(id, "code") for id in ids[:_MAX_NAMED]), *more])


def cautions(dossier: Dossier) -> Iterator[Text]:
    """What is amiss in the sources."""
    for claim, path, problem in dossier.stale:
        yield [_name(path), ": what it holds on ", Span(claim, "code"), f" no longer reproduces. {problem}"]
    for path in dossier.damaged:
        yield [_name(path), " is damaged, and left out."]
    for path, ids in dossier.outdated.items():
        yield [_name(path), ": its results on ", _ids(ids), " are left out, since the code or its domain has changed."]
    for path in dossier.undated:
        yield [_name(path), " does not say which code it tested. Its results count, but the code may have changed."]
    for id, evidence in dossier.evidence.items():
        if evidence.error:
            yield ["An error in checking ", Span(id, "code"), f": {evidence.error}."]
    if dossier.unloaded:
        yield [
            f"Left out and not checked: the findings on {counted(len(dossier.unloaded), 'unknown claim')}, ",
            _ids(dossier.unloaded),
            ". If they are yours, name their code with --claims or --algorithm.",
        ]


def compose(dossier: Dossier, brief: bool = False, flags: Sequence[str] = ()) -> Document:
    """`flags` are those that load the user's code. `brief` keeps to the answer and the table of places."""
    outline, paper = Outline(dossier, brief), shelf()[0]
    opening = (
        f"A check by efxlab of the paper by {paper.authors}, with its procedures as printed. The claims are in our "
        "words, each under its kindest reading. Only “proved” covers every size."
    )
    blocks: list[Block] = [Paragraph(opening, "quiet")]
    if amiss := list(cautions(dossier)):
        blocks.append(Box([Heading(2, "Cautions", "cautions"), Items(amiss)]))
    blocks += answer(outline)
    closing = _sources(dossier)
    if brief:
        blocks += [Heading(2, "Every theorem and lemma", "places"), *standings(outline)]
        blocks += [*cases.results(outline, flags), *cases.lesser(outline, flags)]
        deeper = Span("efxlab claims ID", "code"), " follows any one claim step by step, and "
        closing = [*deeper, Span("efxlab report", "code"), " writes them all out, with pictures. ", closing]
    else:
        blocks += [Heading(2, "What rests on what", "graph"), *dependencies(outline), *standings(outline)]
        blocks += [*cases.results(outline, flags), *ratios(outline), *cases.lesser(outline, flags)]
        blocks += [*verdict_table(outline), *plots(outline)]
    return Document(f"Findings on “{paper.title}”", [*blocks, Paragraph(closing, "quiet")])
