"""The encodings for three agents against the Python procedures."""

from collections import defaultdict
from fractions import Fraction
from itertools import product

import pytest

from fairness.backends.fast import FastOracle
from fairness.bundles import bundle_of, members, union
from fairness.instance import Instance
from fairness.procedures.half import half_efx
from fairness.procedures.procedure3 import set_aside
from fairness.procedures.procedure4 import efx_equal_budgets
from fairness.ties import RandomTies, every_tie_break
from properties.evaluation import confirm, trial
from properties.papers.ggt.formulas import half, paths, procedure4
from properties.papers.ggt.formulas.optimum import few_goods
from properties.papers.ggt.formulas.procedure3 import SetAside
from properties.smt.deciding import Session
from properties.smt.market import Market
from properties.smt.optimum import optimum, with_served_first
from properties.smt.terms import evaluator, every
from strategies.dice import RandomDice
from strategies.general import allocated_market, market
from strategies.procedures.three_agents import along_path
from tests.smt.support import CLAIMS, all_choices, bounded, chosen, constant_market, numbers, renamed, status


def by_size(bundles, goods):
    """The agents with the larger bundles first, the goods in that order, and the sizes that name the cube."""
    agents = sorted(range(3), key=lambda i: -bundles[i].bit_count())
    parts = [*(members(bundles[i]) for i in agents), members(goods & ~union(bundles))]
    return agents, [g for part in parts for g in part], tuple(map(len, parts))


def choices(name, bundles, agents, goods):
    return {k: v for n, i in enumerate(agents, 1) for k, v in chosen(f"{name}{n}", renamed(bundles[i], goods)).items()}


@pytest.mark.parametrize("id", bounded("procedure3"))
def test_every_real_run_of_procedure3_is_encoded_with_its_outcome(id):
    claim, encoding, dice, outcomes = CLAIMS[id], CLAIMS[id].query.load(), RandomDice(id), []
    problems = {cube: encoding.problem(cube) for cube in encoding.cubes(4)}
    for seed in range(150):
        case = market(dice, 3, 4)
        run, assessment = trial(claim, FastOracle(case.instance), case, RandomTies(seed))
        if assessment is not None and len(outcomes) < 25:
            agents, goods, cube = by_size(run.aside.optimum, 15)
            model = numbers(case.instance, goods, agents, run.aside.scales)
            made = {"favourites": run.aside.favourites, "aside": run.aside.goods, "recomputed": run.recomputed}
            for name, bundles in made.items():
                model |= choices(name, bundles, agents, goods)
            value, outcomes = evaluator(model), [*outcomes, assessment.failed is None]
            assert value(problems[cube].premise), case
            assert bool(value(problems[cube].example)) == outcomes[-1], case
    assert len(outcomes) == 25


def test_every_encoded_run_of_procedure3_is_real():
    dice, tied = RandomDice("set aside"), 0
    for instance in (market(dice, 3, dice.integer(4, 5)).instance for _ in range(40)):
        oracle = FastOracle(instance)
        best = next(oracle.optima(range(3), instance.everything))
        if all(units := [*map(oracle.value, range(3), best)]):
            pinned = constant_market(instance, units)
            pinned.held[:] = best
            run = SetAside(pinned)
            real = {trace.goods for trace, _ in every_tie_break(lambda t, o=oracle, b=best: set_aside(o, b, t))}
            assert all_choices(run.is_a_run(), run.goods) == real, instance
            tied += len(real) > 1
    assert tied


@pytest.mark.parametrize("seed", range(20))
def test_the_encoded_optima_are_the_real_ones_in_some_units(seed):
    instance, symbolic = market(RandomDice(seed), 3, 3).instance, Market.unknown(3, 3)
    real, model = set(FastOracle(instance).optima(range(3), 7)), numbers(instance)
    parts = [symbolic.part(f"x{i}", 7) for i in (1, 2, 3)]
    formula = optimum(symbolic, parts, 7)
    assert all(by_size(bundles, 7)[2] in few_goods.cubes(3) for bundles in real)
    for owners in product(range(4), repeat=3):
        bundles = tuple(bundle_of(g for g in range(3) if owners[g] == i) for i in range(3))
        if evaluator(model | choices("x", bundles, range(3), range(3)))(formula):
            assert bundles in FastOracle(with_served_first(symbolic, model, bundles, 7)).optima(range(3), 7)
        else:
            assert bundles not in real


