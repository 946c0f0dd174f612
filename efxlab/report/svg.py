"""Building SVG as a tree, so that no name can become markup. The page's style sheet colours it by class."""

from __future__ import annotations

import unicodedata
from xml.etree.ElementTree import Element, SubElement, tostring

from fairness.notation import printable


def add(parent: Element, tag: str, style: str = "", text: str = "", **attributes: float | str) -> Element:
    values = {key: item if isinstance(item, str) else f"{round(item, 1):g}" for key, item in attributes.items()}
    child = SubElement(parent, tag, values | ({"class": style} if style else {}))
    child.text = printable(text)
    return child


def canvas(style: str) -> Element:
    return Element("svg", {"class": style})


def finished(root: Element, width: float, height: float, label: str) -> str:
    size = {"width": f"{width:.0f}", "height": f"{height:.0f}", "viewBox": f"0 0 {width:.0f} {height:.0f}"}
    root.attrib |= {**size, "role": "group", "aria-label": printable(label)}
    return tostring(root, encoding="unicode")


def length(text: str) -> int:
    """In characters of ordinary width."""
    return sum(2 if unicodedata.east_asian_width(character) in "WF" else 1 for character in text)


def label(parent: Element, style: str, text: str, room: int, x: float, y: float) -> None:
    """Text cut to `room` characters. What is cut shows on hovering."""
    whole = shown = printable(text)
    if length(whole) > room:
        shown = next(whole[:end] for end in range(room, -1, -1) if length(whole[:end]) < room) + "…"
    element = add(parent, "text", style, shown, x=x, y=y)
    if shown != whole:
        add(element, "title", text=whole)


def arrowhead(parent: Element, style: str, x: float, y: float, dx: int, dy: int) -> None:
    """With its tip at (x, y), pointing along an axis."""
    corners = [(x, y), *((x - 8 * dx + side * dy, y - 8 * dy + side * dx) for side in (-4, 4))]
    add(parent, "polygon", f"head {style}", points=" ".join(f"{a:.1f},{b:.1f}" for a, b in corners))
