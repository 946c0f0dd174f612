"""Running ordinary code on unknown numbers: once for each way in which its comparisons can come out.

No solver is asked along the way. A path that no numbers take is followed like any other, and its conditions
then contradict each other. So a proof trusts only its final queries, which can be exported and rechecked.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import Generic, NamedTuple, TypeVar

from fairness.ties import Ties, every_tie_break
from properties.smt.terms import TRUE, Constant, Costly, Term, equal, every, some, term

T = TypeVar("T")

# How one number may lie to another. A comparison is a sum of these.
BELOW = 1
LEVEL = 2
ABOVE = 4
_ANYHOW = BELOW + LEVEL + ABOVE


class UnsupportedError(Exception):
    """The code did something that has no meaning on unknowns."""


@cache
def _degree(item: Term) -> int:
    if not item.args:
        return 0 if isinstance(item, Constant) else 1
    degrees = [_degree(arg) for arg in item.args]
    return sum(degrees) if item.op == "*" else max(degrees)


@cache
def _comparison(left: Term, right: Term, allowed: int) -> Term:
    forms = {BELOW: left < right, LEVEL: equal(left, right), ABOVE: left > right}
    exact = forms[allowed] if allowed in forms else ~forms[_ANYHOW - allowed]
    return Costly(lambda: exact, nonlinear=True) if max(_degree(left), _degree(right)) > 1 else exact


class Truth:
    """A condition on unknowns. Asking whether it is true forks the run."""

    __slots__ = ("sides", "term")

    def __init__(self, formula: Term, sides: tuple[Term, Term, int] | None = None) -> None:
        self.term, self.sides = formula, sides

    def __bool__(self) -> bool:
        return current().decide(self)

    def __eq__(self, other: object) -> bool:
        return bool(self) == other

    def __and__(self, other: object) -> Truth:
        return Truth(self.term & as_term(other))

    def __or__(self, other: object) -> Truth:
        return Truth(self.term | as_term(other))

    __rand__ = __and__
    __ror__ = __or__


def compare(left: Term, right: Term, allowed: int) -> Truth | bool:
    if left is right:
        return bool(allowed & LEVEL)
    formula = _comparison(left, right, allowed)
    return bool(formula.value) if isinstance(formula, Constant) else Truth(formula, (left, right, allowed))


def as_term(condition: object) -> Term:
    return condition.term if isinstance(condition, Truth) else term(bool(condition))


class Path:
    """One run, and what must be true of the unknowns for the code to run so."""

    #: Far more than any proof here needs. A path this long is a loop that lacks a contract.
    max_forks = 200

    def __init__(self, ties: Ties) -> None:
        self._ties, self._forks = ties, 0
        self.conditions: list[Term] = []
        self._possible: dict[tuple[Term, Term], int] = {}

    def choose(self, options: Sequence[T]) -> T:
        """Fork once for each option."""
        self._forks += 1
        if self._forks > self.max_forks:
            raise RecursionError(f"a path forks more than {self.max_forks} times")
        return options[self._ties.choose("", zip(range(len(options))))[0]]

    def assume(self, condition: Term) -> None:
        if condition is not TRUE:
            self.conditions.append(condition)

    def known(self, truth: Truth) -> bool | None:
        """What earlier comparisons of the same two numbers say."""
        if truth.sides is None:
            return None
        left, right, allowed = truth.sides
        possible = self._possible.get((left, right), _ANYHOW)
        if not possible & allowed:
            return False
        return None if possible & ~allowed else True

    def decide(self, truth: Truth) -> bool:
        if (known := self.known(truth)) is not None:
            return known
        outcome = self.choose((True, False))
        if truth.sides is None:
            self.assume(truth.term if outcome else ~truth.term)
            return outcome
        left, right, allowed = truth.sides
        allowed = allowed if outcome else _ANYHOW - allowed
        self.assume(_comparison(left, right, allowed))
        self._possible[left, right] = possible = self._possible.get((left, right), _ANYHOW) & allowed
        self._possible[right, left] = (possible & BELOW) << 2 | possible & LEVEL | (possible & ABOVE) >> 2
        return outcome


_running: list[Path] = []


def current() -> Path:
    if not _running:
        raise UnsupportedError("an unknown was compared after its run had ended")
    return _running[-1]


class Ending(NamedTuple, Generic[T]):
    """How a path ended: with a result, or with the exception that the code raised."""

    conditions: tuple[Term, ...]
    result: T | Exception


def explore(function: Callable[[], T], new_path: Callable[[Ties], Path] = Path) -> Iterator[Ending[T]]:
    """Every path through a deterministic function. Any numbers meet the conditions of one of them.

    >>> from properties.smt.unknowns import named
    >>> [result for _, result in explore(lambda: "small" if named("x") < 1 else "large")]
    ['small', 'large']
    """

    def follow(ties: Ties) -> Ending[T]:
        _running.append(path := new_path(ties))
        result: T | Exception
        try:
            result = function()
        except RecursionError as error:
            raise UnsupportedError(str(error)) from None
        except Exception as error:
            result = error
        finally:
            _running.pop()
        return Ending(tuple(path.conditions), result)

    return (ending for ending, _ in every_tie_break(follow))


def either(paths: Sequence[Sequence[Term]], depth: int = 0) -> Term:
    """That the conditions of one of these paths hold. What they share at the start is written once."""
    if len(paths) == 1:
        return every(paths[0][depth:])
    if any(len(path) == depth for path in paths):
        return TRUE
    branches: dict[Term, list[Sequence[Term]]] = {}
    for path in paths:
        branches.setdefault(path[depth], []).append(path)
    return some(first & either(rest, depth + 1) for first, rest in branches.items())
