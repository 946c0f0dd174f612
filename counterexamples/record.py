"""A counterexample, and its form as JSON: an instance file with a few more keys."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, get_args

from counterexamples.order import complexity
from fairness.bundles import Bundle
from fairness.errors import InputError
from fairness.exact import brief, number_to_json, to_number
from fairness.files import bundle_to_json, instance_to_json, read_document, source_name
from fairness.instance import Allocation, Instance
from fairness.kinds import Kind
from fairness.ties import Choice
from properties.evaluation import TieScope
from strategies.case import PARAMETERS, Case

#: Version 2 adds counts. A file without them is still written as version 1, which every release reads.
FORMAT = 2
# Keys of a counterexample, or remarks on an instance, that may hold what reads as a number.
_NOT_PARAMETERS = ("format", "counts", "claim", "violation", "cause", "name", "id", "title", "description", "source")


@dataclass(frozen=True)
class Counterexample:
    claim: str
    case: Case
    ties: TieScope
    #: How the ties were broken in the run that brute force confirmed.
    choices: tuple[Choice, ...]
    #: The requirement that fails, as a sentence.
    violation: str
    #: How it was found. A note for people: nothing in it is ever acted on.
    found: Mapping[str, object] = field(default_factory=dict)
    #: Tells apart the faults behind one claim, where it can; see `Requirement.cause`.
    cause: str = ""

    @property
    def instance(self) -> Instance:
        return self.case.instance

    @property
    def allocation(self) -> Allocation | None:
        return self.case.allocation

    @property
    def goods(self) -> int:
        return self.instance.size

    @property
    def order(self) -> tuple[object, ...]:
        """The better witness comes first."""
        return self.ties != "all", self.goods, *complexity(self.case)

    def supersedes(self, other: Counterexample) -> bool:
        """A witness that needs a tie is still worth keeping beside a larger one that needs none."""
        return self.cause == other.cause and self.order <= other.order and self.goods <= other.goods

    def to_json(self) -> dict[str, Any]:
        return {
            "format": FORMAT if self.instance.kinds else 1,
            "claim": self.claim,
            "violation": self.violation,
            **({"cause": self.cause} if self.cause else {}),
            **case_to_json(self.case),
            "ties": self.ties,
            "choices": [choice_to_json(self.instance, choice) for choice in self.choices],
            "found": dict(self.found),
        }

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Counterexample:
        return _from_parts(case_from_json(data), data)


def case_to_json(case: Case) -> dict[str, Any]:
    parameters = {name: number_to_json(value) for name, value in case.parameters}
    return {**instance_to_json(case.instance, case.allocation), **parameters}


def case_from_json(data: Mapping[str, Any]) -> Case:
    instance = Instance(data["valuations"], data["costs"], data["budgets"], data.get("counts"))
    bundles = Allocation(instance, data["allocation"]).bundles if "allocation" in data else None
    return _with_parameters(Case(instance, bundles), data)


def _with_parameters(case: Case, keys: Mapping[str, Any]) -> Case:
    """Any further key with a number is a parameter, even if the code that declares it is not loaded."""
    for name, raw in keys.items():
        if name in PARAMETERS:
            case = PARAMETERS[name].set(case, to_number(raw, name))
        elif name not in _NOT_PARAMETERS and name.isidentifier() and not name.startswith("_"):
            with contextlib.suppress(InputError):
                case = case._replace(parameters=tuple(sorted([*case.parameters, (name, to_number(raw, name))])))
    return case


def choice_to_json(instance: Instance, choice: Choice) -> dict[str, Any]:
    if choice.of_agents:
        return {"tie": choice.label, "agents": [instance.agents[i] for i in choice.option]}
    written: dict[str, Any] = {
        "tie": choice.label,
        "bundles": [bundle_to_json(instance, bundle) for bundle in choice.option],
    }
    if instance.kinds and choice.option != instance.deal(map(instance.copies, choice.option)):
        written["copies"] = [_copies_to_json(instance.kinds, bundle) for bundle in choice.option]
    return written


def _copies_to_json(kinds: Sequence[Kind], bundle: Bundle) -> dict[str, list[list[int]]]:
    """Which copies of each kind a bundle holds, as runs [first, last], counted from 1."""
    bits = bin(bundle)[:1:-1]
    runs = {name: list(re.finditer("1+", bits[first : first + count])) for name, first, count in kinds}
    return {name: [[run.start() + 1, run.end()] for run in found] for name, found in runs.items() if found}


def _copies_from_json(kinds: Sequence[Kind], raw: object) -> Bundle:
    by_name, bundle = {kind.name: kind for kind in kinds}, 0
    if not isinstance(raw, dict) or not all(name in by_name and isinstance(runs, list) for name, runs in raw.items()):
        raise InputError(f"copies: expected kinds of this instance, each with a list of runs, got {brief(raw)}")
    for name, runs in raw.items():
        for run in runs:
            match run:
                case [int(first), int(last)] if 1 <= first <= last <= by_name[name].count:
                    bundle |= ((1 << last) - (1 << first - 1)) << by_name[name].first
                case _:
                    raise InputError(f"copies[{brief(name)}]: expected its first and last copy, got {brief(run)}")
    return bundle


def choice_from_json(instance: Instance, raw: object) -> Choice:
    shape = list if instance.kinds is None else dict
    match raw:
        case {"tie": str(label), "agents": list(agents)}:
            return Choice(label, tuple(map(instance.agent_number, agents)), True)
        case {"tie": str(label), "bundles": list(bundles), **more} if all(
            isinstance(bundle, shape) for bundle in bundles
        ):
            option = tuple(map(instance.bundle, bundles))
            if instance.kinds is None:
                return Choice(label, option)
            numbers = list(map(instance.copies, option))
            if not isinstance(copies := more.get("copies"), list):
                return Choice(label, instance.deal(numbers))
            option = tuple(_copies_from_json(instance.kinds, runs) for runs in copies)
            if list(map(instance.copies, option)) != numbers:
                raise InputError("copies: they do not add up to the numbers in 'bundles'")
            return Choice(label, option)
    raise InputError(f"expected a 'tie' with its 'bundles' or 'agents', got {brief(raw)}")


def check_format(data: Mapping[str, Any], supported: int, what: str) -> None:
    """Refuse a stored file without a version, or with one that this release does not know."""
    version = data.get("format")
    if type(version) is not int or version < 1:
        raise InputError(f"format: expected the version of {what}, got {brief(version)}")
    if version > supported:
        raise InputError(f"format: version {version} is from a newer efxlab; this one reads up to {supported}")


def _from_parts(case: Case, keys: Mapping[str, Any]) -> Counterexample:
    check_format(keys, FORMAT, "a counterexample file")
    fields = {"claim": keys.get("claim"), "violation": keys.get("violation", "")}
    fields |= {"choices": keys.get("choices", []), "found": keys.get("found", {})}
    for key, kind, expected in zip(fields, (str, str, list, dict), ("an id", "text", "a list", "an object")):
        if not isinstance(fields[key], kind):
            raise InputError(f"{key}: expected {expected}, got {brief(fields[key])}")
    if (ties := keys.get("ties", "unknown")) not in get_args(TieScope):
        raise InputError(f"ties: expected 'all', 'some' or 'unknown', got {brief(ties)}")
    choices = []
    for position, raw in enumerate(fields["choices"]):
        try:
            choices.append(choice_from_json(case.instance, raw))
        except InputError as error:
            raise InputError(f"choices[{position}]: {error}") from None
    found = {key: item if isinstance(item, int | str) else str(item) for key, item in fields["found"].items()}
    return Counterexample(
        fields["claim"], case, ties, tuple(choices), fields["violation"], found, str(keys.get("cause", ""))
    )


def read_counterexample(path: str | Path) -> Counterexample:
    document = read_document(path)
    try:
        bundles = None if document.allocation is None else document.allocation.bundles
        return _from_parts(_with_parameters(Case(document.instance, bundles), document.extras), document.extras)
    except InputError as error:
        raise InputError(f"{source_name(path)}: {error}") from None
