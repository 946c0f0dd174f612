"""The search among goods in kinds."""

from dataclasses import replace
from fractions import Fraction

import pytest

import fairness
from counterexamples.shrinking import minimize
from efxlab.engine.tasks import Shard
from fairness.procedures.procedure2 import ALPHA
from properties import AnyInstance, claim, must
from properties.papers.ggt import sources
from strategies.case import Case
from strategies.dice import RandomDice
from strategies.domains import EVERYWHERE, read_domain
from strategies.edits import expanded, goods_of, with_goods
from strategies.procedures import many_goods
from strategies.sources import ALLOCATED
from strategies.tapes import TapeDice, spliced
from tests.planted import alarmed, seconds_to_find
from tests.support import CLAIMS

LARGER = {"three agents": sources.THREE_AGENTS.larger, "allocated": ALLOCATED.larger}


def tally(stated, seed, cases=150, max_goods=None):
    ids = (stated.id,)
    shard = Shard(ids, str(seed), cases, "bulk", ids, ids, max_goods=max_goods)
    return shard.perform({**CLAIMS, stated.id: stated}, 0).tallies[stated.id]


@pytest.mark.parametrize("name", LARGER)
@pytest.mark.parametrize("max_goods", [16, 300, 4000])
def test_cases_and_their_neighbours_are_valid_and_within_the_limit(name, max_goods):
    source, dice = LARGER[name], RandomDice(max_goods)
    for _ in range(25):
        start = source.build(dice, max_goods)
        for case in (start, source.move(dice, start, max_goods, EVERYWHERE)):
            instance, one = case.instance, case.instance.one_each
            assert instance.size <= max_goods
            assert fairness.Instance(one.values, one.costs, one.budgets, counts=instance.counts).size == instance.size
            assert case.bundles is None or fairness.budget_violation(instance, case.allocation) is None


def test_a_tape_repeats_its_case_and_a_spliced_one_changes_few_draws():
    dice, source, changed = RandomDice(0), LARGER["allocated"], 0
    for _ in range(100):
        recording = TapeDice((), dice)
        case, tape = source.build(recording, 500), tuple(recording.drawn)
        assert source.build(TapeDice(tape, RandomDice(1)), 500) == case
        other = spliced(dice, tape)
        assert sum(old != new for old, new in zip(tape, other, strict=True)) <= 4
        assert all(0 <= outcome < outcomes for outcome, outcomes in other)
        changed += source.build(TapeDice(other, dice), 500) != case
    assert changed > 50


def test_the_threshold_is_the_last_number_of_dear_goods_that_leads_to_procedure4():
    dice, sharp = RandomDice(0), 0
    for _ in range(20):
        case = many_goods.own_goods(dice, 4000)
        trace = fairness.procedure2(case.instance).trace
        shares = [Fraction(trace.monopolies[i], trace.aside.scales[i]) for i in (1, 2)]
        sharp += trace.branch == "equal-budgets" and all(ALPHA <= share < ALPHA * Fraction(21, 20) for share in shares)
    assert sharp >= 15


def test_a_claim_that_few_goods_cannot_fail_gets_real_tests():
    tallies = [tally(CLAIMS["thm3-nsw"], seed, cases=100) for seed in range(6)]
    assert sum(each.real_tests for each in tallies) > 0
    assert [each.cases for each in tallies] == [100] * 6


def test_no_case_exceeds_the_limit_on_goods():
    assert 15 < max(tally(CLAIMS["thm3-nsw"], seed, 100, max_goods=60).max_goods for seed in range(6)) <= 60


def test_the_search_stays_inside_a_claims_domain_and_size():
    seen = []

    class Noted(AnyInstance):
        def __init__(self, oracle, case, ties):
            super().__init__(oracle, case, ties)
            seen.append(case.instance)

    stated = claim("x", "", on=Noted, domain="unit-costs,binary-values", goods=50)(lambda run: [must(True, "")])
    for seed in range(8):
        tally(stated, seed)
    assert any(instance.kinds for instance in seen)
    assert all(map(stated.speaks_of, seen))


def test_the_minimiser_stays_inside_a_claims_domain():
    stated = claim("x", "", on=AnyInstance)(lambda run: [must(run.instance.size < 2, "one good")])
    instance = fairness.Instance([[7, 5, 9], [7, 5, 9]])
    domain = read_domain("identical-values,positive-values")
    assert minimize(replace(stated, domain=domain), instance).instance.values == ((1, 1), (1, 1))
    assert minimize(stated, instance).instance.values == ((0, 0), (0, 0))


def test_kinds_get_letters_unless_they_have_names():
    plain = Case(fairness.Instance([list(range(30))], counts=[2] * 30))
    lettered = with_goods(plain, goods_of(plain))
    assert lettered.instance.one_each.goods[24:28] == ("y", "z", "aa", "ab")
    assert with_goods(lettered, goods_of(lettered)[28:]).instance.one_each.goods == ("a", "b")
    assert expanded(lettered).instance.goods[:2] == ("1", "2")
    named = Case(fairness.Instance({"ann": {"cup": 1, "b": 2}}, counts={"cup": 3}))
    assert with_goods(named, goods_of(named)[::-1]).instance.one_each.goods == ("b", "cup")


@pytest.mark.slow
@pytest.mark.parametrize("id", ["thm3-nsw", "lemma11", "lemma15-step-envy-2-1", "lemma15-step-reaches-alpha"])
def test_the_search_refutes_it_from_nothing(id):
    assert seconds_to_find([alarmed(CLAIMS[id])], seed=0, limit=600) < 600
