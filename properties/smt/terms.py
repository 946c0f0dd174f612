"""Formulas over the reals, as plain Python objects.

They are written out as SMT-LIB for any solver (`script`), and they can be evaluated in exact fractions,
which is how every model is checked. Constants fold, so a formula about known bundles stays small.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from fractions import Fraction
from functools import cache, reduce
from math import prod
from typing import Any, TypeAlias

from fairness.exact import Number

Model: TypeAlias = Mapping[str, Number]


class Term:
    """A real or a truth value. `==` is identity: use `equal` for the formula."""

    __slots__ = ("args", "op")

    def __init__(self, op: str, *args: Term) -> None:
        self.op, self.args = op, args

    def __bool__(self) -> bool:
        raise TypeError("a formula has no truth value before it is solved")

    def __add__(self, other: Real) -> Term:
        return total((self, other))

    __radd__ = __add__

    def __sub__(self, other: Real) -> Term:
        return total((self, -1 * term(other)))

    def __rsub__(self, other: Real) -> Term:
        return total((other, -1 * self))

    def __mul__(self, other: Real) -> Term:
        return _apply("*", term(other), self)

    __rmul__ = __mul__

    def __truediv__(self, other: Number) -> Term:
        return self * (1 / Fraction(other))

    def __le__(self, other: Real) -> Term:
        return _apply("<=", self, term(other))

    def __lt__(self, other: Real) -> Term:
        return _apply("<", self, term(other))

    def __ge__(self, other: Real) -> Term:
        return _apply("<=", term(other), self)

    def __gt__(self, other: Real) -> Term:
        return _apply("<", term(other), self)

    def __and__(self, other: Term) -> Term:
        return every((self, other))

    def __or__(self, other: Term) -> Term:
        return some((self, other))

    def __invert__(self) -> Term:
        return self.args[0] if self.op == "not" else _apply("not", self)


Real: TypeAlias = Term | Number
#: The candidates for a maximum, each with the condition under which it competes. One must always do.
Options: TypeAlias = Sequence[tuple[Term, Term]]


class Constant(Term):
    __slots__ = ("value",)

    def __init__(self, value: Number) -> None:
        super().__init__("constant")
        self.value = value


class Variable(Term):
    __slots__ = ("name",)

    def __init__(self, name: str, sort: str = "Real") -> None:
        super().__init__(sort)
        self.name = name


class Maximum(Variable):
    """A name for the largest of some options. The abstraction leaves out the definition of an `opaque` one."""

    __slots__ = ("opaque", "options")

    def __init__(self, name: str, options: Callable[[], Options], opaque: bool = False) -> None:
        super().__init__(name)
        self.options, self.opaque = cache(options), opaque


class Costly(Term):
    """A condition between two cheaper ones: `inner` implies `exact`, which implies `outer`.

    It is costly either by its size, and then only the abstraction replaces it, or by being `nonlinear`.
    """

    __slots__ = ("exact", "inner", "nonlinear", "outer")

    def __init__(
        self,
        exact: Callable[[], Term],
        outer: Callable[[], Term] = lambda: TRUE,
        inner: Callable[[], Term] = lambda: FALSE,
        nonlinear: bool = False,
    ) -> None:
        super().__init__("costly")
        self.exact, self.outer, self.inner, self.nonlinear = cache(exact), cache(outer), cache(inner), nonlinear


TRUE: Term = Constant(True)
FALSE: Term = Constant(False)
ZERO: Term = Constant(0)

_MEANING: dict[str, Callable[..., Any]] = {
    "+": lambda *parts: sum(parts),
    "*": lambda *parts: prod(parts),
    "<=": operator.le,
    "<": operator.lt,
    "=": operator.eq,
    "not": operator.not_,
    "ite": lambda condition, yes, no: yes if condition else no,
}


def term(item: Real) -> Term:
    if isinstance(item, Term):
        return item
    if isinstance(item, bool):
        return TRUE if item else FALSE
    if not isinstance(item, int | Fraction):
        raise TypeError(f"{item!r} is not an exact number")
    return Constant(item) if item else ZERO


def _apply(op: str, *args: Term) -> Term:
    known = [arg.value for arg in args if isinstance(arg, Constant)]
    return term(_MEANING[op](*known)) if len(known) == len(args) else Term(op, *args)


def equal(left: Real, right: Real) -> Term:
    """Of two reals."""
    return _apply("=", term(left), term(right))


def total(items: Iterable[Real]) -> Term:
    parts = [part for part in map(term, items) if part is not ZERO]
    return parts[0] if len(parts) == 1 else _apply("+", *parts)


def product(items: Iterable[Real]) -> Term:
    parts = [*map(term, items)]
    return reduce(operator.mul, parts) if parts else term(1)


def _connect(op: str, neutral: Term, items: Iterable[Term]) -> Term:
    parts = []
    for item in items:
        if item is not neutral:
            if isinstance(item, Constant):
                return item
            parts.append(item)
    return neutral if not parts else parts[0] if len(parts) == 1 else Term(op, *parts)


def every(items: Iterable[Term]) -> Term:
    return _connect("and", TRUE, items)


def some(items: Iterable[Term]) -> Term:
    return _connect("or", FALSE, items)


def implies(condition: Term, consequence: Term) -> Term:
    return ~condition | consequence


def when(condition: Term, yes: Real, no: Real = 0) -> Term:
    """A real that depends on a condition."""
    if isinstance(condition, Constant):
        return term(yes if condition.value else no)
    return Term("ite", condition, term(yes), term(no))


def larger(left: Real, right: Real) -> Term:
    return when(term(left) >= right, left, right)


def variables(formula: Term) -> list[Variable]:
    """Those that occur in it, in order. It does not look inside a maximum."""
    seen: dict[Term, None] = {}
    waiting = [formula]
    while waiting:
        if (item := waiting.pop()) not in seen:
            seen[item] = None
            waiting += [item.exact()] if isinstance(item, Costly) else reversed(item.args)
    return [item for item in seen if isinstance(item, Variable)]


def evaluator(model: Model) -> Callable[[Term], Number]:
    """The exact value of any term. Maxima are worked out afresh; a variable that the model omits is 0."""

    @cache
    def value(item: Term) -> Number:
        if isinstance(item, Constant):
            return item.value
        if isinstance(item, Maximum):
            return max(value(option) for condition, option in item.options() if value(condition))
        if isinstance(item, Variable):
            return model.get(item.name, 0)
        if isinstance(item, Costly):
            return value(item.exact())
        if item.op in ("and", "or"):
            return (all if item.op == "and" else any)(map(value, item.args))
        result: Number = _MEANING[item.op](*map(value, item.args))
        return result

    return value


_normal_forms: dict[Hashable, Term] = {}


@cache
def normal_form(item: Term) -> Term:
    """One object for all terms that differ only in the order and grouping of sums, products, `and` and `or`.

    >>> x, y, z = map(Variable, "xyz")
    >>> normal_form(x + y + z) is normal_form(z + y + x), normal_form(x < y) is normal_form(y < x)
    (True, False)
    """
    if isinstance(item, Variable):
        return item
    if isinstance(item, Constant):
        return _normal_forms.setdefault((isinstance(item.value, bool), item.value), item)
    if isinstance(item, Costly):
        return normal_form(item.exact())
    args = [*map(normal_form, item.args)]
    if item.op in ("+", "*", "and", "or"):
        args = sorted((part for arg in args for part in (arg.args if arg.op == item.op else [arg])), key=id)
    return _normal_forms.setdefault((item.op, *args), Term(item.op, *args))
