"""Polynomials in non-negative unknowns. Each exists once, so a comparison is one term however it was reached."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction
from functools import cache
from typing import NamedTuple, TypeAlias

from fairness.exact import Number, tidy
from properties.smt.forking import ABOVE, BELOW, LEVEL, as_term, compare
from properties.smt.terms import Term, product, term, total
from properties.smt.unknowns import named

#: The names of some unknowns, sorted, and the coefficient of their product.
Monomial: TypeAlias = tuple[tuple[str, ...], Number]


class Polynomial:
    """A sum of monomials, sorted. Equal polynomials are one object."""

    __slots__ = ("monomials",)

    def __init__(self, monomials: tuple[Monomial, ...]) -> None:
        self.monomials = monomials


_shared = cache(Polynomial)


def _collected(monomials: Iterable[Monomial]) -> Polynomial:
    coefficients: dict[tuple[str, ...], Number] = defaultdict(int)
    for names, coefficient in monomials:
        coefficients[names] += coefficient
    return _shared(tuple(sorted((names, tidy(number)) for names, number in coefficients.items() if number)))


@cache
def _constant(number: Number) -> Polynomial:
    return _collected([((), number)])


def _plus(left: Polynomial, right: Polynomial) -> Polynomial:
    return _collected(left.monomials + right.monomials)


def _times(left: Polynomial, right: Polynomial) -> Polynomial:
    return _collected((tuple(sorted(a + b)), x * y) for a, x in left.monomials for b, y in right.monomials)


class Quotient(NamedTuple):
    """Whoever makes one sees to it that `bottom` is positive."""

    top: Polynomial
    bottom: Polynomial = _constant(1)


@cache
def known(number: Number) -> Quotient:
    return Quotient(_constant(number))


def unknown(name: str) -> Quotient:
    return Quotient(_collected([((name,), 1)]))


@cache
def add(left: Quotient, right: Quotient) -> Quotient:
    if left.bottom is right.bottom:
        return Quotient(_plus(left.top, right.top), left.bottom)
    top = _plus(_times(left.top, right.bottom), _times(right.top, left.bottom))
    return Quotient(top, _times(left.bottom, right.bottom))


@cache
def multiply(left: Quotient, right: Quotient) -> Quotient:
    return Quotient(_times(left.top, right.top), _times(left.bottom, right.bottom))


@cache
def negate(number: Quotient) -> Quotient:
    return multiply(number, known(-1))


@cache
def invert(positive: Quotient) -> Quotient:
    scale = _constant(1 / abs(Fraction(positive.top.monomials[0][1])))
    return Quotient(_times(positive.bottom, scale), _times(positive.top, scale))


@cache
def _sides(gap: Polynomial) -> tuple[Term, Term]:
    """The monomials that it adds, and those that it takes away."""

    def side(sign: int) -> Term:
        parts = [(names, sign * number) for names, number in gap.monomials if sign * number > 0]
        factors = [[named(name).term for name in names] + ([] if x == 1 else [term(x)]) for names, x in parts]
        return total(map(product, factors))

    return side(1), side(-1)


@cache
def comparison(left: Quotient, right: Quotient, allowed: int) -> Term:
    """That `left` lies so to `right`. It is a constant if the signs of the coefficients settle it."""
    gap = add(left, negate(right)).top
    possible = 0 if any(not names for names, _ in gap.monomials) else LEVEL
    for _, number in gap.monomials:
        possible |= ABOVE if number > 0 else BELOW
    if possible & ABOVE and possible & BELOW:
        possible |= LEVEL
    if not possible & allowed or not possible & ~allowed:
        return term(bool(possible & allowed))
    return as_term(compare(*_sides(gap), allowed))
