"""Laying out a small directed graph in rows, so that its arrows point one way and pass between the boxes."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import pairwise
from statistics import fmean
from typing import NamedTuple, TypeAlias

#: For each node, those directly below it.
Edges: TypeAlias = Mapping[str, Sequence[str]]
#: A node, or the place where the edge between two nodes crosses a row.
Slot: TypeAlias = str | tuple[str, str, int]

_SWEEPS = 8


class Layout(NamedTuple):
    """Where the nodes and edges of a graph go."""

    rows: list[list[Slot]]
    #: The middle of each slot.
    x: dict[Slot, float]
    #: Each edge as its slots, from the top.
    routes: list[list[Slot]]
    width: float


def _reached(edges: Edges, start: str) -> list[str]:
    found = [start]
    for node in found:
        found += [other for other in edges[node] if other not in found]
    return found


def essential(edges: Edges) -> dict[str, list[str]]:
    """Without any edge that closes a cycle or that a longer path implies."""
    kept: dict[str, list[str]] = {node: [] for node in edges}
    for node, below in edges.items():
        kept[node] = [other for other in dict.fromkeys(below) if node not in _reached(kept, other)]
    return {
        node: [end for end in below if not any(end in _reached(kept, other) for other in below if other != end)]
        for node, below in kept.items()
    }


def components(edges: Edges) -> list[dict[str, Sequence[str]]]:
    """The connected parts, largest first."""
    both = {node: [*below, *(other for other in edges if node in edges[other])] for node, below in edges.items()}
    parts = dict.fromkeys(frozenset(_reached(both, node)) for node in edges)
    return [{node: edges[node] for node in edges if node in part} for part in sorted(parts, key=len, reverse=True)]


def _depths(edges: Edges) -> dict[str, int]:
    depth = dict.fromkeys(edges, 0)
    for _ in edges:
        for node, below in edges.items():
            depth |= {other: max(depth[other], depth[node] + 1) for other in below}
    return {node: depth[node] or min((depth[other] for other in below), default=1) - 1 for node, below in edges.items()}


def _packed(wishes: Sequence[float], sizes: Sequence[float], width: float) -> list[float]:
    """Middles in this order that do not overlap, each near its wish: crowded slots share the displacement."""
    offsets = [sum(sizes[:k]) + size / 2 for k, size in enumerate(sizes)]
    groups: list[list[float]] = []
    for wish, offset in zip(wishes, offsets):
        groups.append([wish - offset])
        while len(groups) > 1 and fmean(groups[-2]) > fmean(groups[-1]):
            groups[-2:] = [groups[-2] + groups[-1]]
    shifts = [min(max(fmean(group), 0), width - sum(sizes)) for group in groups for _ in group]
    return [shift + offset for shift, offset in zip(shifts, offsets)]


def arrange(edges: Edges, box: float, lane: float) -> Layout:
    """For a graph without cycles. A node takes up the width `box`, and a passing edge `lane`."""
    depth = _depths(edges)
    rows: list[list[Slot]] = [[node for node in edges if depth[node] == k] for k in range(max(depth.values()) + 1)]
    routes: list[list[Slot]] = []
    for node, below in edges.items():
        for other in below:
            crossings = [(node, other, k) for k in range(depth[node] + 1, depth[other])]
            routes.append([node, *crossings, other])
            for crossing in crossings:
                rows[crossing[2]].append(crossing)
    size = {slot: box if isinstance(slot, str) else lane for row in rows for slot in row}
    width = max(sum(size[slot] for slot in row) for row in rows)
    links = [pair for route in routes for pair in pairwise(route)]
    x = dict.fromkeys(size, width / 2)
    for sweep in range(_SWEEPS + 1):
        pulls = [(upper, lower) if sweep % 2 else (lower, upper) for upper, lower in links]
        for row in rows[:: -1 if sweep % 2 else 1]:
            wish = {slot: fmean([x[other] for it, other in pulls if it == slot] or [x[slot]]) for slot in row}
            row.sort(key=wish.__getitem__)
            x |= zip(row, _packed([wish[slot] for slot in row], [size[slot] for slot in row], width))
    return Layout(rows, x, routes, width)
