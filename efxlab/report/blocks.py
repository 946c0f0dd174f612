"""What a report is made of. It is composed once from these, and each format has only to write and escape them."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

from fairness.notation import printable
from properties.claim import Verdict


class Mark(NamedTuple):
    sign: str
    meaning: str


#: A verdict is never shown by colour alone.
MARKS = {
    Verdict.REFUTED: Mark(
        "✗", "False as stated: there is an exact counterexample, or Z3 excludes what is said to exist."
    ),
    Verdict.PROVED: Mark(
        "✓", "True at every size: a calculation that Z3 closed, or an existence claim with a witness."
    ),
    Verdict.PROVED_IN_SCOPE: Mark(
        "≤", "Z3 excludes a violation for all real numbers, up to the stated number of goods and not beyond."
    ),
    Verdict.SURVIVED: Mark("~", "No violation among the cases tried. That is not a proof."),
    Verdict.VACUOUS: Mark("○", "No case tried could have violated it. That is not a pass."),
    Verdict.UNKNOWN: Mark("?", "Not examined, or cut short by a time limit or an error. That is not a pass."),
}


@dataclass(frozen=True)
class Span:
    """Text in a style. `verdict` takes a verdict as its text; `aside` starts a quieter line."""

    text: str
    style: Literal["plain", "code", "strong", "subscript", "verdict", "aside"] = "plain"
    #: The anchor that it links to.
    target: str = ""


Text: TypeAlias = "str | Span | Sequence[Text]"

_SUBSCRIPT = re.compile(r"(?:(?<=[vXBsm])|(?<=vmax)|(?<=OPT))_(\d+|[ijk])\b")


def spans(text: Text) -> Iterator[Span]:
    """Flat, and with control characters spelled out."""
    if isinstance(text, str):
        yield Span(printable(text))
    elif isinstance(text, Span):
        yield Span(printable(text.text), text.style, text.target)
    else:
        for part in text:
            yield from spans(part)


def formula(sentence: str) -> Text:
    """With the paper's subscripts set low. Not for a sentence that may hold a user's name such as X_1."""
    return [Span(part, "subscript") if k % 2 else part for k, part in enumerate(_SUBSCRIPT.split(sentence))]


def joined(items: Iterable[Text], last: str = " and ") -> Text:
    listed = list(items)
    return [[item, last if k == len(listed) - 2 else ", " * (k < len(listed) - 1)] for k, item in enumerate(listed)]


def badge(verdict: Verdict) -> Span:
    return Span(str(verdict), "verdict")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


@dataclass(frozen=True)
class Heading:
    level: Literal[2, 3]
    text: Text
    anchor: str = ""


@dataclass(frozen=True)
class Paragraph:
    text: Text
    role: Literal["plain", "quiet", "claim", "failure"] = "plain"


@dataclass(frozen=True)
class Items:
    items: Sequence[Text]
    numbered: bool = False


@dataclass(frozen=True)
class Table:
    header: Sequence[str]
    rows: Sequence[Sequence[Text]]
    #: Each column's share of the width, for a table of prose. Without them it is a table of numbers.
    widths: Sequence[float] = ()
    #: One per row, if any.
    anchors: Sequence[str] = ()


@dataclass(frozen=True)
class Listing:
    """To be copied exactly."""

    text: str


@dataclass(frozen=True)
class Picture:
    svg: str
    caption: Text
    #: Follows the caption in a format that has no pictures.
    instead: Text = ""


@dataclass(frozen=True)
class Pictures:
    pictures: Sequence[Picture]
    #: How to read them. Shown only with the pictures themselves.
    key: Text = ""


@dataclass(frozen=True)
class Fold:
    """Closed at first, where the format allows."""

    summary: Text
    blocks: Sequence[Block]


@dataclass(frozen=True)
class Box:
    blocks: Sequence[Block]


Block: TypeAlias = Heading | Paragraph | Items | Table | Listing | Pictures | Fold | Box


class Document(NamedTuple):
    title: str
    blocks: Sequence[Block]
