"""Moves that make and keep ties: equal numbers change together, and so do identical agents."""

from __future__ import annotations

from collections.abc import Callable

from fairness.exact import Number
from fairness.instance import Instance
from strategies.case import Case
from strategies.dice import Dice
from strategies.domains import Domain
from strategies.tight import tight_row

Row = list[Number]

# A row below this is stretched before a fine change, to make room between its numbers.
_COARSE = 2000
# Numbers would otherwise grow without end on the way to a bound that is never reached.
_LARGEST = 10**7


def _like_another(dice: Dice, row: Row, place: int) -> Number:
    return dice.pick(row) + dice.pick((0, 0, -1, 1))


def _like_two_others(dice: Dice, row: Row, place: int) -> Number:
    first, second = dice.pick(row), dice.pick(row)
    options: Row = [first + second, max(first - second, second - first), (first + second) // 2]
    return dice.pick(options) + dice.pick((0, 0, -1, 1))


def _nudged(dice: Dice, row: Row, place: int) -> Number:
    return row[place] + dice.pick((-2, -1, -1, 1, 1, 2))


def _shifted(dice: Dice, row: Row, place: int) -> Number:
    step = (row[place] or max(row)) * dice.integer(8, 16) // (16 << dice.integer(1, 6))
    return row[place] + dice.pick((-1, 1)) * (1 + step)


def _extreme(dice: Dice, row: Row, place: int) -> Number:
    return dice.pick((0, 0, 1, 2 * row[place], row[place] // 2, sum(row), max(row) * dice.integer(1, 15) // 16))


_NEW_NUMBERS = (_like_another, _like_another, _like_two_others, _nudged, _shifted, _shifted, _shifted, _extreme)


def change_one(dice: Dice, row: Row) -> None:
    """One number, or with it all that are equal or nearly so."""
    place = dice.integer(0, len(row) - 1)
    old = row[place]
    change = min(dice.pick(_NEW_NUMBERS)(dice, row, place), max(old, _LARGEST)) - old
    near = max(row) // 200
    together = [k for k, number in enumerate(row) if -near <= number - old <= near] if dice.one_in(3) else [place]
    for k in together:
        row[k] = max(0, row[k] + change)


def transfer(dice: Dice, row: Row) -> None:
    """From one number to another, which keeps the sums that hold both."""
    giver, taker = dice.integers(0, len(row) - 1, 2)
    amount = min(row[giver], 1 + row[giver] * dice.integer(0, 8) // dice.pick((16, 64)))
    row[giver] -= amount
    row[taker] += amount


def swap(dice: Dice, row: Row) -> None:
    first, second = dice.integers(0, len(row) - 1, 2)
    row[first], row[second] = row[second], row[first]


def stretch(dice: Dice, row: Row) -> None:
    if max(row) < _COARSE:
        factor = dice.pick((2, 3, 12))
        row[:] = [factor * number for number in row]
    change_one(dice, row)


def shake(dice: Dice, row: Row) -> None:
    """Every number a little, which settles all ties anew."""
    factor = 1 + 200 // (1 + max(row))
    reach = int(1 + factor * max(row) // dice.pick((8, 24, 200)))
    row[:] = [max(0, factor * x + noise) for x, noise in zip(row, dice.integers(-reach, reach, len(row)))]


def coarsen(dice: Dice, row: Row) -> None:
    """Round to a small scale, which turns near-ties into ties."""
    top, scale = max(row) or 1, dice.integer(2, 16)
    row[:] = [(2 * number * scale + top) // (2 * top) for number in row]


def lift(dice: Dice, row: Row) -> None:
    """All numbers by the same amount, which keeps the ties between bundles of one size."""
    amount = dice.pick((-1, 1)) * (1 + max(row) // dice.integer(3, 12))
    row[:] = [max(0, number + amount) for number in row]


def redraw(dice: Dice, row: Row) -> None:
    row[:] = tight_row(dice, len(row))


_ROW_MOVES: tuple[Callable[[Dice, Row], None], ...] = (
    *[change_one] * 10,
    *[transfer] * 2,
    *[swap] * 2,
    *[shake] * 2,
    stretch,
    coarsen,
    lift,
    redraw,
)


class _Draft:
    """The numbers of an instance, open to change."""

    def __init__(self, instance: Instance) -> None:
        self.costs, self.budgets = list(instance.costs), list(instance.budgets)
        self.values = [list(row) for row in instance.values]

    def change_values(self, dice: Dice, agent: int, all_alike: bool) -> None:
        row = self.values[agent]
        twins = [other for other in self.values if other == row] if all_alike or not dice.one_in(3) else []
        dice.pick(_ROW_MOVES)(dice, row)
        for twin in twins:
            twin[:] = row

    def change_level(self, dice: Dice) -> None:
        """One value wherever it occurs, for every agent."""
        levels = sorted({value for row in self.values for value in row})
        factor = dice.pick((1, 1, 2, 3)) if levels[-1] < _COARSE else 1
        changed = [factor * level for level in levels]
        change_one(dice, changed)
        new = dict(zip(levels, changed))
        self.values = [[new[value] for value in row] for row in self.values]

    def change_agents(self, dice: Dice) -> None:
        """One becomes like another, or all do, or two change places."""
        first, second = dice.integers(0, len(self.values) - 1, 2)
        if dice.one_in(4):
            self.values = [list(self.values[second]) for _ in self.values]
        elif dice.one_in(2):
            self.values[first] = list(self.values[second])
        else:
            self.values[first], self.values[second] = self.values[second], self.values[first]
            self.budgets[first], self.budgets[second] = self.budgets[second], self.budgets[first]

    def change_money(self, dice: Dice, equal_budgets: bool) -> None:
        goods, agent = len(self.costs), dice.integer(0, len(self.budgets) - 1)
        money, style = [*self.costs, *self.budgets], dice.integer(0, 5)
        if style == 0:
            money[goods + agent] = max(0, sum([cost for cost in self.costs if dice.one_in(2)]) - dice.integer(0, 1))
        elif style == 1:
            self._resize_good(dice)
            return
        else:
            dice.pick((change_one, change_one, change_one, stretch, transfer, shake))(dice, money)
        changed = [new for new, old in zip(money[goods:], self.budgets) if new != old]
        self.costs, self.budgets = money[:goods], money[goods:]
        if changed and equal_budgets:
            self.budgets = changed[:1] * len(self.budgets)

    def _resize_good(self, dice: Dice) -> None:
        """Its cost and its values in proportion, which keeps its density."""
        good, eighths = dice.integer(0, len(self.costs) - 1), dice.pick((1, 4, 6, 7, 9, 10, 12, 16))
        rows = (self.costs, *self.values)
        factor = 8 if max(map(max, rows)) < _COARSE else 1
        self.budgets = [factor * budget for budget in self.budgets]
        for row in rows:
            row[:] = [factor * number for number in row]
            row[good] = min(row[good] * eighths // 8, _LARGEST)

    def change_goods(self, dice: Dice, max_goods: int) -> None:
        """Drop, move, merge, copy or split a good. Where there is no room for one more, another goes."""
        goods = [list(column) for column in zip(self.costs, *self.values)]
        good, style = goods.pop(dice.integer(0, len(goods) - 1)), dice.integer(0, 6)
        if style == 1 or not goods:
            goods.insert(dice.integer(0, len(goods)), good)
        elif style == 2:
            other = dice.pick(goods)
            other[:] = [a + b for a, b in zip(other, good)]
        elif style > 2:
            if len(goods) + 2 > max_goods:
                del goods[dice.integer(0, len(goods) - 1)]
            half = [number // 2 for number in good]
            pair = [good, good] if style > 4 else [[a - b for a, b in zip(good, half)], half]
            place = dice.integer(0, len(goods))
            goods[place:place] = pair
        self.costs, *self.values = map(list, zip(*goods))


def move(dice: Dice, case: Case, max_goods: int, domain: Domain, agent: int | None = None) -> Case:
    """A neighbour inside the domain, of a case with goods and no allocation. `agent`'s values change most often."""
    draft = _Draft(case.instance)
    for _ in range(dice.pick((1, 1, 1, 2, 2, 3))):
        style = dice.integer(0, 19)
        if style < 4:
            draft.change_goods(dice, max_goods)
        elif style < 10 and "no-budgets" not in domain:
            draft.change_money(dice, "equal-budgets" in domain)
        elif style < 12 and style > 9 and not domain.one_row:
            draft.change_agents(dice)
        elif style == 12 and "two-values" in domain:
            draft.change_level(dice)
        else:
            anyone = dice.integer(0, len(draft.values) - 1)
            draft.change_values(dice, anyone if agent is None or not dice.one_in(3) else agent, domain.one_row)
            if "values-are-costs" in domain:
                draft.costs = list(draft.values[0])
    return domain.project(Case(Instance.unchecked(draft.costs, draft.budgets, draft.values), None, case.parameters))
