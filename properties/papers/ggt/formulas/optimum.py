"""The remark on three goods or fewer."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from fairness.bundles import Bundles
from properties.smt.market import Market
from properties.smt.optimum import optimum, with_served_first
from properties.smt.problem import Cube, Problem, blocks, partitions
from properties.smt.terms import Term, every, term
from strategies.case import Case


@dataclass(frozen=True)
class FewGoods:
    """Three agents and an optimum. A cube is the sizes of its bundles and of the unallocated rest."""

    positive: bool = False
    conclusion: Callable[[Market, Bundles], Term] = Market.efx

    def cubes(self, goods: int) -> list[Cube]:
        return [(*sizes, rest) for rest in range(goods + 1) for sizes in partitions(goods - rest, 3)]

    def problem(self, cube: Cube) -> Problem:
        market, bundles = Market.unknown(3, sum(map(int, cube))), blocks(map(int, cube[:3]))
        premise = term(not self.positive) | every(market.value(i, bundles[i]) > 0 for i in market.agents)
        return Problem(
            market.domain & optimum(market, bundles, market.everything),
            [(premise, self.conclusion(market, bundles))],
            lambda model: Case(with_served_first(market, model, bundles, market.everything)),
            market=market,
        )


few_goods = FewGoods()
few_goods_positive = FewGoods(positive=True)
