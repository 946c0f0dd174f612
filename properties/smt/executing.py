"""A claim's own code on a few goods with unknown numbers. Nothing is assumed: every definition is spelled out."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any, TypeVar

from fairness.bundles import Bundle, Bundles, members, subsets, union
from fairness.instance import Instance
from properties.claim import Claim
from properties.smt.following import judge, namespaces
from properties.smt.forking import current, explore
from properties.smt.market import Market
from properties.smt.optimum import divisions, optimum
from properties.smt.problem import Cube, Problem, blocks
from properties.smt.standins import any_one, require, standing_in
from properties.smt.terms import FALSE, Term, every
from properties.smt.unknowns import Unknown
from strategies.case import Case

T = TypeVar("T")


def _pick(candidates: Sequence[T], allowed: Callable[[T], Term]) -> T:
    conditions = [(candidate, allowed(candidate)) for candidate in candidates]
    chosen, condition = current().choose([pair for pair in conditions if pair[1] is not FALSE] or conditions)
    current().assume(condition)
    return chosen


class MarketOracle:
    """See `fairness.backends.oracle.Oracle`. It serves one run. Each choice forks the run once for each candidate."""

    def __init__(self, market: Market) -> None:
        self._market = market
        self._edges: dict[tuple[int, Bundles], list[int]] = {}
        rows: Any = [[*map(Unknown, row)] for row in (market.costs, market.budgets, *market.values)]
        self.instance = Instance.unchecked(rows[0], rows[1], rows[2:])

    def with_budgets(self, budgets: Sequence[Unknown]) -> MarketOracle:
        return MarketOracle(self._market.with_budgets([budget.term for budget in budgets]))

    def cost(self, bundle: Bundle) -> Unknown:
        return Unknown(self._market.cost(bundle))

    def value(self, agent: int, bundle: Bundle) -> Unknown:
        return Unknown(self._market.value(agent, bundle))

    def vmax(self, agent: int, bundle: Bundle) -> Unknown:
        return Unknown(self._market.vmax(agent, bundle))

    def efx_threshold(self, agent: int, bundle: Bundle) -> Unknown:
        return Unknown(self._market.efx_threshold(agent, bundle))

    def strong_threshold(self, agent: int, bundle: Bundle) -> Unknown:
        return Unknown(self._market.strong_threshold(agent, bundle))

    def best_subsets(self, agent: int, bundle: Bundle) -> Iterator[Bundle]:
        return any_one(_pick([*subsets(bundle)], lambda part: self._market.is_best(agent, part, bundle)))

    def edges(self, agent: int, bundles: Bundles) -> list[int]:
        if (agent, bundles) not in self._edges:
            joined = self._market.edges(agent, bundles)
            signs = _pick(
                [*product((True, False), repeat=len(bundles))],
                lambda signs: every(edge if present else ~edge for edge, present in zip(joined, signs)),
            )
            require(any(signs), "an edge for each agent")
            self._edges[agent, bundles] = [position for position, present in enumerate(signs) if present]
        return self._edges[agent, bundles]

    def leximin_splits(self, agent: int, bundle: Bundle) -> Iterator[Bundles]:
        splits = [(bundle ^ part, part) for part in subsets(bundle & (bundle - 1))]
        ranked = self._market.leximin
        return any_one(_pick(splits, lambda split: ranked(agent, *split) | ranked(agent, *split[::-1])))

    def optima(self, agents: Sequence[int], goods: Bundle) -> Iterator[Bundles]:
        market = self._market.among(agents)
        within = [bundles for bundles in divisions(market, len(agents) + 1) if not union(bundles) & ~goods]
        return any_one(_pick(within, lambda bundles: optimum(market, bundles, goods)))

    def complete_efx(self, goods: Bundle) -> Iterator[Bundles]:
        market = self._market

        def fair(bundles: Bundles) -> Term:
            less_one = [other ^ 1 << good for other in bundles for good in members(other)]
            return every(market.value(i, own) >= market.value(i, x) for i, own in enumerate(bundles) for x in less_one)

        complete = [bundles for bundles in divisions(market, len(market.agents) + 1) if union(bundles) == goods]
        return any_one(_pick(complete, fair))


@dataclass(frozen=True)
class RealRuns:
    """An `Encoding` made by running the claim. A cube is the sizes of the given bundles, and of the rest."""

    claim: Claim
    agents: int

    def cubes(self, goods: int) -> list[Cube]:
        assert self.claim.subject is not None and not self.claim.subject.parameters
        parts = self.agents + 1 if self.claim.subject.reads_allocation else 1
        return [sizes for sizes in product(range(goods + 1), repeat=parts) if sum(sizes) == goods]

    def problem(self, cube: Cube) -> Problem:
        """A path that the code does not finish counts as a violation, so it must be impossible."""
        market, bundles = Market.unknown(self.agents, sum(map(int, cube))), blocks(map(int, cube[:-1])) or None
        case = Case(MarketOracle(market).instance, bundles)
        with standing_in({}, *namespaces(self.claim)):
            paths = list(explore(lambda: judge(self.claim, MarketOracle(market), case)))
        endings = [
            (every(conditions), FALSE if isinstance(end, Exception) else end.holds)
            for conditions, end in paths
            if end is not None
        ]
        return Problem(market.domain, endings, lambda model: Case(market.instance(model), bundles), market=market)
