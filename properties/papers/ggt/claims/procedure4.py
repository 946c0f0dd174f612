"""Lemmas 11 and 12: the allocation of Procedure 4, and whether its last loop ends."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from itertools import permutations

from fairness.bundles import union
from fairness.procedures.procedure4 import EqualBudgetTrace, envy_pairs
from properties.claim import claim
from properties.excuses import RESTATES, excuse
from properties.papers.ggt import sources
from properties.papers.ggt.claims.trimming import under_equal_budgets
from properties.papers.ggt.lemmas import NOTHING_TO_REACH, Floor, Lemma, ids
from properties.papers.ggt.three_agent_runs import ThreeAgents
from properties.requirement import Requirement, all_of, any_of, at_least, must
from properties.smt.queries import Bounded

LEMMA11, LEMMA12 = (Lemma(number, "After Procedure 4", under_equal_budgets) for number in (11, 12))


def _equal(run: ThreeAgents) -> EqualBudgetTrace:
    assert run.trace.equal is not None
    return run.trace.equal


class PrintedSwaps(ThreeAgents):
    """Procedure 2, where the last loop of Procedure 4 swaps on any envy."""

    name = "PrintedSwaps"
    source = sources.EQUAL_BUDGETS
    one_sided = True


def swaps_end(run: ThreeAgents) -> Iterator[Requirement]:
    yield must(_equal(run).result is not None, "the swaps never to come back to an earlier allocation")


terminates = claim(
    "proc4-terminates",
    "The last loop of Procedure 4, which as printed swaps two bundles on one-sided envy, comes to an end.",
    on=PrintedSwaps,
    where="Procedure 4",
    kind="statement",
    premise=under_equal_budgets,
    note="A run that comes back to an allocation can go round for ever.",
    kinder="proc4-terminates-mutual",
)(swaps_end)

terminates_mutual = claim(
    "proc4-terminates-mutual",
    "That loop comes to an end when it swaps on mutual envy only, as the prose has it.",
    on=ThreeAgents,
    where="Procedure 4",
    kind="reading",
    premise=under_equal_budgets,
    cannot_fail=excuse("the loop is not entered", lambda run: all(len(a) > 2 for a, _ in _equal(run).exchanges)),
)(swaps_end)


def _pool_is_affordable(run: ThreeAgents) -> Iterator[Requirement]:
    pool = union(_equal(run).trimmed)
    yield at_least(run.instance.budgets[run.one], run.oracle.cost(pool), "the smallest budget ≥ c({Z})", Z=pool)


def _no_strong_envy(run: ThreeAgents) -> Iterator[Requirement]:
    for i, j in permutations(range(3), 2):
        yield run.no_strong_envy(i, run.returned[i], run.returned[j])


def _envy_has_an_order(run: ThreeAgents) -> Iterator[Requirement]:
    envy = envy_pairs(run.oracle, run.returned)
    ordered = any(all(order.index(j) < order.index(i) for i, j in envy) for order in permutations(range(3)))
    yield must(
        ordered,
        lambda say: f"no cycle of envy ({', '.join(f'{say.agent(i)} envies {say.agent(j)}' for i, j in envy)})",
    )


def _bundles_cover(run: ThreeAgents) -> Iterator[Requirement]:
    for i, own in enumerate(_equal(run).trimmed):
        total = sum(run.oracle.vmax(i, bundle) for bundle in run.returned)
        yield at_least(total, run.oracle.value(i, own), "Σ vmax_{i} of the three bundles ≥ v_{i}({X})", i=i, X=own)


def _share_of_trimmed(run: ThreeAgents, envied: int) -> Iterator[Floor]:
    """For the agents who envy at most so many others."""
    enviers = [i for i, _ in envy_pairs(run.oracle, run.returned)]
    for i, own in enumerate(_equal(run).trimmed):
        if enviers.count(i) <= envied:
            had, safety = run.oracle.value(i, own), run.safety(i)
            formula = f"(v(X) − {envied} · v(s))/3 = ({had} − {envied} · {safety})/3"
            yield Floor(i, run.returned[i], Fraction(had - envied * safety, 3), formula)


steps11 = [
    LEMMA11.step(
        "pool-cost", "The pooled goods Z fit into the common budget.", _pool_is_affordable, cannot_fail=excuse(RESTATES)
    ),
    LEMMA11.step("efx", "After the exchanges, nobody prefers another's bundle less any one good.", _no_strong_envy),
    LEMMA11.step("order", "After the exchanges there is no cycle of envy.", _envy_has_an_order),
    LEMMA11.step("cover", "An agent's trimmed bundle is worth no more than the three new ones.", _bundles_cover),
    LEMMA11.floor(
        "first", "Who envies nobody has a third of her trimmed bundle X.", lambda run: _share_of_trimmed(run, 0)
    ),
    LEMMA11.floor("second", "Who envies at most one has (v(X) − v(s))/3.", lambda run: _share_of_trimmed(run, 1)),
    LEMMA11.floor("third", "Every agent has (v(X) − 2v(s))/3.", lambda run: _share_of_trimmed(run, 2)),
]


def _guarantees(run: ThreeAgents) -> list[list[Floor]]:
    """For each agent, what Lemma 11 promises her as the first, second and third in the order."""

    def guarantee(agent: int, thirds: int) -> Floor:
        best, safety = run.oracle.value(agent, _equal(run).optimum[agent]), run.safety(agent)
        amount = Fraction(best - 3 * thirds * safety, 9)
        return Floor(agent, run.returned[agent], amount, f"{best}/9 − {thirds}/3 · {safety}")

    return [[guarantee(agent, thirds) for thirds in (1, 2, 3)] for agent in range(3)]


def _some_order_promises_nothing(run: ThreeAgents) -> bool:
    table = _guarantees(run)
    return any(all(table[i][rank].amount <= 0 for rank, i in enumerate(order)) for order in permutations(range(3)))


@claim(
    "lemma11",
    "Procedure 4 returns a feasible EFx allocation in which the agents, in some order, have v(OPT)/9 less "
    "1/3, 2/3 and all of v(s).",
    on=ThreeAgents,
    where="Lemma 11",
    kind="statement",
    premise=under_equal_budgets,
    cannot_fail=excuse(NOTHING_TO_REACH, _some_order_promises_nothing),
    relies_on=("lemma7-affordable", "lemma9", "lemma10", "proc4-terminates", *ids(steps11)),
    note="The last loop swaps on mutual envy. Below 13 goods only the EFx part can fail.",
    query=Bounded("procedure4.lemma11", goods=8, can_fail_from=13),
)
def lemma11(run: ThreeAgents) -> Iterator[Requirement]:
    yield from run.efx(run.returned)
    table = [[floor.requirement(run) for floor in row] for row in _guarantees(run)]
    orders = (all_of(*(table[agent][rank] for rank, agent in enumerate(order))) for order in permutations(range(3)))
    yield any_of("the three guarantees for some order of the agents", *orders)


def _optimum_reaches_alpha(run: ThreeAgents) -> Iterator[Floor]:
    for i in (run.two, run.three):
        yield Floor(i, _equal(run).optimum[i], run.alpha(i), f"α · {run.aside.scales[i]}, under equal budgets")


def _first_agent_keeps_hers(run: ThreeAgents) -> Iterator[Floor]:
    had, safety = run.aside.scales[run.one], run.safety(run.one)
    yield Floor(run.one, _equal(run).optimum[run.one], had - 3 * safety, f"{had} − 3v(s) = {had} − 3 · {safety}")


def _takes_the_better(run: ThreeAgents) -> Iterator[Requirement]:
    for i in range(3):
        better = max(run.oracle.value(i, run.returned[i]), run.safety(i))
        yield Floor(i, run.final[i], better, "the value of her returned bundle and of her set-aside good").requirement(
            run
        )


steps12 = [
    LEMMA12.floor("alpha", "Agents 2 and 3 each have α in the optimum under equal budgets.", _optimum_reaches_alpha),
    LEMMA12.floor("agent1", "Agent 1 has 1 − 3v(s) in that optimum.", _first_agent_keeps_hers),
    LEMMA12.step(
        "choice",
        "Each agent ends with the better of her bundle and her set-aside.",
        _takes_the_better,
        cannot_fail=excuse(RESTATES),
    ),
]

lemma12 = [
    *LEMMA12.efx(1, relies_on=["lemma11-step-pool-cost", "lemma11-step-efx"]),
    LEMMA12.nsw("α²/4050", lambda alpha: Fraction(alpha**2, 4050), relies_on=["lemma8", "lemma11", *ids(steps12)]),
]
