"""Builders that lay an instance out around a planned path through Procedure 2.

With α = 1/35 a random instance nearly always has equal budgets imposed on it. So goods get roles first:
an *anchor* per agent, which Procedure 3 will set aside because it is her strict favourite and nobody
else's, and the bundles X_1, X_2, X_3 of Procedure 5. Costs fall into tiers, by who can afford them.
Only the comparisons that select the path are fixed; all else is random, and left for mutation to push.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import TypeAlias

from fairness.exact import Number
from fairness.instance import Instance
from fairness.procedures.procedure2 import ALPHA
from strategies.case import Case, Parameter
from strategies.dice import Dice
from strategies.general import contested_optimum, market, row

ALPHA_PARAMETER = Parameter("alpha", ALPHA, "α")
#: Three anchors, and enough goods beside them for every path.
MIN_GOODS = 6
# Fractions and huge numbers rule out numpy's tables, so they are kept to instances with so few other goods.
_ODD_NUMBERS = 5

Row: TypeAlias = Sequence[Number]


def _anchored(dice: Dice, costs: Row, budgets: Row, values: Sequence[Row], poor: Sequence[bool], alpha: Number) -> Case:
    """Add the anchors and shuffle the agents.

    An agent marked `poor` is to have m_i(B_1) < α. Her anchor alone is made large enough for that, as
    far as the rest of her values leave it necessary.
    """
    smallest, rows = min(budgets), []
    for agent, (own, budget) in enumerate(zip(values, budgets)):
        affordable = [v for v, c in zip(own, costs) if c <= budget]
        anchors: list[Number] = [0, 0, 0]
        anchors[agent] = max(affordable, default=0) + 1
        if poor[agent]:
            cheap = sum([v for v, c in zip(own, costs) if c <= smallest])
            dear = sum(affordable) - cheap
            anchors[agent] = max(anchors[agent], cheap * alpha.denominator // alpha.numerator + 1 - dear // 2)
        rows.append([*own, *anchors])
    prices = [0, 0, 0] if dice.integer(0, 4) else [budget * dice.integer(0, 2) // 2 for budget in budgets]
    order = dice.shuffled(3)
    instance = Instance.unchecked([*costs, *prices], [budgets[i] for i in order], [rows[i] for i in order])
    return ALPHA_PARAMETER.set(Case(instance), alpha)


def _equal_budgets(dice: Dice, goods: int, alpha: Number) -> Case:
    """Goods cheap enough that some survive trimming, so that Procedure 4 has something to exchange."""
    costs: list[Number] = [*dice.integers(1, 3, goods)]
    values: list[list[Number]] = [[*dice.integers(dice.integer(0, 1), 9, goods)] for _ in range(3)]
    if goods <= _ODD_NUMBERS and dice.one_in(3):
        costs, values[0] = row(dice, goods), row(dice, goods)
    smallest = max(*costs, sum(costs) * dice.integer(1, 9) // 3)
    budgets = [smallest * dice.pick((1, 1, 2, 10)) if agent else smallest for agent in range(3)]
    style = dice.integer(0, 3)
    if style == 3:  # most of the others' optimum lies beyond the smallest budget
        for good in range(dice.integer(1, goods - 1)):
            costs[good] = smallest + 1
            values[1][good], values[2][good] = values[1][good] * 8, values[2][good] * 8
        budgets[1:] = [sum(costs) + smallest] * 2
    elif style == 2 and goods > 2:  # one agent's optimum is many like goods, which is where trimming can hurt
        many = dice.integer(0, 2)
        for agent in range(3):
            values[agent][2:] = dice.integers(8, 9, goods - 2) if agent == many else [0] * (goods - 2)
    return _anchored(dice, costs, budgets, values, [False] * 3, alpha)


def _half(dice: Dice, size: int, tiers: Sequence[int], top: int, aimed: bool) -> tuple[list[int], list[int]]:
    """Costs and agent 2's values for one round-robin half of X_3.

    Where it is `aimed` at the gap of `lemma15-step-halves`, a half is mostly of one tier, and one that she cannot
    afford is worth more to her.
    """
    if not aimed:
        return [dice.pick(tiers) for _ in range(size)], dice.integers(0, top, size)
    kind = dice.integer(0, len(tiers))
    costs = [tiers[kind]] * size if kind < len(tiers) else [dice.pick(tiers) for _ in range(size)]
    low, high = dice.pick(((top // 2, top), (top // 2, top), (0, top), (0, top // 2)))
    # What she cannot afford may be worth any amount to her without changing the optimum.
    return costs, [dice.integer(low, high) * (dice.pick((1, 3, 3)) if cost == tiers[-1] else 1) for cost in costs]


def _unequal_budgets(exit_: str, dice: Dice, goods: int, alpha: Number, aimed: bool) -> Case:
    """X_1 fits the smallest budget; X_2 fits the second; X_3 is two halves from any of the dearer tiers."""
    # Agent 1 can take only cheap goods from X_3: a whole half, or two lures that agent 3 ranks last.
    cheap_half = exit_ == "return3-take" and dice.one_in(2)
    lures = min(2, goods - 2) if exit_ == "return3-take" and not cheap_half else 0
    # Two is the smallest size at which a bundle can be EFx-envied or split.
    size1 = min(dice.pick((1, 2, 2, 2, 3)), max(1, goods - lures - 2))
    size2 = min(dice.pick((0, 1, 1, 2, 2, 2, 3)), max(0, goods - lures - size1 - 1))
    size3 = goods - lures - size1 - size2
    top = dice.pick((4, 9, 30))

    costs1 = dice.integers(1, 2, size1)
    budget1 = sum(costs1)
    at_once = min(budget1, dice.pick((1, 2, 2, 3))) if cheap_half else 1  # how many cheap goods she can afford
    costs2 = dice.integers(budget1 + 1, 3 * (budget1 + 1), size2)
    budget2 = max(sum(costs2), budget1 + 1)
    tiers = (budget1 + 1, budget1 + 1, dice.integer(budget1 + 1, budget2), budget2 + 1, budget2 + 1)
    costs3, second3 = [0] * size3, [0] * size3
    for turn in (0, 1):  # agent 3 ranks these goods in order, so round robin deals them alternately
        costs3[turn::2], second3[turn::2] = _half(dice, len(costs3[turn::2]), tiers, top, aimed)
    if cheap_half:  # agent 2 is to leave the other half with agent 3, and then to discard it
        turn = dice.pick((0, 0, 1))
        for good in range(size3):
            cheap = good % 2 == turn
            costs3[good] = budget1 // at_once if cheap else tiers[-1]
            second3[good] = dice.integer(0, top * 2 // max(3, size3)) if cheap else dice.integer(top, 4 * top)
    costs3 += [budget1] * lures
    budget3 = sum(costs3) + dice.pick((0, 0, budget2))
    if dice.one_in(6):  # the budgets of agents 2 and 3 cross, so Procedure 5 reindexes them
        budget2 = max(budget2, budget3 + 1)

    first1 = dice.integers(top // 2 + 1, top, size1)
    first = first1 + dice.integers(0, top, size2)
    first += [(sum(first1) - 1) // at_once if cost <= budget1 else dice.integer(0, top) for cost in costs3]
    second2 = dice.integers(top // 2 + 1, top, size2)
    if exit_ == "return1":
        total = dice.pick((0, 1, sum(second2), 2 * top))
    elif exit_ == "return2":
        total = dice.integer(max(1, sum(second2) // 4), max(1, sum(second2)))
    else:
        total = max(sum(second2), 1 if size2 else top) + dice.integer(1, top // 3)
    second1 = [(total + k) // size1 for k in range(size1)]
    # Agent 3 is below α either by a large anchor, which she will then take, or by caring little for cheap goods.
    weight = dice.pick((1, 100, 100, 100))
    third = dice.integers(0, top * dice.integer(0, 1), size1) + dice.integers(0, dice.pick((0, top)), size2)
    third += [weight * v - k * (weight > 1) for k, v in enumerate(sorted(dice.integers(top, 2 * top, size3))[::-1])]
    third += dice.integers(1, 2, lures)
    second3 += dice.integers(0, dice.pick((0, 2, top)), lures)

    values = [first, [*second1, *second2, *second3], third]
    poor = [False, exit_ == "return1", True]
    return _anchored(dice, [*costs1, *costs2, *costs3], [budget1, budget2, budget3], values, poor, alpha)


def _contested_rest(dice: Dice, goods: int, alpha: Number) -> Case:
    """Agents 2 and 3 meet in an instance whose optimum is not EFx, so Procedure 1 has work to do."""
    size1 = dice.integer(0, min(2, max(0, goods - 4)))
    pair = contested_optimum(dice, min(7, goods - size1)).instance
    costs = [*[1] * size1, *(3 * cost for cost in pair.costs)]
    values: list[Row] = [[*[1] * size1, *[0] * len(pair.goods)]]
    poor = [False, *dice.pick(((True, True), (False, True), (True, False)))]
    for own, below in zip(pair.values, poor[1:]):
        values.append([*dice.integers(0, dice.pick((0, 9)) if below else 15, size1), *own])
    return _anchored(dice, costs, [size1, *(3 * budget for budget in pair.budgets)], values, poor, alpha)


PATHS = ("equal-budgets", "return1", "return2", "return3-keep", "return3-take", "contested")
# The deeper a path, the more ways there are to miss it, so it is planned more often.
_MIX = (*PATHS, "equal-budgets", "contested", "return1", *["return3-keep"] * 2, *["return3-take"] * 4)


def along_path(dice: Dice, goods: int, path: str, alpha: Number = ALPHA, aimed: bool = True) -> Case:
    """An instance of at most `goods` goods that is planned to take `path`, and mostly does."""
    if path == "equal-budgets":
        return _equal_budgets(dice, goods - 3, alpha)
    if path == "contested":
        return _contested_rest(dice, goods - 3, alpha)
    return _unequal_budgets(path, dice, goods - 3, alpha, aimed)


def any_path(dice: Dice, goods: int, aimed: bool = True) -> Case:
    """The default mix. Lemmas 12 to 14 speak of other values of α too, so a few cases use those."""
    alpha = dice.pick((Fraction(1, 10), Fraction(1, 20), Fraction(1, 3))) if dice.one_in(16) else ALPHA
    if goods < MIN_GOODS or dice.one_in(30):
        return ALPHA_PARAMETER.set(market(dice, 3, min(goods, 7)), alpha)
    return along_path(dice, goods, dice.pick(_MIX), alpha, aimed)
