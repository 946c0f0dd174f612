"""Numbers that are terms, for the procedures and claims to compute with.

Each has a unit, and only numbers of one unit may be added or compared. Code that passes this test does the same
when one agent's values are all scaled, and that is what allows a proof to give one of her bundles the value 1.
"""

from __future__ import annotations

from fractions import Fraction
from functools import cache, reduce
from typing import Any, TypeAlias

from fairness.exact import Number
from properties.smt.forking import ABOVE, BELOW, LEVEL, Truth, UnsupportedError, compare
from properties.smt.terms import ZERO, Constant, Term, Variable, term

#: A product of base units, sorted.
Unit: TypeAlias = tuple[str, ...]


@cache
def _constant(value: Number) -> Term:
    return term(Fraction(value))


@cache
def _sum(left: Term, right: Term) -> Term:
    return left + right


@cache
def _product(left: Term, right: Term) -> Term:
    for one, other in ((left, right), (right, left)):
        if isinstance(one, Constant) and one.value in (0, 1):
            return other if one.value else ZERO
    return left * right


class Unknown:
    """An exact real. What it does not define, such as `float` or `hash`, ends the path with an error."""

    __slots__ = ("term", "unit")

    def __init__(self, formula: Term, unit: Unit = ()) -> None:
        self.term, self.unit = formula, unit

    def _beside(self, other: Unknown | Number) -> tuple[Term, Unit]:
        """The other's term, and the unit that the two have in common. Zero has any."""
        other = lift(other)
        if self.unit != other.unit and self.term is not ZERO and other.term is not ZERO:
            raise UnsupportedError(f"it mixes the units {self.unit} and {other.unit}")
        return other.term, other.unit if self.term is ZERO else self.unit

    def __add__(self, other: Unknown | Number) -> Unknown:
        formula, unit = self._beside(other)
        return Unknown(_sum(self.term, formula), unit)

    def __mul__(self, other: Unknown | Number) -> Unknown:
        other = lift(other)
        return Unknown(_product(self.term, other.term), tuple(sorted(self.unit + other.unit)))

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> Unknown:
        return self * -1

    def __sub__(self, other: Unknown | Number) -> Unknown:
        return self + -other

    def __rsub__(self, other: Number) -> Unknown:
        return -self + other

    def __pow__(self, exponent: int) -> Unknown:
        return reduce(Unknown.__mul__, [self] * exponent)

    def over(self, divisor: Unknown | Number) -> Unknown:
        """The exact quotient by a known number. There is no `/`, which on whole numbers would round."""
        divisor, unit = lift(divisor), list(self.unit)
        if not isinstance(divisor.term, Constant):
            raise UnsupportedError("it divides by an unknown")
        for name in divisor.unit:
            unit.remove(name)
        return Unknown(_product(self.term, _constant(1 / Fraction(divisor.term.value))), tuple(unit))

    @property
    def denominator(self) -> Unknown:
        """1, in a unit of its own. So the code may use it only together with the numerator."""
        return Unknown(_constant(1), (f"denominator {id(self.term)}",))

    @property
    def numerator(self) -> Unknown:
        return self * self.denominator

    def _is(self, allowed: int, other: Unknown | Number) -> Any:
        return compare(self.term, self._beside(other)[0], allowed)

    def __lt__(self, other: Unknown | Number) -> Any:
        return self._is(BELOW, other)

    def __le__(self, other: Unknown | Number) -> Any:
        return self._is(BELOW + LEVEL, other)

    def __gt__(self, other: Unknown | Number) -> Any:
        return self._is(ABOVE, other)

    def __ge__(self, other: Unknown | Number) -> Any:
        return self._is(ABOVE + LEVEL, other)

    def __eq__(self, other: Any) -> Any:
        return self._is(LEVEL, other)

    def __ne__(self, other: Any) -> Any:
        return self._is(BELOW + ABOVE, other)

    def __bool__(self) -> bool:
        return bool(self != 0)


def lift(number: Unknown | Number) -> Unknown:
    if isinstance(number, Unknown):
        return number
    if isinstance(number, Truth):
        number = int(bool(number))
    if not isinstance(number, int | Fraction):
        raise UnsupportedError(f"it computes with {number!r}, which is not an exact number")
    return Unknown(_constant(number))


@cache
def named(name: str, unit: Unit = ()) -> Unknown:
    return Unknown(Variable(name), unit)


def fraction(numerator: Any = 0, denominator: Any = 1) -> Unknown | Fraction:
    """In place of `Fraction`, which accepts no foreign numbers."""
    if isinstance(numerator, Unknown) or isinstance(denominator, Unknown):
        return lift(numerator).over(denominator)
    return Fraction(numerator, denominator)
