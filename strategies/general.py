"""Builders for any number of agents, aimed at the corners: zeros, ties, tight budgets, odd numbers."""

from __future__ import annotations

from fractions import Fraction

from fairness.exact import Number, tidy
from fairness.instance import Instance
from strategies.case import Case
from strategies.dice import Dice

# Small ranges breed ties and zeros; wide ones separate quantities that a proof compares.
_RANGES = ((0, 3), (1, 4), (0, 9), (1, 9), (0, 1), (1, 30), (0, 100))


def row(dice: Dice, count: int) -> list[Number]:
    """Costs or values for `count` goods, in one of several styles."""
    style = dice.integer(0, 39)
    if style < 28:
        return [*dice.integers(*_RANGES[style % len(_RANGES)], count)]
    if style < 33:
        return [max(0, x) for x in dice.integers(-6, 12, count)]
    if style < 38:
        return [(1 << x) >> 1 for x in dice.integers(0, 7, count)]
    if style < 39:
        return [tidy(Fraction(x, dice.integer(1, 6))) for x in dice.integers(0, 12, count)]
    # Beyond 64 bits, and with differences that a float cannot see.
    return [x * 10**19 + dice.integer(0, 2) for x in dice.integers(0, 4, count)]


def valuations(dice: Dice, agents: int, goods: int) -> list[list[Number]]:
    """Independent rows, or rows that copy the first exactly or nearly."""
    rows = [row(dice, goods)]
    for _ in range(agents - 1):
        kinship = dice.integer(0, 9)
        if kinship < 8:
            rows.append(row(dice, goods))
        else:
            rows.append([v + noise for v, noise in zip(rows[0], dice.integers(0, kinship - 8, goods))])
    return rows


def some_cost(dice: Dice, costs: list[Number]) -> Number:
    """The cost of a random bundle, so that cost often equals budget."""
    return sum([cost for cost, inside in zip(costs, dice.integers(0, 1, len(costs))) if inside])


def budget(dice: Dice, costs: list[Number]) -> Number:
    style = dice.integer(0, 15)
    if style < 9 or not costs:
        return some_cost(dice, costs)
    if style < 12:
        return dice.pick(costs) + dice.integer(0, 1)
    return (sum(costs), sum(costs) // 2, sum(costs) * 100, 0)[style - 12]


def market(dice: Dice, agents: int, goods: int, equal_budgets: bool = False) -> Case:
    """Any instance."""
    costs = row(dice, goods)
    equal = equal_budgets or dice.one_in(5)
    budgets = [budget(dice, costs)] * agents if equal else [budget(dice, costs) for _ in range(agents)]
    return Case(Instance.unchecked(costs, budgets, valuations(dice, agents, goods)))


def allocated_market(dice: Dice, agents: int, goods: int) -> Case:
    """An instance with a feasible allocation: bundles come first, and budgets are made to cover them."""
    costs = row(dice, goods)
    bundles = [0] * (agents + 1)
    budgets: list[Number] = [0] * (agents + 1)
    for good, owner in enumerate(dice.integers(0, agents - dice.integer(0, 1), goods)):
        bundles[owner] |= 1 << good
        budgets[owner] += costs[good]
    budgets = [max(spent, budget(dice, costs)) for spent in budgets[:agents]]
    if dice.one_in(5):
        budgets = [max(budgets)] * agents
    return Case(Instance.unchecked(costs, budgets, valuations(dice, agents, goods)), tuple(bundles[:agents]))


def bundled_market(dice: Dice, agents: int, goods: int) -> Case:
    """An instance with disjoint bundles that need not be affordable."""
    bundles = [0] * (agents + 1)
    for good, owner in enumerate(dice.integers(0, agents, goods)):
        bundles[owner] |= 1 << good
    return Case(market(dice, agents, goods).instance, tuple(bundles[:agents]))


def contested_optimum(dice: Dice, goods: int) -> Case:
    """Two agents whose maximum Nash welfare allocation tends to leave the first one envious.

    That takes a budget: hers is nearly used up by one good that the other agent hardly wants, so she
    cannot simply be given one more of the goods that both want.
    """
    scale = dice.pick((3, 6, 12))
    costs = dice.integers(1, scale, goods - 1)
    purse = max(sum(sorted(costs)[:2]), some_cost(dice, [*costs]))
    first, second = dice.integers(0, 9, goods - 1), dice.integers(dice.integer(0, 3), 9, goods - 1)
    own = dice.integer(max(1, max(first) * 3 // 4), max(1, sum(first)))
    return Case(
        Instance.unchecked(
            [max(0, purse - dice.integer(0, 1)), *costs],
            [purse, sum(costs) + dice.integer(0, 1)],
            [[own, *first], [dice.pick((0, 0, 1, 5)), *second]],
        )
    )
