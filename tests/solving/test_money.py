"""Agreed values, values that follow costs, and goods in kinds: against brute force, and at full size."""

from random import Random

import pytest

from fairness import Instance, efx_violation, solve
from fairness.solving import parts
from fairness.solving.mnw import number_partitioning, optimum
from tests.solving.markets import Truth, in_kinds, money


def small(seed):
    """By turns agreed values without budgets, money, agreed values under unrelated costs, and any values."""
    random = Random(seed)
    agents, top, counted = random.randint(2, 3), random.choice((4, 30, 10**6, 10**20)), seed % 8 >= 4
    counts = [random.randint(1, 3 if agents == 2 else 2) for _ in range(3)] if counted else None
    worth = [random.randint(1, top) for _ in range(3 if counted else 9 - agents)]
    rows = [[value if random.random() < 0.9 else 0 for value in worth] for _ in range(agents)]
    if seed % 4 == 0:
        return Instance(rows, counts=counts)
    costs = worth if seed % 4 == 1 else [random.randint(0, top) for _ in worth]
    if seed % 4 == 3:
        rows = [[random.randint(0, top) for _ in worth] for _ in rows]
    budgets = [sum(costs) * random.choice((3, 3, 5, 12)) // 10 for _ in rows]
    return Instance(rows, costs, budgets, counts)


def agrees_with_brute_force(seed):
    instance = small(seed)
    truth = Truth(instance.expanded())
    best, fair = solve(instance, method="mnw"), solve(instance)
    assert best.optimal and (best.served, best.product) == truth.best, instance
    assert best.efx == truth.efx(best.allocation.bundles), instance
    truth.assert_fair(fair.allocation.bundles)
    assert not fair.best_efx or (fair.served, fair.product) == truth.best_efx, instance
    hurried = solve(instance, time=1e-9)
    truth.assert_fair(hurried.allocation.bundles)
    assert hurried.bound >= truth.best[1] and (not hurried.optimal or hurried.product == truth.best[1]), instance


@pytest.fixture(params=["all subsets", "samples"])
def as_if_large(request, monkeypatch):
    monkeypatch.setattr(optimum, "_TABLED_GOODS", {})
    monkeypatch.setattr(parts, "_FEW_COPIES", 0)
    monkeypatch.setattr(parts, "_COPIES_OF_A_KIND", 0)
    if request.param == "samples":
        monkeypatch.setattr(number_partitioning, "_MAX_BITS", 4)
        monkeypatch.setattr(number_partitioning, "_FEW_BITS", 3)


@pytest.mark.usefixtures("as_if_large")
def test_against_brute_force():
    for seed in range(32):
        agrees_with_brute_force(seed)


@pytest.mark.slow
@pytest.mark.usefixtures("as_if_large")
def test_against_brute_force_at_length():
    for seed in range(32, 200):
        agrees_with_brute_force(seed)


def test_budgets_are_spent_to_the_cent():
    instance = money(3, 100, seed=0)
    solution = solve(instance, time=120)
    assert solution.optimal and tuple(solution.values.values()) == instance.budgets


def test_agreed_values_are_proven():
    solution = solve(money(4, 22, seed=0).values, method="mnw", time=120)
    assert solution.optimal and not solution.allocation.unallocated


def test_copies_are_allocated_kind_by_kind():
    instance = in_kinds(4, 10, 10_000, seed=0)
    solution = solve(instance, time=2)
    assert solution.ratio > 0.95 and efx_violation(instance, solution.allocation.tally()) is None
    assert all(isinstance(envy.subset, dict) for envy in solution.envy)
