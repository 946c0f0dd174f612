"""What every stage of a search shares: the clock, and the best allocation so far."""

from __future__ import annotations

import time
from fractions import Fraction
from math import prod

from fairness.bundles import Bundles
from fairness.exact import Number, tidy
from fairness.instance import Instance
from fairness.lots import total
from fairness.solving.logs import exp_up, log_down, log_up


class Deadline:
    """A moment on the wall clock."""

    def __init__(self, seconds: float) -> None:
        self._end = time.monotonic() + seconds

    @property
    def left(self) -> float:
        return max(0.0, self._end - time.monotonic())

    @property
    def passed(self) -> bool:
        return time.monotonic() >= self._end

    def share(self, fraction: float, at_most: float = float("inf")) -> Deadline:
        """An earlier deadline, after this fraction of the time that is left."""
        return Deadline(min(self.left * fraction, at_most))


def values_of(market: Instance, bundles: Bundles) -> list[int]:
    return [int(total(market, row, bundle)) for row, bundle in zip(market.one_each.values, bundles)]


class Record:
    """The best allocation so far in a market of integers where everybody can have a positive value."""

    def __init__(self, market: Instance, bundles: Bundles) -> None:
        self.market, self.bundles = market, bundles
        self.product = prod(values_of(market, bundles))
        self._most = prod(values_of(market, (market.everything,) * len(bundles)))
        #: No better allocation has a logarithm above this.
        self.ceiling = log_up(self._most)

    @property
    def floor(self) -> int:
        """Every better allocation has a logarithm of at least this."""
        return log_down(self.product + 1)

    @property
    def proven(self) -> bool:
        return self._most <= self.product or self.ceiling < self.floor

    @property
    def bound(self) -> Number:
        """No allocation has a larger product."""
        return self.product if self.proven else tidy(min(Fraction(self._most), exp_up(self.ceiling)))

    def limit(self, most: int) -> None:
        """Take in an exact bound on the product, which logarithms would blur."""
        self._most = min(self._most, most)
        self.cap(log_up(most))

    def cap(self, ceiling: int) -> None:
        self.ceiling = min(self.ceiling, ceiling)

    def offer(self, bundles: Bundles) -> bool:
        """Keep these disjoint, affordable bundles if they are better."""
        product = prod(values_of(self.market, bundles))
        if product <= self.product:
            return False
        self.bundles, self.product = bundles, product
        return True
