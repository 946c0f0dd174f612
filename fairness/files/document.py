"""Instance files: reading any of the formats, and writing JSON."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from fairness.bundles import Bundle
from fairness.errors import InputError
from fairness.exact import brief, number_to_json
from fairness.files.keys import sort_keys
from fairness.files.spliddit import looks_like_spliddit, parse_spliddit
from fairness.files.strict_json import parse_text
from fairness.files.table import parse_table
from fairness.files.text import decode, read_bytes
from fairness.instance import Allocation, Instance


@dataclass(frozen=True)
class Document:
    """What a file holds. `extras` are its other top-level keys, such as those of a counterexample."""

    instance: Instance
    allocation: Allocation | None
    extras: dict[str, Any]
    #: What the reader had to assume or leave out, one line each, for showing to the user.
    warnings: tuple[str, ...] = ()


def source_name(path: str | Path) -> str:
    """How messages refer to a file."""
    return "standard input" if str(path) == "-" else str(path)


def read_document(path: str | Path, encoding: str | None = None, decimal: str | None = None) -> Document:
    """Read JSON, a CSV or TSV table, or Spliddit text; from standard input if the path is "-".

    `encoding` names the code page of a file that is not Unicode, and `decimal` a table's decimal mark,
    "." or ",". Every error is an `InputError` that names the file.
    """
    if decimal not in (None, ".", ","):
        raise InputError(f"decimal: expected '.' or ',', got {brief(decimal)}")
    warnings: list[str] = []
    try:
        text = decode(read_bytes(path), encoding, warnings)
        data, extras = sort_keys(_parse(text, Path(path).suffix.lower(), decimal, warnings))
        instance = Instance(data["valuations"], data.get("costs"), data.get("budgets"), data.get("counts"))
        allocation = None if data.get("allocation") is None else Allocation(instance, data["allocation"])
    except InputError as error:
        raise InputError(f"{source_name(path)}: {error}") from None
    return Document(instance, allocation, extras, tuple(f"{source_name(path)}: {line}" for line in warnings))


def _parse(text: str, suffix: str, decimal: str | None, warnings: list[str]) -> object:
    """The ending of the file's name decides the format where it is a known one, and otherwise the contents do."""
    start = text.lstrip()[:2]
    if suffix == ".json" or start[0] == "{" or (suffix not in (".csv", ".tsv") and (start[0] == "[" or start == "//")):
        return parse_text(text)
    if suffix == ".instance" or (suffix not in (".csv", ".tsv") and looks_like_spliddit(text)):
        return parse_spliddit(text, decimal, warnings)
    return parse_table(text, decimal, warnings)


def bundle_to_json(instance: Instance, bundle: Bundle) -> list[str] | dict[str, int]:
    """A list of goods or, where the instance has counts, a mapping from kinds to numbers.

    >>> bundle_to_json(Instance({"ann": {"chair": 1}}, counts={"chair": 4}), 0b1101)
    {'chair': 3}
    """
    return list(instance.names(bundle)) if instance.kinds is None else instance.tally(bundle)


def allocation_to_json(allocation: Allocation) -> dict[str, list[str] | dict[str, int]]:
    """Each agent's bundle, as `bundle_to_json` writes it."""
    instance = allocation.instance
    return {agent: bundle_to_json(instance, bundle) for agent, bundle in zip(instance.agents, allocation.bundles)}


def instance_to_json(instance: Instance, allocation: Allocation | None = None) -> dict[str, Any]:
    """The mapping form of an instance file.

    >>> instance_to_json(Instance({"ann": {"rug": 0.5}}, [2], [3]))
    {'costs': {'rug': 2}, 'budgets': {'ann': 3}, 'valuations': {'ann': {'rug': '1/2'}}}
    """
    plain = instance.one_each
    data: dict[str, Any] = {"costs": dict(zip(plain.goods, map(number_to_json, plain.costs)))}
    if instance.kinds is not None:
        data["counts"] = {kind.name: kind.count for kind in instance.kinds}
    data["budgets"] = dict(zip(plain.agents, map(number_to_json, plain.budgets)))
    data["valuations"] = {
        agent: dict(zip(plain.goods, map(number_to_json, row))) for agent, row in zip(plain.agents, plain.values)
    }
    if allocation is not None:
        data["allocation"] = allocation_to_json(allocation)
    return data
