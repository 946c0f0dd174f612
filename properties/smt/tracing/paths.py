"""The paths that numbers really take through a function, one run each.

A run follows the numbers of a model. Afterwards Z3 is asked for numbers that would have gone another way at each
of its forks. Unlike a procedure on regions, plain code has far more impossible paths than possible ones.
"""

from __future__ import annotations

import heapq
from collections import Counter
from collections.abc import Callable, Generator, Sequence
from fractions import Fraction
from functools import cache
from itertools import count
from typing import Any, NamedTuple, NoReturn, TypeVar

import z3

from fairness.exact import tidy
from fairness.ties import FIRST
from properties.smt.forking import Path, explore
from properties.smt.script import Form, write
from properties.smt.solvers import Status, ask_z3
from properties.smt.terms import FALSE, TRUE, Model, Term, evaluator, every

T = TypeVar("T")

#: Z3's steps for one nonlinear question: a second or two. Most take a thousandth of that, and the rest for ever.
EFFORT = 5_000_000


class Unfollowable(BaseException):
    """Ends a run. Not an `Exception`, so that `except Exception` lets it through."""


class Fork(NamedTuple):
    """Conditions of which exactly one holds, the one that was taken, and where in the code."""

    options: tuple[Term, ...]
    taken: int
    place: str


class Trail(Path):
    """One run. It repeats the forks that it is given, and then goes where the model's numbers go."""

    # Brute force over the subsets of nine goods stays below this. A loop that counts a value down does not.
    max_forks = 600

    def __init__(self, forks: Sequence[Fork], model: Model, real: bool) -> None:
        super().__init__(FIRST)
        self.forks, self.model = list(forks), model
        #: Whether the model takes this path. If not, Z3 could not tell whether any numbers do.
        self.real = real
        #: The first reason why plain numbers that meet the conditions might be treated otherwise.
        self.doubt: str | None = None
        #: The first place where plain numbers would become a float.
        self.rounding: str | None = None
        self._value = evaluator(model)
        self._taken: dict[tuple[Term, ...], int] = {}

    def follow(self, function: Callable[[], T], place: Callable[[], str]) -> T:
        """Call the function on this path. `place` says which line of it is running."""
        self.place = place
        result = next(explore(function, lambda _: self)).result
        if isinstance(result, Exception):
            raise result
        if len(self.conditions) < len(self.forks):
            self.note(_UNSTEADY)
        return result

    def branch(self, options: tuple[Term, ...]) -> int:
        """Which of the options holds."""
        if TRUE in options:
            return options.index(TRUE)
        if options not in self._taken:
            depth = len(self.conditions)
            if depth == self.max_forks:
                self.refuse(f"it compares more than {depth} times in one call; does a value decide how often it loops?")
            if depth == len(self.forks):
                taken = next(k for k, option in enumerate(options) if self._value(option))
                self.forks.append(Fork(options, taken, self.place()))
            elif self.forks[depth].options != options:
                self.refuse(_UNSTEADY)
            self._taken[options] = taken = self.forks[depth].taken
            self.conditions.append(options[taken])
        return self._taken[options]

    def note(self, doubt: str) -> None:
        self.doubt = self.doubt or f"{self.place()}: {doubt}"

    def refuse(self, doubt: str) -> NoReturn:
        """The doubt stays, even if the code catches the exception."""
        self.note(doubt)
        raise Unfollowable


_UNSTEADY = "it does not do the same each time that it is called"


@cache
def _linear_part(condition: Term) -> tuple[Any, bool]:
    """For Z3, and whether that is all of it."""
    script = write(condition, Form.RELAXED)
    return z3.And(z3.parse_smt2_string(script.text)), script.form is Form.EXACT


class _Conjunction:
    """Conditions that grow along a path. Z3 keeps what it has learnt about the linear ones."""

    def __init__(self, given: Term) -> None:
        self._given, self._conditions = given, list[Term]()
        self._solver = z3.SimpleSolver()
        self._solver.set("ctrl_c", False)
        self._solver.add(_linear_part(given)[0])
        self._solver.push()

    def clear(self) -> None:
        self._conditions.clear()
        self._solver.pop()
        self._solver.push()

    def add(self, condition: Term) -> None:
        self._conditions.append(condition)
        self._assert(condition)

    def _assert(self, condition: Term) -> None:
        z3.Z3_solver_assert(self._solver.ctx.ref(), self._solver.solver, _linear_part(condition)[0].ast)

    def solve(self, last: Term) -> tuple[Status, Model]:
        """With one more condition."""
        self._solver.push()
        self._assert(last)
        answer = self._solver.check()
        model = self._model() if answer == z3.sat else {}
        self._solver.pop()
        if answer == z3.unsat:
            return "unsat", model
        conditions = [*self._conditions, last]
        nonlinear = every(condition for condition in conditions if not _linear_part(condition)[1])
        if answer == z3.sat and evaluator(model)(nonlinear):
            return "sat", model
        formula = every([self._given, *conditions])
        status, model = ask_z3(write(formula), EFFORT)
        return "unknown" if status == "sat" and not evaluator(model)(formula) else status, model

    def _model(self) -> Model:
        model = self._solver.model()
        return {name.name(): tidy(Fraction(model[name].as_string())) for name in model.decls()}


def every_path(given: Term, tried: Counter[tuple[str, int]]) -> Generator[Trail, None, None]:
    """Follow each before asking for the next. Any numbers that meet `given` take one of them.

    Turns that were rarely `tried` at their place come first, so a rare bug need not wait for the last path.
    """
    conjunction, serial = _Conjunction(given), count()
    status, model = conjunction.solve(TRUE)
    waiting = [] if status == "unsat" else [(0, next(serial), list[Fork](), model, status)]
    while waiting:
        _, _, start, model, status = heapq.heappop(waiting)
        yield (trail := Trail(start, model, status == "sat"))
        conjunction.clear()
        for depth, fork in enumerate(trail.forks):
            for other, option in enumerate(fork.options if depth >= len(start) else ()):
                if other != fork.taken and option is not FALSE:
                    status, model = conjunction.solve(option)
                    if status != "unsat":
                        tried[fork.place, other] += 1
                        forks = [*trail.forks[:depth], fork._replace(taken=other)]
                        heapq.heappush(waiting, (tried[fork.place, other], next(serial), forks, model, status))
            conjunction.add(fork.options[fork.taken])
