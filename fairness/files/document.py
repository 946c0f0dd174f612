"""Instance files in JSON."""

from __future__ import annotations

import json
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Any

from fairness.errors import InputError
from fairness.exact import number_to_json
from fairness.instance import Allocation, Instance


@dataclass(frozen=True)
class Document:
    """What a file holds. `extras` are its other top-level keys, such as those of a counterexample."""

    instance: Instance
    allocation: Allocation | None
    extras: dict[str, Any]


def read_document(path: str | Path) -> Document:
    """Read an instance file. Every error names the file."""
    try:
        data = json.loads(Path(path).read_bytes(), parse_float=Decimal)
        instance = Instance(data.pop("valuations"), data.pop("costs", None), data.pop("budgets", None))
        given = data.pop("allocation", None)
        return Document(instance, None if given is None else Allocation(instance, given), data)
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: {error}") from None


def instance_to_json(instance: Instance, allocation: Allocation | None = None) -> dict[str, Any]:
    """The mapping form of an instance file."""
    data: dict[str, Any] = {
        "costs": dict(zip(instance.goods, map(number_to_json, instance.costs))),
        "budgets": dict(zip(instance.agents, map(number_to_json, instance.budgets))),
        "valuations": {
            agent: dict(zip(instance.goods, map(number_to_json, row)))
            for agent, row in zip(instance.agents, instance.values)
        },
    }
    if allocation is not None:
        data["allocation"] = {agent: list(goods) for agent, goods in allocation.items()}
    return data
