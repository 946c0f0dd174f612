"""Lemmas 7 and 8: what Procedure 3 sets aside, and what it leaves."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import permutations

from fairness.bundles import Bundle, Bundles
from fairness.copies import lots
from fairness.notation import Notation
from properties.claim import claim
from properties.excuses import excuse
from properties.papers.ggt.three_agent_runs import SetAside
from properties.requirement import Requirement, at_least, must
from properties.smt.queries import Bounded


def positive(run: SetAside) -> bool:
    return run.positive


def _beats(run: SetAside, agent: int, goods: list[tuple[int, Bundle]]) -> Iterator[Requirement]:
    """`goods` are as `lots` lists them."""
    row, own = run.instance.one_each.values[agent], run.aside.goods[agent]
    if goods:
        kind, copies = max(goods, key=lambda lot: row[lot[0]])
        yield at_least(run.safety(agent), row[kind], "v_{i}({S}) ≥ v_{i}({G})", i=agent, S=own, G=copies & -copies)


@claim(
    "lemma7",
    "Each agent values her set-aside good at least as much as any good that remains.",
    on=SetAside,
    where="Lemma 7",
    kind="statement",
    premise=positive,
    relies_on=("lemma7-step-matched",),
    note="As stated, this includes goods that she cannot afford.",
    kinder="lemma7-affordable",
    query=Bounded("procedure3.lemma7", goods=7),
)
def lemma7(run: SetAside) -> Iterator[Requirement]:
    for agent in range(3):
        yield from _beats(run, agent, lots(run.instance, run.aside.remaining))


@claim(
    "lemma7-affordable",
    "Each agent values her set-aside good at least as much as any remaining good that she can afford.",
    on=SetAside,
    where="Lemma 7",
    kind="reading",
    premise=positive,
    cannot_fail=excuse(
        "nobody values a remaining good that she can afford",
        lambda run: not any(run.oracle.vmax(i, run.aside.remaining) for i in range(3)),
    ),
    query=Bounded("procedure3.lemma7_affordable", goods=7),
)
def lemma7_affordable(run: SetAside) -> Iterator[Requirement]:
    costs, remaining = run.instance.one_each.costs, lots(run.instance, run.aside.remaining)
    for agent, budget in enumerate(run.instance.budgets):
        yield from _beats(run, agent, [lot for lot in remaining if costs[lot[0]] <= budget])


@claim(
    "lemma7-step-matched",
    "Procedure 3 sets a good aside for every agent.",
    on=SetAside,
    where="Lemma 7",
    kind="step",
    premise=positive,
    cannot_fail=excuse(
        "each agent has three favourites, so one of them is free for her",
        lambda run: all(three.bit_count() == 3 for three in run.aside.favourites),
    ),
    query=Bounded("procedure3.everyone_is_matched", goods=7),
)
def everyone_is_matched(run: SetAside) -> Iterator[Requirement]:
    for agent, good in enumerate(run.aside.goods):
        yield must(bool(good), "a set-aside good for agent {i}", i=agent)


# For agents i, j, k in each of the lemma's cases: how many set-aside goods' worth she may have lost.
_CASES = ((3, 0, 0), (2, 1, 0), (1, 1, 1))


def _one_of_three_cases(run: SetAside, left: Bundles, exactly: bool) -> Iterator[Requirement]:
    """With `exactly`, an agent who loses nothing must have the very value she had."""
    had, has, safety = run.aside.scales, [*map(run.oracle.value, range(3), left)], [*map(run.safety, range(3))]

    def fits(agent: int, lost: int) -> bool:
        return has[agent] == had[agent] if exactly and not lost else has[agent] >= had[agent] - lost * safety[agent]

    def words(say: Notation) -> str:
        each = "; ".join(
            f"{say.agent(i)} goes from {had[i]} to {has[i]} and her set-aside good is worth {safety[i]}"
            for i in range(3)
        )
        zero = "her value stays the same" if exactly else "her value does not fall"
        return (
            "the agents, in some order, to lose at most (3, 0, 0), (2, 1, 0) or (1, 1, 1) times the value of "
            f"their set-aside goods, where 0 means that {zero} ({each})"
        )

    yield must(any(all(map(fits, order, case)) for case in _CASES for order in permutations(range(3))), words)


@claim(
    "lemma8",
    "In the optimum of the remaining goods, the agents have lost at most (3, 0, 0), (2, 1, 0) or (1, 1, 1) times "
    "their set-aside's value, and who loses nothing has exactly what she had.",
    on=SetAside,
    where="Lemma 8",
    kind="statement",
    premise=positive,
    relies_on=("lemma8-step-best-good",),
    note="As stated: OPT is recomputed on the remaining goods.",
    kinder="lemma8-restricted",
    query=Bounded("procedure3.lemma8", goods=7),
)
def lemma8(run: SetAside) -> Iterator[Requirement]:
    return _one_of_three_cases(run, run.recomputed, exactly=True)


@claim(
    "lemma8-at-least",
    "In the optimum of the remaining goods, the agents have lost at most (3, 0, 0), (2, 1, 0) or (1, 1, 1) times "
    "their set-aside's value; they may also have gained.",
    on=SetAside,
    where="Lemma 8",
    kind="reading",
    premise=positive,
    kinder="lemma8-restricted",
    query=Bounded("procedure3.lemma8_at_least", goods=7),
)
def lemma8_at_least(run: SetAside) -> Iterator[Requirement]:
    return _one_of_three_cases(run, run.recomputed, exactly=False)


@claim(
    "lemma8-restricted",
    "One of the three cases holds of the old optimum with the set-aside goods taken out.",
    on=SetAside,
    where="Lemma 8",
    kind="reading",
    premise=positive,
    cannot_fail=excuse(
        "each set-aside good is worth its agent's whole optimal bundle",
        lambda run: all(run.safety(i) >= had for i, had in enumerate(run.aside.scales)),
    ),
    relies_on=("lemma8-step-best-good",),
    query=Bounded("procedure3.lemma8_restricted", goods=7),
)
def lemma8_restricted(run: SetAside) -> Iterator[Requirement]:
    return _one_of_three_cases(run, tuple(own & run.aside.remaining for own in run.aside.optimum), exactly=True)


@claim(
    "lemma8-step-best-good",
    "Each agent values her set-aside good at least as much as any good in her optimal bundle.",
    on=SetAside,
    where="Lemma 8",
    kind="step",
    premise=positive,
    cannot_fail=excuse(
        "each agent has a favourite in her optimal bundle, so this is the matching's own constraint",
        lambda run: all(own & three for own, three in zip(run.aside.optimum, run.aside.favourites)),
    ),
    query=Bounded("procedure3.beats_own_goods", goods=7),
)
def beats_own_goods(run: SetAside) -> Iterator[Requirement]:
    for agent, own in enumerate(run.aside.optimum):
        yield from _beats(run, agent, lots(run.instance, own))
