from fractions import Fraction
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import strategies
from counterexamples import minimize, passes, replay
from counterexamples.order import complexity, fingerprint
from counterexamples.reducer import Failure, Reducer
from counterexamples.shrinking import confirmed, first_witness, shrink
from fairness import Instance
from fairness.backends.fast import FastOracle
from properties import AnyInstance, Optimum, at_least, claim, must
from strategies.case import Case
from strategies.edits import Good, goods_of, rows_of, with_agents, with_goods, with_rows
from tests.support import CLAIMS, shipped

ALL_PASSES = (*passes.FEWER_GOODS, passes.drop_agent, *passes.SMALLER_NUMBERS)
cases = st.integers(1, 3).flatmap(lambda n: strategies.allocated_instances(n, max_goods=5))
cases = cases.map(lambda pair: Case(pair[0], pair[1].bundles))


def reduced(case, fails, seconds=1000):
    reducer = Reducer(case, Failure.ALWAYS, lambda c, _: Failure.ALWAYS if fails(c) else None, seconds)
    reducer.reduce(ALL_PASSES, 10)
    return reducer.best


@settings(max_examples=25)
@given(cases)
def test_every_candidate_is_a_valid_case(case):
    for candidate in (candidate for one in ALL_PASSES for candidate in one(case)):
        instance = candidate.instance
        assert min(x for row in rows_of(candidate) for x in row) >= 0
        assert {len(row) for row in instance.values} == {len(instance.costs)} == {len(instance.goods)}
        assert len(candidate.bundles) == len(instance.budgets) == len(instance.agents)
        assert sum(candidate.bundles) <= instance.everything


@settings(max_examples=25)
@given(cases, st.integers(0, 9))
def test_any_predicate_is_kept_and_the_result_is_repeatable(case, salt):
    def fails(other):
        return other == case or Random(repr((other, salt))).random() < 0.3

    result = reduced(case, fails)
    assert fails(result)
    assert complexity(result) <= complexity(case)
    assert result == reduced(case, fails)


@given(cases)
def test_pricing_free_goods_changes_nobodys_options(case):
    (priced,) = passes.price_free_goods(case)
    before, after = FastOracle(case.instance), FastOracle(priced.instance)
    assert min(rows_of(priced)[0]) > 0
    for old, new in zip(case.instance.budgets, priced.instance.budgets):
        assert all((before.cost(x) <= old) == (after.cost(x) <= new) for x in range(case.instance.everything + 1))


@given(cases, st.randoms(use_true_random=False))
def test_the_fingerprint_ignores_names_order_and_units(case, random):
    goods = [good._replace(name=f"g{good.name}") for good in goods_of(case)]
    agents = range(len(case.instance.agents))
    twin = with_agents(with_goods(case, random.sample(goods, len(goods))), random.sample(agents, len(agents)))
    twin = with_rows(twin, [[x * Fraction(k + 2, 7) for x in row] for k, row in enumerate(rows_of(twin))])
    assert fingerprint(twin) == fingerprint(case)
    assert fingerprint(with_goods(case, [*goods, Good(0, 1, (1,) * len(agents))])) != fingerprint(case)
    assert (
        fingerprint(case._replace(parameters=(("alpha", 1),)))
        != fingerprint(case)
        != fingerprint(case, "another claim")
    )


def test_it_finds_the_simplest_case():
    poor = claim("poor", "", on=AnyInstance, kind="statement")(
        lambda run: [at_least(6, max(map(sum, run.instance.values)), "")]
    )
    found = minimize(poor, Instance([["1/3", 10**30, 5], [8, 9, 1]], ["7/2", 0, 99], [0, 10**20]))
    assert found.instance == Instance([[7]], [1], [1])


def test_without_time_it_changes_nothing():
    case = Case(Instance([[5, 6]]))
    assert reduced(case, lambda _: True, seconds=0) is case


def test_it_prefers_a_witness_that_needs_no_tie():
    first = claim("first", "", on=Optimum)(lambda run: [must(not run.optimum[0] & 1, "luck")])
    assert minimize(first, Instance([[1, 1], [1, 1]])).ties == "all"


def padded(case, extra):
    goods = [*goods_of(case), *[Good(-1, 1000, (3,) * len(case.instance.agents))] * extra]
    return with_rows(
        bigger := with_goods(case, goods), [[x * Fraction(10**12, 7) for x in row] for row in rows_of(bigger)]
    )


@pytest.mark.parametrize("id", ["lemma2", "thm2-values", "thm2-nsw-optimal"])
def test_a_padded_counterexample_shrinks_back(id):
    case = padded(shipped(id)[0].case, 3)
    found = minimize(CLAIMS[id], case.instance, case.allocation)
    assert (found.goods, found.ties) == (4, "all")
    assert max(map(max, rows_of(found.case))) < 10
    assert found == minimize(CLAIMS[id], case.instance, case.allocation)
    assert replay(CLAIMS[id], found) == (found, None)


def test_a_case_too_large_for_brute_force_sheds_goods_first():
    stored, _ = shipped("thm2-values")
    assert first_witness(CLAIMS["thm2-values"], padded(stored.case, 40), (), {}).goods <= 12


def test_the_users_names_are_kept():
    stored, _ = shipped("lemma2")
    goods = [good._replace(name=f"item {good.name}") for good in goods_of(stored.case)]
    start = confirmed(CLAIMS["lemma2"], with_goods(stored.case, goods), stored.choices, {})
    assert {*shrink(CLAIMS["lemma2"], start).instance.goods} == {good.name for good in goods}


def test_an_instance_that_does_not_fail_gives_nothing():
    assert minimize(CLAIMS["lemma2"], Instance([[1, 0], [0, 1]])) is None
