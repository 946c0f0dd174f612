"""The counted oracle and its second opinion, against brute force on the expanded instance."""

from fractions import Fraction
from itertools import islice

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fairness import Instance, LimitError
from fairness.backends.counted import CountedOracle, boxes
from fairness.backends.counted_reference import CountedReference
from fairness.backends.fast import FastOracle
from fairness.backends.reference import BruteForce
from fairness.bundles import union
from fairness.procedures.procedure1 import efx_two_agents
from fairness.procedures.procedure2 import efx_three_agents
from fairness.procedures.procedure3 import set_aside
from fairness.procedures.procedure4 import trim
from fairness.procedures.procedure5 import round_robins
from fairness.ties import FIRST, every_tie_break
from strategies.dice import RandomDice
from strategies.general import budget, row, valuations
from strategies.public import built

ORACLES = CountedOracle, CountedReference


def counted(dice, agents, kinds, goods):
    counts = [1] * dice.integer(1, kinds)
    for _ in range(goods - len(counts)):
        counts[dice.integer(0, len(counts) - 1)] += 1
    costs = row(dice, len(counts))
    each = [cost for cost, count in zip(costs, counts) for _ in range(count)]
    budgets = [budget(dice, each) for _ in range(agents)]
    return Instance.in_kinds(costs, budgets, valuations(dice, agents, len(counts)), counts)


def small(goods):
    return built(lambda dice: counted(dice, dice.integer(1, 3), 4, dice.integer(4, goods)))


def numbers(instance, answers):
    return [tuple(map(instance.copies, bundles)) for bundles in answers]


def once_each(instance, answers):
    return sorted(set(numbers(instance, answers)))


@given(small(8), st.data())
def test_values_and_thresholds(instance, data):
    bundle, slow = instance.everything & ~data.draw(st.integers(0, 255)), BruteForce(instance.expanded())
    for oracle in (kind(instance) for kind in ORACLES):
        assert oracle.cost(bundle) == slow.cost(bundle)
        for question in ("value", "vmax", "efx_threshold", "ef1_threshold", "strong_threshold"):
            assert getattr(oracle, question)(0, bundle) == getattr(slow, question)(0, bundle), question
        bundles = bundle, instance.everything & ~bundle
        assert oracle.edges(0, bundles) == slow.edges(0, bundles)
        assert oracle.efk_threshold(0, bundle, 2) == slow.efk_threshold(0, bundle, 2)


@given(small(6), st.data())
def test_every_answer_is_listed_once_up_to_copies(instance, data):
    bundle, slow = instance.everything & ~data.draw(st.integers(0, 63) | st.just(0)), BruteForce(instance.expanded())
    agents = range(len(instance.agents))[::-1]
    for ask in (
        lambda oracle: zip(oracle.best_subsets(0, bundle)),
        lambda oracle: oracle.optima(agents, bundle),
        lambda oracle: oracle.complete_efx(bundle),
        lambda oracle: (sorted(s, key=instance.copies, reverse=True) for s in oracle.leximin_splits(0, bundle)),
    ):
        ours, second = (sorted(ask(kind(instance))) for kind in ORACLES)
        assert ours == second
        assert sorted(numbers(instance, ours)) == once_each(instance, ask(slow))


def test_every_allocation_is_an_optimum_when_nobody_values_anything():
    instance = Instance([[0, 0, 0]] * 3, counts=[2, 1, 1])
    ours, second = (sorted(kind(instance).optima(range(3), instance.everything)) for kind in ORACLES)
    assert ours == second and len(ours) == 10 * 4 * 4


@given(small(5), st.data())
def test_pareto_improvements_and_shares(instance, data):
    slow = BruteForce(instance.expanded())
    bundles = data.draw(st.sampled_from(list(slow.allocations())))
    for oracle in (kind(instance) for kind in ORACLES):
        better = oracle.improvement(bundles)
        assert (better is None) == (slow.improvement(bundles) is None)
        assert better is None or better in slow.allocations()
        assert (oracle.maximin_share(0), oracle.best_sum()) == (slow.maximin_share(0), slow.best_sum())


