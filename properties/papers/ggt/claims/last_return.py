"""Lemma 15: the last return of Procedure 5."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from fairness.bundles import Bundle
from fairness.procedures.procedure1 import TwoAgentTrace
from fairness.procedures.procedure2 import ALPHA
from fairness.procedures.procedure5 import LastReturn
from properties.claim import Claim
from properties.excuses import Excuse, excuse
from properties.papers.ggt.claims.procedure5 import (
    USED_FOR_WELFARE,
    below_alpha,
    only_third,
    share,
    shared_steps,
    unequal,
)
from properties.papers.ggt.lemmas import Check, Floor, Lemma, ids
from properties.papers.ggt.three_agent_runs import ThreeAgents
from properties.requirement import Requirement, at_least, equal, must

LEMMA15 = Lemma(15, "At the last return of Procedure 5", lambda run: run.branch in ("return3-keep", "return3-take"))


def _lower(run: ThreeAgents) -> TwoAgentTrace:
    lower = unequal(run).lower
    assert lower is not None
    return lower


def _last(run: ThreeAgents) -> LastReturn:
    last = unequal(run).last
    assert last is not None
    return last


def _unmatched_is_worthless(run: ThreeAgents) -> Iterator[Requirement]:
    unmatched = _lower(run).unmatched
    yield equal(run.oracle.value(run.one, unmatched), 0, "v_{i}({R}) = 0", i=run.one, R=unmatched)


def _nothing_is_left_out(run: ThreeAgents) -> Iterator[Requirement]:
    for agent in (run.one, run.two):
        part = _lower(run).left_out(agent)
        yield must(not part, "agent {i} not to leave out {Part}", i=agent, Part=part)


def _matched_parts_are_affordable(run: ThreeAgents) -> Iterator[Requirement]:
    for i in (run.one, run.two):
        part = _lower(run).bundle(i) | _lower(run).left_out(i)
        yield at_least(run.instance.budgets[i], run.oracle.cost(part), "B_{i} ≥ c({X})", i=i, X=part)


def _make_the_whole(run: ThreeAgents, first: Bundle, second: Bundle) -> Iterator[Requirement]:
    whole, text = unequal(run).monopoly, "v_{i}({A}) + v_{i}({B}) = v_{i}({X})"
    parts = run.oracle.value(run.one, first | second)
    yield equal(parts, run.oracle.value(run.one, whole), text, i=run.one, A=first, B=second, X=whole)


def _half_of(run: ThreeAgents, bundle: Bundle, name: str) -> Iterator[Floor]:
    worth = run.oracle.value(run.two, bundle)
    yield Floor(run.two, run.returned[run.two], Fraction(worth, 2), f"v({name})/2 = {worth}/2")


def _after_round_robin(run: ThreeAgents) -> Floor:
    had, safety = run.oracle.value(run.three, unequal(run).upper.bundle(run.three)), run.safety(run.three)
    return Floor(run.three, _last(run).kept, Fraction(had, 2) - safety, f"v(X_3)/2 − v(s) = {had}/2 − {safety}")


def _after_agent1_picks(run: ThreeAgents) -> Iterator[Floor]:
    before, alpha = _after_round_robin(run), run.alpha(run.three)
    yield Floor(run.three, run.returned[run.three], before.amount - alpha, f"{before.amount} − α, which is {alpha}")


def _tenth(run: ThreeAgents) -> Floor:
    best, safety, alpha = run.opt(run.three), run.safety(run.three), run.alpha(run.three)
    formula = f"(v(OPT) − 11v(s) − 11α)/10 = ({best} − 11 · {safety} − 11 · {alpha})/10"
    return Floor(run.three, run.returned[run.three], Fraction(best - 11 * (safety + alpha), 10), formula)


def _kept_half_is_half_as_good(run: ThreeAgents) -> Iterator[Requirement]:
    whole, kept, threshold = unequal(run).upper.bundle(run.three), _last(run).kept, run.oracle.strong_threshold
    text = "vmax_{i}({X} ∖ g) ≥ 2 · vmax_{i}({Kept} ∖ g') for some g and every g'"
    yield at_least(threshold(run.two, whole), 2 * threshold(run.two, kept), text, i=run.two, X=whole, Kept=kept)


def _third_is_safe(run: ThreeAgents) -> Iterator[Requirement]:
    tenth, safety = _tenth(run), run.safety(run.three)
    text = "max({formula}, v(s) = {safety}) ≥ α for agent {i}"
    yield at_least(
        max(tenth.amount, safety), run.alpha(run.three), text, formula=tenth.formula, safety=safety, i=run.three
    )


def _small_alpha(run: ThreeAgents) -> bool:
    return run.trace.alpha <= ALPHA


def _no_efx_envy(run: ThreeAgents, agent: int, other: int) -> list[Requirement]:
    return [run.no_efx_envy(agent, run.returned[agent], run.returned[other])]


def _split_step(name: str, statement: str, check: Check, kinder: str | None = None) -> Claim:
    whole: Excuse[ThreeAgents] = excuse("X_1 is not split", lambda run: not _lower(run).graphs)
    step = LEMMA15.step(f"split-{name}", statement, check, cannot_fail=whole)
    return replace(step, kinder=kinder and f"lemma15-step-split-{kinder}")


_split_steps = [
    _split_step("rest", "The part of X_1 that neither gets is worthless to agent 1.", _unmatched_is_worthless),
    _split_step("left-out", "Neither leaves out any of her matched part of X_1.", _nothing_is_left_out, "affordable"),
    _split_step("affordable", "Each can afford all of her matched part of X_1.", _matched_parts_are_affordable),
    _split_step(
        "sum",
        "For agent 1, X_1' and X_2' add up to X_1.",
        lambda run: _make_the_whole(run, _lower(run).bundle(run.one), _lower(run).bundle(run.two)),
        "sum-matched",
    ),
    _split_step(
        "sum-matched",
        "For agent 1, the two matched parts add up to X_1.",
        lambda run: _make_the_whole(run, *_lower(run).matched or ()),
    ),
]

values = [
    *shared_steps(LEMMA15, only_third),
    LEMMA15.step(
        "split-efx",
        "When agents 1 and 2 have shared X_1, agent 1 does not prefer X_2' less any one good.",
        lambda run: [run.no_strong_envy(run.one, _lower(run).bundle(run.one), _lower(run).bundle(run.two))],
    ),
    *_split_steps,
    LEMMA15.floor(
        "half", "Agent 1 gets (v(OPT) − v(s))/2.", lambda run: [share(run, run.one, run.returned[run.one], 2)]
    ),
    LEMMA15.floor(
        "sixth",
        "Agent 2 values X_1 above (v(OPT) − v(s))/6.",
        lambda run: [share(run, run.two, unequal(run).monopoly, 6)],
        strict=True,
    ),
    LEMMA15.floor("split-half", "Agent 2 keeps half of X_1.", lambda run: _half_of(run, unequal(run).monopoly, "X_1")),
    LEMMA15.floor(
        "twelfth",
        "Agent 2 gets more than (v(OPT) − v(s))/12.",
        lambda run: [share(run, run.two, run.returned[run.two], 12)],
        strict=True,
    ),
    LEMMA15.floor("round-robin", "Round robin leaves agent 3 v(X_3)/2 − v(s).", lambda run: [_after_round_robin(run)]),
    LEMMA15.step(
        "offer",
        "What agent 1 could take from that half is worth less than α to agent 3.",
        lambda run: [below_alpha(run, run.three, _last(run).offer)],
    ),
    LEMMA15.floor("picked", "Agent 3 keeps more than v(X_3)/2 − v(s) − α.", _after_agent1_picks, strict=True),
    LEMMA15.floor(
        "tenth", "Agent 3 gets more than (v(OPT) − 11v(s) − 11α)/10.", lambda run: [_tenth(run)], strict=True
    ),
]

envy = [
    LEMMA15.step("envy-1-2", "Agent 1 does not EFx-envy agent 2.", lambda run: _no_efx_envy(run, run.one, run.two)),
    LEMMA15.step(
        "envy-1-3",
        "Agent 1 does not envy agent 3.",
        lambda run: [run.no_envy(run.one, run.returned[run.one], run.returned[run.three])],
    ),
    LEMMA15.floor(
        "half-of-own",
        "Agent 2 ends with half of what X_2 was worth.",
        lambda run: _half_of(run, unequal(run).upper.bundle(run.two), "X_2"),
    ),
    LEMMA15.step(
        "halves",
        "From the half of X_3 that she does not discard, agent 2 can afford at most half as much as from X_3, "
        "each less a good.",
        _kept_half_is_half_as_good,
    ),
    LEMMA15.step("envy-2-3", "Agent 2 does not EFx-envy agent 3.", lambda run: _no_efx_envy(run, run.two, run.three)),
    LEMMA15.step("envy-2-1", "Agent 2 does not EFx-envy agent 1.", lambda run: _no_efx_envy(run, run.two, run.one)),
    LEMMA15.step(
        "others-below-alpha",
        "Agent 3 values the bundles of agents 1 and 2 below α.",
        lambda run: (below_alpha(run, run.three, run.returned[other]) for other in (run.one, run.two)),
    ),
    LEMMA15.step(
        "reaches-alpha",
        "For α ≤ 1/35, agent 3's guarantee or her set-aside good is worth α.",
        _third_is_safe,
        when=_small_alpha,
        cannot_fail=excuse(
            "the set-aside good alone meets it, as always when the optimal bundle has up to 35 goods",
            lambda run: run.safety(run.three) >= run.alpha(run.three),
        ),
    ),
]

lemma15 = [
    *LEMMA15.efx(
        ALPHA,
        relies_on=["thm2-efx", "thm2-values", "lemma15-step-other-bundle", "lemma15-arithmetic-alpha", *ids(envy)],
    ),
    LEMMA15.nsw(
        "(1 − 9α)/1638",
        lambda alpha: Fraction(1 - 9 * alpha, 1638),
        relies_on=["thm2-values", *USED_FOR_WELFARE, *ids(values)],
    ),
]
