"""Unknown numbers for code that expects an int or a Fraction. They do what both would, or end the path."""

from __future__ import annotations

import math
import numbers
import operator
import sys
from collections.abc import Callable
from enum import IntEnum
from fractions import Fraction
from functools import cache, reduce
from typing import Any, NoReturn, cast

from properties.smt.forking import ABOVE, BELOW, LEVEL, current
from properties.smt.terms import Term
from properties.smt.tracing.paths import Trail
from properties.smt.tracing.polynomials import Quotient, add, comparison, invert, known, multiply, negate


class Kind(IntEnum):
    """What a number's type would be in a plain run. That of a result is the later of its operands'."""

    INT_OR_FRACTION = 0
    FRACTION = 1
    MAYBE_FLOAT = 2


def trail() -> Trail:
    return cast(Trail, current())


@cache
def _outcomes(left: Quotient, right: Quotient, allowed: int) -> tuple[Term, Term]:
    return comparison(left, right, BELOW + LEVEL + ABOVE - allowed), comparison(left, right, allowed)


def _lies(left: Quotient, right: Quotient, allowed: int) -> bool:
    return bool(trail().branch(_outcomes(left, right, allowed)))


def _lifted(other: object) -> Traced | None:
    """None if it is no number."""
    if type(other) is Traced:
        return other
    if isinstance(other, int | Fraction):
        return Traced(known(other), Kind.INT_OR_FRACTION if isinstance(other, int) else Kind.FRACTION)
    if type(other) is float and math.isfinite(other):
        return Traced(known(Fraction(other)), Kind.MAYBE_FLOAT)
    if isinstance(other, numbers.Number):
        trail().refuse(f"it computes with {other!r}, a {type(other).__module__}.{type(other).__name__}")
    return None


def _is_infinite(other: object) -> bool:
    return type(other) is float and math.isinf(other)


def _subtract(left: Quotient, right: Quotient) -> Quotient:
    return add(left, negate(right))


def _divide(left: Quotient, right: Quotient) -> Quotient:
    if _lies(right, known(0), LEVEL):
        raise ZeroDivisionError("division by zero")
    if _lies(right, known(0), BELOW):
        left, right = negate(left), negate(right)
    return multiply(left, invert(right))


def _arithmetic(operation: Callable[[Quotient, Quotient], Quotient], reflected: bool = False) -> Any:
    def method(self: Traced, other: Any) -> Any:
        if _is_infinite(other) and operation in (add, _subtract):
            return other if reflected or operation is add else -other
        if (number := _lifted(other)) is None:
            return NotImplemented
        kind = max(self._kind, number._kind)
        if kind is Kind.MAYBE_FLOAT or (operation is _divide and kind is Kind.INT_OR_FRACTION):
            kind, path = Kind.MAYBE_FLOAT, trail()
            path.rounding = path.rounding or path.place()
            if type(other) is float and Fraction(repr(other)) != other:
                path.note(f"it computes with the float {other!r}, which is rounded; write Fraction('{other!r}')")
        left, right = (number, self) if reflected else (self, number)
        return Traced(operation(left._exact, right._exact), kind)

    return method


def _ordering(allowed: int) -> Any:
    def method(self: Traced, other: Any) -> Any:
        if _is_infinite(other):
            return bool(allowed & (BELOW if other > 0 else ABOVE))
        number = _lifted(other)
        return NotImplemented if number is None else _lies(self._exact, number._exact, allowed)

    return method


def _refused(deed: str) -> Any:
    def method(*_: object, **__: object) -> NoReturn:
        trail().refuse(deed)

    return method


