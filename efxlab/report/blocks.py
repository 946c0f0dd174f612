"""What a report is made of. It is composed once from these, and each format has only to write and escape them."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple, TypeAlias

from fairness.notation import printable


@dataclass(frozen=True)
class Span:
    """Text in a style. `aside` starts a quieter line."""

    text: str
    style: Literal["plain", "code", "strong", "subscript", "badge", "aside"] = "plain"
    #: The anchor that it links to.
    target: str = ""
    #: For a badge: the verdict or the severity that gives it its sign and colour.
    tone: str = ""


Text: TypeAlias = "str | Span | Sequence[Text]"

_SUBSCRIPT = re.compile(r"(?:(?<=[vXBsm])|(?<=vmax)|(?<=OPT))_(\d+|[ijk])\b")


def spans(text: Text) -> Iterator[Span]:
    """Flat, and with control characters spelled out."""
    if isinstance(text, str):
        yield Span(printable(text))
    elif isinstance(text, Span):
        yield replace(text, text=printable(text.text))
    else:
        for part in text:
            yield from spans(part)


def formula(sentence: str) -> Text:
    """With the paper's subscripts set low. Not for a sentence that may hold a user's name such as X_1."""
    return [Span(part, "subscript") if k % 2 else part for k, part in enumerate(_SUBSCRIPT.split(sentence))]


def joined(items: Iterable[Text], last: str = " and ") -> Text:
    listed = list(items)
    return [[item, last if k == len(listed) - 2 else ", " * (k < len(listed) - 1)] for k, item in enumerate(listed)]


def badge(tone: str, text: str = "") -> Span:
    return Span(text or str(tone), "badge", tone=str(tone))


@dataclass(frozen=True)
class Heading:
    """It is listed in the contents if its level is 2."""

    level: Literal[2, 3]
    text: Text
    anchor: str = ""


@dataclass(frozen=True)
class Paragraph:
    """Running text. A claim is set as a quotation, and a failure stands out."""

    text: Text
    role: Literal["plain", "quiet", "claim", "failure"] = "plain"


@dataclass(frozen=True)
class Items:
    """A list."""

    items: Sequence[Text]
    numbered: bool = False


@dataclass(frozen=True)
class Table:
    """A header, and rows of as many cells."""

    header: Sequence[str]
    rows: Sequence[Sequence[Text]]
    #: Each column's share of the width, for a table of prose. Without them it is a table of numbers.
    widths: Sequence[float] = ()
    #: One per row, if any.
    anchors: Sequence[str] = ()
    caption: str = ""


@dataclass(frozen=True)
class Listing:
    """To be copied exactly."""

    text: str


@dataclass(frozen=True)
class Picture:
    """A drawing, for the formats that can show one."""

    svg: str
    caption: Text
    #: Follows the caption in a format that has no pictures.
    instead: Text = ""


@dataclass(frozen=True)
class Pictures:
    """Drawings side by side."""

    pictures: Sequence[Picture]
    #: How to read them. Shown only with the pictures themselves.
    key: Text = ""


@dataclass(frozen=True)
class Fold:
    """Closed at first, where the format allows."""

    summary: Text
    blocks: Sequence[Block]
    anchor: str = ""


@dataclass(frozen=True)
class Box:
    """A card has a frame. A row sets its parts side by side where there is room, and a column is one such part."""

    blocks: Sequence[Block]
    role: Literal["card", "row", "column"] = "card"


Block: TypeAlias = Heading | Paragraph | Items | Table | Listing | Pictures | Fold | Box


class Document(NamedTuple):
    """A whole report."""

    title: str
    blocks: Sequence[Block]
