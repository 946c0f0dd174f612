"""Lemma 10. The proofs for any number of goods assume it, as `axiom-subadditive`, so they cannot give it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from properties.smt.market import Market
from properties.smt.problem import Cube, Problem
from properties.smt.terms import TRUE, Term
from strategies.case import Case


@dataclass(frozen=True)
class OneGoodLess:
    """One agent, the bundle of all goods, and its first good."""

    conclusion: Callable[[Term, Term, Term], Term] = lambda whole, rest, good: rest >= whole - good

    def cubes(self, goods: int) -> list[Cube]:
        return [(goods,)] if goods else []

    def problem(self, cube: Cube) -> Problem:
        market = Market.unknown(1, int(cube[0]))
        holds = self.conclusion(*(market.vmax(0, bundle) for bundle in (market.everything, market.everything ^ 1, 1)))
        return Problem(market.domain, [(TRUE, holds)], lambda model: Case(market.instance(model)), market=market)


lemma10 = OneGoodLess()
