"""Comparing products of non-negative reals, with linear conditions on either side of the comparison."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from fractions import Fraction
from math import prod

from properties.smt.terms import FALSE, Costly, Real, Term, equal, every, product, some, term, total

_STEPS = (Fraction(1), Fraction(1, 2), Fraction(2), Fraction(2, 3), Fraction(3, 2))
_WEIGHTINGS = 8


def _corners(count: int) -> Iterator[tuple[Fraction, ...]]:
    """Some tuples whose product is 1."""
    for head in itertools.product(_STEPS if count == 2 else _STEPS[:3], repeat=count - 1):
        yield *head, 1 / prod(head, start=Fraction(1))


def _under_tangent(left: Sequence[Term], right: Sequence[Term]) -> Term:
    """For unknown (a, b), AM–GM asks for b(x − a) + a(y − b) ≤ 0. Fixed weights on both sides of b : a give that."""
    (x, y), (a, b) = left, right
    weights = [(k, _WEIGHTINGS - k) for k in range(_WEIGHTINGS + 1)]
    under = [p * (x - a) + q * (y - b) <= 0 for p, q in weights]
    return some(
        (p * a <= q * b) & (r * a >= s * b) & under[k] & under[k + 1]
        for k, ((p, q), (r, s)) in enumerate(itertools.pairwise(weights))
    )


def product_at_most(left: Sequence[Term], right: Sequence[Real]) -> Term:
    """Π left ≤ Π right, for equally many factors. Those on the right must be positive.

    It fails if `left` dominates a rescaling of `right` with the same product. It holds if it is dominated
    by one, or by AM–GM if the mean of the ratios to one is at most 1. That is linear for a constant `right`.
    """
    if len(left) <= 1:
        return product(left) <= product(right)
    corners = [[term(bound) * step for bound, step in zip(right, steps)] for steps in _corners(len(left))]
    constants = [bound for bound in right if not isinstance(bound, Term)]

    def outer() -> Term:
        return every(some(x < y for x, y in zip(left, corner)) | every(map(equal, left, corner)) for corner in corners)

    def inner() -> Term:
        if len(constants) < len(right):
            below = some(every(x <= y for x, y in zip(left, corner)) for corner in corners)
            below |= _under_tangent(left, [*map(term, right)]) if len(left) == 2 else FALSE
        else:
            means = (total(x / (y * k) for x, y, k in zip(left, constants, steps)) for steps in _corners(len(left)))
            below = some(mean <= len(left) for mean in means)
        return below | some(x <= 0 for x in left)

    return Costly(lambda: product(left) <= product(right), outer, inner, nonlinear=True)


def product_at_least(left: Sequence[Term], right: Sequence[Fraction]) -> Term:
    """Π left ≥ Π right, for positive constants on the right. The same two arguments, the other way round."""
    corners = [[bound * step for bound, step in zip(right, steps)] for steps in _corners(len(left))]
    return Costly(
        lambda: product(left) >= product(right),
        lambda: (
            every(total(x / y for x, y in zip(left, corner)) >= len(left) for corner in corners)
            & every(x > 0 for x in left)
        ),
        lambda: some(every(x >= y for x, y in zip(left, corner)) for corner in corners),
        nonlinear=True,
    )
