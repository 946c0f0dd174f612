"""The flags that say how an instance file is to be read. Adding them imports nothing heavy."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from fairness.files import Document


def add_file_arguments(command: ArgumentParser) -> None:
    """FILE, and a flag for each guess that the reader may make."""
    command.add_argument(
        "file", metavar="FILE", help="an instance: JSON, CSV, TSV or Spliddit text; - for standard input"
    )
    add = command.add_argument_group("reading FILE").add_argument
    add("--encoding", metavar="NAME", help="the text encoding, where it is not Unicode (such as cp1250)")
    add("--decimal", choices=[".", ","], metavar="MARK", help="a table's decimal mark, where it is ambiguous: . or ,")


def read_file(args: Namespace) -> Document:
    """The document that the arguments name. Its warnings go to standard error."""
    from efxlab.cli.terminal import warn
    from fairness.files import read_document

    document = read_document(args.file, args.encoding, args.decimal)
    for warning in document.warnings:
        warn(warning)
    return document
