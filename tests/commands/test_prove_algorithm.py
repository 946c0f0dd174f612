"""`prove --algorithm`: proofs about plain functions, and all that must never pass for one."""

from pathlib import Path

import pytest

from efxlab.api import prove
from fairness.backends import second_opinion
from fairness.notions import NOTIONS, notion
from properties.smt.deciding import Session
from properties.smt.terms import equal, every, term
from properties.smt.tracing.shortfalls import Instances
from strategies.dice import RandomDice
from strategies.domains import EVERYWHERE
from strategies.general import bundled_market
from strategies.tight import tight_market
from tests.support import ROOT

ROUND_ROBIN = """
def f(instance):
    v, w = instance.values
    {line}
    left, bundles = list(range(len(v))), {{"1": [], "2": []}}
    for turn in range(len(v)):
        left.remove(good := max(left, key=lambda g: (v, w)[turn % 2][g]))
        bundles["12"[turn % 2]].append(instance.goods[good])
    return bundles
"""


@pytest.fixture
def proved(tmp_path, monkeypatch):
    """The results on round robin with one more line, which is line 4."""
    monkeypatch.chdir(tmp_path)

    def run(line="pass", goods=2, expect="ef1", **options):
        Path("mine.py").write_text(ROUND_ROBIN.format(line=line))
        results = prove(algorithm="mine.py:f", domain="no-budgets", goods=goods, expect=expect, jobs=1, **options)
        return list(results.claims.values())

    return run


def test_round_robin_is_proved_ef1_and_refuted_for_efx(efxlab):
    flags = "--domain", "no-budgets", "--goods", 4, "--expect", "ef1", "--expect", "efx", "--jobs", 1, "--json"
    done = efxlab("prove", "--algorithm", f"{ROOT}/examples/round_robin.py:round_robin", *flags)
    ef1, efx, returns = done.json["claims"]
    assert (done.status, ef1["verdict"], efx["verdict"]) == (1, "proved-in-scope", "refuted")
    assert "2 agents, up to 4 goods" in ef1["scope"] and returns["verdict"] == "proved-in-scope"
    assert len(efx["counterexample"]["costs"]) == 3


def test_a_bug_behind_exact_equations_is_found(proved):
    bug = "if len(v) == 2 and v[0] == 17 * v[1] + 41 and 7 * w[0] == v[1] + 1009 > 1009: return {'2': instance.goods}"
    (v, w) = proved(bug)[0].counterexample.instance.values
    assert v[0] == 17 * v[1] + 41 and 7 * w[0] == v[1] + 1009


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("[float(x) for x in v]", "line 4: it turns a value into a float"),
        pytest.param("set(v)", "line 4: it hashes a value", marks=pytest.mark.slow),
        pytest.param("import numpy; numpy.array(v, dtype=float)", "line 4: it", marks=pytest.mark.slow),
        pytest.param("import random; random.random()", "line 4: it draws a random number", marks=pytest.mark.slow),
        pytest.param("import time; time.time()", "line 4: it reads the clock", marks=pytest.mark.slow),
        pytest.param("[type(x) is int for x in v]", "line 4: it depends on a value's type", marks=pytest.mark.slow),
        pytest.param("[str(x) for x in v]", "line 4: it turns a value into text", marks=pytest.mark.slow),
        pytest.param("try: int(sum(v))\n    except BaseException: pass", "line 4: it needs", marks=pytest.mark.slow),
    ],
)
def test_what_cannot_be_followed_is_unknown_and_names_its_line(proved, line, words):
    for result in proved(line):
        assert result.verdict == "unknown" and words in result.scope


def test_a_size_at_which_nothing_can_fail_is_vacuous(proved):
    assert [result.verdict for result in proved(goods=1)] == ["vacuous", "proved-in-scope"]


@pytest.mark.slow
def test_a_crash_on_one_path_is_a_counterexample(proved):
    ef1, returns = proved("v and 1 / (v[0] - 2 * w[0] - 977)")
    assert (returns.verdict, ef1.verdict) == ("refuted", "proved-in-scope")
    assert "wherever it returns" in ef1.scope and "ZeroDivisionError" in returns.counterexample.violation


@pytest.mark.slow
def test_a_tight_bound_is_proved_and_nothing_above_it(proved):
    tight, over, _ = proved(goods=3, expect=["mms>=1/2", "mms>=0.500001"], recheck=True)
    assert (tight.verdict, tight.evidence.proof.rechecked, over.verdict) == ("proved-in-scope", True, "refuted")


@pytest.mark.slow
def test_densities_under_budgets(efxlab):
    flags = "--agents", 1, "--goods", 3, "--expect", "usw>=1/2", "--expect", "usw>=0.51", "--json"
    rows = efxlab("prove", "--algorithm", f"{ROOT}/benchmarks/literature.py:greedy_knapsack", *flags).json["claims"]
    assert [row["verdict"] for row in rows] == ["proved-in-scope", "refuted", "proved-in-scope"]


@pytest.mark.parametrize("text", [*NOTIONS, "ef2", "mms>=3/4", "nsw>=2/3"])
def test_the_formula_of_a_notion_agrees_with_brute_force(text):
    expected, dice, seen = notion(text), RandomDice(text), set()
    unknown = Instances(EVERYWHERE, 2, 3)
    variables = [*unknown.market.costs, *unknown.market.budgets, *(x for row in unknown.market.values for x in row)]
    for turn in range(24):
        instance, bundles = tight_market(dice, 2, 3).instance, bundled_market(dice, 2, 3).bundles
        if turn % 3 == 0:  # most notions fail on nearly all allocations
            bundles = next(second_opinion(instance).optima(range(2), instance.everything))
        numbers = [*instance.costs, *instance.budgets, *(x for row in instance.values for x in row)]
        pinned = every(equal(x, term(number)) for x, number in zip(variables, numbers))
        violated = any(expected.violations(second_opinion(instance), bundles))
        assert Session().decide("", pinned & unknown.shortfall(expected, bundles))[0] == (
            "sat" if violated else "unsat"
        )
        seen.add(violated)
    assert seen == {True, False}
