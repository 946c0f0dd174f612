from dataclasses import replace
from fractions import Fraction
from functools import partial

import pytest

from fairness import InputError, Instance, LimitError
from fairness.backends.fast import FastOracle
from fairness.notation import Notation
from fairness.ties import FIRST
from properties import AnyInstance, Optimum, all_of, any_of, at_least, claim, equal, evaluate, more_than, must
from properties.evaluation import DisagreementError, assess, case_for, confirm, evaluate_case
from properties.papers.ggt.lemmas import goods_needed
from strategies.case import Case
from tests.support import CLAIMS, shipped

TWINS = Instance([[1, 1, 1], [1, 1, 1]])


def about_the_optimum(condition, premise=lambda run: True):
    return claim("mine", "", on=Optimum, premise=premise)(lambda run: [must(condition(run.optimum), "luck")])


@pytest.mark.parametrize(
    ("condition", "premise", "expected"),
    [
        (lambda x: True, lambda run: True, ("holds", "all", 6)),
        (lambda x: False, lambda run: True, ("violated", "all", 6)),
        (lambda x: False, lambda run: False, ("not-applicable", "all", 6)),
        (lambda x: True, lambda run: run.optimum[0] == 1, ("holds", "all", 6)),
        (lambda x: x[0] != 1, lambda run: True, ("violated", "some")),
        (lambda x: False, lambda run: run.optimum[0] == 1, ("violated", "some")),
    ],
)
def test_outcomes_over_all_tie_breaks(condition, premise, expected):
    result = evaluate(about_the_optimum(condition, premise), TWINS)
    assert (result.outcome, result.ties, result.walked)[: len(expected)] == expected


@pytest.mark.parametrize(("holds", "outcome"), [(True, "unknown"), (False, "violated")])
def test_an_unfinished_walk_is_never_a_pass(holds, outcome):
    for limits in ({"limit": 2}, {"seconds": -1}):
        result = evaluate_case(about_the_optimum(lambda x: holds), Case(TWINS), **limits)
        assert (result.outcome, result.ties) == (outcome, "unknown")


def test_a_limit_in_mid_walk_is_unknown_and_one_at_the_start_is_an_error():
    def too_large(*_):
        raise LimitError("too large")

    first = next(FastOracle(TWINS).optima((0, 1), TWINS.everything))
    result = evaluate(about_the_optimum(lambda x: x == first or too_large()), TWINS)
    assert (result.outcome, result.ties, result.walked, result.shown.run.optimum) == ("unknown", "unknown", 1, first)
    with pytest.raises(LimitError):
        evaluate(about_the_optimum(too_large), TWINS)


def test_the_run_shown_is_one_that_fails():
    result = evaluate(about_the_optimum(lambda x: x[0] != 1), TWINS)
    assert (result.shown.run.optimum, result.choices[0].option, result.walked > 1) == ((1, 6), (1, 6), True)


def test_an_assessment_carries_slacks_and_the_welfare_ratio():
    run = Optimum(FastOracle(TWINS), Case(TWINS), FIRST)
    for power, slacks in ((1, [0.5, 0]), (3, [0.5, -0.5])):
        check = partial(lambda power, run: [at_least(3, 1, ""), run.efficient(run.optimum, run.optimum, power)], power)
        seen = assess(claim("mine", "", on=Optimum)(check), run)
        assert (seen.slacks, seen.welfare, seen.failed is None) == (slacks, (1, power**0.5), power == 1)
    assert assess(claim("mine", "", on=Optimum, slack=lambda run: len(run.optimum))(lambda run: []), run).slack == 2


def test_a_case_holds_only_what_its_claim_reads():
    assert case_for(CLAIMS["lemma7"], TWINS, [["1"], []], {"alpha": "1/2"}) == Case(TWINS)
    assert case_for(CLAIMS["lemma2"], TWINS, [["1"], []]) == Case(TWINS, (1, 0))
    assert case_for(CLAIMS["lemma2"], TWINS) == Case(TWINS)


def test_cases_that_a_claim_does_not_speak_of():
    assert "3 agents" in evaluate(CLAIMS["thm3-efx"], TWINS).conclusion
    tight = Instance([[1, 1], [1, 1]], [1, 1], [1, 1])
    assert evaluate(CLAIMS["thm2-efx"], tight, [["1", "2"], []]).outcome == "not-applicable"
    assert evaluate(CLAIMS["thm2-nsw-optimal"], tight, [["1"], []]).outcome == "not-applicable"
    found, _ = shipped("thm3-efx")
    assert evaluate(CLAIMS["thm3-efx"], found.instance, alpha="1/10").outcome == "not-applicable"
    with pytest.raises(InputError, match="efxlab prove"):
        evaluate(CLAIMS["thm3-constant"], TWINS)


def test_a_violation_that_brute_force_does_not_see_is_our_error():
    biased = claim("mine", "", on=AnyInstance)(lambda run: [must(not isinstance(run.oracle, FastOracle), "luck")])
    assert evaluate(biased, TWINS).outcome == "violated"
    with pytest.raises(DisagreementError):
        confirm(biased, Case(TWINS), ())
    assert confirm(replace(biased, check=lambda run: [must(False, "luck")]), Case(TWINS), ()).violated


def test_requirements_are_exact_and_explain_themselves():
    say, big = Notation(TWINS), 10**30
    assert [r.holds for r in (at_least(big, big, ""), more_than(big, big, ""), at_least(big, big + 1, ""))] == [1, 0, 0]
    assert [r.holds for r in (equal(1, 1, ""), equal(2, 1, ""), more_than(2, 1, ""))] == [1, 0, 1]
    failing, tight, loose = at_least(1, 3, "v_{i}({X}) ≥ 3", i=1, X=5), at_least(3, 3, ""), at_least(3, 1, "")
    assert failing.failure(say) == "The claim needs v_2({1, 3}) ≥ 3, but 1 < 3."
    assert (failing.slack, tight.slack, loose.slack) == (-0.5, 0, 0.5)
    assert (all_of(loose, tight), all_of(loose, failing), any_of("", failing, tight)) == (tight, failing, tight)
    assert not any_of("one of them", failing, failing).holds


def test_the_sizes_below_which_welfare_bounds_cannot_fail():
    assert [goods_needed(Fraction(1, n**3)) for n in (171, 2, 10**200)] == [514, 7, 3 * 10**200 + 1]
