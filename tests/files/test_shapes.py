"""What `Instance` takes in Python."""

from fractions import Fraction
from types import SimpleNamespace

import numpy as np
import pytest

from fairness import Allocation, InputError, Instance, solve


def test_numpy_arrays_become_python_numbers():
    instance = Instance(np.array([[2**62, 2**62]]), np.array([0.1, 0.2], dtype=np.float32), np.array([0.3]))
    assert instance == Instance([[2**62, 2**62]], ["1/10", "1/5"], ["3/10"])
    assert solve(instance).values == {"1": 2**63}
    assert Allocation(instance, np.array([[1, 2]])) == {"1": ("1", "2")}


def test_numerals_follow_a_list_whatever_their_order():
    instance = Instance({"2": {"2": 5}, "1": {"2": 1, "1": 3}}, [10, 20], [7, 8])
    assert instance == Instance([[3, 1], [0, 5]], [10, 20], [7, 8])


@pytest.mark.parametrize(
    ("shapes", "message"),
    [
        ((np.array([[np.nan]]),), "expected a finite number"),
        ((np.array([1, 2]),), "expected a list or a mapping"),
        ((np.ones((2, 2, 2)),), "expected a number"),
        ((np.array([[True]]),), "expected a number"),
        (({"a": {"y": 1}, "b": {"x": 1, "y": 2}}, [1, 2], [1, 1]), "a list is ambiguous"),
        (({"a": {"x": 1}}, {"y": 1}, {"a": 1}), "unknown good 'x'"),
        (({"a": [1]}, [1], {"b": 1}), "unknown agent 'b'"),
        (([[1]], [1], [1, 2]), "budgets: has 2 entries, expected 1"),
        (([[10**5000]],), "at most 400 digits"),
        (([[Fraction(1, 10**300 + k) for k in range(20)]],), "common denominator"),
        (([[]] * 1001,), "at most 1,000 agents"),
        (([range(10**12)],), "at most 10,000 goods"),
        (([{k: 1, -k: 1} for k in range(1, 1000)],), "agents times goods"),
    ],
)
def test_refusals(shapes, message):
    with pytest.raises(InputError, match=message):
        Instance(*shapes)


def fairpyx_like(**changes):
    """The attributes of a fairpyx `Instance` that we read, with its defaults."""
    values = {"ann": {"x": 1, "y": 2}, "bob": {"x": 3, "y": 0}}
    defaults = {
        "agents": values.keys(),
        "items": values["ann"].keys(),
        "agent_item_value": lambda agent, item: values[agent][item],
        "agent_capacity": lambda _: 2,
        "item_capacity": lambda _: 1,
        "agent_entitlement": lambda _: 1,
        "agent_conflicts": lambda _: set(),
        "item_conflicts": lambda _: set(),
    }
    return SimpleNamespace(**defaults | changes)


def test_a_fairpyx_instance():
    assert solve(fairpyx_like()).allocation == {"ann": ("y",), "bob": ("x",)}
    assert solve(fairpyx_like(), {"x": 1, "y": 9}, {"ann": 1, "bob": 1}).values == {"ann": 0, "bob": 3}


@pytest.mark.parametrize(
    ("changes", "name"),
    [
        ({"agent_capacity": lambda _: 1}, "agent_capacities"),
        ({"item_capacity": lambda _: 2}, "item_capacities"),
        ({"agent_entitlement": ["ann", "bob"].index}, "agent_entitlements"),
        ({"agent_conflicts": lambda _: ["x"]}, "agent_conflicts"),
        ({"item_conflicts": lambda _: ["x"]}, "item_conflicts"),
        ({"_item_weights": {"x": 2, "y": 1}}, "item_weights"),
        ({"categories_capacities": {"c": 1}}, "category_capacities"),
    ],
)
def test_fairpyx_constraints_are_refused_by_name(changes, name):
    with pytest.raises(InputError, match=f"^{name}: this constraint is not modelled"):
        Instance(fairpyx_like(**changes))
