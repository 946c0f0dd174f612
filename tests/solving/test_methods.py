"""`solve` against brute force, and at sizes where only its own checks can be repeated."""

import subprocess
import sys
from fractions import Fraction

import pytest

from fairness import (
    InputError,
    Instance,
    LimitError,
    budget_violation,
    efx_violation,
    max_nash_welfare,
    solve,
    vmax,
)
from fairness.solving import methods
from fairness.solving.mnw import optimum
from tests.solving.markets import Truth, awkward, contested, uniform

NO_TIME = 1e-9


@pytest.fixture(params=["tables", "prices"])
def engine(request, monkeypatch):
    if request.param == "prices":
        monkeypatch.setattr(optimum, "_TABLED_GOODS", {})


def test_each_method_agrees_with_brute_force(engine):
    unfair_optima = 0
    for seed in range(120):
        instance = awkward(seed)
        truth = Truth(instance)
        unfair_optima += truth.best_efx < truth.best
        best, fair = solve(instance, method="mnw"), solve(instance, method="best-efx")
        assert best.optimal and (best.served, best.product) == truth.best, instance
        assert best.efx == truth.efx(best.allocation.bundles), instance
        assert fair.best_efx and (fair.served, fair.product) == truth.best_efx, instance
        assert fair.optimal == (truth.best_efx == truth.best) == (fair.ratio == 1), instance
        truth.assert_fair(fair.allocation.bundles)
    assert unfair_optima >= 15


def test_without_time_auto_is_still_fair_and_its_bound_true(engine):
    for seed in range(120):
        instance = awkward(seed)
        truth, solution = Truth(instance), solve(instance, time=NO_TIME)
        truth.assert_fair(solution.allocation.bundles)
        assert solution.served == truth.best[0] and solution.bound >= truth.best[1], instance
        assert not solution.bound_is_optimum or solution.bound == truth.best[1], instance
        assert not solution.best_efx or solution.product == truth.best_efx[1], instance


def test_auto_returns_the_optimum_when_it_qualifies():
    instance = uniform(3, 20, seed=1)
    best = solve(instance, method="mnw")
    assert best.efx and best.optimal
    assert solve(instance).allocation == best.allocation == max_nash_welfare(instance)


def test_the_guaranteed_procedure_steps_in_when_the_heuristics_fail(monkeypatch):
    def single_goods(oracle, bundles, *_, **__):
        return tuple(bundle & -bundle for bundle in bundles)

    monkeypatch.setattr("fairness.solving.efx.iterated_local_search.trim", single_goods)
    monkeypatch.setattr("fairness.solving.efx.iterated_local_search.settle", lambda oracle, bundles: bundles)
    best = optimum.Optimum(instance := contested(2, 14, seed=0), methods.Deadline(5))
    bundles, _ = methods.fairest(best, methods.Deadline(NO_TIME))
    welfare = [
        instance.value("1", instance.names(b[0])) * instance.value("2", instance.names(b[1]))
        for b in (bundles, best.bundles)
    ]
    assert welfare[1] > welfare[0] >= welfare[1] / 2


@pytest.mark.parametrize(
    "instance", [uniform(10, 200, 0), contested(10, 200, 0), contested(2, 90, 0), uniform(4, 600, 0)]
)
def test_large_instances_are_fair_when_time_runs_out(instance):
    solution = solve(instance, time=0.3)
    allocation = solution.allocation
    assert budget_violation(instance, allocation) is None and efx_violation(instance, allocation) is None
    assert all(vmax(instance, agent, allocation.unallocated) <= value for agent, value in solution.values.items())
    assert not solution.optimal and 0 < solution.ratio < 1


def test_best_efx_refuses_to_guess():
    with pytest.raises(LimitError, match="method auto"):
        solve(contested(10, 200, 0), method="best-efx", time=0.05)


def test_a_wrong_result_is_never_returned(monkeypatch):
    monkeypatch.setattr(methods, "fairest", lambda best, *_: (best.bundles, True))
    with pytest.raises(LimitError, match="not EFx"):
        solve(contested(2, 6, 0))


def test_the_ratio_of_theorem_1():
    half = Fraction(1, 2)
    solution = solve([[half, half, 0], ["1.01", "1.01", 1]], [half, half, 1], [1, 1])
    assert solution.values == {"1": half, "2": Fraction(101, 100)}
    assert solution.ratio == pytest.approx(0.505**0.5) and solution.nsw == pytest.approx(0.505**0.5)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "best"}, "method: expected one of auto"),
        ({"time": 0}, "time: expected a positive"),
        ({"time": float("nan")}, "time: expected a positive"),
        ({"time": "3"}, "time: expected a positive"),
        ({"costs": [1]}, "its own costs"),
        ({"method": "paper"}, "2 or 3 agents, not 1"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(InputError, match=message):
        solve(Instance([[1]]), **options)


def test_small_instances_load_no_solver():
    code = "import sys, fairness; fairness.solve([[1, 2], [2, 1]]); print({'numpy', 'ortools'} & {*sys.modules})"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "set()\n"
