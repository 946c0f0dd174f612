"""The argument in the note of `thm1-three-goods`, followed step by step by brute force."""

from hypothesis import given

from fairness.backends.reference import BruteForce
from strategies import instances


@given(instances(2, max_goods=3))
def test_whatever_is_no_worse_than_taking_turns_is_ef1(instance):
    oracle, turns = BruteForce(instance), []
    for agent, budget in enumerate(instance.budgets):
        affordable = [1 << good for good, cost in enumerate(instance.costs) if cost <= budget]
        ranked = [*sorted(affordable, key=lambda good: -oracle.value(agent, good)), 0, 0]
        turns.append(next(good for good in ranked if not good or good not in turns))
        assert oracle.value(agent, turns[agent]) >= oracle.value(agent, ranked[1])

    no_worse = [
        x for x in oracle.allocations() if all(oracle.value(i, x[i]) >= oracle.value(i, turns[i]) for i in (0, 1))
    ]
    assert any(oracle.improvement(x) is None for x in no_worse)
    assert all(oracle.value(i, x[i]) >= oracle.ef1_threshold(i, x[1 - i]) for x in no_worse for i in (0, 1))
