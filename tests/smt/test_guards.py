"""A wrong encoding proves anything. So each proof must fail for a stronger claim, and each shortcut must be sound."""

from dataclasses import replace
from fractions import Fraction
from functools import partial

import pytest

from fairness.bundles import members
from properties.claim import Verdict
from properties.papers.ggt.formulas import procedure3, procedure4, theorem1
from properties.papers.ggt.formulas import two_agents as two
from properties.papers.ggt.formulas.procedure1 import matchings
from properties.smt.deciding import Session
from properties.smt.ledger import open_ledger
from properties.smt.products import product_at_least
from properties.smt.queries import Bounded
from properties.smt.script import Form, write
from properties.smt.solvers import ask_z3
from properties.smt.tasks import perform
from properties.smt.terms import TRUE, Costly, Term, every, implies, some
from tests.smt.support import CLAIMS, status


def envy_free(market, bundles):
    agents = range(len(bundles))
    return every(market.value(i, bundles[i]) >= market.vmax(i, other) for i in agents for other in bundles)


def saying(conclusion):
    return lambda encoding: replace(encoding, conclusion=conclusion)


def on_graph(endings):
    return lambda encoding: replace(encoding, endings=endings)


def _envier_keeps_her_bundle(run):
    return two.returned(run) if run.matched is None or run.matched[0] == run.start[0] else ~TRUE


def _least_favourite_has_an_edge(market, bundles):
    least = every(market.vmax(0, bundles[-1]) <= market.vmax(0, other) for other in bundles)
    return [(TRUE, implies(least, market.edges(0, bundles)[-1]))]


def _strictly_beats_own(run):
    return every(run.safety[0] > run.market.values[0][g] for g in members(run.market.held[0]))


_NO_ENVY = saying(lambda run: envy_free(run.market, run.result))
_KEEPS_MORE = saying(lambda run: every(two.keeps(run, i, Fraction(51, 100)) for i in (0, 1)))
_NOTHING_LEFT_IS_ENVIED = saying(two.unallocated_all.conclusion)

#: For each claim that Z3 proves in scope: how to make it say a little more.
STRONGER = {
    "def4-matching": on_graph(
        lambda market, xs: [(matchings(market, xs)[0, 1] & market.efx(xs[:2]), envy_free(market, xs[:2]))]
    ),
    "def4-favourite": on_graph(_least_favourite_has_an_edge),
    "lemma1": on_graph(lambda market, xs: [(some(market.edges(0, xs)), some(matchings(market, xs).values()))]),
    "lemma10": saying(lambda whole, rest, good: rest >= whole - good * Fraction(99, 100)),
    "lemma4": saying(_envier_keeps_her_bundle),
    "lemma5": _KEEPS_MORE,
    "lemma6-affordable": saying(lambda run: every(map(run.market.affords, (0, 1), run.matched))),
    "thm2-efx": saying(two.no_strong_envy),
    "thm2-unallocated": _NOTHING_LEFT_IS_ENVIED,
    "repaired2-returns": saying(_envier_keeps_her_bundle),
    "repaired2-efx": _NO_ENVY,
    "repaired2-values": _KEEPS_MORE,
    "repaired2-unallocated": _NOTHING_LEFT_IS_ENVIED,
    "repaired2-nsw": saying(
        lambda run: product_at_least([two.has(run, 0), two.has(run, 1)], (Fraction(1), Fraction(51, 100)))
    ),
    "half-efx": lambda encoding: replace(encoding, invariant=envy_free),
    "lemma7-affordable": saying(procedure3.lemma7.conclusion),
    "lemma7-step-matched": saying(lambda run: some(run.goods[0][g] for g in members(run.market.held[0]))),
    "lemma8-restricted": saying(
        lambda run: procedure3.one_of_three_cases(run, procedure3.restricted(run), True, ((3, 0, 0), (1, 1, 1)))
    ),
    "lemma8-step-best-good": saying(_strictly_beats_own),
    "lemma9": lambda encoding: replace(encoding, relaxed=partial(procedure4.trimming, parts=2)),
    "lemma11": lambda encoding: replace(encoding, relaxed=partial(procedure4.sharing, fair=envy_free)),
    "thm3-few-goods-positive": saying(envy_free),
}


@pytest.mark.parametrize("id", STRONGER)
def test_a_stronger_claim_is_sat(id):
    query = CLAIMS[id].query
    encoding = STRONGER[id](query.load())
    problems = (encoding.problem(cube) for goods in range(query.goods + 1) for cube in encoding.cubes(goods))
    assert any(status(problem.violation, problem.facts) == "sat" for problem in problems)


@pytest.mark.slow
def test_every_proof_in_scope_has_a_stronger_claim():
    proved = set()
    for claim in CLAIMS.values():
        if isinstance(claim.query, Bounded):
            ledger = open_ledger(claim, max(5, claim.query.can_fail_from), None, 0)
            for _, task in ledger.tasks():
                if ledger.wants(task):
                    ledger.record(task, perform(task))
            proved |= {claim.id} if ledger.proof(False).verdict is Verdict.PROVED_IN_SCOPE else set()
    assert proved == set(STRONGER)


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
    [
        (two.lemma4, 3),
        (replace(two.repaired_efx, branches=("repaired-leximin",)), 4),
        (procedure3.lemma7_affordable, 4),
    ],
)
def test_what_the_abstraction_keeps_follows_from_what_it_drops(encoding, goods):
    checked = 0
    for given in (encoding.problem(cube).given for cube in encoding.cubes(goods)):
        kept = every(shortcut.outer() for shortcut in shortcuts(given))
        assert ask_z3(write(given & ~kept, Form.RELAXED))[0] == "unsat"
        checked += kept is not TRUE
    assert checked


@pytest.mark.parametrize("id", ["lemma4", "lemma5", "thm2-efx", "repaired2-values", "def4-matching"])
def test_the_exact_form_agrees_with_the_abstraction(id):
    encoding = CLAIMS[id].query.load()
    assert {Session().decide("test", encoding.problem(cube).violation)[0] for cube in encoding.cubes(3)} == {"unsat"}
