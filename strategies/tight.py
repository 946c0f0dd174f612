"""Builders of what tight examples are made of: ties, near-ties, zeros, identical agents and many equal goods."""

from __future__ import annotations

from itertools import pairwise

from fairness.instance import Instance
from strategies.case import Case
from strategies.dice import Dice

# A row is stretched by this much before ±1 is added, which turns its ties into near-ties.
_STRETCH = 120


def _levels(dice: Dice, count: int) -> list[int]:
    """A few distinct numbers, each many times."""
    levels = dice.integers(0, dice.pick((3, 6, 12)), dice.integer(2, 4))
    return [dice.pick(levels) for _ in range(count)]


def _giants_and_crumbs(dice: Dice, count: int) -> list[int]:
    giants = min(count, dice.integer(1, 4))
    return [*dice.integers(2, max(2, count), giants), *[1] * (count - giants)]


def _staircase(dice: Dice, count: int) -> list[int]:
    """Steps of equal width, down to a long landing."""
    floor, width, steps = dice.integer(0, 5), dice.integer(1, 3), dice.integer(1, 5)
    return [floor + max(0, steps - place // width) for place in range(count)]


def _powers(dice: Dice, count: int) -> list[int]:
    base = dice.integer(2, 3)
    return [base**exponent // base for exponent in dice.integers(0, 4, count)]


def _band(dice: Dice, count: int) -> list[int]:
    """Numbers of one order of magnitude."""
    low = dice.integer(0, 12)
    return dice.integers(low, low + dice.pick((3, 6, 12, 30)), count)


def _sparse(dice: Dice, count: int) -> list[int]:
    return [max(0, x) for x in dice.integers(-8, 9, count)]


def _equal_parts(dice: Dice, count: int, parts: int) -> list[int]:
    """Pieces of so many equal wholes, which can be shared out with nothing to spare."""
    pieces = [count // parts + (part < count % parts) for part in range(parts)]
    for _ in range(dice.integer(0, 2)):
        giver, taker = dice.integers(0, parts - 1, 2)
        moved = dice.integer(0, max(0, pieces[giver] - 1))
        pieces[giver] -= moved
        pieces[taker] += moved
    whole, unevenness, row = dice.integer(max(pieces), max(pieces) + 20), dice.integer(0, 3), []
    for number in filter(None, pieces):
        sway = unevenness * whole // (6 * number) + (unevenness > 0)
        cuts = [k * whole // number + dice.integer(-sway, sway) for k in range(1, number)]
        row += [high - low for low, high in pairwise([0, *sorted([min(max(cut, 0), whole) for cut in cuts]), whole])]
    return row


def tight_row(dice: Dice, count: int, ordered: bool = False, parts: int = 2) -> list[int]:
    """Costs or values with many ties or near-ties, at times of so many equal `parts`; with `ordered`, descending."""
    if dice.one_in(3):
        row = _equal_parts(dice, count, parts)
    else:
        row = dice.pick((_levels, _band, _band, _giants_and_crumbs, _staircase, _powers, _sparse))(dice, count)
    if dice.one_in(3):
        row = [_STRETCH * x + noise for x, noise in zip(row, dice.integers(0, 2, count))]
    return sorted(row, reverse=True) if ordered else [row[place] for place in dice.shuffled(count)]


def tight_budget(dice: Dice, costs: list[int]) -> int:
    """The cost of some bundle, or just short of it."""
    odds = dice.integer(2, 4)
    spent = sum([cost for cost in costs if dice.one_in(odds)]) or max(costs, default=0)
    return max(0, spent - 1) if dice.one_in(4) else spent


def tight_market(dice: Dice, agents: int, goods: int) -> Case:
    """Agents who are identical, or all but one, or who rank the goods alike, or who have nothing in common."""
    ordered, kinship = dice.one_in(2), dice.integer(0, 3)
    rows = [tight_row(dice, goods, ordered, agents) for _ in range((1, 2, agents, agents)[kinship])]
    rows += [rows[0]] * (agents - len(rows))
    values = [rows[place] for place in dice.shuffled(len(rows))][:agents]
    costs = list(dice.pick(values)) if dice.one_in(5) else tight_row(dice, goods, parts=agents)
    budgets = [tight_budget(dice, costs) for _ in range(agents)]
    if dice.one_in(3):
        budgets = [dice.pick((budgets[0], -(-sum(costs) // agents), sum(costs)))] * agents
    return Case(Instance.unchecked(costs, budgets, values))
