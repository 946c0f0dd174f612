from collections import Counter
from dataclasses import replace

import pytest

from efxlab.evidence.tally import Tally, Welfare
from efxlab.evidence.verdicts import Evidence
from fairness import Instance
from properties import Verdict
from properties.excuses import RESTATES
from properties.proof import Proof
from strategies.case import Case
from tests.support import shipped

FOUND, _ = shipped("thm2-values")
HITS = Tally(cases=100, premise_hits=40, max_goods=6)
EXCUSED = replace(HITS, excuses=Counter({"too small": 39, "other": 1}), welfare=Welfare(0.5, 0.1, FOUND.case))
IN_SCOPE = Proof(Verdict.PROVED_IN_SCOPE, "up to 3 goods", 3)
TIMED_OUT = Proof(Verdict.UNKNOWN, "out of time")


@pytest.mark.parametrize(
    ("evidence", "verdict", "scope"),
    [
        (Evidence(), "unknown", "not examined"),
        (Evidence(tally=HITS), "survived", "40 cases of up to 6 goods"),
        (Evidence(tally=replace(HITS, excuses=Counter({"too small": 39}))), "survived", "1 of which could have failed"),
        (Evidence(tally=replace(EXCUSED, welfare=None)), "vacuous", "cannot fail at these sizes: too small"),
        (Evidence(tally=replace(HITS, excuses=Counter({RESTATES: 40}))), "vacuous", "cannot fail: it only restates"),
        (Evidence(tally=Tally(cases=100)), "vacuous", "never met in 100 cases"),
        (Evidence(tally=EXCUSED), "vacuous", "too small; worst ratio seen 0.500"),
        (Evidence(tally=replace(HITS, violations=1)), "unknown", "before it was confirmed"),
        (Evidence(tally=replace(HITS, violations=1), proof=IN_SCOPE), "unknown", "before it was confirmed"),
        (Evidence(tally=replace(HITS, error="broken"), proof=IN_SCOPE), "unknown", "error: broken"),
        (Evidence(tally=HITS, proof=replace(IN_SCOPE, error="no replay")), "unknown", "error: no replay"),
        (Evidence(tally=HITS, proof=IN_SCOPE), "proved-in-scope", "up to 3 goods"),
        (Evidence(tally=HITS, proof=TIMED_OUT), "survived", "40 cases"),
        (Evidence(proof=TIMED_OUT), "unknown", "out of time"),
        (Evidence(proof=Proof(Verdict.VACUOUS, "no premise")), "vacuous", "no premise"),
        (Evidence(proof=Proof(Verdict.PROVED, "all reals")), "proved", "all reals"),
        (Evidence(proof=Proof(Verdict.REFUTED, "by Z3"), fuzzable=False), "refuted", "by Z3"),
        (Evidence(proof=Proof(Verdict.REFUTED, "by Z3")), "unknown", "before it was confirmed"),
        (Evidence((FOUND,), HITS), "refuted", "4 goods, every tie-break"),
        (Evidence((replace(FOUND, ties="some"),), proof=IN_SCOPE), "refuted", "some tie-breaks, certified smallest"),
    ],
)
def test_verdicts(evidence, verdict, scope):
    assert evidence.judge()[0] == verdict
    assert scope in evidence.judge()[1]


@pytest.mark.parametrize(("clean", "certified", "contradiction"), [(None, 0, 0), (2, 0, 0), (3, 1, 0), (4, 0, 1)])
def test_a_counterexample_against_z3s_bound(clean, certified, contradiction):
    evidence = Evidence((FOUND,), proof=replace(TIMED_OUT, clean_up_to=clean))
    assert (evidence.certified, evidence.final, evidence.error is not None) == (certified, certified, contradiction)
    assert ("certified" in evidence.judge()[1]) == certified


def test_a_tiny_counterexample_contradicts_nothing():
    tiny = replace(FOUND, case=Case(Instance([[], []])))
    assert (Evidence((tiny,)).error, Evidence((tiny,), proof=TIMED_OUT).error) == (None, None)
    assert Evidence((tiny,), proof=replace(TIMED_OUT, clean_up_to=0)).error
    assert Evidence(tally=replace(HITS, max_goods=1)).judge()[1] == "40 cases of up to 1 good"


def test_a_counterexample_to_something_proved_is_our_error():
    assert "brute force" in Evidence((FOUND,), proof=Proof(Verdict.PROVED)).error


def test_when_more_cases_could_change_nothing():
    assert Evidence(proof=Proof(Verdict.PROVED)).final
    assert not Evidence(proof=IN_SCOPE).final
    assert not Evidence((replace(FOUND, ties="some"),), proof=IN_SCOPE).final
    smaller = replace(shipped("lemma6")[0], claim=FOUND.claim)
    both = Evidence((FOUND, smaller), proof=replace(TIMED_OUT, clean_up_to=smaller.goods - 1))
    assert both.judge()[1] == f"4 goods, every tie-break, {smaller.goods} under some, certified smallest"
    assert not both.final


def test_tallies_add_up():
    total, worse = Tally(), replace(EXCUSED, least_slack=0.1, welfare=Welfare(0.25, 0.1, FOUND.case, [1] * 40))
    for tally in (replace(EXCUSED, least_slack=0.3, error="first"), worse, replace(worse, violations=2, max_goods=3)):
        total.add(tally)
    assert (total.cases, total.premise_hits, total.real_tests, total.violations, total.max_goods) == (300, 120, 0, 2, 6)
    assert (total.least_slack, total.welfare.worst, total.welfare.histogram, total.error) == (
        0.1,
        0.25,
        [2] * 40,
        "first",
    )
