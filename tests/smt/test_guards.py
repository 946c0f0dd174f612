"""A wrong encoding proves anything. So each proof must fail for a stronger claim, and each shortcut must be sound."""

from dataclasses import replace
from fractions import Fraction
from functools import partial

import pytest

from fairness.bundles import members
from properties.papers.ggt.formulas import procedure3, procedure4, theorem1
from properties.papers.ggt.formulas import two_agents as two
from properties.smt.deciding import Session
from properties.smt.queries import Bounded
from properties.smt.script import Form, write
from properties.smt.solvers import ask_z3
from properties.smt.terms import TRUE, Costly, Term, every, some
from tests.smt.support import CLAIMS, refuted, status


def envy_free(market, bundles):
    agents = range(len(bundles))
    return every(market.value(i, bundles[i]) >= market.vmax(i, other) for i in agents for other in bundles)


def saying(conclusion):
    return lambda encoding: replace(encoding, conclusion=conclusion)


def _strictly_beats_own(run):
    return every(run.safety[0] > run.market.values[0][g] for g in members(run.market.held[0]))


#: For each claim that an encoding made by hand proves in scope: how to make it say a little more.
STRONGER = {
    "lemma10": saying(lambda whole, rest, good: rest >= whole - good * Fraction(99, 100)),
    "half-efx": lambda encoding: replace(encoding, invariant=envy_free),
    "lemma7-affordable": saying(procedure3.lemma7.conclusion),
    "lemma7-step-matched": saying(lambda run: some(run.goods[0][g] for g in members(run.market.held[0]))),
    "lemma8-restricted": saying(
        lambda run: procedure3.one_of_three_cases(run, procedure3.restricted(run), True, ((3, 0, 0), (1, 1, 1)))
    ),
    "lemma8-step-best-good": saying(_strictly_beats_own),
    "contract-set-aside": saying(procedure3.lemma7.conclusion),
    "lemma9": lambda encoding: replace(encoding, relaxed=partial(procedure4.trimming, parts=2)),
    "lemma11": lambda encoding: replace(encoding, relaxed=partial(procedure4.sharing, fair=envy_free)),
    "thm3-few-goods-positive": saying(envy_free),
}


@pytest.mark.parametrize("id", STRONGER)
def test_a_stronger_claim_is_sat(id):
    query = getattr(CLAIMS[id].query, "besides", CLAIMS[id].query)
    encoding = STRONGER[id](query.load())
    problems = (encoding.problem(cube) for goods in range(query.goods + 1) for cube in encoding.cubes(goods))
    assert any(status(problem.violation, problem.facts) == "sat" for problem in problems)


def test_every_encoding_that_proves_has_a_stronger_claim():
    queries = {id: getattr(claim.query, "besides", claim.query) for id, claim in CLAIMS.items() if not claim.exists}
    by_hand = {id for id, query in queries.items() if type(query) is Bounded}
    assert by_hand - refuted().keys() - {"contract-trim"} <= set(STRONGER)  # that one shares the formula of lemma9


def test_both_halves_of_theorem1_fail_without_their_margins():
    assert status(theorem1.both_halves().violation) == "unsat"
    assert status(theorem1.both_halves(margin=theorem1.EPSILON / 2).violation) == "sat"
    assert status(theorem1.both_halves(smallest=1).violation) == "sat"


def test_theorem1_fails_without_its_margin():
    assert status(theorem1.instance_ratio().violation) == "unsat"
    assert status(theorem1.instance_ratio(theorem1.EPSILON / 4).violation) == "sat"


def shortcuts(formula: Term):
    """The conditions that the abstraction replaces, among those that the formula asserts outright."""
    if isinstance(formula, Costly):
        yield formula
    elif formula.op == "and":
        for part in formula.args:
            yield from shortcuts(part)


@pytest.mark.parametrize(
    ("encoding", "goods"),
    [(replace(two.values, branches=("leximin",)), 3), (procedure3.lemma7_affordable, 4)],
)
def test_what_the_abstraction_keeps_follows_from_what_it_drops(encoding, goods):
    checked = 0
    for given in (encoding.problem(cube).given for cube in encoding.cubes(goods)):
        kept = every(shortcut.outer() for shortcut in shortcuts(given))
        assert ask_z3(write(given & ~kept, Form.RELAXED))[0] == "unsat"
        checked += kept is not TRUE
    assert checked


@pytest.mark.parametrize("id", ["lemma2", "lemma3", "thm2-values"])
def test_the_exact_form_agrees_with_the_abstraction(id):
    encoding = CLAIMS[id].query.load()
    assert {Session().decide("test", encoding.problem(cube).violation)[0] for cube in encoding.cubes(3)} == {"unsat"}
