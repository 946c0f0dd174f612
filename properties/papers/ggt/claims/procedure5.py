"""Lemmas 13 and 14, the first two returns of Procedure 5, and the steps that Lemma 15 shares with them."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import permutations

from fairness.bundles import Bundle, union
from fairness.procedures.procedure5 import UnequalBudgetTrace
from properties.claim import Claim, claim
from properties.excuses import RESTATES, Excuse, excuse
from properties.papers.ggt.lemmas import Floor, Lemma, ids
from properties.papers.ggt.three_agent_runs import ThreeAgents
from properties.papers.ggt.two_agent_runs import TwoAgents, returned
from properties.requirement import Requirement, at_least, more_than
from properties.smt.queries import Bounded

LEMMA13 = Lemma(13, "At the first return of Procedure 5", lambda run: run.branch == "return1")
LEMMA14 = Lemma(14, "At the second return of Procedure 5", lambda run: run.branch == "return2")
_TENTH = Fraction(1, 10)


def unequal(run: ThreeAgents) -> UnequalBudgetTrace:
    assert run.trace.unequal is not None
    return run.trace.unequal


def _pair(run: ThreeAgents) -> Iterator[tuple[int, Bundle, Bundle]]:
    """Agents 2 and 3, each with her bundle from Procedure 1 and the other's."""
    upper = unequal(run).upper
    for agent, other in ((run.two, run.three), (run.three, run.two)):
        yield agent, upper.bundle(agent), upper.bundle(other)


def _leftover(run: ThreeAgents) -> Bundle:
    """What is neither in X_1 nor in the optimum of agents 2 and 3."""
    return run.aside.remaining & ~unequal(run).monopoly & ~union(unequal(run).upper.start)


@claim(
    "lemma13-step-strong-efx",
    "After Procedure 1, neither agent can afford anything better from the other's bundle less any one good.",
    on=TwoAgents,
    where="Lemma 13",
    kind="step",
    premise=returned,
    note="Lemmas 13 to 15 take this from Procedure 1, which promises only the weaker EFx of Definition 2.",
    query=Bounded("two_agents.strong_efx", goods=7),
)
def strong_efx(run: TwoAgents) -> Iterator[Requirement]:
    for (agent, own), (_, other) in permutations(zip(run.trace.agents, run.result)):
        yield run.no_strong_envy(agent, own, other)


def _monopoly_beats_optimum(run: ThreeAgents) -> Iterator[Floor]:
    yield Floor(run.one, unequal(run).monopoly, run.opt(run.one), "v(OPT)")


def _optimum_beats_leftover(run: ThreeAgents) -> Iterator[Requirement]:
    upper = unequal(run).upper
    return (run.no_envy(agent, own, _leftover(run)) for agent, own in zip(upper.agents, upper.start))


def _beats_leftover(run: ThreeAgents) -> Iterator[Requirement]:
    for i, own, _ in _pair(run):
        has, sees = run.oracle.value(i, own), run.oracle.vmax(i, _leftover(run))
        yield more_than(has, sees, "v_{i}({X}) > vmax_{i}({Rest})", i=i, X=own, Rest=_leftover(run))


def _covered(run: ThreeAgents, agent: int, with_left_out: bool) -> Requirement:
    trace, oracle, upper = unequal(run), run.oracle, unequal(run).upper
    other = upper.bundle(run.two + run.three - agent)
    left_out = upper.left_out(run.two) | upper.left_out(run.three)
    whole = trace.monopoly, upper.bundle(agent)
    parts = other, upper.unmatched, *[left_out] * with_left_out, _leftover(run)
    total = sum(oracle.value(agent, x) for x in whole) + sum(oracle.vmax(agent, x) for x in parts)
    return at_least(
        total,
        run.opt(agent),
        lambda say: (
            " + ".join([*(f"v({say.goods(x)})" for x in whole), *(f"vmax({say.goods(x)})" for x in parts)])
            + f" ≥ v(OPT) for {say.agent(agent)}"
        ),
    )