@pytest.mark.parametrize("unpriced", [2, 120])
def test_optima_of_many_copies_with_and_without_prices(unpriced, monkeypatch):
    monkeypatch.setattr(boxes, "_UNPRICED_BOXES", unpriced)
    dice = RandomDice(unpriced)
    for _ in range(40):
        instance = counted(dice, dice.integer(2, 3), 3, dice.integer(10, 24))
        ours, second = (
            list(islice(kind(instance).optima([0, 1, 2][: len(instance.agents)], instance.everything), 60))
            for kind in ORACLES
        )
        assert sorted(ours) == sorted(second) or len(ours) == len(second) == 60


def outcomes(run, limit=3000):
    found = [result for result, _ in islice(every_tie_break(run), limit)]
    return None if len(found) == limit else set(found)


def agree(instance, run):
    """Whether all tie-breaks gave the same outcomes, in numbers of copies. False if there were too many to walk."""
    plain = FastOracle(instance.expanded())
    expected = outcomes(lambda ties: run(plain, ties))
    if expected is not None:
        for oracle in (kind(instance) for kind in ORACLES):
            assert outcomes(lambda ties, oracle=oracle: run(oracle, ties)) == expected
    return expected is not None


@settings(max_examples=40)
@given(built(lambda dice: counted(dice, 3, 3, dice.integer(4, 6))))
def test_the_same_goods_can_be_set_aside(instance):
    optimum = next(CountedOracle(instance).optima(range(3), instance.everything))

    def run(oracle, ties):
        trace = set_aside(oracle, optimum, ties)
        assert all(
            three & good == good and three.bit_count() <= 3 for three, good in zip(trace.favourites, trace.goods)
        )
        return tuple(instance.copies(good & own) for good in trace.goods for own in (*optimum, instance.everything))

    agree(instance, run)


@given(built(lambda dice: counted(dice, 2, 3, 6)))
def test_trimming_and_dealing_end_in_the_same_ways(instance):
    def trimmed(oracle, ties):
        removed = trim(oracle, 0, instance.everything, ties)
        return instance.copies(union(removed)), instance.copies(union(removed[-1:]))

    assert agree(instance, trimmed)
    dealt = sorted(numbers(instance, round_robins(instance, 0, instance.everything)))
    assert dealt == once_each(instance, round_robins(instance.expanded(), 0, instance.everything))


def test_whole_runs_have_the_same_outcomes():
    dice, walked = RandomDice(1), 0
    for _ in range(25):
        pair, three = counted(dice, 2, 3, 6), counted(dice, 3, 4, 5)
        start, alpha = (0, next(CountedOracle(pair).best_subsets(1, pair.everything))), dice.pick((Fraction(1, 35), 1))

        def two_agents(oracle, ties, pair=pair, start=start):
            trace = efx_two_agents(oracle, (0, 1), start, ties)
            return trace.branch, *map(pair.copies, trace.result or ())

        def three_agents(oracle, ties, three=three, alpha=alpha):
            trace = efx_three_agents(oracle, alpha, ties)
            return trace.branch, *map(three.copies, trace.result or ())

        walked += agree(pair, two_agents) + agree(three, three_agents)
    assert walked >= 35


def test_a_million_copies_take_few_steps():
    instance = Instance.in_kinds([1, 3, 50], [10**5, 10**6, 10**7], [[3, 1, 0], [2, 5, 1], [1, 4, 9]], [330_000] * 3)
    oracle = CountedOracle(instance, steps=5000)
    assert efx_three_agents(oracle, Fraction(1, 35), FIRST).result is not None


def test_a_search_that_gave_up_never_looks_complete():
    instance = Instance.in_kinds([1, 1], [900] * 3, [[3, 1], [2, 5], [1, 4]], [300, 300])
    oracle = CountedOracle(instance, steps=3)
    for _ in range(2):
        with pytest.raises(LimitError):
            list(oracle.optima(range(3), instance.everything))
