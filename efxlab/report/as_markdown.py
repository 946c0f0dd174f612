"""A document as GitHub's Markdown, escaped no more than it must be, so that it also reads as plain text."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from typing import assert_never

from efxlab.report.blocks import (
    Block,
    Box,
    Document,
    Fold,
    Heading,
    Items,
    Listing,
    Paragraph,
    Pictures,
    Span,
    Table,
    Text,
    spans,
)
from fairness.notation import printable

# An underscore inside a word is no emphasis, and < or & before a space opens nothing.
_MARKUP = re.compile(r"[\\`*\[\]|$~#]|[<&](?! )|(?<![^\W_])_|_(?![^\W_])|:(?=//|\w+:)|(?<=www)\.")
_OPENS_A_BLOCK = re.compile(r"^(\d+(?=[.)](?: |$))|(?=[-+>=]))")


def _span(span: Span) -> str:
    text = _MARKUP.sub(r"\\\g<0>", span.text)
    match span.style:
        case "code" if re.fullmatch(r"[\w./ -]+", span.text):
            return f"`{span.text}`"
        case "strong" | "badge":
            return f"**{text}**"
        case "subscript":
            return f"_{text}"
        case "aside":
            return " "
    return text


def _line(text: Text) -> str:
    return _OPENS_A_BLOCK.sub(r"\1\\", re.sub(" +", " ", "".join(map(_span, spans(text)))).strip())


def _table(table: Table) -> str:
    rule = ["---", *("---" if table.widths else "--:" for _ in table.header[1:])]
    rows = [[*map(_line, table.header)], rule, *([*map(_line, row)] for row in table.rows)]
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def _blocks(blocks: Iterable[Block]) -> Iterator[str]:
    for block in blocks:
        match block:
            case Heading(level, text):
                yield f"{'#' * level} {_line(text)}"
            case Paragraph(text, role):
                yield {"claim": "> ", "failure": "**✗** "}.get(role, "") + _line(text)
            case Items(items, numbered):
                yield "\n".join(f"{f'{k}.' if numbered else '-'} {_line(item)}" for k, item in enumerate(items, 1))
            case Table():
                if block.caption:
                    yield f"{_line(block.caption)}:"
                yield _table(block)
            case Listing(text):
                fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", text))])
                yield f"{fence}\n{printable(text)}\n{fence}"
            case Pictures(pictures):
                yield "\n".join(f"- {line}" for it in pictures if (line := _line([it.caption, it.instead])))
            case Fold(summary, inner):
                yield f"#### {_line(summary)}"
                yield from _blocks(inner)
            case Box(inner):
                yield from _blocks(inner)
            case _:
                assert_never(block)


def as_markdown(document: Document) -> str:
    return "\n\n".join([f"# {_line(document.title)}", *_blocks(document.blocks)]) + "\n"
