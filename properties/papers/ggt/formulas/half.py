"""That the procedure for any number of agents stays strong EFx, by induction on its handovers.

The empty allocation is feasible and strong EFx. A handover changes only the receiver's bundle, so it is
enough to look at her and one other agent. The state before it need not be reachable: sat shows nothing.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from itertools import product

from fairness.bundles import Bundles, members
from properties.smt.market import Market
from properties.smt.problem import Cube, Problem, blocks
from properties.smt.terms import Term, every


def _strong_efx(market: Market, bundles: Bundles) -> Term:
    return every(
        market.affords(i, own) & (market.value(i, own) >= market.strong_threshold(i, bundles[1 - i]))
        for i, own in enumerate(bundles)
    )


@dataclass(frozen=True)
class Handover:
    """A cube is the sizes of the receiver's bundle, the other agent's, and the minimal envied set."""

    invariant: Callable[[Market, Bundles], Term] = _strong_efx

    def cubes(self, goods: int) -> list[Cube]:
        return [
            (own, other, goods - own - other) for own, other in product(range(goods), repeat=2) if own + other < goods
        ]

    def problem(self, cube: Cube) -> Problem:
        market, (own, other, taken) = Market.unknown(2, sum(map(int, cube))), blocks(map(int, cube))
        market.held[:] = own, other
        has = [*map(market.value, (0, 1), market.held)]
        minimal = every(market.vmax(i, taken ^ 1 << g) <= has[i] for i in (0, 1) for g in members(taken))
        before = market.domain & self.invariant(market, (own, other))
        endings = [(minimal & (market.vmax(0, taken) > has[0]), self.invariant(market, (taken, other)))]
        return Problem(before, endings, None)


strong_efx = Handover()
