"""What `solve` returns."""

from __future__ import annotations

import math
from dataclasses import dataclass
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal
from fractions import Fraction
from typing import Literal, TypeAlias

from fairness.envy import Envy
from fairness.exact import Number
from fairness.instance import Allocation

Method: TypeAlias = Literal["auto", "mnw", "best-efx", "paper"]


def geometric_mean(product: Number, count: int) -> Decimal:
    """For display. It is a `Decimal` because values may lie outside the range of a float."""
    if not product or not count:
        return Decimal(0)
    context = Context(prec=30, Emax=MAX_EMAX, Emin=MIN_EMIN)
    logarithm = Decimal(0)
    for number, sign in ((product.numerator, 1), (product.denominator, -1)):
        shift = max(number.bit_length() - 128, 0)
        logarithm = context.fma(context.fma(shift, context.ln(2), context.ln(number >> shift)), sign, logarithm)
    context.prec, mean = 17, context.exp(context.divide(logarithm, count))
    return context.normalize(mean)


@dataclass(frozen=True)
class Solution:
    """A feasible allocation, with what was checked and proven about it. All but `nsw` and `ratio` is exact."""

    method: Method
    allocation: Allocation
    values: dict[str, Number]
    #: None only under `mnw` and `paper`, if a knapsack was too hard to tell in the time.
    efx: bool | None
    #: Who envies whom, with the subset that she would rather have.
    envy: tuple[Envy, ...]
    #: The most agents that any feasible allocation gives a positive value.
    servable: int
    #: The product of their values is at most this; exactly this at the optimum, if `bound_is_optimum`.
    bound: Number
    bound_is_optimum: bool
    #: Whether it is proven that no EFx allocation has more Nash welfare than this one, which is EFx.
    best_efx: bool
    warnings: tuple[str, ...] = ()
    #: False if the time did not suffice to tell of every pair whether it belongs in `envy`.
    envy_complete: bool = True

    @property
    def served(self) -> int:
        """The number of agents with a positive value."""
        return sum(value > 0 for value in self.values.values())

    @property
    def product(self) -> Number:
        """The product of the positive values."""
        return math.prod(value for value in self.values.values() if value)

    @property
    def optimal(self) -> bool:
        """Whether it is proven to have maximum Nash welfare."""
        return self.bound_is_optimum and (self.served, self.product) == (self.servable, self.bound)

    @property
    def nsw(self) -> float:
        """The geometric mean of all values, so 0 if somebody has nothing."""
        return float(geometric_mean(self.product, self.served)) if self.served == len(self.values) else 0.0

    @property
    def ratio(self) -> float:
        """Nash welfare as a part of the bound's, over the agents who can be served. 1 only if `optimal`."""
        if self.optimal or self.served < self.servable:
            return float(self.optimal)
        mean = geometric_mean(Fraction(self.product, self.bound), self.served)
        return min(float(mean), math.nextafter(1, 0))
