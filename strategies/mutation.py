"""Small random changes to a case. They know instances, and nothing about any claim."""

from __future__ import annotations

from fairness.bundles import members
from fairness.exact import Number
from strategies.case import Case
from strategies.dice import Dice
from strategies.domains import EVERYWHERE, Domain
from strategies.edits import NOBODY, Good, goods_of, rows_of, with_goods, with_rows
from strategies.general import some_cost

# Rows are doubled to make room between neighbouring numbers, but not without end.
_FINEST = 10_000
# A long climb toward a bound that is never reached would otherwise grow its numbers without end.
_LARGEST = 10**6
# The way back into a domain often undoes a change, so several are tried.
_TRIES = 8


def _nearby(dice: Dice, number: Number, row: list[Number]) -> Number:
    style = dice.integer(0, 9)
    if style < 3:
        return max(0, number + dice.pick((-1, 1)))
    if style < 6:
        return max(0, number + dice.pick((-1, 1)) * (1 + number * dice.integer(1, 8) // 16))
    if style < 8:
        return max(0, dice.pick(row) + dice.integer(-1, 1))
    return (dice.pick((0, 2 * number)), max(row) * dice.integer(0, 16) // 16)[style - 8]


def change_number(dice: Dice, case: Case) -> Case:
    rows = rows_of(case)
    row = dice.pick([row for row in rows if row])
    if dice.one_in(6) and max(row) < _FINEST:
        row[:] = [2 * number for number in row]
    place = dice.integer(0, len(row) - 1)
    old, new = row[place], _nearby(dice, row[place], row)
    new = min(new, max(old, _LARGEST))
    if dice.one_in(5):  # equal numbers often have to stay equal
        row[:] = [new if number == old else number for number in row]
    row[place] = new
    return with_rows(case, rows)


def tighten_budget(dice: Dice, case: Case) -> Case:
    rows, goods = rows_of(case), len(case.instance.goods)
    rows[0][dice.integer(goods, len(rows[0]) - 1)] = some_cost(dice, rows[0][:goods])
    return with_rows(case, rows)


def change_goods(dice: Dice, case: Case, max_goods: int) -> Case:
    """Drop, copy, split, move or hand over one good. At the limit, another makes room for a new one."""
    goods, budgets = goods_of(case), list(case.instance.budgets)
    style = dice.integer(0, 3)
    if style > 1 and len(goods) >= max(2, max_goods):
        del goods[dice.integer(0, len(goods) - 1)]
    place = dice.integer(0, len(goods) - 1)
    good = goods[place]._replace(name="")
    if style == 0 and case.bundles is not None:
        goods[place] = good._replace(owner=dice.integer(NOBODY, len(budgets) - 1))
    elif style == 1 or (style > 1 and len(goods) >= max_goods):
        del goods[place]
    elif len(goods) >= max_goods:
        goods.append(goods.pop(place))
    elif style == 2:
        half = Good(good.owner, good.cost // 2, tuple(value // 2 for value in good.values))
        rest = Good(good.owner, good.cost - half.cost, tuple(value - value // 2 for value in good.values))
        goods[place : place + 1] = half, rest
    else:
        goods.append(good)
        budgets = [budget + good.cost * dice.integer(0, 1) * (good.cost <= budget) for budget in budgets]
    return with_goods(case, goods, budgets)


def _made_feasible(case: Case) -> Case:
    rows, goods = rows_of(case), len(case.instance.goods)
    for agent, bundle in enumerate(case.bundles or ()):
        rows[0][goods + agent] = max(rows[0][goods + agent], sum([rows[0][g] for g in members(bundle)]))
    return with_rows(case, rows)


def mutate(dice: Dice, case: Case, max_goods: int, domain: Domain = EVERYWHERE) -> Case:
    """A neighbour inside the domain, with at most `max_goods` goods if the case has no more.

    Any allocation comes out feasible.
    """
    if not domain:
        return _neighbour(dice, case, max_goods)
    for _ in range(_TRIES):
        if (mutant := domain.project(_neighbour(dice, case, max_goods))) != case:
            break
    return mutant


def _neighbour(dice: Dice, case: Case, max_goods: int) -> Case:
    for _ in range(dice.pick((1, 1, 1, 2, 2, 3))):
        style = dice.integer(0, 9)
        if style == 0 and case.instance.goods:
            case = change_goods(dice, case, max_goods)
        else:
            case = tighten_budget(dice, case) if style == 1 else change_number(dice, case)
    return case if case.bundles is None else _made_feasible(case)
