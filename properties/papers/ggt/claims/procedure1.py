"""Lemmas 2 to 6: the branches of Procedure 1."""

from __future__ import annotations

from collections.abc import Iterator

from properties.claim import claim
from properties.excuses import Excuse, excuse, single_goods
from properties.papers.ggt.two_agent_runs import (
    TwoAgents,
    feasible_and_efx,
    finds_matching,
    keeps_all,
    keeps_half,
    nobody_envies_unmatched,
    one_keeps_all_and_one_half,
    returned,
)
from properties.requirement import Requirement, all_of, any_of, at_least, must
from properties.smt.queries import AnySize, Bounded

ALL_EDGES: Excuse[TwoAgents] = single_goods(lambda run: run.trace.graphs[-1].bundles if run.trace.graphs else [0])
UNCHANGED: Excuse[TwoAgents] = excuse(
    "the input is EFx already, and is returned as it is", lambda run: run.branch == "already-efx"
)


def in_loop(run: TwoAgents) -> bool:
    return run.trace.branch == "loop"


def after_loop(run: TwoAgents) -> bool:
    return run.returned and in_loop(run)


def in_plain_loop(run: TwoAgents) -> bool:
    instance = run.instance.one_each
    numbers = (*instance.costs, *instance.values[0], *instance.values[1])
    return in_loop(run) and min(numbers) > 0 and max(instance.costs) <= min(instance.budgets)


def goods_left_to_move(run: TwoAgents) -> float:
    """The loop is stuck once X_2 is empty, so a run that takes more of it came closer."""
    graphs = run.trace.graphs
    return graphs[-1].bundles[1].bit_count() / graphs[0].bundles[1].bit_count()


lemma2 = claim(
    "lemma2",
    "When the envier has at least half of what she could take from X_2, the loop finds a perfect matching.",
    on=TwoAgents,
    where="Lemma 2",
    kind="statement",
    premise=in_loop,
    slack=goods_left_to_move,
    relies_on=("lemma1",),
    kinder="lemma2-positive",
    repair="repaired2-returns",
    query=Bounded("two_agents.lemma2", goods=7),
)(finds_matching)

lemma2_positive = claim(
    "lemma2-positive",
    "The loop finds a perfect matching when all costs and values are positive and each agent can afford each good.",
    on=TwoAgents,
    where="Lemma 2",
    kind="reading",
    premise=in_plain_loop,
    slack=goods_left_to_move,
    repair="repaired2-returns",
    query=Bounded("two_agents.lemma2_positive", goods=7),
)(finds_matching)


@claim(
    "lemma3",
    "After the loop the allocation is EFx, the envier has lost nothing, the other agent has kept half, "
    "and nobody envies the unmatched bundle.",
    on=TwoAgents,
    where="Lemma 3",
    kind="statement",
    premise=after_loop,
    relies_on=("lemma2", "def4-matching", "lemma3-step-envier", "lemma3-step-envied"),
    repair="repaired2-values",
    query=Bounded("two_agents.lemma3", goods=7),
)
def lemma3(run: TwoAgents) -> Iterator[Requirement]:
    yield from feasible_and_efx(run)
    yield keeps_all(run, 0)
    yield keeps_half(run, 1)
    yield from nobody_envies_unmatched(run)


@claim(
    "lemma3-step-envier",
    "After the loop, the envier has lost nothing.",
    on=TwoAgents,
    where="Lemma 3",
    kind="step",
    premise=after_loop,
    query=Bounded("two_agents.lemma3_envier", goods=7),
)
def envier_loses_nothing(run: TwoAgents) -> Iterator[Requirement]:
    yield keeps_all(run, 0)


@claim(
    "lemma3-step-envied",
    "After the loop, the envied agent has kept at least half.",
    on=TwoAgents,
    where="Lemma 3",
    kind="step",
    premise=after_loop,
    query=Bounded("two_agents.lemma3_envied", goods=7),
)
def envied_keeps_half(run: TwoAgents) -> Iterator[Requirement]:
    yield keeps_half(run, 1)


lemma4 = claim(
    "lemma4",
    "When the envier has less than half of what she could take from X_2, her leximin++ split has a perfect matching.",
    on=TwoAgents,
    where="Lemma 4",
    kind="statement",
    premise=lambda run: run.trace.branch == "leximin",
    cannot_fail=ALL_EDGES,
    relies_on=("lemma1",),
    query=AnySize("theories.two"),
)(finds_matching)


@claim(
    "lemma5",
    "After the leximin++ split the allocation is EFx, one agent has lost nothing, the other has kept half, "
    "and nobody envies the unmatched bundle.",
    on=TwoAgents,
    where="Lemma 5",
    kind="statement",
    premise=lambda run: run.returned and run.trace.branch == "leximin",
    cannot_fail=ALL_EDGES,
    relies_on=("lemma4", "def4-matching"),
    query=AnySize("theories.two"),
)
def lemma5(run: TwoAgents) -> Iterator[Requirement]:
    yield from feasible_and_efx(run)
    yield from one_keeps_all_and_one_half(run)
    yield from nobody_envies_unmatched(run)


def _richer(run: TwoAgents) -> list[int]:
    budgets = run.instance.budgets
    return [agent for agent in (0, 1) if budgets[agent] == max(budgets)]


def _left_out_is_harmless(run: TwoAgents) -> Iterator[Requirement]:
    trace = run.trace
    for left_out in filter(None, map(trace.left_out, (0, 1))):
        yield any_of(
            "one agent not to envy the left-out part, and the other not to EFx-envy it",
            *(
                all_of(run.no_envy(i, trace.bundle(i), left_out), run.no_efx_envy(j, trace.bundle(j), left_out))
                for i, j in ((0, 1), (1, 0))
            ),
        )


@claim(
    "lemma6",
    "The agent with the higher budget gets all of her matched bundle; one agent does not envy what the other "
    "leaves out, and the other does not EFx-envy it.",
    on=TwoAgents,
    where="Lemma 6",
    kind="statement",
    premise=returned,
    note="Smax may be any best subset, also one that leaves out a good worth 0.",
    kinder="lemma6-affordable",
    query=Bounded("two_agents.lemma6", goods=7),
)
def lemma6(run: TwoAgents) -> Iterator[Requirement]:
    left_out = run.trace.left_out
    whole = (must(not left_out(i), "agent {i} not to leave out {Part}", i=i, Part=left_out(i)) for i in _richer(run))
    yield any_of("the agent with the higher budget to take her whole bundle", *whole)
    yield from _left_out_is_harmless(run)


@claim(
    "lemma6-affordable",
    "The agent with the higher budget can afford all of her matched bundle; what is left out is not envied by one "
    "agent, and not EFx-envied by the other.",
    on=TwoAgents,
    where="Lemma 6",
    kind="reading",
    premise=returned,
    cannot_fail=excuse("nobody leaves anything out", lambda run: not any(map(run.trace.left_out, (0, 1)))),
    query=AnySize("theories.two"),
)
def lemma6_affordable(run: TwoAgents) -> Iterator[Requirement]:
    for i in _richer(run):
        matched = run.trace.bundle(i) | run.trace.left_out(i)
        yield at_least(run.instance.budgets[i], run.oracle.cost(matched), "B_{i} ≥ c({X})", i=i, X=matched)
    yield from _left_out_is_harmless(run)
