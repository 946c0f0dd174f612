"""A document as LaTeX in pure ASCII, for pdflatex with the standard packages and fonts."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Iterator
from importlib.resources import files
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

_MATH = {
    "α": r"\alpha",
    "ε": r"\varepsilon",
    "ρ": r"\rho",
    "ℓ": r"\ell",
    "Π": r"\Pi",
    "Σ": r"\Sigma",
    "≤": r"\leq",
    "≥": r"\geq",
    "≠": r"\neq",
    "−": "-",
    "·": r"\cdot",
    "×": r"\times",
    "→": r"\to",
    "∅": r"\emptyset",
    "∖": r"\setminus",
    "∪": r"\cup",
    "∩": r"\cap",
    "∈": r"\in",
    "⊆": r"\subseteq",
    "√": r"\surd",
    "∛": r"{}^3\!\!\surd",
    "½": r"\frac12",
    "¼": r"\frac14",
    "≈": r"\approx",
    "²": "{}^2",
    "³": "{}^3",
    "…": r"\ldots",
    "<": "<",
    ">": ">",
    "|": "|",
    "{": r"\{",
    "}": r"\}",
    "\\": r"\backslash",
}
# Brackets and stars are braced, since after \item or \\ they would be read as arguments.
_TEXT = {
    **{symbol: f"${command}$" for symbol, command in _MATH.items()},
    **{symbol: f"\\{symbol}" for symbol in "#%&_"},
    **{symbol: f"{{{symbol}}}" for symbol in "[]*"},
    **{symbol: rf"\texttt{{\char{ord(symbol)}}}" for symbol in '^~"$'},
    "`": r"\texttt{\char18}",
    "“": "``",
    "”": "''",
    "‘": "`",
    "’": "'",
    "–": "--",
    "—": "---",
    "ß": r"{\ss}",
    "ø": r"{\o}",
    "Ø": r"{\O}",
    "ł": r"{\l}",
    "Ł": r"{\L}",
    "æ": r"{\ae}",
}
_TYPEWRITER = {
    **{symbol: rf"{{\char{ord(symbol)}}}" for symbol in '\\{}#%&_$^~"<>|[]*'},
    "'": r"{\char13}",
    "`": r"{\char18}",
}
_ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327", "`'^~=u.\"rHvc"))


def _character(character: str) -> str:
    """What the standard fonts lack is written as its code point."""
    if character in _TEXT or character.isascii():
        return _TEXT.get(character, character)
    parts = unicodedata.normalize("NFD", character)
    if parts[0].isascii() and parts[0].isalpha() and parts[1:] in _ACCENTS:
        return f"\\{_ACCENTS[parts[1:]]}{{{parts[0]}}}"
    return rf"{{[U+{ord(character):04X}]}}\allowbreak{{}}"


def _plain(text: str) -> str:
    return "".join(map(_character, re.sub("-(?=-)", "-\0", text))).replace("\0", "{}")


def _code(text: str) -> str:
    pieces = (_TYPEWRITER.get(c) or _character(c) + r"\allowbreak{}" * (c in "-/") for c in text)
    return rf"\texttt{{{''.join(pieces)}}}"


def _span(span: Span) -> str:
    text = _plain(span.text)
    styled = {
        "plain": text,
        "code": _code(span.text),
        "strong": rf"\textbf{{{text}}}",
        "subscript": f"$_{{{text}}}$",
        "badge": rf"\verdict{{{text}}}",
        "aside": r"\aside ",
    }[span.style]
    return rf"\hyperlink{{{span.target}}}{{{styled}}}" if span.target else styled


def _line(text: Text) -> str:
    """In a group, which ends any aside."""
    line = "".join(map(_span, spans(text))).strip()
    return line and f"{{{line}}}"


def _anchor(name: str) -> str:
    return rf"\anchor{{{name}}}" if name else ""


def _table(table: Table) -> str:
    anchors = table.anchors or ["" for _ in table.rows]
    head = " & ".join(map(_line, table.header)) + r" \\ \midrule"
    rows = [_anchor(name) + " & ".join(map(_line, row)) + r" \\" for name, row in zip(anchors, table.rows)]
    if not table.widths:
        columns = "l" + "r" * (len(table.header) - 1)
        return "\n".join(
            [rf"\fitted{{\begin{{tabular}}{{{columns}}} \toprule", head, *rows, r"\bottomrule \end{tabular}}"]
        )
    columns = "".join(f"P{{{width}}}" for width in table.widths)
    spaced = (rf"{row} \addlinespace" for row in rows)
    return "\n".join([rf"{{\small\begin{{longtable}}{{{columns}}}", rf"{head} \endhead", *spaced, r"\end{longtable}}"])


def _list(environment: str, lines: Iterable[str]) -> str:
    items = [rf"\item {line}" for line in lines if line]
    return "\n".join([rf"\begin{{{environment}}}\tight", *items, rf"\end{{{environment}}}"]) if items else ""


def _blocks(blocks: Iterable[Block]) -> Iterator[str]:
    for block in blocks:
        match block:
            case Heading(level, text, anchor):
                yield rf"\room\{'sub' * (level - 2)}section*{{{_anchor(anchor)}{_line(text)}}}"
            case Paragraph(text, role):
                yield _line(text) if role == "plain" else rf"\{role}{_line(text) or '{}'}"
            case Items(items, numbered):
                yield _list("enumerate" if numbered else "itemize", map(_line, items))
            case Table():
                if block.caption:
                    yield rf"\room {_line(block.caption)}:"
                yield _table(block)
            case Listing(text):
                yield rf"\listing{{{_code(printable(text))}}}"
            case Pictures(pictures):
                yield _list("itemize", (_line([picture.caption, picture.instead]) for picture in pictures))
            case Fold(summary, inner, anchor):
                yield rf"\room\subsubsection*{{{_anchor(anchor)}{_line(summary)}}}"
                yield from _blocks(inner)
            case Box(inner):
                yield from _blocks(inner)
            case _:
                assert_never(block)


def as_latex(document: Document) -> str:
    preamble = files("efxlab.report").joinpath("templates/preamble.tex").read_text(encoding="ascii")
    opening = rf"\begin{{document}}\heading{_line(document.title)}"
    return "\n\n".join([preamble, opening, *_blocks(document.blocks), r"\end{document}"]) + "\n"
