"""Logarithms as integers, rounded outward, so that a sum of them is a true bound on a product.

A float logarithm is good to a few parts in 2**52; each result here is moved by hundreds of times that.
Bounds only discard allocations that are strictly worse. Exact products decide among the rest.
"""

from __future__ import annotations

import math
from fractions import Fraction

#: The integer that stands for a natural logarithm of 1.
UNIT = 2**32


def log_up(number: int, unit: int = UNIT) -> int:
    scaled = int(math.log(number) * unit)
    return scaled + (scaled >> 42) + 2


def log_down(number: int, unit: int = UNIT) -> int:
    scaled = int(math.log(number) * unit)
    return scaled - (scaled >> 42) - 2


def exp_up(units: int) -> Fraction:
    """A number whose logarithm is at least this many units."""
    doublings = (units + (abs(units) >> 42) + 2) / UNIT / math.log(2)
    whole = math.floor(doublings)
    return Fraction(2 ** (doublings - whole)) * Fraction(2) ** whole
