"""Each stage of the search alone, from a poor start, against brute force."""

import math
from decimal import Context
from fractions import Fraction
from itertools import permutations
from random import Random

import pytest

from fairness import Instance
from fairness.backends.fast import FastOracle
from fairness.solving.efx import thresholds
from fairness.solving.efx.greedy_repair import Judge, efx_envy, settle, trim
from fairness.solving.efx.guarantee import guaranteed, promised_share
from fairness.solving.logs import UNIT, exp_up, log_down, log_up
from fairness.solving.mnw import cp_sat, scaled_knapsack
from fairness.solving.mnw.branch_and_bound import close_gap
from fairness.solving.mnw.lagrangian import Auction
from fairness.solving.mnw.matching import best_assignment, largest_matching
from fairness.solving.parts import Part
from fairness.solving.progress import Deadline, Record, values_of
from tests.solving.markets import Truth, awkward, contested, uniform


def cores(count):
    """Markets in which everybody can be served, each with a record of one good per agent."""
    for seed in range(count):
        instance = awkward(seed)
        market = Part(instance, range(len(instance.agents)), instance.everything).market
        matching = largest_matching(market)
        if not matching.crowd:
            yield Truth(market), Record(market, matching.bundles)


def prices_for(record, rounds):
    return Auction(Record(record.market, record.bundles)).run(rounds, Deadline(60))


def test_logarithms_are_rounded_outward():
    exact, random = Context(prec=60), Random(0)
    for digits in (1, 2, 9, 19, 400, 3000):
        for number in (1, *(random.randint(1, 10**digits) for _ in range(20))):
            assert log_down(number) < exact.multiply(exact.ln(number), UNIT) < log_up(number)
            assert number < exp_up(log_up(number)) < number * Fraction(1_000_001, 1_000_000)


@pytest.mark.parametrize("setting", [{}, {"_COARSEST": 5, "_FINEST": 5}, {"_MAX_TABLED_GOODS": 0}])
def test_prices_bound_the_optimum(setting, monkeypatch):
    for name, value in setting.items():
        monkeypatch.setattr(scaled_knapsack, name, value)
    for truth, record in cores(40):
        assert Auction(record).run(15, Deadline(60)).bound >= math.log(truth.best[1]) * UNIT
        assert record.bundles in truth.ranked


@pytest.mark.parametrize("rounds", [1, 20])
def test_branch_and_bound_is_exact_whatever_the_prices(rounds):
    for truth, record in cores(60):
        close_gap(record, prices_for(record, rounds), Deadline(60))
        assert record.proven and record.product == truth.best[1], record.market


@pytest.mark.parametrize("entries", [0, 2**23])
def test_branch_and_bound_finds_the_best_efx_allocation(entries, monkeypatch):
    monkeypatch.setattr(thresholds, "_MAX_ENTRIES", entries)
    for truth, record in cores(60):
        close_gap(record, prices_for(record, 5), Deadline(60), thresholds.Thresholds(record.market))
        assert record.proven and record.product == truth.best_efx[1], record.market
        assert truth.efx(record.bundles)


@pytest.mark.parametrize("count", [24, pytest.param(400, marks=pytest.mark.slow)])
def test_cp_sat_is_exact(count):
    for truth, record in cores(count):
        cp_sat.prove(record, Deadline(60))
        assert record.proven and record.product == truth.best[1], record.market
        assert record.bundles in truth.ranked


def test_cp_sat_does_not_creep():
    record = Record(Instance([[0, 1, 0, 0, 0, 1], [2, 3, 1, 2, 1, 3]], [2, 2, 0, 1, 1, 1], [6, 2]), (2, 32))
    cp_sat.prove(record, Deadline(60))
    assert record.proven and record.product == 8


def test_cp_sat_sees_an_overspend_of_one_in_a_trillion_billion():
    big = 10**21
    record = Record(Instance([[5, 5, 1], [0, 0, 1]], [big, big + 1, 1], [2 * big, 1]), (1, 4))
    cp_sat.prove(record, Deadline(60))
    assert record.proven and record.product == 5


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_the_two_exact_searches_agree_beyond_brute_force(seed):
    market = Part(instance := uniform(3, 24, seed), range(3), instance.everything).market
    one, other = (Record(market, largest_matching(market).bundles) for _ in range(2))
    close_gap(one, prices_for(one, 100), Deadline(100))
    cp_sat.prove(other, Deadline(100))
    assert one.proven and other.proven and one.product == other.product


def test_assignment_maximises_the_product():
    random = Random(0)
    for _ in range(150):
        rows = random.randint(1, 4)
        worth = [[random.choice([0, 1, 2, 3, 7, Fraction(1, 3)]) for _ in range(5)] for _ in range(rows)]
        products = {p: math.prod(row[c] for row, c in zip(worth, p)) for p in permutations(range(5), rows)}
        if max(products.values()):
            assert products[tuple(best_assignment(worth, Deadline(60)))] == max(products.values())


def test_the_guarantee_holds_from_any_feasible_allocation():
    random = Random(0)
    for truth, record in cores(100):
        for start in [truth.ranked[0], *random.choices(truth.ranked, k=4)]:
            result = guaranteed(FastOracle(record.market), start)
            before, after = (math.prod(values_of(record.market, bundles)) for bundles in (start, result))
            assert result in truth.ranked and truth.efx(result)
            assert after >= promised_share(len(start)) * before


@pytest.mark.parametrize("seed", range(8))
def test_two_agents_keep_root_half_where_leximin_cannot_be_listed(seed):
    random = Random(seed)
    costs = [random.randint(1, 20) for _ in range(50)]
    rows = [[random.randint(1, 30) for _ in costs], [0, 0] + [random.randint(1, 30) for _ in costs[2:]]]
    instance = Instance(rows, costs, [random.randint(60, 400), sum(costs)])
    start = (3, instance.everything - 3)
    result = guaranteed(FastOracle(instance), start)
    (first, second), (had_first, had_second) = values_of(instance, result), values_of(instance, start)
    assert not any(efx_envy(Judge(instance), result))
    assert first >= had_first and 2 * second >= had_second


def test_trimming_and_settling_are_fair():
    for seed in range(30):
        instance = contested(2 + seed % 2, 6, seed)
        truth, judge = Truth(instance), Judge(instance)
        trimmed = trim(judge, truth.ranked[0], Random(seed), noise=1, pick_ups=seed % 3)
        assert truth.efx(trimmed) and all(trimmed)
        for start in (trimmed, (0,) * len(trimmed)):
            truth.assert_fair(settled := settle(judge, start))
            assert all(new >= old for new, old in zip(values_of(instance, settled), values_of(instance, start)))
