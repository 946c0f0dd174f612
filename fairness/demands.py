"""What a notion asks of an allocation: exact pairs of numbers, and the ratio that follows from them."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from fairness.exact import Number, tidy


class Demand(NamedTuple):
    """`has` ≥ R**`degree` · `needs`, where R is the share of the notion that is expected."""

    has: Number
    needs: Number
    #: Whose demand it is, and whose bundle she looks at. None where that does not apply.
    agent: int | None = None
    toward: int | None = None
    #: A geometric mean is compared as a product of this many values.
    degree: int = 1

    def scaled(self, share: Number) -> Number:
        """What `has` must reach."""
        return self.needs if share == 1 else self.needs * share**self.degree


@dataclass(frozen=True)
class Ratio:
    """The `degree`-th root of `power`, exactly.

    >>> print(Ratio(Fraction(9, 16), 2), Ratio(Fraction(1, 2), 2), float(Ratio(Fraction(1, 4), 2)))
    3/4 (1/2)^(1/2) 0.5
    """

    power: Number
    degree: int = 1

    @property
    def rational(self) -> Number | None:
        """The ratio itself, unless it is irrational."""
        root = Fraction(_root(self.power.numerator, self.degree), _root(self.power.denominator, self.degree))
        return tidy(root) if root**self.degree == self.power else None

    def __lt__(self, other: Ratio) -> bool:
        return self.power**other.degree < other.power**self.degree

    def __float__(self) -> float:
        if (rational := self.rational) is not None:
            return float(min(rational, _LARGEST_FLOAT))
        logarithm = math.log(self.power.numerator) - math.log(self.power.denominator)
        return math.exp(min(logarithm / self.degree, math.log(_LARGEST_FLOAT)))

    def __str__(self) -> str:
        rational = self.rational
        return f"({self.power})^(1/{self.degree})" if rational is None else str(rational)


# Exact numbers may be beyond the range of a float, which only displays them.
_LARGEST_FLOAT = 10**300


def _root(number: int, degree: int) -> int:
    """Rounded down, by Newton's method."""
    guess = 1 << -(-number.bit_length() // degree)
    while guess**degree > number:
        guess = ((degree - 1) * guess + number // guess ** (degree - 1)) // degree
    return guess