def equal_budget_runs(count):
    dice = RandomDice("equal budgets")
    for seed in range(count):
        case = along_path(dice, dice.integer(6, 8), "equal-budgets")
        run, assessment = trial(CLAIMS["lemma11"], FastOracle(case.instance), case, RandomTies(seed))
        if assessment is not None:
            yield run


def test_every_real_trimming_is_encoded():
    dropped = 0
    for run in equal_budget_runs(60):
        trace, instance = run.trace.equal, run.instance
        for i, removed in enumerate(trace.removed):
            goods = [*(members(good)[0] for good in removed), *members(trace.trimmed[i])]
            last = goods[len(removed) - 1] if removed else None
            unit = (last is not None and Fraction(instance.values[i][last], instance.costs[last])) or 1
            model = numbers(instance, goods, [i], [unit] * 3)
            model |= {"B1": min(instance.budgets), "s1": Fraction(run.safety(i), unit)}
            cube = len(removed), trace.trimmed[i].bit_count()
            assert not goods or cube in procedure4.lemma9.cubes(len(goods) + 3)
            assert evaluator(model)(procedure4.lemma9.problem(cube).example), run.case
            dropped += bool(removed)
    assert dropped > 20


def test_every_real_sharing_is_encoded():
    shared = 0
    for run in equal_budget_runs(40):
        trace = run.trace.equal
        agents, goods, cube = by_size(trace.complete, run.aside.remaining)
        model = numbers(run.instance, goods, agents) | choices("optimum", trace.optimum, agents, goods)
        model |= {"B": min(run.instance.budgets)} | {f"s{n}": run.safety(i) for n, i in enumerate(agents, 1)}
        assert cube in procedure4.lemma11.cubes(len(run.instance.goods))
        assert evaluator(model)(procedure4.lemma11.problem(cube).example), run.case
        shared += sum(cube[:3]) > 1
    assert shared > 10


def test_the_encoded_exchanges_are_the_real_ones():
    dice, symbolic, lengths = RandomDice("exchanges"), Market.unknown(3, 3), set()
    for _ in range(60):
        instance = Instance.unchecked([0] * 3, [1] * 3, [dice.integers(1, 9, 3) for _ in range(3)])
        real, value = defaultdict(set), evaluator(numbers(instance))
        for trace, _ in every_tie_break(lambda ties, x=instance: efx_equal_budgets(FastOracle(x), 7, ties)):
            real[trace.complete].add(trace.result)
            lengths |= {len(agents) for agents, _ in trace.exchanges}
        for complete, results in real.items():
            ends = procedure4._exchanges(symbolic, complete).items()
            assert {tuple(complete[k] for k in end) for end, reached in ends if value(reached)} == results
    assert lengths == {2, 3}


def test_every_real_handover_is_encoded():
    dice, checked = RandomDice("half"), 0
    for seed in range(60):
        case = allocated_market(dice, 3, 5)
        trace, before = half_efx(FastOracle(case.instance), case.bundles, RandomTies(seed)), (0, 0, 0)
        for step in (*trace.first_loop, *trace.second_loop):
            for other in {0, 1, 2} - {step.receiver}:
                parts = [*map(members, (before[step.receiver], before[other], step.taken))]
                goods, cube = [g for part in parts for g in part], tuple(map(len, parts))
                assert cube in half.strong_efx.cubes(len(goods))
                model = numbers(case.instance, goods, (step.receiver, other))
                assert evaluator(model)(half.strong_efx.problem(cube).example), case
                checked += 1
            before = step.bundles
    assert checked > 100


def test_a_planned_run_follows_its_own_path():
    exits = set()
    for number in range(20):
        oracle, trace, _ = paths.planned_run(9, 0, number)
        pinned = constant_market(oracle.instance, trace.aside.scales)
        assert status(every(paths.decisions(pinned, oracle, trace))) == "sat", oracle.instance
        exits.add(trace.branch)
    assert exits == {"return1", "return2", "return3-keep", "return3-take"}


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_some_path_refutes_theorem3(seed):
    claim = CLAIMS["thm3-efx"]
    searches = (paths.final_efx(Session(), claim.query.goods, (seed, k)) for k in range(claim.query.paths))
    assert confirm(claim, *next(filter(None, searches))).violated
