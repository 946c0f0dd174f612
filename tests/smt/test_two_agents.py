"""The encodings for two agents against the Python procedures, in both directions."""

from functools import cache
from itertools import permutations, product

import pytest

from fairness.backends.fast import FastOracle
from fairness.backends.reference import BruteForce
from fairness.bundles import members, subsets, union
from fairness.instance import Instance
from fairness.procedures.procedure1 import efx_two_agents
from fairness.ties import FIRST, every_tie_break
from properties.evaluation import evaluate_case
from properties.papers.ggt import sources
from properties.papers.ggt.claims.repaired_theorem1 import SmallAndLarge, held, small_and_large
from properties.papers.ggt.claims.theorem1 import AllAllocations
from properties.papers.ggt.formulas import theorem1, two_agents
from properties.papers.ggt.formulas.procedure1 import Run, runs
from properties.smt.market import Market
from properties.smt.optimum import normalised_optimum
from properties.smt.problem import blocks
from properties.smt.terms import TRUE, evaluator
from strategies.case import Case
from strategies.dice import RandomDice
from strategies.general import market
from tests.smt.support import (
    CLAIMS,
    all_choices,
    bounded,
    chosen,
    constant_market,
    numbers,
    original,
    selecting,
    trials,
)

# Counterexamples, so that every ending is among the cases: stuck, a loss for either agent, and a loss of welfare.
HARD = [
    Case(Instance.unchecked(costs, budgets, values), (1, 2 ** len(costs) - 2))
    for costs, budgets, values in [
        ((0, 0, 0, 1), (0, 1), ((2, 1, 3, 3), (1, 1, 2, 0))),
        ((1, 1, 3, 1, 3), (5, 8), ((11, 1, 7, 9, 12), (1, 3, 1, 4, 6))),
        ((1, 1, 0, 2, 2), (3, 5), ((6, 1, 2, 5, 2), (10, 4, 3, 1, 8))),
        ((0, 2, 2, 1), (3, 5), ((3, 2, 4, 2), (4, 5, 3, 4))),
        ((4, 1, 6, 2), (5, 9), ((116, 112, 112, 117), (54, 57, 4, 55))),
    ]
]


def drawn(count, most):
    dice = RandomDice("two agents")
    cases = (sources.TWO_AGENTS.build(dice, dice.integer(2, most)) for _ in range(10 * count))
    return [case for case in cases if union(case.bundles) == case.instance.everything][:count]


@cache
def encoded(cube):
    branch, own, envied, cut = cube
    symbolic, start = Market.unknown(2, own + envied), blocks((own, envied))
    symbolic.held[:] = start
    taken, endings = runs(symbolic, start, branch, blocks((own, cut))[1])
    return symbolic.domain & taken, endings


def outcome(branch, agents, matched, result):
    by_agent = (pair and dict(zip(agents, pair)) for pair in (matched, result))
    return branch, *(pair and (pair[0], pair[1]) for pair in by_agent)


def encoded_outcomes(encoding, case):
    """Over all the renamings that put the case into one of the encoding's cubes."""
    for agents in ((0, 1), (1, 0)):
        own, envied = (members(case.bundles[i]) for i in agents)
        cubes = [cube for cube in encoding.cubes(len(own + envied)) if cube[1] == len(own)]
        for goods in (own + order for order in permutations(envied)):
            model = numbers(case.instance, goods, agents)
            value = evaluator(model)
            for branch, run in (
                (cube[0], run) for cube in cubes if value(encoded(cube)[0]) for run in encoded(cube)[1]
            ):
                if run.matched is None:
                    yield from [outcome(branch, agents, None, None)] * bool(value(run.reached))
                    continue
                for result in [run.matched] if branch == "already-efx" else product(*map(subsets, run.matched)):
                    picks = {} if branch == "already-efx" else {**selecting(run.result[0], result[0])}
                    picks |= {} if branch == "already-efx" else selecting(run.result[1], result[1])
                    if evaluator(model | picks)(run.reached):
                        yield outcome(
                            branch, agents, *([original(x, goods) for x in xs] for xs in (run.matched, result))
                        )


def check_same_runs(procedure, encoding, cases):
    branches = set()
    for case in cases:
        oracle = FastOracle(case.instance)
        traces = every_tie_break(lambda ties, o=oracle, c=case: procedure(o, (0, 1), c.bundles, ties))
        real = {outcome(t.branch, t.agents, t.matched, t.result) for t, _ in traces}
        assert set(encoded_outcomes(encoding, case)) == real, case
        branches |= {branch for branch, *_ in real}
    assert len(branches) == 4


