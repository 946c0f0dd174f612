"""The proofs' dependency graph: a box per place in the paper, coloured by how it stands."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from xml.etree.ElementTree import Element

from efxlab.evidence.severity import Severity
from efxlab.report import svg
from efxlab.report.blocks import Block, Picture, Pictures, Text, badge, joined
from efxlab.report.layout import Edges, Slot, arrange, components, essential
from efxlab.report.outline import Outline, place_anchor
from efxlab.report.survey import Place, Standing
from efxlab.report.wording import SIGNS, counted
from properties.claim import Verdict

# Six boxes side by side can still be read on a phone.
_WIDTH = 88
_HEIGHT = 44
_GAP = 5
_LANE = 7
_BETWEEN_ROWS = 38
_KEY: Text = [
    "An arrow leads to a proof from what it uses. ",
    [badge(Severity.RESULT, "falls"), " ", badge(Verdict.PROVED, "proved at any size"), " "],
    [badge(Verdict.PROVED_IN_SCOPE, "so many goods only"), " ", badge(Verdict.SURVIVED, "tested only"), " "],
    [badge(Verdict.UNKNOWN, "open"), " A tag marks a fault in the ", badge(Severity.PROOF), " or the "],
    [badge(Severity.WORDING), "."],
]


def _label(outline: Outline, standing: Standing) -> str:
    verdict, reach = outline.verdicts[standing.weakest.id], outline.reach(standing.weakest)
    if standing.outcome != "stands":
        return standing.outcome
    if verdict == Verdict.PROVED_IN_SCOPE:
        return "in scope" if reach is None else counted(reach, "good")
    return "proved" if verdict == Verdict.PROVED else "tested"


def _box(root: Element, outline: Outline, place: Place, x: float, top: float) -> None:
    standing = outline.standing(place)
    tone = outline.tone(standing)
    link = svg.add(root, "a", f"node {tone}", href=f"#{place_anchor(place)}")
    svg.add(link, "title", text=f"{place.name} {standing.outcome}: {standing.strength}")
    svg.add(link, "rect", x=x - _WIDTH / 2, y=top, width=_WIDTH, height=_HEIGHT, rx=6)
    svg.label(link, "name middle", place.name, 12, x, top + 20)
    svg.add(link, "text", "middle", f"{SIGNS[tone]} {_label(outline, standing)}", x=x, y=top + 36)
    if standing.severity and standing.outcome != "falls":
        tag, right = svg.add(link, "g", f"tag {standing.severity}"), x + _WIDTH / 2 - 8
        svg.add(tag, "circle", cx=right, cy=top, r=8)
        svg.add(tag, "text", "middle", SIGNS[standing.severity], x=right, y=top + 4)


def _drawn(outline: Outline, places: Mapping[str, Place], edges: Edges) -> str:
    root, layout = svg.canvas("proofs"), arrange(edges, _WIDTH + _GAP, _LANE)
    tops: dict[Slot, float] = {
        slot: 9 + k * (_HEIGHT + _BETWEEN_ROWS) for k, row in enumerate(layout.rows) for slot in row
    }
    for route in layout.routes:
        rivals = sorted((other for other in layout.routes if other[0] == route[0]), key=lambda it: layout.x[it[1]])
        x = layout.x | {route[0]: layout.x[route[0]] + 14 * (rivals.index(route) - (len(rivals) - 1) / 2)}
        tip = tops[route[0]] + _HEIGHT
        curve = f"M{x[route[0]]:.1f},{tip + 7}"
        for upper, lower in pairwise(route):
            start, end = tops[upper] + _HEIGHT + 7, tops[lower]
            half = (start + end) / 2
            curve += f" V{start} C{x[upper]:.1f},{half} {x[lower]:.1f},{half} {x[lower]:.1f},{end}"
        svg.add(root, "path", "arrow", d=curve)
        svg.arrowhead(root, "", x[route[0]], tip, 0, -1)
    for name in edges:
        _box(root, outline, places[name], layout.x[name], tops[name])
    return svg.finished(root, layout.width, max(tops.values()) + _HEIGHT + 2, f"How {', '.join(edges)} stand")


def _pictures(outline: Outline, places: Sequence[Place]) -> Iterator[Picture]:
    uses: dict[str, list[str]] = {}
    for place in places:
        ids = {id for claim in place.claims for id in claim.relies_on}
        uses[place.name] = [it.name for it in places if it is not place and any(c.id in ids for c in it.claims)]
    for part in components(essential(uses)):
        in_words = [[name, " relies on ", joined(uses[name]), ". "] for name in part if uses[name]]
        yield Picture(_drawn(outline, {place.name: place for place in places}, part), "", in_words)


def dependencies(outline: Outline) -> Iterator[Block]:
    """A further paper with no `relies_on` has nothing to draw."""
    first, *others = outline.papers().values()
    drawn = [first, *(places for places in others if any(it.relies_on for place in places for it in place.claims))]
    yield Pictures([picture for places in drawn for picture in _pictures(outline, places)], _KEY)
