"""Terms, their text, and the definitions on a market."""

from fractions import Fraction
from itertools import product

import pytest

from fairness.backends.reference import BruteForce
from fairness.bundles import subsets
from properties.evaluation import DisagreementError
from properties.smt import deciding
from properties.smt.market import Market
from properties.smt.products import product_at_least, product_at_most
from properties.smt.script import Form, write
from properties.smt.solvers import ask_z3
from properties.smt.terms import FALSE, TRUE, Costly, Variable, equal, evaluator, every, some, term, when
from strategies.dice import RandomDice
from strategies.general import market as random_market
from tests.smt.support import chosen, constant_market, numbers, status

X, Y, Z = map(Variable, "xyz")


def test_floats_and_truth_tests_are_refused():
    with pytest.raises(TypeError, match="not an exact number"):
        X * 0.1
    with pytest.raises(TypeError, match="no truth value"):
        bool(X > 0)


def test_fractions_reach_the_solver_exactly():
    assert ask_z3(write(equal(3 * X, term(Fraction(-1, 7))))) == ("sat", {"x": Fraction(-1, 21)})


def test_two_variables_cannot_share_a_name():
    with pytest.raises(ValueError, match="two variables"):
        write(Variable("x") < X)


def test_an_irrational_model_is_not_an_answer():
    assert status(equal(X * X, 2)) == "unknown"


@pytest.mark.parametrize(
    ("form", "plain", "negated"), [(Form.RELAXED, "sat", "sat"), (Form.RESTRICTED, "unsat", "unsat")]
)
def test_a_stand_in_errs_on_its_own_side_under_negation(form, plain, negated):
    vague = Costly(lambda: X > 0, lambda: TRUE, lambda: FALSE, nonlinear=True)
    assert [ask_z3(write(formula, form))[0] for formula in (vague, ~vague)] == [plain, negated]
    with pytest.raises(ValueError, match="cannot be approximated"):
        write(when(vague, X) > 0, form)


def test_only_the_exact_form_decides_what_the_others_get_wrong():
    assert status(Costly(lambda: X > 0, nonlinear=True)) == "sat"
    assert status(Costly(lambda: X > X, nonlinear=True), tuple) == "unsat"


def test_a_false_model_is_an_error(monkeypatch):
    monkeypatch.setattr(deciding, "ask_z3", lambda *_: ("sat", {"x": -1}))
    with pytest.raises(DisagreementError, match="does not satisfy"):
        status(X > 0)


A, B = Variable("a"), Variable("b")
GRID = [0, Fraction(1, 4), Fraction(1, 2), Fraction(7, 10), 1, Fraction(4, 3), 2, 4]


@pytest.mark.parametrize(
    ("comparison", "names"),
    [
        (product_at_most([X, Y], (1, 1)), "xy"),
        (product_at_most([X, Y, Z], (1, 1, 1)), "xyz"),
        (product_at_most([X, Y], (A, B)), "xyab"),
        (product_at_least([X, Y], (Fraction(1), Fraction(1, 2))), "xy"),
    ],
)
def test_linear_conditions_enclose_a_comparison_of_products(comparison, names):
    seen = set()
    for point in product(*(GRID[1::2] if name in "ab" else GRID for name in names)):
        value = evaluator(dict(zip(names, point)))
        seen.add(tuple(bool(value(part())) for part in (comparison.inner, comparison.exact, comparison.outer)))
    assert {(False,) * 3, (True,) * 3} <= seen
    assert all(inner <= exact <= outer for inner, exact, outer in seen)


@pytest.mark.parametrize("seed", range(25))
def test_definitions_agree_with_brute_force(seed):
    instance = random_market(RandomDice(seed), 1, 4).instance
    oracle, market = BruteForce(instance), Market.unknown(1, 4)
    part, pinned, wrong = market.part("p", 15), constant_market(instance), []
    for bundle in subsets(15):
        value = evaluator(numbers(instance) | chosen("p", bundle))
        for name in ("value", "vmax", "efx_threshold", "strong_threshold"):
            expected = getattr(oracle, name)(0, bundle)
            assert value(getattr(market, name)(0, bundle)) == expected
            assert name == "strong_threshold" or value(getattr(market, name)(0, part)) == expected
            wrong.append(~equal(getattr(pinned, name)(0, bundle), expected))
    assert status(some(wrong)) == "unsat"
    assert status(~some(wrong)) == "sat"


@pytest.mark.parametrize("held", [0, 0b011])
def test_the_facts_of_the_abstraction_follow_from_the_definitions(held):
    market = Market.unknown(1, 3)
    market.held[0] = held
    for goods in (*subsets(7), market.part("p", 7), market.part("q", 6)):
        market.vmax(0, goods), market.efx_threshold(0, goods)
    facts = [*market.facts()]
    assert len(facts) > 30
    assert status(market.domain & ~every(facts)) == "unsat"
