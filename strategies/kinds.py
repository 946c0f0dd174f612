"""Cases of many goods in a few kinds: drawing them, and small changes to them. Nothing here knows a claim."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from math import prod
from typing import TypeAlias

from fairness.exact import Number
from fairness.instance import Instance
from strategies.case import Case
from strategies.dice import Dice
from strategies.domains import EVERYWHERE, Domain
from strategies.edits import NOBODY, Good, goods_of, with_agents, with_goods

_Edit: TypeAlias = Callable[[Dice, list[Good], list[Number]], None]

#: The most goods, copies counted, that a search goes to unless it is told otherwise.
MANY_GOODS = 4000
#: A purse that many costs divide, and a top value with room for fine steps below it.
PURSE, WORTH = 5040, 120
#: Rounding to whole copies, which most worst cases live on, matters little where a purse buys more than this many.
MOST_BOUGHT = 24
# More kinds slow a run down more than they add to it.
_MAX_KINDS = 8
# The second opinion tries every way to share the kinds that several agents want. This many take it a second or two.
_MAX_SHARINGS = 400_000
# A climb toward a bound that is never reached would otherwise grow its numbers without end.
_LARGEST = 10**9


def wide(dice: Dice, high: int) -> int:
    """From 1 to `high`, with each order of magnitude about as likely."""
    bits = dice.integer(1, high.bit_length())
    return dice.integer(1 << bits - 1, min(high, (1 << bits) - 1))


def case_in_kinds(goods: list[Good], budgets: Sequence[Number], max_goods: int, allocated: bool = False) -> Case:
    """The case with these goods, thinned out if they are too many, and with budgets that cover what is held."""
    if (total := sum(good.copies for good in goods)) > max_goods:
        goods = [good._replace(copies=good.copies * max_goods // total) for good in goods]
    agents = len(budgets)
    blank = Case(Instance.in_kinds([0], budgets, [[0]] * agents, [1]), (0,) * agents if allocated else None)
    return with_goods(blank, goods, _covering(goods, budgets))


def market_in_kinds(dice: Dice, max_goods: int, agents: int, allocated: bool = False) -> Case:
    """Any instance in kinds. Large kinds are mostly wanted by one agent, which keeps exact optima cheap.

    >>> from strategies.dice import RandomDice
    >>> market_in_kinds(RandomDice(0), 100, agents=3).instance.size <= 100
    True
    """
    goods: list[Good] = []
    kinds = dice.integer(1, min(agents + 3, max(1, max_goods)))
    for kind in range(kinds):
        values = [dice.integer(1, WORTH) if dice.one_in(2) else 0 for _ in range(agents)]
        most = max(1, max_goods // kinds)
        if dice.one_in(2):
            values = [WORTH if agent == kind % agents else 0 for agent in range(agents)]
        elif not dice.one_in(8):
            most = min(most, 24)
        cost = PURSE * dice.pick((1, 1, 1, 30)) // dice.integer(1, 24)
        goods.append(Good(NOBODY, cost, tuple(values), "", dice.integer(1, wide(dice, most))))
    total = sum(good.cost * good.copies for good in goods)
    budgets: list[Number] = [dice.pick((PURSE, PURSE * wide(dice, 64), total)) for _ in range(agents)]
    if dice.one_in(3):
        goods, budgets = _alike_in_turn(dice, agents), [PURSE] * agents
    if allocated:
        goods = [part for good in goods for part in _shared_out(dice, good, agents)]
    return case_in_kinds(goods, budgets, max_goods, allocated)


def cheap_kind(dice: Dice, values: Sequence[Number]) -> Good:
    """A kind of about as many copies as `PURSE` buys, with no money left or with nearly enough for one more."""
    bought = dice.integer(1, MOST_BOUGHT // dice.integer(1, 2))
    cost = PURSE // bought if dice.one_in(2) else PURSE // (bought + 1) + 1
    copies = max(1, bought + dice.pick((-1, 0, 1, 1, 2, 2)))
    return Good(NOBODY, cost, tuple(values), "", copies)


def _alike_in_turn(dice: Dice, agents: int) -> list[Good]:
    """One kind for each agent, who all see them alike but for a rotation. Worst cases are often so symmetric."""
    values = [WORTH, *(dice.pick((0, wide(dice, WORTH))) for _ in range(agents - 1))]
    good = cheap_kind(dice, values)
    return [good._replace(values=(*values[k:], *values[:k])) for k in range(agents)]


def _shared_out(dice: Dice, good: Good, agents: int) -> tuple[Good, Good]:
    some = dice.integer(0, good.copies)
    first, second = dice.integers(NOBODY, agents - 1, 2)
    return good._replace(owner=first, copies=some), good._replace(owner=second, copies=good.copies - some)


def _covering(goods: list[Good], budgets: Sequence[Number]) -> list[Number]:
    """The budgets, raised so that everybody can afford what she holds."""
    return [max(budget, sum([g.cost * g.copies for g in goods if g.owner == i])) for i, budget in enumerate(budgets)]


def confirmable(instance: Instance) -> bool:
    """Whether the second opinion could confirm a violation on this instance in a few seconds."""
    one, sharings = instance.one_each, []
    for k, (count, cost) in enumerate(zip(instance.counts or (), one.costs)):
        reach = [
            min(count, budget // cost if cost else count) for row, budget in zip(one.values, one.budgets) if row[k]
        ]
        rivals = sorted(filter(None, reach))
        if len(rivals) > 1:
            sharings.append(max(4 * count, prod(n + 1 for n in rivals[:-1]) // (len(rivals) - 1)))
    return prod(sharings) <= _MAX_SHARINGS


def _near(dice: Dice, number: Number) -> int:
    """A step of any size from a hundredth to a half, and at least 1."""
    step = 1 + number * dice.integer(1, 8) // (16 << dice.integer(0, 3))
    return min(_LARGEST, max(0, int(number + dice.pick((-step, step)))))


def _change_value(dice: Dice, goods: list[Good], budgets: list[Number]) -> None:
    """To a nearby number, or to where it ties with another good in value or in value for money."""
    place, agent = dice.integer(0, len(goods) - 1), dice.integer(0, len(budgets) - 1)
    good, other, style = goods[place], dice.pick(goods), dice.integer(0, 7)
    values = list(good.values)
    if style < 3 and values[agent]:
        values[agent] = _near(dice, values[agent])
    elif style < 5:
        values[agent] = max(0, other.values[agent] + dice.integer(-1, 1))
    elif style == 5 and other.cost:
        values[agent] = min(_LARGEST, max(0, other.values[agent] * good.cost // other.cost + dice.integer(-1, 1)))
    else:
        values[agent] = 0 if dice.one_in(2) else wide(dice, int(_best(goods, agent)) + 1)
    goods[place] = good._replace(values=tuple(values))


def _change_cost(dice: Dice, goods: list[Good], budgets: list[Number]) -> None:
    """To a nearby number, or so that a budget buys a few copies more or less, with little or much to spare."""
    place, budget = dice.integer(0, len(goods) - 1), dice.pick((min(budgets), dice.pick(budgets)))
    good = goods[place]
    if dice.one_in(2) or not good.cost:
        goods[place] = good._replace(cost=_near(dice, good.cost))
        return
    fit = max(1, budget // good.cost + dice.integer(-3, 3))
    copies = max(1, good.copies + fit - budget // good.cost) if dice.one_in(2) else good.copies
    goods[place] = good._replace(cost=dice.pick((budget // fit, budget // (fit + 1) + 1)), copies=copies)


def _change_count(dice: Dice, goods: list[Good], budgets: list[Number]) -> None:
    place = dice.integer(0, len(goods) - 1)
    good = goods[place]
    copies = max(1, _near(dice, good.copies) if dice.one_in(2) else good.copies + dice.integer(-3, 3))
    goods[place] = good._replace(copies=copies)
    if dice.one_in(3):  # whoever could afford them all still can
        budgets[:] = [b + good.cost * (copies - good.copies) if b >= good.cost * good.copies else b for b in budgets]


def _change_grain(dice: Dice, goods: list[Good], budgets: list[Number]) -> None:
    """Cut a kind into more or fewer copies, of the same total cost and mostly the same total value."""
    place = dice.integer(0, len(goods) - 1)
    good = goods[place]
    copies = max(1, _near(dice, good.copies))
    values = good.values if dice.one_in(2) else tuple(value * good.copies // copies for value in good.values)
    goods[place] = good._replace(cost=good.cost * good.copies // copies, values=values, copies=copies)


def _change_budget(dice: Dice, goods: list[Good], budgets: list[Number]) -> None:
    agent, good = dice.integer(0, len(budgets) - 1), dice.pick(goods)
    old = budgets[agent]
    budgets[agent] = dice.pick((_near(dice, old), max(0, old + good.cost * dice.pick((-1, 1))), dice.pick(budgets)))


def _change_kinds(dice: Dice, goods: list[Good], budgets: list[Number]) -> None:
    """Drop a kind, move it, or split off some copies and change them."""
    place, style = dice.integer(0, len(goods) - 1), dice.integer(0, 3)
    good = goods[place]
    if style == 0 or len(goods) >= _MAX_KINDS:
        if len(goods) > 1:
            del goods[place]
    elif style == 1:
        goods.insert(dice.integer(0, len(goods) - 1), goods.pop(place))
    else:
        new = [good._replace(name="", copies=dice.integer(1, good.copies))]
        for _ in range(dice.integer(1, 3)):
            dice.pick((_change_value, _change_value, _change_cost, _change_grain))(dice, new, budgets)
        goods[place] = good._replace(copies=max(1, good.copies - new[0].copies)) if style == 2 else good
        goods += new


def _carve(dice: Dice, goods: list[Good], budgets: list[Number]) -> None:
    """Recut part of a kind into copies of another size. Those who wanted it hardly notice, and others may join them."""
    place = dice.integer(0, len(goods) - 1)
    good = goods[place]
    if good.copies < 2 or len(goods) >= _MAX_KINDS:
        return
    taken = dice.integer(1, good.copies - 1)
    copies, sixteenths = dice.integer(1, 2 * taken + 1), dice.pick((0, dice.integer(1, 16), 16))
    values = [
        max(0, value * taken // copies - dice.integer(0, 1)) if value else _best(goods, agent) * sixteenths // 16
        for agent, value in enumerate(good.values)
    ]
    goods[place] = good._replace(copies=good.copies - taken)
    goods.append(Good(good.owner, good.cost * taken // copies, tuple(values), "", copies))


def _best(goods: list[Good], agent: int) -> Number:
    return max(good.values[agent] for good in goods)


_EDITS: tuple[_Edit, ...] = (
    *[_change_value] * 5,
    *[_change_cost] * 3,
    *[_change_count] * 3,
    *[_change_grain] * 2,
    *[_carve] * 2,
    _change_budget,
    _change_kinds,
)


def mutate_kinds(dice: Dice, case: Case, max_goods: int, domain: Domain = EVERYWHERE) -> Case:
    """A neighbour of a case with counts; the case itself if the one drawn has too many goods or is too hard."""
    goods, budgets = goods_of(case), list(case.instance.budgets)
    for _ in range(dice.pick((1, 1, 1, 2, 2, 3))):
        dice.pick(_EDITS)(dice, goods, budgets)
    mutant = with_goods(case, goods, _covering(goods, budgets))
    if dice.one_in(24):  # this changes how ties fall by default
        mutant = with_agents(mutant, dice.shuffled(len(budgets)))
    mutant = domain.project(mutant)
    return mutant if mutant.instance.size <= max_goods and confirmable(mutant.instance) else case


def crossed(dice: Dice, case: Case, mate: Case) -> Case:
    """The case with one of the mate's kinds in place of one of its own, or beside them, in its own units."""
    goods, theirs = goods_of(case), goods_of(mate)
    mine, other = min(case.instance.budgets), min(mate.instance.budgets)
    if len(case.instance.agents) != len(mate.instance.agents):
        return case
    good = dice.pick(theirs)
    values = tuple(value * _best(goods, i) // (_best(theirs, i) or 1) for i, value in enumerate(good.values))
    place = dice.integer(0, len(goods) - (len(goods) >= _MAX_KINDS))
    goods[place : place + 1] = [Good(NOBODY, good.cost * mine // (other or 1), values, "", good.copies)]
    return with_goods(case, goods)
