"""What the random cases looked like: welfare ratios against their bounds, and the branches reached."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator

from efxlab.evidence.tally import BINS, Welfare
from efxlab.report import svg
from efxlab.report.blocks import Block, Fold, Heading, Picture, Pictures
from efxlab.report.outline import Outline
from efxlab.report.wording import counted, subject_titles
from properties.claim import Claim

_WIDTH, _LEFT, _RIGHT, _TOP, _BASE = 320, 38, 308, 22, 122


def _x(ratio: float) -> float:
    return _LEFT + (_RIGHT - _LEFT) * min(ratio, 1)


def _histogram(seen: Welfare, name: str) -> str:
    """On a logarithmic scale: the few cases near the bound matter more than the many near 1."""
    root, decades = svg.canvas("plot"), len(str(max(seen.histogram)))

    def y(count: int) -> float:
        return _BASE - (_BASE - _TOP) * (math.log10(count) + 0.3) / (decades + 0.3)

    for power in range(0, decades + 1, 1 + decades // 5):
        svg.add(root, "line", "grid", x1=_LEFT, x2=_RIGHT, y1=y(10**power), y2=y(10**power))
        tick = str(10**power) if power < 4 else f"1e{power}"
        svg.add(root, "text", "faint end", tick, x=_LEFT - 4, y=y(10**power) + 4)
    for k, count in enumerate(seen.histogram):
        if count:
            width = (_RIGHT - _LEFT) / BINS - 1
            bar = svg.add(root, "rect", "bar", x=_x(k / BINS), y=y(count), width=width, height=_BASE - y(count))
            svg.add(bar, "title", text=f"{counted(count, 'case')} from {k / BINS:g}")
    svg.add(root, "line", "edge", x1=_LEFT, x2=_RIGHT, y1=_BASE, y2=_BASE)
    for ratio in (0, 0.25, 0.5, 0.75, 1):
        svg.add(root, "text", "faint middle", f"{ratio:g}", x=_x(ratio), y=_BASE + 22)
    svg.add(root, "line", "bound", x1=_x(seen.bound), x2=_x(seen.bound), y1=_TOP - 6, y2=_BASE)
    svg.add(root, "text", "middle", "bound", x=min(_x(seen.bound), _RIGHT - 10), y=_TOP - 10)
    svg.arrowhead(root, "", _x(seen.worst), _BASE + 1, 0, -1)
    return svg.finished(root, _WIDTH, _BASE + 27, f"Ratios of Nash welfare for {name}")


def _welfare(outline: Outline, claim: Claim, seen: Welfare) -> Picture:
    numbers = f" Bound {seen.bound:.4f}; worst of {counted(sum(seen.histogram), 'case')}: {seen.worst:.4f}."
    return Picture(_histogram(seen, claim.id), [outline.link(claim), " ", outline.badge(claim), numbers])


def _branches(title: str, seen: Counter[str]) -> Picture:
    root, left, ranked = svg.canvas("plot"), 172, sorted(seen.items(), key=lambda pair: (-pair[1], pair[0]))
    for row, (name, count) in enumerate(ranked):
        width = max(1, 98 * count / ranked[0][1])
        svg.label(root, "end", name, 23, left - 6, 20 * row + 14)
        svg.add(root, "rect", "bar", x=left, y=20 * row + 3, width=width, height=14)
        svg.add(root, "text", "faint", f"{count / seen.total():.1%}", x=left + width + 5, y=20 * row + 14)
    shares = "; ".join(f"{name}: {count:,}" for name, count in ranked)
    caption = f"{title} ({counted(seen.total(), 'run')})."
    return Picture(
        svg.finished(root, _WIDTH, 20 * len(ranked), f"{caption} {shares}"), caption, f" By branch: {shares}."
    )


def plots(outline: Outline) -> Iterator[Block]:
    dossier = outline.dossier
    claims = [claim for place in outline.places for claim in place.claims]
    seen = [_welfare(outline, claim, it) for claim in claims if (it := dossier.evidence[claim.id].tally.welfare)]
    titles = subject_titles(claims)
    branches = sorted(dossier.runs.branches.items())
    reached = [_branches(titles[name], counts) for name, counts in branches if counts and name in titles]
    if seen or reached:
        yield Heading(2, "What the search saw", "search")
    if seen:
        key = "The search seeks out bad cases, so these ratios are not typical. Counts are on a logarithmic scale."
        yield Fold("Nash welfare against each bound", [Pictures(seen, f"{key} ▲ marks the worst case.")])
    if reached:
        yield Fold("Branches reached", [Pictures(reached)])
