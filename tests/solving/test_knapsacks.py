"""The knapsacks behind every envy check, on the hard classes, against a table over all capacities."""

from random import Random

import numpy as np
import pytest

from benchmarks.pisinger import CLASSES, goods_of
from fairness import Instance
from fairness.backends.knapsack import Effort, Knapsack, TooHardError, expanding_core, meet_in_the_middle
from fairness.backends.reference import BruteForce
from fairness.bundles import members
from fairness.judge import Judge


def by_table(goods, capacity):
    best = np.zeros(capacity + 1, dtype=np.int64)
    for cost, value in goods:
        if cost <= capacity:
            best[cost:] = np.maximum(best[cost:], best[: capacity + 1 - cost] + value)
    return int(best[-1])


@pytest.fixture(params=["expanding core", "two lists"])
def path(request, monkeypatch):
    """The second way is made to take over at once, with lists so short that it goes through all its rounds."""
    if request.param == "two lists":
        monkeypatch.setattr(expanding_core, "_QUICK_STATES", 0)
        monkeypatch.setattr(meet_in_the_middle, "_LENGTHS", (4, 16, 64, 2**20))
        monkeypatch.setattr(meet_in_the_middle, "_FEW_STATES", 0)
        monkeypatch.setattr(meet_in_the_middle, "_MANY_EQUAL", 2)
        monkeypatch.setattr("fairness.backends.knapsack.agent._FEW_CASES", 1)


def agrees_with_the_table(name, seed, scale=1):
    random = Random(seed)
    goods = goods_of(name, random.choice((6, 15, 40, 70)), random.choice((100, 1000)), seed)
    capacity = sum(cost for cost, _ in goods) * random.randint(5, 95) // 100
    best, everything = by_table(goods, capacity), (1 << len(goods)) - 1
    costs, values = zip(*goods)
    # The last good fits nowhere, and keeps a common factor from cancelling.
    knapsack = Knapsack(
        [*(c * scale for c in costs), capacity * scale + 1], capacity * scale, [*(v * scale for v in values), 1]
    )
    for subset in (knapsack.best(everything), knapsack.ef_witness(everything, best * scale - 1)[0]):
        assert sum(costs[g] for g in members(subset)) <= capacity
        assert sum(values[g] for g in members(subset)) == best
    assert knapsack.ef_witness(everything, best * scale) == (0, 0)


@pytest.mark.usefixtures("path")
@pytest.mark.parametrize("name", CLASSES)
def test_optimum_and_decision(name):
    for seed in range(3):
        agrees_with_the_table(name, seed, scale=10**20 if seed == 2 else 1)


@pytest.mark.slow
@pytest.mark.usefixtures("path")
@pytest.mark.parametrize("name", CLASSES)
def test_optimum_and_decision_at_length(name):
    for seed in range(3, 20):
        agrees_with_the_table(name, seed)


@pytest.mark.usefixtures("path")
@pytest.mark.parametrize("counted", [False, True])
def test_each_decision_turns_at_the_threshold(counted):
    for seed, name in enumerate(CLASSES):
        random = Random(seed)
        costs, values = zip(*goods_of(name, 4 if counted else 9, 100, seed))
        counts = [random.randint(1, 3) for _ in costs] if counted else None
        instance = Instance([values], costs, [sum(costs) * random.randint(3, 9) // 10], counts)
        slow, everything = BruteForce(instance.expanded()), instance.everything
        for question, threshold in (("ef", slow.vmax), ("efx", slow.efx_threshold), ("ef1", slow.ef1_threshold)):
            bar = threshold(0, everything)
            assert Judge(instance).witness(question, 0, everything, bar) == (0, 0)
            if bar:
                subset, lost = Judge(instance).witness(question, 0, everything, bar - 1)
                assert slow.cost(subset) <= instance.budgets[0] and slow.value(0, subset & ~lost) == bar


def test_a_knapsack_that_is_given_up_gives_no_answer():
    costs, values = zip(*goods_of("subset sum", 60, 10**18, 0))
    knapsack = Knapsack(costs, sum(costs) // 2, values, Effort(each=10**5))
    with pytest.raises(TooHardError):
        knapsack.ef_witness(2**60 - 1, sum(costs) // 2 - 1)
    assert knapsack.ef_witness(2**60 - 1, sum(costs) // 3)[0]
