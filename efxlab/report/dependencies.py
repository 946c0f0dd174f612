"""The proofs' dependency graph: a box per place in the paper, with a line per statement and a chip per step."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Iterator, Mapping
from itertools import pairwise
from xml.etree.ElementTree import Element

from efxlab.report import svg
from efxlab.report.blocks import MARKS, Block, Heading, Picture, Pictures, Text, badge, joined
from efxlab.report.layout import Edges, Slot, arrange, components, essential
from efxlab.report.outline import Outline, Place
from properties.claim import Claim, Verdict

_BOX, _GAP, _LANE, _BETWEEN_ROWS = 166, 10, 14, 46
_PITCH, _CHIP, _PER_LINE, _PADDING = 19, 16, 8, 8


def _title(place: Place) -> list[str]:
    return textwrap.wrap(place.name, 18)


def _height(place: Place) -> int:
    return _PITCH * (len(_title(place)) + len(place.results) + math.ceil(len(place.steps) / _PER_LINE)) + 10


def _node(root: Element, outline: Outline, claim: Claim, x: float, y: float) -> Element:
    verdict = outline.dossier.verdict(claim)
    link = svg.add(root, "a", f"node {verdict}", href=f"#{outline.target(claim)}")
    svg.add(link, "title", text=f"{claim.id}: {verdict}. {claim.statement}")
    svg.add(link, "rect", x=x, y=y, width=_CHIP, height=_CHIP, rx=3)
    svg.add(link, "text", "sign middle", MARKS[verdict].sign, x=x + _CHIP / 2, y=y + 12)
    return link


def _box(root: Element, outline: Outline, place: Place, left: float, top: float) -> None:
    style = "tray" if place.in_paper else "tray spare"
    svg.add(root, "rect", style, x=left, y=top, width=_BOX, height=_height(place), rx=6)
    x, y, link = left + _PADDING, top + 5, svg.add(root, "a", href=f"#{place.anchor}")
    for words in _title(place):
        svg.add(link, "text", "name", words, x=x, y=y + 12)
        y += _PITCH
    for claim in place.results:
        svg.label(_node(root, outline, claim, x, y), "id", claim.id, 23, x + _PITCH + 1, y + 12)
        y += _PITCH
    for k, claim in enumerate(place.steps):
        _node(root, outline, claim, x + k % _PER_LINE * _PITCH, y + k // _PER_LINE * _PITCH)


def _drawn(outline: Outline, places: Mapping[str, Place], edges: Edges) -> str:
    root, layout = svg.canvas("proofs" if len(edges) > 2 else "proofs small"), arrange(edges, _BOX + _GAP, _LANE)
    tops: dict[Slot, float] = {}
    ends: dict[Slot, float] = {}
    y = 1.0
    for row in layout.rows:
        tops |= dict.fromkeys(row, y)
        y += max(_height(places[slot]) for slot in row if isinstance(slot, str))
        ends |= dict.fromkeys(row, y)
        y += _BETWEEN_ROWS
    for route in layout.routes:
        rivals = sorted((other for other in layout.routes if other[0] == route[0]), key=lambda it: layout.x[it[1]])
        x = layout.x | {route[0]: layout.x[route[0]] + 20 * (rivals.index(route) - (len(rivals) - 1) / 2)}
        tip = tops[route[0]] + _height(places[str(route[0])])
        curve = f"M{x[route[0]]:.1f},{tip + 7}"
        for upper, lower in pairwise(route):
            start, end = ends[upper] + 7, tops[lower]
            half = (start + end) / 2
            curve += f" V{start} C{x[upper]:.1f},{half} {x[lower]:.1f},{half} {x[lower]:.1f},{end}"
        svg.add(root, "path", "arrow", d=curve)
        svg.arrowhead(root, "", x[route[0]], tip, 0, -1)
    for name in edges:
        _box(root, outline, places[name], layout.x[name] - _BOX / 2, tops[name])
    return svg.finished(root, layout.width, y - _BETWEEN_ROWS + 1, f"The claims of {', '.join(edges)}")


def _used(outline: Outline, place: Place) -> list[str]:
    """Only within the paper: a repair that borrows a calculation does not rest on the theorem beside it."""
    ids = {id for claim in place.claims for id in claim.relies_on if place.in_paper}
    return [other.name for other in outline.places if other is not place and any(c.id in ids for c in other.claims)]


def dependencies(outline: Outline) -> Iterator[Block]:
    places = {place.name: place for place in outline.places}
    uses = {name: _used(outline, place) for name, place in places.items()}

    def in_words(part: Edges) -> Text:
        return [[name, " relies on ", joined(uses[name]), ". "] for name in part if uses[name]]

    parts = components(essential(uses))
    key: Text = [
        "An arrow leads from a part of the paper to a proof that uses some of it; one that others imply is left out. "
        "Each named line is "
        "a statement or a reading, each small square a step of the proof, and each links to its claim. ",
        [[badge(verdict), " "] for verdict in Verdict],
    ]
    yield Heading(2, "What rests on what", "graph")
    yield Pictures([Picture(_drawn(outline, places, part), "", in_words(part)) for part in parts], key)
