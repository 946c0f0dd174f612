"""Pictures of a run: who holds what and who envies whom, and graphs that join agents to bundles."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import permutations
from typing import NamedTuple
from xml.etree.ElementTree import Element

from efxlab.report import svg
from efxlab.report.blocks import Picture
from fairness.bundles import Bundle, Bundles, union
from properties.subject import Subject

# Narrow enough for a phone. Arrows run in the margins: down on the left, up on the right.
_WIDTH, _MARGIN = 320, 42
_LINE, _CHARACTER, _NAME = 25, 7, 16


class _Envy(NamedTuple):
    """One agent's envy of another."""

    agent: int
    other: int
    #: Whether it is EFx-envy.
    efx: bool


def _goods(parent: Element, run: Subject, bundle: Bundle, left: float, top: float, width: float) -> float:
    """Draw a bundle's goods, and return where they end."""
    x, y = left, top
    for name in run.narrator.entries(bundle):
        size = max(21, 10 + _CHARACTER * min(svg.length(name), _NAME))
        if x > left and x + size > left + width:
            x, y = left, y + _LINE
        svg.add(parent, "rect", "good", x=x, y=y, width=size, height=21, rx=10.5)
        svg.label(parent, "middle", name, _NAME, x + size / 2, y + 15)
        x += size + 4
    if not bundle:
        svg.add(parent, "text", "faint", "nothing", x=x, y=y + 15)
    return y + _LINE


def _tray(root: Element, run: Subject, bundle: Bundle, title: str, left: float, top: float, width: float) -> Element:
    tray = svg.add(root, "rect", "tray", x=left, y=top, width=width, rx=6)
    if title:
        svg.label(root, "", title, int(width / 6.3), left + 8, top + 17)
    bottom = _goods(root, run, bundle, left + 8, top + (24 if title else 7), width - 16)
    tray.set("height", f"{bottom + 3 - top:g}")
    return tray


def _extent(tray: Element) -> tuple[float, float]:
    """Its middle and its bottom."""
    top, height = float(tray.attrib["y"]), float(tray.attrib["height"])
    return top + height / 2, top + height


def _envies(run: Subject, bundles: Bundles) -> Iterator[_Envy]:
    for (agent, own), (other, theirs) in permutations(enumerate(bundles), 2):
        if (has := run.oracle.value(agent, own)) < run.oracle.vmax(agent, theirs):
            yield _Envy(agent, other, has < run.oracle.efx_threshold(agent, theirs))


def _allocation(run: Subject, bundles: Bundles, title: str) -> Picture:
    root, say, oracle = svg.canvas("run"), run.narrator, run.oracle
    middles, top, inner = [], 1.0, _WIDTH - 2 * _MARGIN
    for agent, bundle in enumerate(bundles):
        words = f"{say.agent(agent)}: worth {oracle.value(agent, bundle)}"
        if run.instance.budgeted:
            words += f", cost {oracle.cost(bundle)}"
        middle, bottom = _extent(_tray(root, run, bundle, words, _MARGIN, top, inner))
        middles.append(middle)
        top = bottom + 8
    if rest := run.instance.everything & ~union(bundles):
        tray = _tray(root, run, rest, "in no bundle", _MARGIN, top, inner)
        tray.set("class", "tray spare")
        top = _extent(tray)[1] + 8
    sentences = []
    for agent, other, efx in _envies(run, bundles):
        side, style = (-1 if agent < other else 1), ("efx" if efx else "envy")
        reach = min(abs(agent - other), 3) - 1
        x, bulge, shift = _WIDTH / 2 + side * inner / 2, side * (28 + 11 * reach), side * (10 - 9 * reach)
        start, end = middles[agent] - shift, middles[other] + shift
        curve = f"M{x},{start} C{x + bulge},{start} {x + bulge},{end} {x + side * 7},{end}"
        svg.add(root, "path", f"arrow {style}", d=curve)
        svg.arrowhead(root, style, x, end, -side, 0)
        sentences.append(f"{say.agent(agent)} {'EFx-envies' if efx else 'envies'} {say.agent(other)}")
    caption = f"{title}: {'; '.join(sentences) or 'nobody envies another agent'}."
    return Picture(svg.finished(root, _WIDTH, top - 6, caption), caption)


def _graph(run: Subject, bundles: Bundles, joined: Mapping[int, Sequence[int]], title: str) -> Picture:
    root, say, left = svg.canvas("run"), run.narrator, 165
    middles, top = [], 1.0
    for bundle in bundles:
        middle, bottom = _extent(_tray(root, run, bundle, "", left, top, _WIDTH - left - 1))
        middles.append(middle)
        top = bottom + 14
    height = max(top - 12, 34 * len(joined))
    for row, (agent, edges) in enumerate(joined.items()):
        y = height * (row + 0.5) / len(joined)
        for edge in edges:
            svg.add(root, "line", "edge", x1=91, y1=y, x2=left, y2=middles[edge])
        svg.add(root, "rect", "tray", x=1, y=y - 14, width=90, height=28, rx=14)
        svg.label(root, "middle", say.agent(agent), 11, 46, y + 4)
    caption = f"{title}."
    return Picture(svg.finished(root, _WIDTH, height, caption), caption)


def pictures(run: Subject) -> Iterator[Picture]:
    for title, bundles, edges in run.figures():
        yield _allocation(run, bundles, title) if edges is None else _graph(run, bundles, edges, title)
