"""Every run of Procedure 3 from a positive optimum, and Lemmas 7 and 8."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, permutations, product

from fairness.bundles import members
from properties.smt.market import Goods, Market, Part, contains
from properties.smt.optimum import at_least, normalised_optimum, optimum, with_served_first
from properties.smt.problem import Cube, Problem, blocks, partitions
from properties.smt.terms import TRUE, ZERO, Costly, Maximum, Model, Term, equal, every, implies, some, total
from strategies.case import Case


def disjoint(parts: Sequence[Part]) -> Term:
    return every(~(x & y) for one, other in combinations(parts, 2) for x, y in zip(one, other))


class SetAside:
    """The choices of one run. The market's `held` bundles are the optimum."""

    def __init__(self, market: Market) -> None:
        self.market = market
        self.favourites, self.goods, self.recomputed = (
            [market.part(f"{name}{i + 1}", market.everything) for i in market.agents]
            for name in ("favourites", "aside", "recomputed")
        )
        self.remaining = market.without(market.everything, *self.goods)
        self.matched = [some(part) for part in self.goods]
        self.safety = [*map(self._safety, market.agents)]

    def _safety(self, agent: int) -> Term:
        return Maximum(f"s{agent + 1}", lambda: [(TRUE, ZERO), *zip(self.goods[agent], self.market.values[agent])])

    def _favourite_three(self, agent: int) -> Iterator[Term]:
        liked, row = self.favourites[agent], self.market.values[agent]
        full = at_least(3, liked)
        yield ~at_least(4, liked)
        for g in self.market.goods:
            affordable = self.market.affords(agent, 1 << g)
            outdone = every(implies(liked[h], row[h] >= row[g]) for h in self.market.goods if h != g)
            yield implies(liked[g], affordable) & implies(affordable & ~liked[g], full & outdone)

    def _allowed(self, agent: int, matched: Term, worth: Term) -> Term:
        liked, row = self.favourites[agent], self.market.values[agent]
        return every(implies(liked[g], matched & (worth >= row[g])) for g in members(self.market.held[agent]))

    def _heaviest(self) -> Term:
        market, weight = self.market, total(self.safety)
        offers = [
            [
                (None, ZERO, self._allowed(i, ~TRUE, ZERO)),
                *((g, v, self.favourites[i][g] & self._allowed(i, TRUE, v)) for g, v in enumerate(market.values[i])),
            ]
            for i in market.agents
        ]

        def rivals() -> Iterator[Term]:
            for rival in product(*offers):
                goods, values, allowed = zip(*rival)
                taken = [good for good in goods if good is not None]
                if len(set(taken)) == len(taken):
                    tie = equal(total(values), weight) & at_least(len(taken), self.matched)
                    yield implies(every(allowed), (total(values) < weight) | tie)

        return every(rivals())

    def _no_better_free_favourite(self) -> Term:
        """What the abstraction keeps of a heaviest matching."""
        return every(
            implies(liked & free, self.matched[i] & (self.safety[i] >= value))
            for i in self.market.agents
            for liked, free, value in zip(self.favourites[i], self.remaining, self.market.values[i])
        )

    def is_a_run(self) -> Term:
        each = (
            every(self._favourite_three(i))
            & ~at_least(2, self.goods[i])
            & every(map(implies, self.goods[i], self.favourites[i]))
            & self._allowed(i, self.matched[i], self.safety[i])
            for i in self.market.agents
        )
        return every((*each, disjoint(self.goods), Costly(self._heaviest, self._no_better_free_favourite)))

    def is_recomputed(self) -> Term:
        inside = every(implies(x, free) for part in self.recomputed for x, free in zip(part, self.remaining))
        return inside & disjoint(self.recomputed) & optimum(self.market, self.recomputed, self.remaining)


@dataclass(frozen=True)
class Preprocessing:
    """A cube is the sizes of the optimum's bundles, descending, and of the unallocated rest."""

    conclusion: Callable[[SetAside], Term]
    #: Whether it reads the optimum of the remaining goods.
    recomputes: bool = False

    def cubes(self, goods: int) -> list[Cube]:
        shapes = ((*sizes, rest) for rest in range(goods) for sizes in partitions(goods - rest, 3) if all(sizes))
        return [*shapes] if goods > 3 else []

    def problem(self, cube: Cube) -> Problem:
        market = Market.unknown(3, sum(map(int, cube)))
        market.held[:] = blocks(map(int, cube[:3]))
        run = SetAside(market)
        given = every((market.domain, normalised_optimum(market), run.is_a_run()))

        def case(model: Model) -> Case:
            if self.recomputes:
                return Case(with_served_first(market, model, run.recomputed, run.remaining))
            return Case(market.instance(model))

        return Problem(
            given, [(run.is_recomputed() if self.recomputes else TRUE, self.conclusion(run))], case, tuple, market
        )


def _beats(run: SetAside, agent: int, goods: Goods) -> Term:
    return every(implies(contains(goods, g), run.safety[agent] >= v) for g, v in enumerate(run.market.values[agent]))


def beats_affordable(run: SetAside) -> Term:
    market = run.market
    affordable = (tuple(run.remaining[g] & market.affords(i, 1 << g) for g in market.goods) for i in market.agents)
    return every(_beats(run, i, goods) for i, goods in enumerate(affordable))


def one_of_three_cases(
    run: SetAside,
    left: Sequence[Goods],
    exactly: bool,
    cases: Sequence[Sequence[int]] = ((3, 0, 0), (2, 1, 0), (1, 1, 1)),
) -> Term:
    def fits(agent: int, lost: int) -> Term:
        value = run.market.value(agent, left[agent])
        return equal(value, 1) if exactly and not lost else value >= 1 - lost * run.safety[agent]

    return some(every(map(fits, range(3), order)) for case in cases for order in sorted(set(permutations(case))))


def restricted(run: SetAside) -> list[Part]:
    return [run.market.without(own, *run.goods) for own in run.market.held]


lemma7 = Preprocessing(lambda run: every(_beats(run, i, run.remaining) for i in range(3)))
lemma7_affordable = Preprocessing(beats_affordable)
everyone_is_matched = Preprocessing(lambda run: every(run.matched))
lemma8 = Preprocessing(lambda run: one_of_three_cases(run, run.recomputed, exactly=True), recomputes=True)
lemma8_at_least = Preprocessing(lambda run: one_of_three_cases(run, run.recomputed, exactly=False), recomputes=True)
lemma8_restricted = Preprocessing(lambda run: one_of_three_cases(run, restricted(run), exactly=True))
beats_own_goods = Preprocessing(lambda run: every(_beats(run, i, run.market.held[i]) for i in range(3)))
contract = Preprocessing(lambda run: beats_affordable(run) & beats_own_goods.conclusion(run))