class Traced:
    """A real number. Comparing it forks the run and gives a plain bool. `/` and floats are taken as exact."""

    __slots__ = ("_exact", "_kind")

    def __init__(self, exact: Quotient, kind: Kind = Kind.INT_OR_FRACTION) -> None:
        self._exact, self._kind = exact, kind

    __add__ = __radd__ = _arithmetic(add)
    __mul__ = __rmul__ = _arithmetic(multiply)
    __sub__ = _arithmetic(_subtract)
    __rsub__ = _arithmetic(_subtract, reflected=True)
    __truediv__ = _arithmetic(_divide)
    __rtruediv__ = _arithmetic(_divide, reflected=True)
    __lt__ = _ordering(BELOW)
    __le__ = _ordering(BELOW + LEVEL)
    __gt__ = _ordering(ABOVE)
    __ge__ = _ordering(ABOVE + LEVEL)
    __eq__ = _ordering(LEVEL)
    __ne__ = _ordering(BELOW + ABOVE)

    def __bool__(self) -> bool:
        return not _lies(self._exact, known(0), LEVEL)

    def __neg__(self) -> Traced:
        return Traced(negate(self._exact), self._kind)

    def __abs__(self) -> Traced:
        return -self if self < 0 else self

    def __pos__(self, _: object = None) -> Traced:
        return self

    __copy__ = __deepcopy__ = __pos__

    def __pow__(self, exponent: object, modulus: object = None) -> Any:
        if type(exponent) is not int or modulus is not None:
            trail().refuse("it takes a root of a value, or a power that is not a plain whole number")
        power = reduce(operator.mul, [self] * abs(exponent), Traced(known(1), self._kind))
        return power if exponent >= 0 else 1 / power

    __hash__ = _refused("it hashes a value, as a set, a dictionary's key or a cache does")
    __float__ = __complex__ = _refused("it turns a value into a float")
    __int__ = __index__ = __trunc__ = _refused("it needs a value as an int")
    __round__ = __floor__ = __ceil__ = _refused("it rounds a value")
    __floordiv__ = __rfloordiv__ = __mod__ = __rmod__ = _refused("it uses // or % on a value")
    __divmod__ = __rdivmod__ = _refused("it uses divmod on a value")
    __rpow__ = _refused("it has a value in an exponent")
    __reduce_ex__ = __reduce__ = _refused("it pickles a value")

    def __repr__(self, _: str = "") -> str:
        trail().note("it turns a value into text")
        return "0"

    __format__ = __repr__

    def __getattr__(self, name: str) -> NoReturn:
        if name.startswith("__array"):
            trail().refuse("it hands a value to numpy")
        if any(hasattr(plain, name) for plain in (int, Fraction, float)):
            trail().refuse(f"it reads a value's {name}")
        raise AttributeError(f"a number has no attribute {name!r}")

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        """Every `isinstance` and `match` ends up here. Fraction asks only to learn that it should leave it to us."""
        frame = sys._getframe(1)
        if frame.f_globals.get("__name__") == "abc" and frame.f_back:
            frame = frame.f_back
        if frame.f_globals.get("__name__") != "fractions":
            trail().refuse(_TYPED)
        return Traced


_TYPED = "it depends on a value's type or identity"

# What follows takes the place of built-ins that would look into a number, or tell it from a plain one.

_SAMPLES = {
    Kind.INT_OR_FRACTION: (1, Fraction(1, 2)),
    Kind.FRACTION: (Fraction(1), Fraction(1, 2)),
    Kind.MAYBE_FLOAT: (1.0, Fraction(1, 2)),
}


def as_if_plain(question: Callable[..., object]) -> Callable[..., object]:
    """For `isinstance` and its like: the answer that each type of plain number would get, if they agree."""

    def answer(item: object, /, *more: object, **keywords: object) -> object:
        if type(item) is not Traced:
            return question(item, *more, **keywords)
        first, second = (question(sample, *more, **keywords) for sample in _SAMPLES[item._kind])
        return first if first == second else trail().refuse(_TYPED)

    return answer


_new_fraction = Fraction.__new__


def new_fraction(cls: type[Fraction], numerator: Any = 0, denominator: Any = None, **keywords: Any) -> object:
    """For `Fraction.__new__`."""
    if Traced not in (type(numerator), type(denominator)):
        return _new_fraction(cls, numerator, denominator, **keywords)
    top, bottom = _lifted(numerator), _lifted(1 if denominator is None else denominator)
    if cls is not Fraction or top is None or bottom is None:
        trail().refuse(_TYPED)
    if denominator is not None and Kind.MAYBE_FLOAT in (top._kind, bottom._kind):
        trail().refuse("it makes a Fraction of two numbers, of which one may be a float")
    return Traced(_divide(top._exact, bottom._exact), Kind.FRACTION)


def exactly(item: object) -> Quotient | None:
    """The number, if it is an unknown, an int or a Fraction."""
    if type(item) is Traced:
        return item._exact
    return known(cast(Fraction, item)) if type(item) in (int, bool, Fraction) else None
