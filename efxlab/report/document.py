"""The report from beginning to end, and what it says of its own sources."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from pathlib import Path

from counterexamples.folders import RESULTS_FILE
from efxlab.evidence.reading import Origin, Saved
from efxlab.evidence.stored import RECORDED
from efxlab.report.answer import answer
from efxlab.report.blocks import Block, Box, Document, Heading, Items, Paragraph, Span, Text, counted, joined
from efxlab.report.cases import cases
from efxlab.report.dependencies import dependencies
from efxlab.report.dossier import Dossier
from efxlab.report.outline import Outline
from efxlab.report.plots import plots
from efxlab.report.verdict_table import verdict_table

_TITLE = "Findings on “EFx Budget-Feasible Allocations with High Nash Welfare”"


def _name(path: Path) -> Span:
    """Enough to recognise a file by, and nothing of the machine."""
    return Span(f"{path.absolute().parent.name}/{path.name}" if path.name == RESULTS_FILE else path.name, "code")


def _run(origin: Origin) -> str:
    return f"{origin.command}, seed {origin.seed}, {origin.seconds:,.0f} s" + ", interrupted" * origin.interrupted


def _file(file: Saved) -> Text:
    name = "the recorded run that ships with efxlab" if file.path == RECORDED else _name(file.path)
    return [name, f" ({'; '.join(map(_run, file.origins))})"]


def _sources(dossier: Dossier) -> Text:
    files = dossier.runs.files
    sentences: list[Text] = [
        "A check by efxlab of the paper by Marius Garbea, Vasilis Gkatzelis and Xizhi Tan. The claims are in our "
        "words. Every instance shown was checked again by brute force, in exact numbers, as this report was written. "
    ]
    if not files:
        return [sentences, "No saved run was read, so a claim without a counterexample is unknown here."]
    sentences += [
        "Case counts and Z3's answers were not computed again: they come from ",
        joined(map(_file, files)),
        ".",
    ]
    seeds = [origin.seed for file in files for origin in file.origins if origin.command != "prove"]
    if len(set(seeds)) < len(seeds):
        sentences.append(" Runs with the same seed may have tried the same cases, and each counts them.")
    return sentences


def cautions(dossier: Dossier) -> Iterator[Text]:
    """What is amiss in the sources."""
    for claim, path, problem in dossier.stale:
        yield [_name(path), ": what it holds on ", Span(claim, "code"), f" no longer reproduces. {problem}"]
    for id, evidence in dossier.evidence.items():
        if evidence.error:
            yield ["An error in checking ", Span(id, "code"), f": {evidence.error}."]
    if dossier.unloaded:
        yield [
            f"Left out and not checked: the findings on {counted(len(dossier.unloaded), 'unknown claim')}, ",
            joined(Span(id, "code") for id in dossier.unloaded),
            ". If they are yours, name their code with --claims or --algorithm.",
        ]


def compose(dossier: Dossier, brief: bool = False, flags: Sequence[str] = ()) -> Document:
    """`flags` are those that load the user's code. `brief` keeps to the statements."""
    outline = Outline(dossier, brief)
    blocks: list[Block] = [Paragraph(_sources(dossier), "quiet")]
    if brief:
        command = Span("efxlab report", "code")
        blocks.append(
            Paragraph(["This is the brief form. ", command, " adds the proofs' steps and pictures."], "quiet")
        )
    if amiss := list(cautions(dossier)):
        blocks.append(Box([Heading(2, "Cautions", "cautions"), Items(amiss)]))
    blocks += [*answer(outline), *verdict_table(outline)]
    if brief:
        return Document(_TITLE, [*blocks, *cases(outline, flags)])
    return Document(_TITLE, [*blocks, *dependencies(outline), *cases(outline, flags), *plots(outline)])
