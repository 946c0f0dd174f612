"""The lowest ratio that `worst` found, against the number of goods."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence

from efxlab.evidence.reading import Curve
from efxlab.report import svg
from efxlab.report.blocks import Block, Heading, Paragraph, Picture, Pictures, Span, Text
from efxlab.report.outline import Outline
from efxlab.report.wording import counted, ratio

_WIDTH = 320
_LEFT = 50
_RIGHT = 304
_TOP = 14
_BASE = 150
# An axis whose ends differ by more than this factor is logarithmic.
_LINEAR_SPAN = 20

Point = tuple[int, float]


def _axis(values: Sequence[float], start: float, end: float) -> Callable[[float], float]:
    """From a value to its position, with the least at `start` and the greatest at `end`."""
    least, most = min(values), max(values)
    scale: Callable[[float], float] = math.log if 0 < least * _LINEAR_SPAN < most else float
    if least == most:
        return lambda _: (start + end) / 2
    return lambda value: start + (end - start) * (scale(value) - scale(least)) / (scale(most) - scale(least))


def _spaced(values: Sequence[float], position: Callable[[float], float], room: float) -> list[float]:
    """Those values that can be labelled without touching an earlier one's label."""
    kept: list[float] = []
    for value in values:
        if all(abs(position(value) - position(other)) >= room for other in kept):
            kept.append(value)
    return kept


def _plot(id: str, records: Sequence[Point], last: int, bound: float | None, stored: Sequence[Point]) -> str:
    root, lowest = svg.canvas("plot"), records[-1][1]
    sizes = [last, *(goods for goods, _ in (*records, *stored))]
    levels = [*([] if bound is None else [bound]), lowest, *(value for _, value in (*records, *stored))]
    x, y = _axis(sizes, _LEFT + 6, _RIGHT), _axis(levels, _BASE - 8, _TOP)
    for level in _spaced(levels, y, 14):
        svg.add(root, "line", "bound" if level == bound else "grid", x1=_LEFT, x2=_RIGHT, y1=y(level), y2=y(level))
        svg.add(root, "text", "faint end", ratio(level), x=_LEFT - 4, y=y(level) + 4)
    svg.add(root, "line", "edge", x1=_LEFT, x2=_RIGHT, y1=_BASE, y2=_BASE)
    for goods in _spaced(sizes, x, 30):
        svg.add(root, "text", "faint middle", f"{goods:.0f}", x=x(goods), y=_BASE + 14)
    svg.add(root, "text", "faint middle", "goods", x=(_LEFT + _RIGHT) / 2, y=_BASE + 28)
    stairs = "".join(f" H{x(goods):.1f} V{y(value):.1f}" for goods, value in records[1:])
    svg.add(root, "path", "curve", d=f"M{x(records[0][0]):.1f},{y(records[0][1]):.1f}{stairs} H{x(last):.1f}")
    for style, points in (("found", records), ("stored", stored)):
        for goods, value in points:
            dot = svg.add(root, "circle", style, cx=x(goods), cy=y(value), r=3)
            svg.add(dot, "title", text=f"{ratio(value)} with {counted(goods, 'good')}")
    return svg.finished(root, _WIDTH, _BASE + 32, f"The lowest ratios found for {id}")


def _stored(outline: Outline, id: str) -> Iterator[Point]:
    for found, _, trial in outline.dossier.exhibits.get(id, ()):
        if trial and trial.assessment and trial.assessment.welfare:
            yield found.goods, trial.assessment.welfare[0]


def _picture(outline: Outline, id: str, curve: Curve) -> Picture:
    records: list[Point] = []
    for goods, value in sorted(curve.lowest.items()):
        if not records or value < records[-1][1]:
            records.append((goods, value))
    stored = list(_stored(outline, id))
    name = outline.link(outline.registry[id]) if id in outline.registry else Span(id, "code")
    caption: list[Text] = [name, f": {ratio(records[-1][1])} with {counted(records[-1][0], 'good')}"]
    caption += [f"; a stored counterexample has {ratio(value)}" for _, value in stored[:1]]
    caption.append("." if curve.bound is None else f". Bound: {ratio(curve.bound)}.")
    in_words = f" By number of goods: {', '.join(f'{goods}: {ratio(value)}' for goods, value in records)}."
    return Picture(_plot(id, records, max(curve.lowest), curve.bound, stored), caption, in_words)


def ratios(outline: Outline) -> Iterator[Block]:
    if drawn := [_picture(outline, id, curve) for id, curve in outline.dossier.runs.curves.items() if curve.lowest]:
        yield Heading(2, "How low the ratios go", "ratios")
        yield Paragraph(
            [
                "The lowest ratio that ",
                Span("efxlab worst", "code"),
                " found with up to so many goods. A ratio is evidence from above, never a proof: "
                "the true worst case may be lower.",
            ]
        )
        yield Pictures(drawn, "The dashed line is the bound claimed, and a red dot is a stored counterexample.")
