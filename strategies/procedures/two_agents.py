"""Builders that send Procedure 1 down a chosen branch."""

from __future__ import annotations

from fractions import Fraction

from fairness.backends.fast import FastOracle
from fairness.exact import Number, tidy
from fairness.instance import Instance
from strategies.case import Case
from strategies.dice import Dice
from strategies.edits import with_agents
from strategies.general import row, some_cost

BRANCHES = ("loop", "leximin", "swap", "already-efx")
#: With this many goods every branch can be built.
MIN_GOODS = 4


def _spread(dice: Dice, total: Number, count: int) -> list[Number]:
    """`count` values that add up to `total`."""
    parts: list[Number] = []
    for _ in range(count - 1):
        parts.append(total * dice.integer(0, 4) // 4)
        total -= parts[-1]
    return [*parts, total] if count else []


def through_branch(dice: Dice, goods: int, branch: str) -> Case:
    """Two agents and a feasible allocation on which Procedure 1 takes `branch`.

    The envied bundle is drawn freely. What the first agent can make of it is then computed, and her
    value for her own bundle is placed in the range that selects the branch.
    """
    least = {"swap": 2, "leximin": 0}.get(branch, 1)
    own = min(goods - 2, least + dice.pick((0, 0, 0, 1, 1, 2)))
    costs, first, second = row(dice, goods), [2 * v for v in row(dice, goods)], row(dice, goods)
    if dice.one_in(2):
        costs[:own] = [min(costs)] * own
    bundles = (1 << own) - 1, (1 << goods) - (1 << own)
    # She can afford two of the other's goods and likes one, so there is something to EFx-envy.
    budgets = [max(sum(costs[:own]), costs[-1] + costs[-2], some_cost(dice, costs[own:])), sum(costs[own:])]
    budgets[1] = max(budgets[1], some_cost(dice, costs), sum(costs[:own]) if branch == "swap" else 0)
    first[-1] = first[-1] or 2

    def view() -> tuple[Number, Number]:
        oracle = FastOracle(Instance.unchecked(costs, budgets[:1], [first]))
        return oracle.vmax(0, bundles[1]), oracle.efx_threshold(0, bundles[1])

    best, threshold = view()
    if branch == "loop" and 2 * threshold <= best:
        first[-1] = best + 2
        best, threshold = view()
    half = best // 2 if best % 2 == 0 else Fraction(best, 2)
    low, high = {
        "loop": (half, threshold),
        "leximin": (0, min(half, threshold)),
        "swap": (0, threshold),
        "already-efx": (threshold, 2 * best),
    }[branch]
    first[:own] = _spread(dice, low + (high - low) * dice.integer(0, 15) // 16, own)
    if branch == "swap":
        second[0] += sum(second[own:]) + 1
    elif own > 1:
        second[-1] += max(0, sum(second[:own]) - min(second[:own]) - sum(second[own:]))

    case = Case(Instance.unchecked(costs, budgets, [map(tidy, first), second]), bundles)
    return with_agents(case, (1, 0)) if dice.one_in(2) else case
