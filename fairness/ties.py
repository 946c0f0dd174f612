"""Tie-breaking, made explicit.

Wherever the paper leaves a choice, a procedure hands all valid options to a tie-breaker. Options are
lazy, so the default, which takes the first, never pays for the others. An option is a tuple of bundles,
or of agents where `of_agents` says so.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice
from random import Random
from typing import NamedTuple, TypeAlias, TypeVar

from fairness.errors import LimitError

Option: TypeAlias = tuple[int, ...]
T = TypeVar("T")

# How far to look for a recorded choice among the options.
_MAX_LOOKUP = 2_000_000
# A random choice is among so many.
_FEW = 6


class Choice(NamedTuple):
    """How one real tie, with at least two options, was broken."""

    label: str
    option: Option
    of_agents: bool = False


class Ties:
    """The default tie-breaker: always the first option. Subclass it to choose otherwise."""

    def choose(self, label: str, options: Iterable[Option], of_agents: bool = False) -> Option:
        return next(iter(options))


FIRST = Ties()


class RandomTies(Ties):
    """Chooses among the first few options, since there may be exponentially many."""

    def __init__(self, seed: int) -> None:
        self._random = Random(seed)

    def choose(self, label: str, options: Iterable[Option], of_agents: bool = False) -> Option:
        position = int(self._random.random() * _FEW)
        first = list(islice(options, position + 1))
        return first[position if position < len(first) else int(self._random.random() * len(first))]


class Recorder(Ties):
    """Lets another tie-breaker choose, and notes what it chose at each real tie."""

    def __init__(self, inner: Ties = FIRST) -> None:
        self._inner = inner
        self.choices: list[Choice] = []

    def choose(self, label: str, options: Iterable[Option], of_agents: bool = False) -> Option:
        rest = iter(options)
        head = list(islice(rest, 2))
        option = self._inner.choose(label, chain(head, rest), of_agents)
        if len(head) > 1:
            self.choices.append(Choice(label, option, of_agents))
        return option


class InvalidChoiceError(ValueError):
    """A recorded choice is not among the options of this run."""


class Scripted(Ties):
    """Repeats recorded choices, and checks that each really is an option."""

    def __init__(self, choices: Iterable[Choice]) -> None:
        self._choices = iter(choices)

    def choose(self, label: str, options: Iterable[Option], of_agents: bool = False) -> Option:
        rest = iter(options)
        head = list(islice(rest, 2))
        if len(head) == 1:
            return head[0]
        choice = next(self._choices, None)
        if choice is None or choice.option not in islice(chain(head, rest), _MAX_LOOKUP):
            raise InvalidChoiceError(f"no valid choice is recorded for: {label}")
        return choice.option


class Following(Ties):
    """Repeats recorded choices where they are due, and otherwise takes the first option."""

    def __init__(self, choices: Iterable[Choice]) -> None:
        self._choices = list(choices)

    def choose(self, label: str, options: Iterable[Option], of_agents: bool = False) -> Option:
        rest = iter(options)
        first = next(rest)
        if self._choices and self._choices[0].label == label and self._choices[0].option in chain([first], rest):
            return self._choices.pop(0).option
        return first


class _Fork:
    """One choice on the current path, with the options still to come."""

    def __init__(self, label: str, options: Iterable[Option], of_agents: bool) -> None:
        self._rest = iter(options)
        self.choice = Choice(label, next(self._rest), of_agents)
        self._refusal: LimitError | None = None
        self._look_ahead()
        self.tied = self._next is not None or self._refusal is not None

    def _look_ahead(self) -> None:
        try:
            self._next = next(self._rest, None)
        except LimitError as refusal:  # the present option is still good for a run
            self._next, self._refusal = None, refusal

    def advance(self) -> bool:
        if self._refusal:
            raise self._refusal
        if self._next is None:
            return False
        self.choice = self.choice._replace(option=self._next)
        self._look_ahead()
        return True


class _Walker(Ties):
    def __init__(self) -> None:
        self.path: list[_Fork] = []
        self.depth = 0

    def choose(self, label: str, options: Iterable[Option], of_agents: bool = False) -> Option:
        if self.depth == len(self.path):
            self.path.append(_Fork(label, options, of_agents))
        self.depth += 1
        return self.path[self.depth - 1].choice.option


def every_tie_break(run: Callable[[Ties], T]) -> Iterator[tuple[T, tuple[Choice, ...]]]:
    """Call `run` once for each way to break its ties, the default first, and yield results with choices.

    `run` must be deterministic, and must ask for every choice before it returns.
    """
    walker = _Walker()
    while True:
        walker.depth = 0
        result = run(walker)
        yield result, tuple(fork.choice for fork in walker.path if fork.tied)
        while walker.path and not walker.path[-1].advance():
            walker.path.pop()
        if not walker.path:
            return
