"""The printed procedures against a second reading of the paper, under every tie-break."""

from collections import Counter
from fractions import Fraction
from functools import partial
from itertools import islice

import pytest

import fairness
from counterexamples.record import choice_from_json, choice_to_json
from fairness import InputError, Instance, every_tie_break
from fairness.backends.fast import FastOracle
from fairness.procedures.narration import ProcedureNarrator
from fairness.procedures.procedure1 import efx_two_agents
from fairness.procedures.procedure2 import efx_three_agents
from fairness.procedures.procedure3 import set_aside
from fairness.procedures.procedure4 import efx_equal_budgets
from fairness.ties import Choice, InvalidChoiceError, RandomTies, Recorder, Scripted
from properties.papers.ggt import sources
from strategies.dice import RandomDice
from strategies.general import market
from strategies.procedures import three_agents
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
        if runs := traces(partial(efx_two_agents, oracle, (0, 1), case.bundles)):
            ours = {run.result and as_sets((run.bundle(0), run.bundle(1))) for run in runs}
            assert ours == Paper.of(case.instance).procedure1(0, 1, *as_sets(case.bundles)), case
            for run in runs:
                assert sorted(run.start) == sorted(case.bundles)
                assert not run.result or sum(run.matched) + run.unmatched == sum(run.start)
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


def test_procedure3_where_agents_want_the_same_goods():
    dice, compared = RandomDice(3), 0
    for _ in range(150):
        units = [dice.pick((1, 7, Fraction(1, 50))) for _ in range(3)]
        values = [[unit * (v + 3 * (g < 3)) for g, v in enumerate(dice.integers(0, 3, 6))] for unit in units]
        instance = Instance(values, dice.integers(1, 3, 6), dice.integers(1, 6, 3))
        oracle = FastOracle(instance)
        optimum = next(oracle.optima(range(3), instance.everything))
        if all(map(oracle.value, range(3), optimum)):
            runs, compared = traces(partial(set_aside, oracle, optimum)), compared + 1
            assert {as_sets(run.goods) for run in runs} == Paper.of(instance).procedure3(as_sets(optimum)), instance
            assert {run.optimum for run in runs} == {optimum}
    assert compared > 50


def test_a_monopoly_value_of_exactly_alpha_is_enough():
    instance = Instance([[2, 0, 0, 1], [0, 34, 0, 1], [0, 0, 34, 1]], [1] * 4, [2, 2, 2])
    assert fairness.procedure2(instance, "1/34").trace.branch == "equal-budgets"
    assert fairness.procedure2(instance, "1/33").trace.branch == "return1"


def test_agent1_keeps_her_part_when_the_offer_is_only_as_good():
    dice, ties = RandomDice(0), 0
    for _ in range(300):
        instance = three_agents.along_path(dice, 9, "return3-take").instance
        trace = fairness.procedure2(instance).trace.unequal
        if trace and trace.last:
            one, oracle = trace.agents[0], FastOracle(instance)
            gain = oracle.value(one, trace.last.offer) - oracle.value(one, trace.lower.bundle(one))
            assert (trace.exit == "return3-take") == (gain > 0)
            assert trace.last.kept in trace.last.halves
            assert trace.monopoly in trace.lower.start
            ties += gain == 0
    assert ties


def test_three_goods_take_the_shortcut():
    trace = fairness.procedure2(Instance([[1, 2, 3]] * 3)).trace
    assert (trace.branch, trace.aside, trace.result) == ("few-goods", None, trace.optimum)


def test_every_choice_can_be_stored_by_name():
    labels = set()
    cycle = Instance([[9, 0, 0, 1, 2, 3], [0, 9, 0, 3, 1, 2], [0, 0, 9, 2, 3, 1]])
    for instance in [cycle, *(case.instance for case in drawn(sources.THREE_AGENTS, 40, max_goods=8))]:
        oracle = FastOracle(instance)
        for one_sided in (False, True):
            walk = every_tie_break(partial(efx_three_agents, oracle, Fraction(1, 35), one_sided=one_sided))
            for trace, choices in islice(walk, 30):
                assert list(ProcedureNarrator(oracle).three_agents(trace))
                assert tuple(choice_from_json(instance, choice_to_json(instance, c)) for c in choices) == choices
                labels |= {(choice.label, choice.of_agents) for choice in choices}
    assert {label for label, of_agents in labels if of_agents} == {
        "order of equal budgets",
        "envy cycle",
        "pair to swap",
    }


@pytest.mark.parametrize("agents", [1, 2, 3, 4])
def test_procedure4_takes_any_number_of_agents(agents):
    dice, compared = RandomDice(agents), 0
    for _ in range(40):
        drawn = market(dice, agents, dice.integer(0, 5), equal_budgets=True).instance
        instance = Instance.unchecked(drawn.costs, [3 * drawn.budgets[0]] * agents, drawn.values)
        oracle = FastOracle(instance)
        if runs := traces(partial(efx_equal_budgets, oracle, instance.everything)):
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
