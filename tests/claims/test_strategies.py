from collections import Counter
from fractions import Fraction

import pytest
from hypothesis import Phase, find, given, settings
from hypothesis import strategies as st
from hypothesis.errors import InvalidArgument

import fairness
import strategies
from efxlab.engine.tasks import Shard
from properties.papers.ggt import sources
from strategies.dice import RandomDice
from strategies.mutation import mutate
from strategies.procedures import three_agents, two_agents
from strategies.sources import ALLOCATED
from tests.support import CLAIMS, drawn


def numbers(instance):
    return [*instance.costs, *instance.budgets, *(v for row in instance.values for v in row)]


CORNERS = {
    "no goods": lambda i: not i.goods,
    "a worthless good": lambda i: 0 in i.values[0],
    "tied values": lambda i: len({*i.values[0]} - {0}) < sum(map(bool, i.values[0])),
    "a free good": lambda i: 0 in i.costs,
    "an unaffordable good": lambda i: max(i.costs, default=0) > max(i.budgets) > 0,
    "a cost equal to a budget": lambda i: i.budgets[0] > 0 and i.budgets[0] in i.costs,
    "equal budgets": lambda i: i.budgets[0] == i.budgets[1] > 0,
    "very unequal budgets": lambda i: max(i.budgets) > 50 * min(i.budgets) > 0,
    "fractions": lambda i: any(isinstance(x, Fraction) for x in numbers(i)),
    "huge numbers": lambda i: max(numbers(i)) > 2**64,
}


@pytest.mark.parametrize("corner", CORNERS)
def test_the_corners_are_reached(corner):
    found = find(strategies.instances(), CORNERS[corner], settings=settings(max_examples=3000, phases=[Phase.generate]))
    assert CORNERS[corner](found)
    assert any(CORNERS[corner](case.instance) for case in drawn(sources.TWO_AGENTS, 500))


@given(st.integers(1, 4).flatmap(lambda agents: strategies.allocated_instances(agents, min_goods=2, max_goods=4)))
def test_allocations_are_feasible_by_construction(pair):
    assert 2 <= len(pair[0].goods) <= 4
    assert fairness.budget_violation(*pair) is None


@pytest.mark.parametrize("branch", two_agents.BRANCHES)
@given(data=st.data())
def test_each_branch_of_procedure1_is_built(branch, data):
    assert fairness.procedure1(*data.draw(strategies.procedure1_inputs(branch))).trace.branch == branch


@given(strategies.procedure2_inputs(max_goods=8))
def test_procedure2_inputs_have_a_positive_optimum(instance):
    assert len(instance.goods) <= 8
    assert all(instance.value(agent, own) for agent, own in fairness.max_nash_welfare(instance).items())


@pytest.mark.parametrize("path", [path for path in three_agents.PATHS if path != "contested"])
def test_most_planned_paths_are_taken(path):
    dice = RandomDice(path)
    runs = [fairness.procedure2(three_agents.along_path(dice, 9, path).instance) for _ in range(100)]
    assert sum(run.trace.branch == path for run in runs) > 50


def test_every_return_of_procedure2_gets_a_tenth_of_a_run():
    shards = [Shard(("thm3-efx",), str(seed), 500, focus=("thm3-efx",)) for seed in range(4)]
    branches = sum((shard.perform(CLAIMS, 0).branches for shard in shards), Counter())
    for branch in ("equal-budgets", "return1", "return2", "return3-keep", "return3-take"):
        assert branches[branch] >= 200, branches


def test_mutants_are_valid_and_differ():
    dice, changed = RandomDice(0), 0
    for case in drawn(ALLOCATED, 500, max_goods=5):
        mutant = mutate(dice, case, 5)
        instance, changed = mutant.instance, changed + (mutant != case)
        assert len(instance.goods) <= 5
        assert instance == fairness.Instance(instance.values, instance.costs, instance.budgets)
        assert fairness.budget_violation(instance, mutant.allocation) is None
    assert changed > 400


@pytest.mark.parametrize(
    "make",
    [
        lambda: strategies.instances(0),
        lambda: strategies.instances(min_goods=3, max_goods=2),
        lambda: strategies.procedure1_inputs("lop"),
        lambda: strategies.procedure2_inputs(max_goods=3),
    ],
)
def test_bad_arguments_are_refused(make):
    with pytest.raises(InvalidArgument):
        make()
