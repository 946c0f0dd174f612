"""The first page, and the table of all places. What they say of a claim follows from its verdict."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from efxlab.evidence.severity import MEANINGS, Severity
from efxlab.report.blocks import Block, Box, Heading, Items, Paragraph, Span, Table, Text, badge, formula, joined
from efxlab.report.cases import failure, instance
from efxlab.report.outline import Outline, prose
from efxlab.report.survey import Place, Standing, distinct
from efxlab.report.wording import witness
from properties.claim import Claim, Verdict
from properties.paper import shelf

# Of a theorem that stands, so many faults of its proof fit on the first page.
_MAX_FAULTS = 3


def _said(outline: Outline, claim: Claim) -> Text:
    return [prose(claim, claim.statement), " ", outline.judged(claim)]


def _fault(outline: Outline, claim: Claim) -> Text:
    cause = outline.cause(claim)
    return [_said(outline, claim), [Span("", "aside"), cause] if cause else []]


def _exhibit(outline: Outline, claim: Claim, label: str) -> Iterator[Block]:
    for exhibit in outline.dossier.exhibits[claim.id][:1]:
        yield Paragraph([Span(label, "strong"), " against ", outline.link(claim), ":"])
        yield from instance(exhibit.found.case)
        yield failure(claim, exhibit)


def _replacements(outline: Outline, place: Place, faults: Sequence[Claim]) -> list[Claim]:
    """The repairs of its faults, and of the false lemmas beneath it unless another theorem has those."""
    beneath = {claim.id: claim for claim in outline.fallen_beneath(place)}
    for other in {outline.place_of[id].name: outline.place_of[id] for id in beneath}.values():
        for claim in [*other.claims, *outline.fallen_beneath(other)] if other.is_theorem else ():
            beneath.pop(claim.id, None)
    return distinct(filter(None, map(outline.instead, [*faults, *beneath.values()])))


def _theorem(outline: Outline, place: Place) -> Box:
    standing = outline.standing(place)
    falls = standing.outcome == "falls"
    faults = standing.faults if falls else standing.faults[:_MAX_FAULTS]
    blocks: list[Block] = [Heading(3, [place.name, " ", outline.summary(standing)])]
    if place.paper and (gist := place.paper.gists.get(place.name)):
        blocks.append(Paragraph(formula(gist), "claim"))
    if faults:
        title = "What fails" if falls else f"What fails, in its {standing.severity} only"
        what = Box([Paragraph(Span(title, "strong")), Items([_fault(outline, claim) for claim in faults])], "column")
        shown: list[Block] = []
        if not outline.brief:
            shown += _exhibit(outline, faults[0], "Smallest witness")
        elif falls:  # the brief page has no sections to link to, so it shows every witness here
            for claim in faults:
                shown += _exhibit(outline, claim, "Smallest witness" if claim is faults[0] else "Witness")
        blocks.append(Box([what, Box(shown, "column")], "row"))
    true = (
        _replacements(outline, place, faults) if falls else [*standing.holding, *_replacements(outline, place, faults)]
    )
    if true:
        blocks.append(Paragraph(Span("In its place" if falls else "What holds", "strong")))
        blocks.append(Items([_said(outline, claim) for claim in distinct(true)]))
    meant = distinct(map(outline.kindest, place.statements))
    if rest := [it for it in meant if it not in true and outline.verdicts[it.id] != Verdict.REFUTED]:
        blocks.append(Paragraph(["Not refuted: ", joined(map(outline.judged, rest), ", "), "."], "quiet"))
    return Box(blocks)


def answer(outline: Outline) -> Iterator[Block]:
    for place in outline.places:
        if place.is_yours:
            yield Heading(2, f"{place.name}: {outline.census(place.claims)}", "yours")
            yield Items([_said(outline, claim) for claim in place.claims])
    yield Heading(2, "The answer", "answer")
    for paper, places in outline.papers().items():
        if theorems := [place for place in places if place.is_theorem]:
            if paper is not shelf()[0]:
                yield Heading(3, f"“{paper.title}”, by {paper.authors}")
            yield from (_theorem(outline, place) for place in theorems)


def _row(outline: Outline, place: Place, standing: Standing) -> list[Text]:
    if standing.severity is None:
        return [outline.mention(place), outline.summary(standing), "", ""]
    first, *more = standing.faults
    fault: list[Text] = [
        badge(standing.severity),
        " ",
        outline.link(first),
        f" ({witness(outline.evidence[first.id])})",
    ]
    if more:
        fault.append(f" and {len(more)} more")
    if not place.is_theorem and (cause := outline.cause(first)):
        fault += [".", Span("", "aside"), cause]
    other = outline.instead(first)
    return [outline.mention(place), outline.summary(standing), fault, outline.judged(other) if other else ""]


def standings(outline: Outline) -> Iterator[Block]:
    """A row for each place, with the gravest of its faults."""
    for paper, places in outline.papers().items():
        rows = [_row(outline, place, outline.standing(place)) for place in places]
        caption = "" if paper is shelf()[0] else paper.title
        yield Table(["place", "standing", "gravest fault", "in its place"], rows, (0.12, 0.23, 0.43, 0.22), (), caption)
    weights = list(outline.severities.values())
    census = f"All {len(outline.registry)} claims: {outline.census(outline.registry.values())}. The refutations:"
    kinds: list[Text] = [[badge(it), f" {weights.count(it)}: {MEANINGS[it]}."] for it in Severity]
    if outline.brief:
        yield Paragraph([census, *([" ", kind] for kind in kinds)])
    else:
        yield from (Paragraph(census), Items(kinds))
