"""Calling the user's algorithm in a process of its own, so that a crash or a hang is only a result."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from typing import NamedTuple, TypeVar

from efxlab.own import calling
from efxlab.own.child import Child, DiedError
from efxlab.own.source import Packed, SourceFile
from fairness.bundles import Bundles
from fairness.errors import InputError
from fairness.instance import Instance

T = TypeVar("T")

# A call that ignores its alarm, inside a C library say, has its process ended this much later.
# The first result in integers takes up some of it, since the function is then probed.
_BACKSTOP_SECONDS = 2.0


def _patience(seconds: float) -> float:
    return seconds + min(_BACKSTOP_SECONDS, 3 * seconds)


class Outcome(NamedTuple):
    """How one call ended."""

    kind: calling.Ending
    bundles: Bundles = ()
    detail: str = ""
    #: The same for two calls that failed by the same fault.
    cause: str = ""
    #: Whether a call with the seed 0 used a random number.
    drew: bool = False


class Sandbox:
    """One function in a child process."""

    def __init__(self, code: SourceFile | Packed, function: str) -> None:
        self._name = code.name
        self._child = Child(calling.prepare, code, function)
        self._hangs: Counter[tuple[Instance, int, float]] = Counter()

    def knows_costs(self) -> bool:
        """Whether it is told of costs, as fairpyx's functions are not. An `InputError` if it cannot be loaded."""
        try:
            self._child.start()
            return self._child.call(calling.knows_costs)
        except DiedError as error:
            raise InputError(f"{self._name}: while loading it, {error}") from None
        finally:
            self._child.stop()

    def renew(self) -> None:
        """Let the next call find her code as it was just after loading."""
        self._child.renew()
        self._hangs.clear()

    def call(self, instance: Instance, seed: int, seconds: float) -> Outcome:
        """Once a call has hung twice, it is not waited for a third time."""
        key = instance, seed, seconds
        if not self._hangs or self._hangs[key] < 2:
            if (outcome := self._call(*key)).kind != "hang":
                return outcome
            self._hangs = Counter({key: self._hangs[key] + 1})
        return Outcome("hang", (), f"it was still running after {seconds:g} s", "a hang")

    def ask(self, function: Callable[..., T], *args: object, seconds: float, seed: int = 0) -> T | None:
        """Run `function(allocate, *args)` beside her code; see `calling.allocate`. None after a crash or a hang."""
        try:
            return self._child.call(calling.ask, function, args, seed, seconds, seconds=_patience(seconds))
        except DiedError:
            return None

    def _call(self, instance: Instance, seed: int, seconds: float) -> Outcome:
        try:
            return Outcome(*self._child.call(calling.call, instance, seed, seconds, seconds=_patience(seconds)))
        except DiedError as error:
            return Outcome("hang") if error.status is None else Outcome("crash", (), str(error), str(error))
