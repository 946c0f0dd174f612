"""One input to a claim."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from fairness.bundles import Bundles
from fairness.exact import Number
from fairness.instance import Allocation, Instance
from fairness.parameters import PARAMETER_KEYS

#: Every parameter that a loaded module has declared, by name.
PARAMETERS: dict[str, Parameter] = {}


@dataclass(frozen=True)
class Parameter:
    """A number that a subject reads beside the instance. Cases, files and the minimiser carry it blindly."""

    #: Its key in files, and its keyword in `evaluate` and `minimize`.
    name: str
    default: Number
    #: How sentences write it, if not by its name.
    symbol: str = ""

    def __post_init__(self) -> None:
        PARAMETERS.setdefault(self.name, self)
        PARAMETER_KEYS.add(self.name)

    def of(self, case: Case) -> Number:
        return dict(case.parameters).get(self.name, self.default) if case.parameters else self.default

    def set(self, case: Case, value: Number) -> Case:
        if value is self.default and not case.parameters:  # comparing fractions would slow the builders down
            return case
        others = [pair for pair in case.parameters if pair[0] != self.name]
        mine = [] if value == self.default else [(self.name, value)]
        return case._replace(parameters=tuple(sorted(others + mine)))


def written(name: str, value: object) -> str:
    """A parameter with its value, for a sentence."""
    symbol = PARAMETERS[name].symbol if name in PARAMETERS else ""
    return f"{symbol or name} = {value}"


class Case(NamedTuple):
    """An instance; an allocation, for claims that start from one; and the parameters that are not at their default."""

    instance: Instance
    bundles: Bundles | None = None
    #: Names with values, sorted. Read and write them through a `Parameter`.
    parameters: tuple[tuple[str, Number], ...] = ()

    @property
    def allocation(self) -> Allocation | None:
        return None if self.bundles is None else Allocation.unchecked(self.instance, self.bundles)


def _parameter(case: Case, name: str) -> Number:
    if name not in PARAMETERS:
        raise AttributeError(f"a case has no {name!r}")
    return PARAMETERS[name].of(case)


# A declared parameter is an attribute of every case too. Set here, so that mypy still checks the other attributes.
Case.__getattr__ = _parameter  # type: ignore[attr-defined]
