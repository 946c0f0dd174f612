"""Every fast path against brute force."""

from fractions import Fraction
from itertools import product
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

import strategies
from fairness import Instance
from fairness.backends.compiled import CompiledOracle, compiled_oracle
from fairness.backends.fast import FastOracle
from fairness.backends.reference import BruteForce
from properties.papers.ggt import sources
from strategies.case import Case
from strategies.sampler import oracles, sample
from tests.support import drawn

any_instance = st.integers(1, 3).flatmap(lambda agents: strategies.instances(agents, max_goods=8))


def some_bundle(data, instance):
    return instance.everything & ~data.draw(st.integers(0, instance.everything) | st.just(0))


@given(any_instance, st.data())
def test_values_and_thresholds(instance, data):
    bundle, slow = some_bundle(data, instance), BruteForce(instance)
    for fast in (FastOracle(instance), *oracles([Case(instance)])):
        assert fast.cost(bundle) == slow.cost(bundle)
        for agent in range(len(instance.agents)):
            for question in ("value", "vmax", "efx_threshold", "ef1_threshold", "strong_threshold"):
                assert getattr(fast, question)(agent, bundle) == getattr(slow, question)(agent, bundle), question


@given(any_instance, st.data())
def test_choices_within_one_bundle(instance, data):
    bundle, fast, slow = some_bundle(data, instance), FastOracle(instance), BruteForce(instance)
    assert sorted(fast.best_subsets(0, bundle)) == sorted(slow.best_subsets(0, bundle))
    assert sorted(fast.leximin_splits(0, bundle)) == sorted(slow.leximin_splits(0, bundle))
    other = some_bundle(data, instance) & ~bundle
    bundles = bundle, other, instance.everything & ~bundle & ~other
    assert fast.edges(0, bundles) == slow.edges(0, bundles)


@given(st.integers(1, 4).flatmap(lambda agents: strategies.instances(agents, max_goods=6)))
def test_all_optima(instance):
    agents, goods = range(len(instance.agents)), instance.everything
    assert sorted(FastOracle(instance).optima(agents, goods)) == sorted(BruteForce(instance).optima(agents, goods))


@pytest.mark.parametrize("agents", [2, 3, 4])
def test_all_optima_by_tables(agents):
    """Nine goods that everyone wants, so that the numpy search and its bound on two rivals are used."""
    for case, _ in sample(agents, 6, agents, 9, allocated=False):
        old = case.instance
        instance = Instance.unchecked(old.costs, old.budgets, [[v + 1 for v in row] for row in old.values])
        expected = sorted(BruteForce(instance).optima(range(agents), instance.everything))
        assert sorted(FastOracle(instance).optima(range(agents), instance.everything)) == expected


@pytest.mark.parametrize("unit", [1, 10**5, 10**9, 10**19, Fraction(1, 7)])
def test_tables_do_not_overflow(unit):
    for case in drawn(sources.THREE_AGENTS, 12, max_goods=9):
        old = case.instance
        scaled = Instance.unchecked(old.costs, old.budgets, [[v * unit + 1 for v in row] for row in old.values])
        (fast,) = oracles([Case(scaled)])
        assert next(fast.optima(range(3), scaled.everything)) in BruteForce(scaled).optima(range(3), scaled.everything)


@given(st.integers(1, 3).flatmap(lambda agents: strategies.instances(agents, max_goods=5)))
def test_complete_efx_allocations(instance):
    found = sorted(FastOracle(instance).complete_efx(instance.everything))
    assert found
    assert found == sorted(BruteForce(instance).complete_efx(instance.everything))


@given(st.integers(1, 3).flatmap(lambda agents: strategies.allocated_instances(agents, max_goods=5)))
def test_pareto_improvements(pair):
    instance, bundles = pair[0], pair[1].bundles
    slow, better = BruteForce(instance), FastOracle(instance).improvement(bundles)
    assert (better is None) == (slow.improvement(bundles) is None)
    if better is not None:
        gains = [slow.value(i, new) - slow.value(i, old) for i, (new, old) in enumerate(zip(better, bundles))]
        assert better in slow.allocations()
        assert min(gains) >= 0 < max(gains)


@pytest.mark.parametrize("allocated", [False, True])
def test_sampled_tables(allocated):
    for case, fast in sample(1, 50, 3, 4, allocated):
        slow = BruteForce(case.instance)
        assert all(fast.vmax(i, bundle) == slow.vmax(i, bundle) for i in range(3) for bundle in range(16))
        assert case.bundles in slow.allocations() if allocated else case.bundles is None


def compiled_cases(count):
    """Planned and unplanned cases, with many ties, worthless goods and agents who can have nothing."""
    unplanned = [
        case for agents in (1, 2, 3, 3, 4) for case, _ in sample(count, count, agents, 9 - agents, allocated=False)
    ]
    return [case.instance for case in (*drawn(sources.THREE_AGENTS, 3 * count, max_goods=7), *unplanned)]


@pytest.mark.parametrize("count", [4, pytest.param(30, marks=pytest.mark.slow)])
def test_the_compiled_oracle_lists_what_brute_force_lists(count):
    random, compiled = Random(count), 0
    for instance in compiled_cases(count):
        fast, slow, agents = compiled_oracle(instance), BruteForce(instance), range(len(instance.agents))
        compiled += isinstance(fast, CompiledOracle)
        if random.random() < 0.3:
            budgets = [random.choice((min(instance.budgets), 2**40, Fraction(7, 2)))] * len(agents)
            fast, slow = fast.with_budgets(budgets), slow.with_budgets(budgets)
        goods = instance.everything & ~(1 << random.randrange(8))
        for group in (agents, agents[:0:-1] or agents):
            assert sorted(fast.optima(group, goods)) == sorted(slow.optima(group, goods))
        assert sorted(fast.complete_efx(goods & 31)) == sorted(slow.complete_efx(goods & 31))
        for agent, bundle in product(agents, (0, goods, goods & random.getrandbits(8))):
            for question in ("value", "vmax", "efx_threshold", "strong_threshold"):
                assert getattr(fast, question)(agent, bundle) == getattr(slow, question)(agent, bundle), question
            for question in ("best_subsets", "leximin_splits"):
                assert sorted(getattr(fast, question)(agent, bundle)) == sorted(getattr(slow, question)(agent, bundle))
    assert compiled > 6 * count


@pytest.mark.parametrize(("agents", "largest"), [(2, 2**30 - 1), (3, 2**20 - 1)])
def test_the_compiled_oracle_is_exact_up_to_its_limit_and_unused_beyond(agents, largest):
    for total, kind in ((largest, CompiledOracle), (largest + 2, FastOracle)):
        rows = [[total // 6 - (i + g) % 3 for g in range(5)] for i in range(agents)]
        instance = Instance([[*row, total - sum(row)] for row in rows], [2**28] * 6, [2**30 - 1] * agents)
        fast, everyone = compiled_oracle(instance), range(agents)
        assert type(fast) is kind
        assert sorted(fast.optima(everyone, 63)) == sorted(BruteForce(instance).optima(everyone, 63))
