"""Instance files: reading any of the formats, and writing JSON."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from fairness.bundles import Bundle
from fairness.errors import InputError
from fairness.exact import Number, number_to_json, to_number
from fairness.files.doubts import doubts
from fairness.files.formats import parse
from fairness.files.hints import Hints
from fairness.files.keys import is_ours, sort_keys
from fairness.files.text import read_bytes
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


def read_document(path: str | Path, encoding: str | None = None, decimal: str | None = None, **hints: Any) -> Document:
    """Read an instance file of any format; from standard input if the path is "-".

    `encoding` names the code page of a file that is not Unicode, and `decimal` a table's decimal mark, "." or ",".
    The other keywords overrule the reader's guesses as the flags do: `separator`, `sheet`, `header`, `names`, `rows`,
    `treat` (a mapping from labels to roles), `budget` and `voters`. Every error is an `InputError` that names the file.
    """
    told = Hints(decimal, **hints)
    warnings: list[str] = []
    try:
        data, extras = sort_keys(parse(read_bytes(path), Path(path).suffix.lower(), encoding, told, warnings))
        if told.budget is not None:
            data["budgets"] = _one_budget(data, to_number(told.budget, "--budget"))
        instance = Instance(data["valuations"], data.get("costs"), data.get("budgets"), data.get("counts"))
        allocation = None if data.get("allocation") is None else Allocation(instance, data["allocation"])
    except InputError as error:
        raise InputError(f"{source_name(path)}: {error}") from None
    if not is_ours(extras):
        warnings += doubts(instance, data["valuations"])
    return Document(instance, allocation, extras, tuple(f"{source_name(path)}: {line}" for line in warnings))


def _one_budget(data: dict[str, Any], budget: Number) -> object:
    if data.get("costs") is None:
        raise InputError("--budget needs costs, and the file has none")
    agents = data["valuations"]
    return [budget] * len(agents) if isinstance(agents, list | dict) else []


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
