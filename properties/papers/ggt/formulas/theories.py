"""How this paper's subjects run on regions, and the hints for its bounds on products."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import permutations, product

from fairness.exact import Number
from fairness.procedures import half, procedure1, procedure2, procedure3, procedure4, procedure5, repaired1
from fairness.procedures.repaired5 import picks
from properties import contracts
from properties.papers.ggt.claims.repaired5 import factor
from properties.papers.ggt.claims.repairs import Half
from properties.papers.ggt.formulas import standins
from properties.papers.ggt.three_agent_runs import ThreeAgents
from properties.papers.ggt.two_agent_runs import TwoAgents
from properties.smt.any_size import Theory
from properties.smt.region_oracle import merged

graphs = Theory()

two = Theory(
    {
        procedure1.removal_loop: standins.removal_loop,
        procedure1.best_matchings: merged(procedure1.best_matchings),
        repaired1.minimal_envied_sets: standins.minimal_envied_sets,
    }
)


def _one_keeps_all(run: TwoAgents) -> Iterator[list[bool]]:
    had, has = ([*map(run.oracle.value, run.trace.agents, bundles)] for bundles in (run.trace.start, run.result))
    for whole, halved in ((0, 1), (1, 0)):
        yield [has[whole] >= had[whole], 2 * has[halved] >= had[halved], had[0] >= 0, had[1] >= 0]


two_nsw = replace(two, bridge=_one_keeps_all)

three = Theory(
    {
        procedure1.efx_two_agents: standins.efx_two_agents,
        procedure2.budget_orders: standins.budget_orders,
        procedure3.set_aside: standins.set_aside,
        procedure4.efx_equal_budgets: standins.any_equal_budgets,
        procedure5.round_robins: standins.round_robins,
        repaired1.minimal_envied_sets: standins.minimal_envied_sets,
        picks: merged(picks),
    },
    renames=True,
)

#: For the paper's agents 1, 2 and 3: (a, b) such that she ends with a/(b + k) of her optimal value, where k of the
#: goods in her optimal bundle are set aside.
Shares = tuple[tuple[Number, Number], ...]
_SHARES: dict[str, Callable[[Number], Shares]] = {
    "return1": lambda alpha: ((1, 1), (1 - alpha, 4), (1 - alpha, 4)),
    "return2": lambda alpha: ((1, 1), (1, 5), (1 - alpha, 4)),
    "return3-keep": lambda alpha: ((1, 4), (1, 17), (1 - 7 * alpha, 10)),
    "return3-take": lambda alpha: ((1, 4), (1, 17), (1 - 7 * alpha, 10)),
    "return3-repaired": lambda alpha: ((1, 2), (1, 7), (1 - 4 * alpha, 4)),
}


def _by_set_asides(run: ThreeAgents) -> Iterator[list[bool]]:
    has, shares = [*map(run.oracle.value, range(3), run.final)], _SHARES[run.branch](run.trace.alpha)
    for lost in (counts for counts in product(range(4), repeat=3) if sum(counts) == 3):
        agents = zip((run.one, run.two, run.three), shares, lost)
        yield [*((b + k) * has[i] >= a * run.aside.scales[i] for i, (a, b), k in agents), *(x >= 0 for x in has)]


three_nsw = replace(three, bridge=_by_set_asides)

four = Theory(
    {
        **{real: other for real, other in three.stand_ins.items() if real is not procedure4.efx_equal_budgets},
        procedure4.trim: standins.trim,
        procedure4.exchange: standins.exchange,
    },
    of_optima=(contracts.optimum_envy,),
    renames=True,
)


def _by_envy(run: ThreeAgents) -> Iterator[list[bool]]:
    """By how many others each agent envies. The last bounds are empty, but name the unions that the proof needs."""
    assert run.trace.equal is not None
    reduced, optimum = run.oracle.with_budgets([run.instance.budgets[run.one]] * 3), run.trace.equal.optimum
    unions = [reduced.vmax(i, optimum[i - 1] | optimum[i - 2]) >= 0 for i in range(3)]
    first, second, third = (run.oracle.value(i, run.final[i]) for i in (run.one, run.two, run.three))
    for one, two, three in ((1, 1, 1), *permutations(range(3))):
        poorest = (factor(one) + 3) * first >= run.aside.scales[run.one]
        yield [
            poorest,
            factor(two) * second >= run.alpha(run.two),
            factor(three) * third >= run.alpha(run.three),
            *unions,
        ]


four_nsw = replace(four, bridge=_by_envy)

induction = Theory(
    {half.handovers: standins.handovers_by_induction, repaired1.minimal_envied_sets: standins.minimal_envied_sets}
)
loops = Theory({half.handovers: standins.handovers})


def _by_bundles_inside(run: Half) -> Iterator[list[bool]]:
    agents = range(len(run.start))
    had, has = ([*map(run.oracle.value, agents, bundles)] for bundles in (run.start, run.trace.result))
    for inside in (
        counts for counts in product(range(len(agents) + 1), repeat=len(agents)) if sum(counts) == len(agents)
    ):
        yield [*((k + 1) * new >= old for k, new, old in zip(inside, has, had)), *(old >= 0 for old in had)]


loops_nsw = replace(loops, bridge=_by_bundles_inside)
