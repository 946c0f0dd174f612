"""The claims about Procedure 1 that fail. Each mirrors the check of the claim that names it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction

from fairness.bundles import members
from properties.papers.ggt.formulas.procedure1 import PRINTED, Run, cuts, runs
from properties.smt.market import Goods, Market, contains, hull
from properties.smt.optimum import normalised, normalised_optimum
from properties.smt.problem import Cube, Problem, blocks
from properties.smt.products import product_at_least
from properties.smt.terms import TRUE, Term, every, implies, some, term
from strategies.case import Case


def returned(run: Run) -> Term:
    return term(run.matched is not None)


@dataclass(frozen=True)
class TwoAgents:
    """A cube is the branch, the sizes of X_1 and X_2, and how many goods the branch takes off X_2."""

    conclusion: Callable[[Run], Term]
    branches: tuple[str, ...] = PRINTED
    #: Whether the claim speaks of stuck runs too.
    stuck: bool = False
    #: A premise on the input.
    premise: Callable[[Market], Term] = lambda market: TRUE

    def cubes(self, goods: int) -> list[Cube]:
        return [
            (branch, goods - envied, envied, cut)
            for branch in reversed(self.branches)
            for envied in range(goods, -1, -1)
            for cut in cuts(branch, envied)
            if envied >= 2 or branch == "already-efx"  # a single good draws no EFx-envy
        ]

    def problem(self, cube: Cube) -> Problem:
        branch, (own, envied, cut) = str(cube[0]), map(int, cube[1:])
        start = blocks((own, envied))
        market = Market.unknown(2, own + envied)
        market.held[:] = start
        taken, endings = runs(market, start, branch, blocks((own, cut))[1])
        return Problem(
            every((market.domain, self.premise(market), taken)),
            [(run.reached, self.conclusion(run)) for run in endings if self.stuck or run.matched is not None],
            lambda model: Case(market.instance(model), start),
            market.facts,
            market,
        )


def all_positive_and_affordable(market: Market) -> Term:
    numbers = (*market.costs, *market.values[0], *market.values[1])
    return every(x > 0 for x in numbers) & every(c <= budget for c in market.costs for budget in market.budgets)


def has(run: Run, agent: int) -> Term:
    return run.market.value(agent, run.result[agent])


def keeps(run: Run, agent: int, share: Fraction = Fraction(1)) -> Term:
    return has(run, agent) >= share * run.market.value(agent, run.start[agent])


def keeps_half(run: Run, agent: int) -> Term:
    return keeps(run, agent, Fraction(1, 2))


def one_keeps_all_and_one_half(run: Run) -> Term:
    return keeps_half(run, 0) & keeps_half(run, 1) & (keeps(run, 0) | keeps(run, 1))


def nobody_envies(run: Run, goods: Goods) -> Term:
    return every(has(run, i) >= run.market.vmax(i, goods) for i in (0, 1))


def keeps_root_half(run: Run) -> Term:
    return product_at_least([has(run, 0), has(run, 1)], (Fraction(1), Fraction(1, 2)))


def no_strong_envy(run: Run) -> Term:
    market = run.market
    return every(
        implies(contains(other, g), has(run, i) >= market.vmax(i, market.without(other, 1 << g)))
        for i, other in enumerate(reversed(run.result))
        for g in members(hull(other))
    )


def _lemma3(run: Run) -> Term:
    return run.market.efx(run.result) & keeps(run, 0) & keeps_half(run, 1) & nobody_envies(run, run.unmatched)


def _richer(run: Run, agent: int) -> Term:
    return run.market.budgets[agent] >= run.market.budgets[1 - agent]


def _left_out_is_harmless(run: Run) -> Term:
    market = run.market
    return every(
        some(
            (has(run, i) >= market.vmax(i, rest)) & (has(run, 1 - i) >= market.efx_threshold(1 - i, rest))
            for i in (0, 1)
        )
        for rest in map(run.left_out, (0, 1))
    )


def _lemma6(run: Run) -> Term:
    whole = some(_richer(run, i) & ~some(run.left_out(i)) for i in (0, 1))
    return whole & _left_out_is_harmless(run)


lemma2 = TwoAgents(returned, ("loop",), stuck=True)
lemma2_positive = replace(lemma2, premise=all_positive_and_affordable)
lemma3 = TwoAgents(_lemma3, ("loop",))
lemma3_envier = TwoAgents(lambda run: keeps(run, 0), ("loop",))
lemma3_envied = TwoAgents(lambda run: keeps_half(run, 1), ("loop",))
lemma6 = TwoAgents(_lemma6)

values = TwoAgents(one_keeps_all_and_one_half)
unallocated_all = TwoAgents(lambda run: nobody_envies(run, run.market.without(run.market.everything, *run.result)))
# An input of no welfare cannot lose any, so normalising leaves out no violation.
nsw = TwoAgents(keeps_root_half, premise=normalised)
nsw_optimal = TwoAgents(keeps_root_half, premise=normalised_optimum)
strong_efx = TwoAgents(no_strong_envy)
