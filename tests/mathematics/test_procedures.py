"""The printed procedures against a second reading of the paper, under every tie-break."""

from collections import Counter
from fractions import Fraction
from itertools import islice

import pytest

import fairness
from fairness import InputError, Instance, every_tie_break
from fairness.fast import FastOracle
from fairness.procedures.equal_budgets import efx_equal_budgets
from fairness.procedures.three_agents import efx_three_agents
from fairness.procedures.two_agents import efx_two_agents
from fairness.ties import Choice, InvalidChoiceError, RandomTies, Recorder, Scripted
from strategies import sources
from strategies.dice import RandomDice
from strategies.general import market
from tests.second_reading import Paper, as_sets
from tests.support import CLAIMS, SHIPPED, drawn

MAX_WALK = 400


def traces(procedure):
    """Under every tie-break, or None if there are too many."""
    runs = [trace for trace, _ in islice(every_tie_break(procedure), MAX_WALK)]
    return runs if len(runs) < MAX_WALK else None


def archived(agents, max_goods):
    found = [f for f in SHIPPED.values() if len(f.instance.agents) == agents and f.goods <= max_goods]
    return [f.case for f in found if CLAIMS[f.claim].subject.reads_allocation == (agents == 2)]


def test_procedure1():
    branches = Counter()
    for case in [*archived(2, 6), *drawn(sources.TWO_AGENTS, 700, max_goods=6)]:
        oracle = FastOracle(case.instance)
        if runs := traces(lambda ties: efx_two_agents(oracle, (0, 1), case.bundles, ties)):  # noqa: B023
            ours = {run.result and as_sets((run.bundle(0), run.bundle(1))) for run in runs}
            assert ours == Paper.of(case.instance).procedure1(0, 1, *as_sets(case.bundles)), case
            branches.update({run.branch if run.result else "stuck" for run in runs})
    assert branches.keys() == {"already-efx", "swap", "loop", "leximin", "stuck"}


def compare_procedure2(case):
    oracle = FastOracle(case.instance)
    runs = traces(lambda ties: efx_three_agents(oracle, case.alpha, ties))
    if not runs or runs[0].aside is None or not all(map(oracle.value, range(3), runs[0].optimum)):
        return set()
    ours = {run.result and (as_sets(run.returned), as_sets(run.result)) for run in runs}
    assert ours == Paper.of(case.instance).procedure2(case.alpha), case
    return {run.branch for run in runs}


def test_procedure2():
    cases = [*archived(3, 8), *drawn(sources.THREE_AGENTS, 120, max_goods=8), *drawn(sources.SET_ASIDE, 100, 6)]
    branches = Counter(branch for case in cases for branch in compare_procedure2(case))
    assert branches.keys() >= {"equal-budgets", "return1", "return2", "return3-keep", "return3-take"}


@pytest.mark.slow
def test_procedure2_on_larger_instances():
    cases = [*archived(3, 13), *drawn(sources.THREE_AGENTS, 250, max_goods=10)]
    assert sum(bool(compare_procedure2(case)) for case in cases) > 150


@pytest.mark.parametrize("agents", [1, 2, 3, 4])
def test_procedure4_takes_any_number_of_agents(agents):
    dice, compared = RandomDice(agents), 0
    for _ in range(40):
        drawn = market(dice, agents, dice.integer(0, 5), equal_budgets=True).instance
        instance = Instance.unchecked(drawn.costs, [3 * drawn.budgets[0]] * agents, drawn.values)
        oracle = FastOracle(instance)
        if runs := traces(lambda ties: efx_equal_budgets(oracle, oracle.instance.everything, ties)):  # noqa: B023
            paper, compared = Paper.of(instance), compared + 1
            assert {as_sets(run.result) for run in runs} == paper.procedure4(paper.goods), instance
    assert compared > 20


@pytest.mark.parametrize(
    "instance",
    [
        pytest.param(Instance([[0] * 5] * 3, [1] * 5, [2, 3, 4]), id="zero optimum"),
        pytest.param(Instance([[1, 2, 3, 4, 5]] * 3, [5] * 5, [1, 2, 3]), id="nobody can afford anything"),
        pytest.param(Instance([[1, 2, 3, 4, 5]] * 3, [2] * 5, [1, 4, 6]), id="one can afford nothing"),
        pytest.param(Instance([[1, 2, 3, 4, 5]] * 3, [0, 0, 1, 1, 1], [0, 1, 2]), id="zero budget"),
        pytest.param(Instance([[1, 2, 3, 4, 5, 6]] * 3), id="free goods"),
        *(pytest.param(Instance([[1] * m] * 3, [1] * m, [1] * 3), id=f"{m} goods") for m in range(4)),
    ],
)
def test_procedure2_in_the_corners(instance):
    for run, _ in islice(every_tie_break(lambda ties: fairness.procedure2(instance, ties=ties)), 50):
        assert fairness.budget_violation(instance, run.allocation) is None
        assert run.steps


def test_results_come_back_under_the_callers_names():
    values = {"rich": [0, 0, 9, 1, 2], "poor": [9, 0, 0, 1, 1], "middling": [0, 9, 0, 2, 1]}
    run = fairness.procedure2(Instance(values, [1] * 5, {"rich": 9, "poor": 1, "middling": 5}), "1/10")
    assert dict(run.allocation) == {"rich": ("3",), "poor": ("1",), "middling": ("2",)}
    assert (run.trace.agents, run.trace.alpha) == ((1, 2, 0), Fraction(1, 10))


def test_public_procedures_refuse_what_they_cannot_take():
    two = Instance([[1, 1], [1, 1]], [1, 1], [1, 2])
    with pytest.raises(InputError, match="takes 3 agents"):
        fairness.procedure2(two)
    with pytest.raises(InputError, match="over the budget"):
        fairness.procedure1(two, [["1", "2"], []])
    with pytest.raises(InputError, match="all equal"):
        fairness.procedure4(two)
    assert fairness.procedure1(two).trace.branch == "already-efx"


def test_recorded_choices_repeat_a_run():
    instance = Instance([[1] * 6] * 3)
    recorder = Recorder(RandomTies(3))
    run = fairness.procedure2(instance, ties=recorder)
    assert run.trace != fairness.procedure2(instance).trace
    assert fairness.procedure2(instance, ties=Scripted(recorder.choices)).trace == run.trace
    with pytest.raises(InvalidChoiceError):
        fairness.procedure2(instance, ties=Scripted([Choice("order of equal budgets", (0, 0, 0), True)]))
