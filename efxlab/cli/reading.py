"""The flags that say how an instance file is to be read. Adding them imports nothing heavy."""

from __future__ import annotations

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from fairness.files import Document

_HINTS = ("separator", "sheet", "header", "names", "rows", "budget", "voters")


def add_file_arguments(command: ArgumentParser) -> None:
    """FILE, and a flag for each guess that the reader may make."""
    command.add_argument(
        "file",
        metavar="FILE",
        help="an instance: JSON, CSV, .xlsx, Markdown, Pabulib or Spliddit; - for standard input",
    )
    add = command.add_argument_group("reading FILE, where the reader guesses wrongly").add_argument
    add("--encoding", metavar="NAME", help="the text encoding, where it is not Unicode (such as cp1250)")
    add("--decimal", choices=[".", ","], metavar="MARK", help="a table's decimal mark: . or ,")
    add("--separator", metavar="MARK", help="what stands between cells: , ; | tab or space")
    add("--sheet", metavar="NAME", help="a workbook's sheet or a page's table, by name or number")
    add("--header", type=int, metavar="LINE", help="the line of the header; 0 for none")
    add("--names", type=int, metavar="COLUMN", help="the number of the column of names; 0 for none")
    add("--rows", choices=["agents", "goods", "bids"], help="what each row of a table is about")
    add(
        "--treat",
        type=_treatment,
        action="append",
        metavar="LABEL=ROLE",
        help="read a row or column as values, cost, budget, count, owner, agent or good, or skip it; may be repeated",
    )
    add("--budget", metavar="AMOUNT", help="every agent's budget, in place of any in the file")
    add("--voters", type=int, metavar="N", help="only the first N ballots of a Pabulib election")


def _treatment(text: str) -> tuple[str, str]:
    label, equals, role = text.rpartition("=")
    if not equals:
        raise ArgumentTypeError("expected LABEL=ROLE, such as Total=skip")
    return label, role.strip().lower()


def read_file(args: Namespace) -> Document:
    """The document that the arguments name. Its warnings go to standard error."""
    from efxlab.cli.terminal import warn
    from fairness.files import read_document

    hints = {name: getattr(args, name) for name in _HINTS}
    document = read_document(args.file, args.encoding, args.decimal, treat=dict(args.treat or ()), **hints)
    for warning in document.warnings:
        warn(warning)
    return document
