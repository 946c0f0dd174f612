"""The first section: what stands and what falls. Every sentence follows from the verdicts."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from efxlab.evidence.verdicts import census
from efxlab.report.blocks import Block, Box, Heading, Items, Paragraph, Span, Table, Text, counted, joined
from efxlab.report.outline import Outline, Place, prose
from efxlab.report.standing import FAVOURABLE, gaps, headline, kindest, refuted, repair
from properties.claim import Claim, Verdict

_READING = {
    Verdict.REFUTED: "The kindest reading does not save it: ",
    Verdict.PROVED: "The kindest reading saves it: ",
    Verdict.PROVED_IN_SCOPE: "The kindest reading saves it at the sizes covered: ",
    Verdict.SURVIVED: "The kindest reading may save it: ",
}


def tally(outline: Outline, claims: Iterable[Claim]) -> str:
    return census(map(outline.dossier.verdict, claims))


def remedies(outline: Outline, claim: Claim) -> Iterator[tuple[Text, Claim]]:
    """For a refuted claim, a sentence on its kindest reading and one on its repair, each with the claim meant."""
    dossier = outline.dossier
    if dossier.verdict(claim) != Verdict.REFUTED:
        return
    if reading := kindest(dossier, claim):
        lead = _READING.get(dossier.verdict(reading), "Whether the kindest reading saves it is open: ")
        yield [lead, outline.judged(reading), "."], reading
    if other := repair(dossier, claim):
        verdict = dossier.verdict(other)
        lead = "Repair, by another procedure: " if other.kind == "repair" else "In its place: "
        if verdict not in FAVOURABLE:
            lead = f"The proposed repair {'fails too' if verdict == Verdict.REFUTED else 'is untested'}: "
        yield [lead, outline.judged(other), "."], other


def _finding(outline: Outline, claim: Claim) -> Text:
    ways_out = [[" ", sentence] for sentence, _ in remedies(outline, claim)]
    note = [" ", prose(claim, claim.note)] if claim.note else []
    return [prose(claim, claim.statement), Span("", "aside"), outline.judged(claim), ".", note, ways_out]


def _inherited(outline: Outline, place: Place) -> Text:
    """The other places whose refuted claims its proof relies on."""
    names = {outline.place_of[claim.id].name for claim in gaps(outline.dossier, place)} - {place.name}
    others = [outline.mention(other) for other in outline.places if other.name in names]
    return ["It relies on refuted claims of ", joined(others), "."] if others else []


def _theorem(outline: Outline, place: Place) -> Box:
    items = [_finding(outline, claim) for claim in place.statements]
    items += [["In the proof: ", _finding(outline, step)] for step in refuted(outline.dossier, place.steps)]
    blocks: list[Block] = [Heading(3, f"{place.name}, claim by claim"), Items(items)]
    if inherited := _inherited(outline, place):
        blocks.append(Paragraph(inherited, "quiet"))
    return Box(blocks)


def _row(outline: Outline, place: Place) -> list[Text]:
    words = headline(outline.dossier, place)
    sentence = f"{'It' if place.is_numbered else 'What it asserts'} {words}."
    if outline.brief:
        return [outline.mention(place), sentence]
    details: list[Text] = [
        [outline.judged(claim), ". ", [[remedy, " "] for remedy, _ in remedies(outline, claim)]]
        for claim in place.statements
    ]
    if steps := refuted(outline.dossier, place.steps):
        details += ["Refuted in its own proof: ", joined(map(outline.link, steps)), ". "]
    return [outline.mention(place), [sentence, Span("", "aside"), details, _inherited(outline, place)]]


def _in_short(outline: Outline, place: Place) -> Text:
    parts = f"{counted(len(place.statements), 'claim')}: {tally(outline, place.statements)}."
    return [Span(place.name, "strong"), f" {headline(outline.dossier, place)}.", Span("", "aside"), parts]


def answer(outline: Outline) -> Iterator[Block]:
    places = [place for place in outline.places if place.in_paper]
    theorems = [place for place in places if place.name.startswith("Theorem")]
    stated = [claim for place in places for claim in place.statements]
    for place in outline.places:
        if place.is_yours:
            yield Heading(2, f"{place.name}: {tally(outline, place.claims)}", "yours")
            yield Items([_finding(outline, claim) for claim in place.claims])
    yield Heading(2, "The answer", "answer")
    yield Items([_in_short(outline, place) for place in theorems])
    yield Paragraph(
        f"We split the paper's statements into {counted(len(stated), 'claim')}: {tally(outline, stated)}. "
        "A claim that survived is not proved, and a vacuous or unknown one has passed no test. "
        "A refuted step leaves a gap in a proof; it does not by itself make the conclusion false."
    )
    yield from (_theorem(outline, place) for place in theorems)
    yield Heading(3, "The lemmas, and the rest")
    rows = [_row(outline, place) for place in places if place not in theorems]
    yield Table(["place", "what we found"], rows, (0.15, 0.85))