def below_alpha(run: ThreeAgents, agent: int, bundle: Bundle) -> Requirement:
    text, unit = "α · {unit} > v_{i}({X})", run.aside.scales[agent]
    return more_than(run.alpha(agent), run.oracle.value(agent, bundle), text, unit=unit, i=agent, X=bundle)


def fifth(run: ThreeAgents, agent: int) -> Floor:
    best, safety, alpha = run.opt(agent), run.safety(agent), run.alpha(agent)
    formula = f"(v(OPT) − v(s) − α)/5 = ({best} − {safety} − {alpha})/5"
    return Floor(agent, unequal(run).upper.bundle(agent), Fraction(best - safety - alpha, 5), formula)


def share(run: ThreeAgents, agent: int, bundle: Bundle, parts: int) -> Floor:
    best, safety = run.opt(agent), run.safety(agent)
    formula = f"(v(OPT) − v(s))/{parts} = ({best} − {safety})/{parts}"
    return Floor(agent, bundle, Fraction(best - safety, parts), formula)


def shared_steps(lemma: Lemma, poor: Callable[[ThreeAgents], tuple[int, ...]]) -> list[Claim]:
    """What all three proofs assert after the first call of Procedure 1. `poor` are the agents below α."""
    cover = "OPT_{0} is worth no more to agent {0} than X_1, X_2, X_3, R, {1}and the goods left over."
    covers = [
        lemma.step("cover-agent2", cover.format(2, "R' "), lambda run: [_covered(run, run.two, True)]),
        lemma.step("cover-agent3", cover.format(3, "R' "), lambda run: [_covered(run, run.three, True)]),
    ]
    if lemma.number < 15:
        short = lemma.step("cover-agent3-printed", cover.format(3, ""), lambda run: [_covered(run, run.three, False)])
        covers.append(replace(short, note="The printed sum for agent 3 has no term for R'.", kinder=covers[1].id))
    other = lemma.step(
        "other-bundle",
        "Agents 2 and 3 cannot afford anything better from each other's bundle less any one good.",
        lambda run: (run.no_strong_envy(*view) for view in _pair(run)),
    )
    weak = lemma.step(
        "leftover-weak",
        "After Procedure 1, agents 2 and 3 do not envy the goods outside X_1 and their optimum.",
        lambda run: (run.no_envy(i, own, _leftover(run)) for i, own, _ in _pair(run)),
    )
    strict = lemma.step(
        "leftover",
        "After Procedure 1, agents 2 and 3 strictly prefer their bundles to the goods outside X_1 and their optimum.",
        _beats_leftover,
    )
    return [
        lemma.floor("monopoly", "Agent 1 values X_1 at least as much as OPT_1.", _monopoly_beats_optimum),
        replace(other, relies_on=("lemma13-step-strong-efx",)),
        lemma.step(
            "unmatched",
            "Agents 2 and 3 do not envy the bundle R that Procedure 1 leaves unmatched.",
            lambda run: (run.no_envy(i, own, unequal(run).upper.unmatched) for i, own, _ in _pair(run)),
            when=lambda run: bool(unequal(run).upper.unmatched),
        ),
        lemma.step(
            "left-out",
            "Neither envies the part R' that she leaves out of her own matched bundle.",
            lambda run: (run.no_envy(i, own, unequal(run).upper.left_out(i)) for i, own, _ in _pair(run)),
            when=lambda run: any(map(unequal(run).upper.left_out, (run.two, run.three))),
        ),
        lemma.step(
            "leftover-optimum", "In their optimum, neither envies the goods left over.", _optimum_beats_leftover
        ),
        weak,
        replace(strict, kinder=weak.id),
        *covers,
        lemma.step(
            "below-alpha",
            "An agent whose monopoly value under B_1 is below α values X_1 below α.",
            lambda run: (below_alpha(run, i, unequal(run).monopoly) for i in poor(run)),
        ),
        lemma.floor(
            "fifth",
            "Such an agent gets more than (v(OPT) − v(s) − α)/5 from Procedure 1.",
            lambda run: (fifth(run, i) for i in poor(run)),
            strict=True,
        ),
    ]


