"""Sampling and mutation stay inside a domain, as judged by its definition written out again."""

from itertools import combinations, pairwise

import pytest
import z3
from hypothesis import given, settings

from fairness import InputError, Instance, budget_violation
from strategies import allocated_instances, instances
from strategies.case import Case
from strategies.dice import RandomDice
from strategies.domains import NAMES, read_domain
from strategies.general import allocated_market, market
from strategies.mutation import mutate
from strategies.tight import tight_market


def values(instance):
    return {value for row in instance.values for value in row}


def ranked_alike(instance):
    columns = sorted(zip(*instance.values))
    return all(a <= b for low, high in pairwise(columns) for a, b in zip(low, high))


INSIDE = {
    "no-budgets": lambda i: not any(i.costs + i.budgets),
    "equal-budgets": lambda i: len(set(i.budgets)) == 1,
    "unit-costs": lambda i: set(i.costs) <= {1},
    "all-affordable": lambda i: max(i.costs, default=0) <= min(i.budgets),
    "identical-values": lambda i: len(set(i.values)) == 1,
    "binary-values": lambda i: values(i) <= {0, 1},
    "two-values": lambda i: len(values(i)) <= 2,
    "positive-values": lambda i: 0 not in values(i),
    "same-ranking": ranked_alike,
    "values-are-costs": lambda i: set(i.values) == {i.costs},
}
CONTRADICTORY = [{"no-budgets", "unit-costs"}, {"no-budgets", "values-are-costs"}]


def test_every_combination_is_kept_or_refused():
    dice = RandomDice("domains")
    for names in (names for count in (1, 2, 3, 8) for names in combinations(NAMES, count)):
        if any(pair <= set(names) for pair in CONTRADICTORY):
            with pytest.raises(InputError, match="contradicts"):
                read_domain(names)
            continue
        domain = read_domain(names)
        for build in (market, allocated_market, tight_market) * (40 if len(names) == 1 else 3):
            raw = build(dice, dice.integer(1, 3), dice.integer(0, 5))
            inside, plain = domain.project(raw), raw.instance
            was_inside = all(INSIDE[name](plain) for name in names)
            stated = all(domain.constraints(plain.costs, plain.budgets, plain.values))
            assert was_inside == stated == domain.contains(plain) == (inside is raw)
            for case in (inside, mutate(dice, inside, 6, domain)):
                assert all(INSIDE[name](case.instance) for name in names), (names, raw)
                assert case.bundles is None or not budget_violation(case.instance, case.allocation)


def test_goods_in_kinds_stay_in_kinds():
    shop = Instance.in_kinds([2, 0], [0, 9], [[1, 5], [2, 2]], [3, 400])
    inside = read_domain("unit-costs,identical-values").project(Case(shop, shop.deal([[0, 300], [3, 0]]))).instance
    assert (inside.counts, inside.one_each.values, inside.budgets[0]) == ((3, 400), ((1, 5), (1, 5)), 300)


def test_constraints_take_symbolic_numbers():
    rows = [z3.Reals("a b c"), z3.Reals("d e f")]
    solver = z3.Solver()
    solver.add(*read_domain("two-values,same-ranking").constraints([0] * 3, [0] * 2, rows), rows[0][0] > rows[0][1])
    assert solver.check(rows[1][0] > rows[1][1]) == z3.sat
    assert solver.check(rows[1][0] < rows[1][1]) == z3.unsat
    assert solver.check(rows[1][2] > rows[0][0]) == z3.unsat


@settings(max_examples=30, derandomize=True, database=None, deadline=None)
@given(instances(3, domain="no-budgets,two-values"), allocated_instances(domain=["unit-costs", "equal-budgets"]))
def test_the_public_strategies_take_a_domain(instance, pair):
    assert INSIDE["no-budgets"](instance) and INSIDE["two-values"](instance)
    assert INSIDE["unit-costs"](pair[0]) and INSIDE["equal-budgets"](pair[0]) and not budget_violation(*pair)


@pytest.mark.parametrize("text", ["", "no-budgets,", "nobudgets", 3])
def test_an_empty_or_unknown_domain_is_refused(text):
    with pytest.raises(InputError, match="domain: expected"):
        instances(domain=text)
