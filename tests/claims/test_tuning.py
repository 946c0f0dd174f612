"""Moves, tracing, the small simplex, and tuning along a path."""

import runpy
from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest

from fairness import Instance
from fairness.backends import oracle_for
from fairness.notions import notion
from strategies.case import Case
from strategies.dice import RandomDice
from strategies.domains import NAMES, read_domain
from strategies.markets import narrowed, tight_markets
from strategies.moves import move
from strategies.simplex import minimise
from strategies.sources import ALLOCATED
from strategies.tracing import trace
from strategies.tuning import Tuner, snapped
from tests.support import ROOT


def example(file, name):
    return runpy.run_path(str(ROOT / "examples" / file))[name]


@pytest.mark.parametrize("names", [*NAMES, "no-budgets,same-ranking,positive-values", "values-are-costs,two-values"])
def test_draws_and_moves_stay_inside_the_domain_and_the_size(names):
    domain, dice = read_domain(names), RandomDice(names)
    seen = set()
    for source in (tight_markets(3, domain, 5), narrowed(ALLOCATED, 3, domain, 5)):
        for _ in range(12):
            case = source.draw(dice)
            assert (case.bundles is not None) == source.allocated
            for _ in range(8 if case.instance.size and not source.allocated else 1):
                instance = case.instance
                assert all(domain.constraints(instance.costs, instance.budgets, instance.values))
                assert (len(instance.agents), instance.size <= 5) == (3, True)
                assert min(*instance.budgets, *instance.costs, *(v for row in instance.values for v in row)) >= 0
                seen.add(case)
                case = move(dice, case, 5, domain) if instance.size else case
    assert len(seen) > 30


def test_the_simplex_finds_the_best_vertex():
    random, solved = np.random.default_rng(0), 0
    for _ in range(60):
        costs, rows, bounds = random.integers(0, 5, 3), random.integers(-2, 4, (4, 3)), random.integers(-2, 6, 4)
        every, limits = np.vstack([rows, np.eye(3)]), np.concatenate([bounds, np.zeros(3)])
        corners = [list(k) for k in combinations(range(7), 3) if abs(np.linalg.det(every[list(k)])) > 0.5]
        vertices = [np.linalg.solve(every[k], limits[k]) for k in corners]
        best = min((costs @ x for x in vertices if (every @ x >= limits - 1e-9).all()), default=None)
        x = minimise(costs.astype(float), rows.astype(float), bounds.astype(float))
        assert (x is None) == (best is None)
        if x is not None:
            solved += 1
            assert costs @ x == pytest.approx(best)
            assert (rows @ x >= bounds - 1e-6).all()
    assert 20 < solved < 60


def test_values_that_keep_a_traced_path_keep_the_result():
    allocate, dice = example("envy_cycles.py", "draft_and_eliminate"), RandomDice(0)
    start = [[90, 50, 30, 11], [80, 20, 41, 35]]
    result, path = allocate(Instance(start)), trace(allocate, Instance(start), [[None] * 6, range(4), range(4, 8)])
    outcomes = set()
    for _ in range(200):
        shift = dice.integers(-11, 25, 8)
        gaps = [(gap + sum(x * shift[k] for k, x in slope), strict) for slope, gap, strict in path.comparisons]
        kept = all(gap > 0 if strict else gap >= 0 for gap, strict in gaps)
        moved = [[value + shift[4 * i + g] for g, value in enumerate(row)] for i, row in enumerate(start)]
        outcomes.add((kept, allocate(Instance(moved)) == result))
    assert path.linear
    assert (True, False) not in outcomes
    assert {(True, True), (False, False)} <= outcomes


@pytest.mark.parametrize(
    ("file", "name", "domain", "expected", "values", "tight"),
    [
        ("lpt.py", "lpt", "no-budgets,identical-values", "mms", [[31, 29, 22, 21, 18]] * 2, Fraction(5, 6)),
        ("round_robin.py", "round_robin", "no-budgets", "mms", [[9, 2, 1], [9, 6, 5]], Fraction(1, 2)),
    ],
)
def test_tuning_reaches_the_tight_ratio_in_one_step(file, name, domain, expected, values, tight):
    allocate, expected, domain = example(file, name), notion(expected), read_domain(domain)

    def run(case):
        instance = case.instance
        return oracle_for(instance), tuple(map(instance.bundle, allocate(instance).values()))

    start = domain.project(Case(Instance(values)))
    tuner = Tuner(lambda case, layout: trace(allocate, case.instance, layout), expected, domain)
    tuned = tuner.tuned(start, *run(start), expected.tightest(*run(start)), RandomDice(0))
    assert domain.contains(tuned.instance)
    assert float(expected.ratio(*run(start))) > 1.03 * tight
    assert tight <= expected.ratio(*run(tuned)).power < 1.001 * tight


def test_moving_the_costs_makes_room_that_the_values_alone_do_not_have():
    allocate, expected = example("densest_first.py", "densest_first"), notion("ef2")
    domain = read_domain("identical-values")

    def run(case):
        return oracle_for(case.instance), tuple(map(case.instance.bundle, allocate(case.instance).values()))

    # At these costs the second good is worth at least twice the third, if it is to come before it.
    case = Case(Instance([[10, 14, 6, 6]] * 2, [1, 8, 4, 10], [16, 16]))
    tuner, dice = Tuner(lambda it, layout: trace(allocate, it.instance, layout), expected, domain), RandomDice(0)
    lowest = expected.ratio(*run(case)).power
    assert lowest > 2
    for _ in range(40):
        tuned = tuner.tuned(case, *run(case), expected.tightest(*run(case)), dice)
        if tuned and (ratio := expected.ratio(*run(tuned))) and ratio.power <= lowest:
            case, lowest = tuned, ratio.power
    assert 1 <= lowest < 1.02


def test_near_ties_snap_to_small_integers_and_nothing_else_does():
    assert snapped(Case(Instance([[5041, 5039, 3599, 2874]]))).instance.values == ((7, 7, 5, 4),)
    assert snapped(Case(Instance([[5040, 3115, 2087, 1597, 733, 389]]))) is None
