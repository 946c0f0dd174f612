"""Inputs that break similar libraries."""

from fractions import Fraction

import pytest

from fairness import Instance, solve
from tests.solving.markets import Truth

BIG = 10**18

# name: valuations, costs, budgets, and the values at the optimum in ascending order
CORNERS = {
    "all values zero": ([[0, 0], [0, 0]], [1, 1], [1, 1], [0, 0]),
    "no goods": ([[], []], [], [1, 1], [0, 0]),
    "more agents than goods": ([[1, 2], [5, 1], [4, 3]], [1, 1], [2, 2, 2], [0, 3, 5]),
    "every good over every budget": ([[1, 2], [3, 4]], [5, 6], [4, 1], [0, 0]),
    "a free good": ([[7, 1], [7, 3]], [0, 1], [0, 1], [3, 7]),
    "everything fits": ([[4, 1, 1], [1, 4, 4]], [1, 1, 1], [9, 9], [4, 8]),
    "cost equal to budget": ([[3, 1], [1, 3]], [5, 7], [5, 7], [3, 3]),
    "identical goods and agents": ([[2] * 7] * 3, [1] * 7, [3] * 3, [4, 4, 6]),
    "duplicate values": ([[5, 5, 1, 1], [5, 5, 1, 1]], [1] * 4, [2, 2], [6, 6]),
    "a budget of 10.5": ([[3, 3, 0], [0, 0, 1]], [10, 0.5, 1], [10.5, 1], [1, 6]),
    "0.1 + 0.2 against 0.3": ([[1, 1, 0], [0, 0, 1]], [0.1, 0.2, 0.3], [0.3, 0.3], [1, 2]),
    "values near 10^18": ([[BIG, BIG + 1], [BIG + 1, BIG]], [1, 1], [1, 1], [BIG + 1] * 2),
    "values beyond floats": ([[BIG**20, BIG**20 + 1], [1, 1]], [1, 1], [1, 1], [1, BIG**20 + 1]),
    "values below floats": ([["1e-399", "2e-399"], [1, 1]], [1, 1], [1, 1], [Fraction(2, 10**399), 1]),
}


@pytest.mark.parametrize("name", CORNERS)
@pytest.mark.parametrize("method", ["auto", "mnw", "best-efx"])
def test_corner(name, method):
    *shapes, expected = CORNERS[name]
    solution = solve(*shapes, method=method)
    assert sorted(solution.values.values()) == expected
    assert solution.optimal and solution.ratio == 1
    Truth(Instance(*shapes)).assert_fair(solution.allocation.bundles)


@pytest.mark.parametrize("name", CORNERS)
def test_corner_as_printed(name):
    instance = Instance(*CORNERS[name][:3])
    solution, truth = solve(instance, method="paper"), Truth(instance)
    assert solution.allocation.bundles in truth.ranked
    assert solution.efx == truth.efx(solution.allocation.bundles)


@pytest.mark.parametrize("name", CORNERS)
def test_corner_beyond_the_tables(name):
    """Eight markets side by side, in which nobody values another market's goods."""
    rows, costs, budgets, expected = CORNERS[name]
    copies, zeros = 8, [0] * len(costs)
    wide = [zeros * k + row + zeros * (copies - k - 1) for k in range(copies) for row in rows]
    solution = solve(wide, costs * copies, budgets * copies, time=0.5)
    assert solution.efx and solution.served == copies * sum(value > 0 for value in expected)
    assert solution.bound >= solve(rows, costs, budgets).product ** copies
    assert not solution.optimal or sorted(solution.values.values()) == sorted(expected * copies)
