"""Putting one function in the place of another while code runs on unknowns. The code itself stays as it is."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from fractions import Fraction
from types import SimpleNamespace
from typing import Any, TypeAlias, TypeVar

from fairness.ties import Option, Ties
from properties.requirement import Requirement, all_of, any_of, must
from properties.smt.forking import Truth, UnsupportedError, as_term, current
from properties.smt.terms import every, some
from properties.smt.unknowns import fraction
from properties.subject import shown_ratios

T = TypeVar("T")
StandIns: TypeAlias = Mapping[Callable[..., Any], Callable[..., Any]]

_CODE = ("fairness.procedures.", "fairness.notions", "properties.")
_MACHINERY = "properties.smt."


def _any_of(text: str, *options: Requirement) -> Requirement:
    holds: Any = Truth(some(as_term(option.holds) for option in options))
    return must(holds, text)


def _all_of(*parts: Requirement) -> Requirement:
    holds: Any = Truth(every(as_term(part.holds) for part in parts))
    return must(holds, "all of its parts")


#: The real ones refuse unknowns, or rank them by floats.
_ALWAYS: StandIns = {
    Fraction: fraction,
    any_of: _any_of,
    all_of: _all_of,
    shown_ratios: lambda *_: None,
}


@contextmanager
def standing_in(stand_ins: StandIns, *more: dict[str, Any]) -> Iterator[None]:
    """Rebind these functions in the modules of the procedures and claims, and in `more` namespaces."""
    by_id = {id(real): stand_in for real, stand_in in {**_ALWAYS, **stand_ins}.items()}
    ours = (name for name in list(sys.modules) if name.startswith(_CODE) and not name.startswith(_MACHINERY))
    with ExitStack() as undo:
        for namespace in (*(vars(sys.modules[name]) for name in ours), *more):
            for name, item in list(namespace.items()):
                if id(item) in by_id:
                    namespace[name] = by_id[id(item)]
                    undo.callback(namespace.__setitem__, name, item)
        yield


def require(condition: object, what: str) -> None:
    """End the path unless this holds. A proof then has to show that no run gets here without it."""
    if not condition:
        raise UnsupportedError(f"it needs {what}")


class CoveredError(Exception):
    """Ends a path that needs no more following, since another one stands for the rest of it."""


class Partly(SimpleNamespace):
    """A result of which a contract describes only these fields. Reading any other ends the path."""

    def __getitem__(self, position: int) -> Any:
        """In place of a sequence, `last` is all that there is."""
        require(position == -1, "only the last of these")
        return self.last

    def __eq__(self, other: object) -> bool:
        raise UnsupportedError("it compares a result that is only partly known")

    __ne__ = __eq__


class Once:
    """In place of a sequence of which only the union is known, if that. Going through it again ends the path."""

    def __init__(self, *whole: object) -> None:
        self._unread = list(whole)

    def __iter__(self) -> Iterator[Any]:
        require(self._unread, "only the union of these")
        return iter([self._unread.pop()])

    def __bool__(self) -> bool:
        raise UnsupportedError("it needs only the union of these")


class _ListedError(UnsupportedError):
    """The code went on past the option that stands for all."""


def any_one(option: T) -> Iterator[T]:
    """Options of which the first stands for whichever is chosen. So there is no going through them all."""
    yield option
    raise _ListedError("it lists all options of a choice")


class Forking(Ties):
    """Breaks each tie in every way, by forking."""

    def choose(self, label: str, options: Iterable[Option], of_agents: bool = False) -> Option:
        listed = []
        with suppress(_ListedError):
            for option in options:
                listed.append(option)
        if not listed:
            raise UnsupportedError(f"there is no option for: {label}")
        return listed[0] if len(listed) == 1 else current().choose(listed)