def test_the_encoding_has_exactly_the_real_runs():
    check_same_runs(efx_two_agents, two_agents.values, [*HARD[::3], *drawn(70, 4)])


@pytest.mark.slow
def test_the_encoding_has_exactly_the_real_runs_on_more_goods():
    check_same_runs(efx_two_agents, two_agents.values, [*HARD, *drawn(200, 5)])


@pytest.mark.parametrize("id", bounded("two_agents"))
def test_premise_and_conclusion_agree_with_the_claim(id):
    claim, encoding, met = CLAIMS[id], CLAIMS[id].query.load(), 0
    for case in (*HARD, *drawn(60, 5)):
        for run, assessment in trials(claim, case):
            trace = run.trace
            units = [run.oracle.value(i, case.bundles[i]) if "nsw" in id else 1 for i in (0, 1)]
            if not all(units):
                assert assessment is None or assessment.failed is None
                continue
            symbolic = Market.unknown(2, len(case.instance.goods))
            symbolic.held[:] = trace.start
            parts = [symbolic.part(name, bundle) for name, bundle in zip("ab", trace.matched or ())]
            picks = chosen("a", run.result[0]) | chosen("b", run.result[1])
            value = evaluator(numbers(case.instance, agents=trace.agents, units=units) | picks)
            covered = trace.branch in encoding.branches
            premise = covered and (encoding.stuck or run.returned) and value(encoding.premise(symbolic))
            assert bool(premise) == (assessment is not None)
            if premise:
                met += 1
                holds = value(encoding.conclusion(Run(symbolic, trace.start, TRUE, trace.matched, parts)))
                assert bool(holds) == (assessment.failed is None), case
    assert met


@pytest.mark.parametrize("seed", range(20))
def test_a_normalised_optimum_is_a_real_one(seed):
    instance = market(RandomDice(seed), 2, 3).instance
    oracle = FastOracle(instance)
    optima = set(oracle.optima((0, 1), 7))
    for pair in ((first, second) for first in subsets(7) for second in subsets(7 ^ first)):
        units, symbolic = [*map(oracle.value, (0, 1), pair)], Market.unknown(2, 3)
        symbolic.held[:] = pair
        if all(units):
            optimal = evaluator(numbers(instance, units=units))(symbolic.domain & normalised_optimum(symbolic))
            assert bool(optimal) == (pair in optima)


@pytest.mark.parametrize("seed", range(10))
def test_z3_finds_exactly_the_best_subsets(seed):
    instance = market(RandomDice(seed), 1, 4).instance
    part, is_best = constant_market(instance).best_subset(0, 15)
    assert all_choices(is_best, [part]) == set(zip(FastOracle(instance).best_subsets(0, 15)))


@pytest.mark.parametrize("k", [2, 3, 5])
def test_the_formula_for_both_halves_has_the_real_ef1_allocations(k):
    case = Case(small_and_large(k))
    run, encoded_pairs = SmallAndLarge(FastOracle(case.instance), case, FIRST), []
    for first, second, owner in product(range(2 * k + 1), range(2 * k + 1), (None, 0, 1)):
        reached, values = theorem1.small_and_large(owner)
        if (value := evaluator({"k": k, "small1": first, "small2": second}))(reached):
            encoded_pairs.append(pair := held(k, first, second, owner))
            assert tuple(map(value, values)) == run.values(pair)
    assert encoded_pairs == run.ef1_allocations


def test_both_halves_hold_among_all_allocations():
    case = Case(small_and_large(2))
    run = AllAllocations(BruteForce(case.instance), case, FIRST)
    assert run.ef1_and_efficient is None
    assert (run.best_product(run.ef1_allocations), run.best_product(run.feasible_allocations)) == (6, 8)
    assert evaluate_case(CLAIMS["thm1-both-halves"], case).outcome == "holds"


def test_theorem1_formula_agrees_with_the_claim():
    dice = RandomDice("theorem 1")
    witness = Case(Instance.unchecked((1, 1, 1, 3), (3, 3), ((2, 2, 2, 3), (3, 3, 3, 3))))
    formula, seen = theorem1.none_is_ef1_and_efficient(Market.unknown(2, 4)), set()
    for change in product((0, 1), repeat=4):
        rows = [[v + d * dice.integer(0, 1) for v, d in zip(row, change)] for row in witness.instance.values]
        case = Case(Instance.unchecked(witness.instance.costs, (3, 3), rows))
        holds = evaluate_case(CLAIMS["thm1-exists"], case).outcome == "holds"
        assert bool(evaluator(numbers(case.instance))(formula)) == holds
        seen.add(holds)
    assert seen == {True, False}
