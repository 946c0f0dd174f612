"""The public definitions and checks, by name."""

from dataclasses import FrozenInstanceError
from fractions import Fraction
from itertools import permutations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fairness
import strategies
from fairness import Allocation, InputError, Instance
from fairness.backends.reference import BruteForce

HOUSE = Instance(
    {"ann": {"piano": 9, "desk": 2, "lamp": 1}, "bob": {"piano": 5, "desk": 5}},
    costs={"piano": 4, "desk": "1/2", "lamp": 0.1},
    budgets={"ann": 4, "bob": 1},
)
CHECKS = {
    "vmax": fairness.ef_violation,
    "ef1_threshold": fairness.ef1_violation,
    "efx_threshold": fairness.efx_violation,
    "strong_threshold": fairness.strong_efx_violation,
}


@pytest.fixture(scope="module", params=["as is", "every bundle large"])
def shortcut(request):
    """The checks try a cheaper witness first on bundles too large for brute force."""
    with pytest.MonkeyPatch.context() as patch:
        if request.param == "every bundle large":
            patch.setattr("fairness.judge._LARGE_BUNDLE", 0)
        yield


@pytest.mark.usefixtures("shortcut")
@pytest.mark.parametrize("threshold", CHECKS)
@settings(max_examples=2 * settings().max_examples)
@given(st.integers(2, 3).flatmap(lambda agents: strategies.allocated_instances(agents, max_goods=8)))
def test_checks_agree_with_brute_force_and_their_witnesses_hold(threshold, pair):
    instance, allocation = pair
    slow, x = BruteForce(instance), allocation.bundles
    envious = any(getattr(slow, threshold)(i, x[j]) > slow.value(i, x[i]) for i, j in permutations(range(len(x)), 2))
    envy = CHECKS[threshold](instance, allocation)
    assert (envy is not None) == envious
    if envy:
        assert {*envy.subset, envy.good} - {None} <= {*allocation[envy.toward]}
        assert instance.cost(envy.subset) <= instance.budget(envy.agent)
        assert envy.own_value == instance.value(envy.agent, allocation[envy.agent])
        assert envy.own_value < envy.other_value == instance.value(envy.agent, {*envy.subset} - {envy.good})
        assert (envy.good is None) == (envy.notion == "ef")
        assert envy.notion not in ("efx", "ef1") or envy.good in envy.subset
        if envy.notion == "ef1":
            assert instance.value(envy.agent, envy.good) == max(instance.value(envy.agent, g) for g in envy.subset)


def test_a_worthless_good_counts_as_removable():
    instance = Instance([[1, 2, 0], [1, 1, 1]])
    assert fairness.ef1_violation(instance, [["1"], ["2", "3"]]) is None
    assert fairness.efx_violation(instance, [["1"], ["2", "3"]]).good == "3"


def test_strong_efx_is_stronger_than_definition_2():
    instance, allocation = Instance([[1, 1], [1, 1]], [1, 1], [1, 2]), [[], ["1", "2"]]
    assert fairness.efx_violation(instance, allocation) is None
    assert fairness.strong_efx_violation(instance, allocation).other_value == 1


def test_checks_do_not_enumerate_subsets():
    goods = range(1, 301)
    instance = Instance([[g % 17 for g in goods]] * 2, [g % 13 + 1 for g in goods], [200, 3000])
    for check in CHECKS.values():
        assert check(instance, [[], [*map(str, goods)]]).agent == "1"


def test_budgets_are_exact():
    instance = Instance([[1, 1]], [0.1, 0.2], [0.3])
    assert fairness.budget_violation(instance, [["1", "2"]]) is None
    assert fairness.budget_violation(HOUSE, {"bob": ["piano"]}) == fairness.Overspend("bob", 4, 1)


def test_definitions_on_a_small_house():
    assert (fairness.vmax(HOUSE, "ann"), fairness.vmax(HOUSE, "bob", ["piano", "lamp"])) == (9, 0)
    assert fairness.smax(HOUSE, "ann", ["desk", "lamp"]) == ("desk", "lamp")
    assert fairness.monopoly_value(HOUSE, "bob", 5) == 10
    assert fairness.efx_graph(HOUSE, [["piano"], ["desk", "lamp"]]) == {"ann": [0, 1], "bob": [1]}
    assert fairness.leximin_split(HOUSE, "ann") == (("piano",), ("desk", "lamp"))
    assert fairness.max_nash_welfare(HOUSE)["ann"] == ("piano",)
    assert fairness.pareto_improvement(HOUSE, {"ann": ["piano"], "bob": ["desk"]}) is None
    assert fairness.pareto_improvement(HOUSE, {"ann": ["piano"]})["bob"] == ("desk",)


def test_instances_and_allocations_are_immutable_values():
    allocation = Allocation(HOUSE, {"ann": ["piano"]})
    assert HOUSE.cost(["desk", "lamp"]) == Fraction(3, 5)
    assert (dict(allocation), allocation.unallocated) == ({"ann": ("piano",), "bob": ()}, ("desk", "lamp"))
    assert len({allocation, Allocation(HOUSE, [["piano"], []])}) == 1
    with pytest.raises(FrozenInstanceError):
        HOUSE.budgets = (1, 1)
    with pytest.raises(InputError, match="unknown good 'sofa'"):
        HOUSE.cost("sofa")