def _safe_from_agent1(poor: Callable[[ThreeAgents], tuple[int, ...]], efx: bool) -> Excuse[ThreeAgents]:
    """An agent below α values X_1 below α, so her set-aside good beats it unless her optimum is spread thinly."""

    def safe(run: ThreeAgents) -> bool:
        sees = run.oracle.efx_threshold if efx else run.oracle.vmax
        return all(run.safety(i) >= sees(i, unequal(run).monopoly) for i in poor(run))

    return excuse("the set-aside good alone beats X_1, as always when the optimal bundle has up to 1/α goods", safe)


def _envy_steps(lemma: Lemma, poor: Callable[[ThreeAgents], tuple[int, ...]]) -> list[Claim]:
    def ninths(run: ThreeAgents) -> Iterator[Floor]:
        for i in poor(run):
            unit = run.aside.scales[i]
            yield Floor(i, run.final[i], Fraction(unit - run.alpha(i), 9), f"(1 − α)/9 · {unit}")

    return [
        lemma.step(
            "envy-agent1",
            "Agent 1 envies neither of the others.",
            lambda run: (run.no_envy(run.one, unequal(run).monopoly, own) for _, own, _ in _pair(run)),
        ),
        lemma.step(
            "ninth",
            "An agent below α ends with at least (1 − α)/9.",
            lambda run: (floor.requirement(run) for floor in ninths(run)),
            cannot_fail=excuse(
                "the set-aside good alone meets it, as always when the optimal bundle has up to nine goods",
                lambda run: all(run.safety(floor.agent) >= floor.amount for floor in ninths(run)),
            ),
        ),
        lemma.step(
            "envy-of-agent1",
            "For α ≤ 1/10, agents 2 and 3 do not envy X_1 in the end.",
            lambda run: (run.no_envy(i, run.final[i], unequal(run).monopoly) for i in (run.two, run.three)),
            when=lambda run: run.trace.alpha <= _TENTH,
            cannot_fail=_safe_from_agent1(poor, efx=False),
        ),
    ]


def _both(run: ThreeAgents) -> tuple[int, ...]:
    return run.two, run.three


def only_third(run: ThreeAgents) -> tuple[int, ...]:
    return (run.three,)


USED_FOR_WELFARE = ("thm2-unallocated", "lemma6", "lemma7-affordable", "lemma8", "lemma10")

values13, envy13 = shared_steps(LEMMA13, _both), _envy_steps(LEMMA13, _both)
lemma13 = [
    *LEMMA13.efx(
        _TENTH,
        relies_on=["thm2-efx", "lemma13-arithmetic-alpha", *ids(envy13)],
        safe_in_the_end=_safe_from_agent1(_both, efx=True),
    ),
    LEMMA13.nsw(
        "(1 − α)²/144",
        lambda a: Fraction((1 - a) ** 2, 144),
        relies_on=[*USED_FOR_WELFARE, *ids(values13)],
        largest_alpha=1,
    ),
]

values14 = [
    *shared_steps(LEMMA14, only_third),
    LEMMA14.step(
        "monopoly-envy",
        "Agent 2 values her bundle at least as much as X_1.",
        lambda run: [run.no_envy(run.two, run.returned[run.two], unequal(run).monopoly)],
        cannot_fail=excuse(RESTATES),
    ),
    LEMMA14.floor(
        "sixth",
        "Agent 2 gets at least (v(OPT) − v(s))/6.",
        lambda run: [share(run, run.two, run.returned[run.two], 6)],
    ),
]
envy14 = _envy_steps(LEMMA14, only_third)
lemma14 = [
    *LEMMA14.efx(
        _TENTH,
        relies_on=["thm2-efx", "lemma14-arithmetic-alpha", *ids(envy14)],
        safe_in_the_end=_safe_from_agent1(only_third, efx=True),
    ),
    LEMMA14.nsw("(1 − α)/168", lambda a: Fraction(1 - a, 168), relies_on=[*USED_FOR_WELFARE, *ids(values14)]),
]
