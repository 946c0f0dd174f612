"""Reading what the user's function returns.

Agents and goods are named "1", "2", …, so the integer 1 may be the first one's name or the second one's position.
That is never guessed: a 0 shows that the function counts positions, and the highest name shows that it does not.
"""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from numbers import Integral
from typing import Any, Literal, TypeAlias

from fairness.bundles import Bundles
from fairness.errors import InputError
from fairness.exact import brief
from fairness.instance import Allocation, Instance

Result: TypeAlias = dict[Any, Any]
Noun: TypeAlias = Literal["agent", "good"]

# The instances on which a function that returns integers is asked to show what they mean.
_PROBED_GOODS = (1, 2, 6)


class MalformedError(Exception):
    """What the function returned is no allocation."""


def _is_integer(item: object) -> bool:
    return type(item) is not str and isinstance(item, Integral)


def _integers(result: Result, noun: Noun) -> set[int]:
    goods = (good for given in result.values() if isinstance(given, list) for good in given)
    return {int(item) for item in (result if noun == "agent" else goods) if _is_integer(item)}


def _names(instance: Instance, noun: Noun) -> Sequence[str]:
    return instance.agents if noun == "agent" else instance.goods


def _first_number(instance: Instance, result: Result, noun: Noun) -> int | None:
    """What the function calls the first agent or good, if this result shows it."""
    numbers = _integers(result, noun)
    return 0 if 0 in numbers else 1 if len(_names(instance, noun)) in numbers else None


class Reader:
    """Turns one function's results into bundles. `call` runs the function, should its integers need explaining."""

    def __init__(self, name: str, call: Callable[[Instance], object]) -> None:
        self._name, self._call = name, call
        self._probed: dict[tuple[Noun, int], int | None] = {}

    def collected(self, returned: object) -> Result:
        """With lazy bundles run to their end, which is still the function's own work."""
        if not isinstance(returned, Mapping):
            raise MalformedError(f"expected a mapping from agents to goods, got {brief(returned)}")
        return {
            agent: list(goods)
            if isinstance(goods, Iterable) and not isinstance(goods, str | bytes | Mapping)
            else goods
            for agent, goods in returned.items()
        }

    def bundles(self, instance: Instance, result: Result) -> Bundles:
        agent, good = (self._namer(instance, result, noun) for noun in ("agent", "good"))
        named = {
            agent(key): list(map(good, given)) if isinstance(given, list) else given for key, given in result.items()
        }
        if len(named) < len(result):
            raise MalformedError("allocation: two keys mean the same agent")
        try:
            return Allocation(instance, named).bundles
        except InputError as error:
            raise MalformedError(str(error)) from None

    def _namer(self, instance: Instance, result: Result, noun: Noun) -> Callable[[object], object]:
        if not _integers(result, noun):
            return lambda item: item
        first = self._probe(len(instance.agents), noun)
        if first is None and (first := _first_number(instance, result, noun)) is None:
            raise InputError(
                f"{self._name} returns {noun}s as integers, which could be positions from 0 or the names '1', '2', …; "
                f"return the names, as in instance.{noun}s[position]"
            )
        names = dict(enumerate(_names(instance, noun), first))

        def name(item: Any) -> object:
            if _is_integer(item) and int(item) not in names:
                raise MalformedError(f"allocation: unknown {noun} {item}; the function counts them from {first}")
            return names[int(item)] if _is_integer(item) else item

        return name

    def _probe(self, agents: int, noun: Noun) -> int | None:
        """Settled on fixed instances, so that it does not depend on which cases came first."""
        if (noun, agents) not in self._probed:
            shown = set()
            for goods in _PROBED_GOODS:
                instance = Instance.unchecked([1] * goods, [goods] * agents, [[1] * goods] * agents)
                with contextlib.suppress(Exception, SystemExit):
                    shown.add(_first_number(instance, self.collected(self._call(instance)), noun))
            self._probed[noun, agents] = min((first for first in shown if first is not None), default=None)
        return self._probed[noun, agents]
