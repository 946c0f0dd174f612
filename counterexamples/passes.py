"""Ways to simplify a case. A pass proposes candidates; it need not know whether they still fail."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import combinations, permutations
from operator import add
from typing import TypeAlias

from fairness.exact import Number, as_integers
from strategies.case import Case
from strategies.edits import goods_of, rows_of, with_agents, with_goods, with_rows

Pass: TypeAlias = Callable[[Case], Iterator[Case]]

_SCALES = (1, 2, 3, 4, 6, 9, 12, 20, 40, 100, 400, 10**4, 10**8)


def drop_good(case: Case) -> Iterator[Case]:
    """Also with its cost taken off the budgets that covered it, and with halves of a long list first."""
    goods, budgets = goods_of(case), case.instance.budgets
    size = len(goods) // 2
    while size > 3:
        for start in range(0, len(goods), size):
            yield with_goods(case, goods[:start] + goods[start + size :])
        size //= 2
    for g, good in enumerate(goods):
        rest = goods[:g] + goods[g + 1 :]
        yield with_goods(case, rest)
        for i, budget in enumerate(budgets):
            if 0 < (spent := good.cost * good.copies) <= budget:
                yield with_goods(case, rest, [*budgets[:i], budget - spent, *budgets[i + 1 :]])


def drop_two_goods(case: Case) -> Iterator[Case]:
    """Where goods are dealt out in turn, dropping just one would upset who gets the rest."""
    goods = goods_of(case)
    for pair in combinations(range(len(goods)), 2):
        yield with_goods(case, [good for g, good in enumerate(goods) if g not in pair])


def merge_goods(case: Case) -> Iterator[Case]:
    goods = [] if case.instance.kinds else goods_of(case)
    for g, h in combinations(range(len(goods)), 2):
        first, second = goods[g], goods[h]
        if first.owner == second.owner:
            both = first._replace(cost=first.cost + second.cost, values=tuple(map(add, first.values, second.values)))
            yield with_goods(case, [*goods[:g], both, *goods[g + 1 : h], *goods[h + 1 :]])


def merge_kinds(case: Case) -> Iterator[Case]:
    """Make one kind like another, or both like a kind that each agent values as the better of the two."""
    goods = goods_of(case) if case.instance.kinds else []
    for g, h in permutations(range(len(goods)), 2):
        first, second = goods[g], goods[h]
        for values in dict.fromkeys((first.values, tuple(map(max, first.values, second.values)))):
            alike = {k: goods[k]._replace(cost=first.cost, values=values, name=first.name) for k in (g, h)}
            yield with_goods(case, [alike.get(k, good) for k, good in enumerate(goods)])


def drop_copies(case: Case) -> Iterator[Case]:
    """Fewer copies of one kind; also with their cost taken off the budgets, or of all kinds at once."""
    if case.instance.kinds is None:
        return
    goods, budgets = goods_of(case), case.instance.budgets
    for kept, of in ((1, 8), (1, 2), (3, 4), (9, 10)):
        fewer = [good._replace(copies=-(-good.copies * kept // of)) for good in goods]
        yield with_goods(case, fewer)
        yield with_goods(case, fewer, [-(-budget * kept // of) for budget in budgets])
    for g, good in enumerate(goods):
        for copies in _fewer(good.copies):
            fewer = [*goods[:g], good._replace(copies=copies), *goods[g + 1 :]]
            saved = good.cost * (good.copies - copies)
            yield with_goods(case, fewer)
            yield with_goods(case, fewer, [budget - saved if budget >= saved else budget for budget in budgets])


def fuse_copies(case: Case) -> Iterator[Case]:
    """Fewer but larger copies of one kind, worth about as much in all."""
    goods = goods_of(case) if case.instance.kinds else []
    for g, good in enumerate(goods):
        for copies in _fewer(good.copies):
            values = tuple(value * good.copies // copies for value in good.values)
            for cost in dict.fromkeys((good.cost, good.cost * good.copies // copies)):
                fused = good._replace(cost=cost, values=values, copies=copies)
                yield with_goods(case, [*goods[:g], fused, *goods[g + 1 :]])


def _fewer(copies: int) -> list[int]:
    steps = (copies - (copies >> shift) for shift in range(1, copies.bit_length()))
    return [fewer for fewer in dict.fromkeys((1, *steps, copies - 2, copies - 1)) if 0 < fewer < copies]


def drop_agent(case: Case) -> Iterator[Case]:
    agents = len(case.instance.agents)
    if agents > 1:
        yield from (with_agents(case, rest) for rest in combinations(range(agents), agents - 1))


def restore_default(case: Case) -> Iterator[Case]:
    for pair in case.parameters:
        yield case._replace(parameters=tuple(other for other in case.parameters if other != pair))


def _with_row(case: Case, position: int, row: list[Number]) -> Case:
    rows = rows_of(case)
    rows[position] = row
    return with_rows(case, rows)


def clear_denominators(case: Case) -> Iterator[Case]:
    for position, row in enumerate(rows_of(case)):
        yield _with_row(case, position, [*as_integers(row)])


def price_free_goods(case: Case) -> Iterator[Case]:
    """Make every cost and budget positive, while each agent can afford the same bundles as before."""
    money, goods = as_integers(rows_of(case)[0]), len(case.instance.one_each.costs)
    spare = max(1, sum(good.copies for good in goods_of(case) if not good.cost))
    costs, budgets = [(spare + 1) * x or 1 for x in money[:goods]], [(spare + 1) * x + spare for x in money[goods:]]
    yield _with_row(case, 0, [*costs, *budgets])


def coarsen_row(case: Case) -> Iterator[Case]:
    """Replace a row by its ranks, or round it to a smaller scale."""
    for position, row in enumerate(rows_of(case)):
        ranks, top = sorted({0, *row}), max(row, default=0)
        yield _with_row(case, position, [*map(ranks.index, row)])
        for scale in (scale for scale in (*_SCALES, top // 2, top * 3 // 4) if 0 < scale < top):
            yield _with_row(case, position, [(2 * number * scale + top) // (2 * top) for number in row])
            yield _with_row(case, position, [-(-number * scale // top) for number in row])


def _below(number: Number) -> list[Number]:
    whole = int(number)
    steps = (whole - (whole >> shift) for shift in range(1, min(whole.bit_length(), 8)))
    return [lower for lower in dict.fromkeys((0, 1, 2, *steps, whole - 1, whole)) if 0 <= lower < number]


def lower_number(case: Case) -> Iterator[Case]:
    for position, row in enumerate(rows_of(case)):
        for place, number in enumerate(row):
            for lower in _below(number):
                yield _with_row(case, position, [*row[:place], lower, *row[place + 1 :]])


def lower_together(case: Case) -> Iterator[Case]:
    """Lower all numbers of a row that equal one of them, or that are at least as large, by the same amount."""
    for position, row in enumerate(rows_of(case)):
        for number in sorted(set(row)):
            for lower in _below(number) if sum(other >= number for other in row) > 1 else ():
                yield _with_row(case, position, [x - number + lower if x >= number else x for x in row])
                if row.count(number) > 1:
                    yield _with_row(case, position, [lower if x == number else x for x in row])


def lower_everywhere(case: Case) -> Iterator[Case]:
    """Change all agents' values alike, for claims and algorithms that compare one agent's with another's."""
    money, *rows = rows_of(case)
    values = sorted({value for row in rows for value in row})
    changes: list[dict[Number, Number]] = [
        dict(zip(values, as_integers(values))),
        {value: rank for rank, value in enumerate(sorted({0, *values}))},
        *({value: lower} for value in values for lower in _below(value)),
    ]
    for change in changes:
        yield with_rows(case, [money, *([change.get(value, value) for value in row] for row in rows)])


def lower_cost_and_budget(case: Case) -> Iterator[Case]:
    money, goods = rows_of(case)[0], len(case.instance.one_each.costs)
    for g in range(goods):
        for budgets in ([*range(goods, len(money))], *([b] for b in range(goods, len(money)))):
            if cut := min(money[place] for place in (g, *budgets)):
                for step in dict.fromkeys((cut, min(cut, 1))):
                    yield _with_row(case, 0, [x - step * (k == g or k in budgets) for k, x in enumerate(money)])


def sort_goods_and_agents(case: Case) -> Iterator[Case]:
    agents = range(len(case.instance.agents))
    for order in permutations(agents) if len(agents) <= 3 else [agents]:
        reordered = with_agents(case, order)
        yield with_goods(reordered, sorted(goods_of(reordered)))


FEWER_GOODS: tuple[Pass, ...] = (drop_good, merge_goods, drop_two_goods, merge_kinds, drop_copies, fuse_copies)
SMALLER_NUMBERS: tuple[Pass, ...] = (
    restore_default,
    clear_denominators,
    price_free_goods,
    coarsen_row,
    lower_number,
    lower_together,
    lower_everywhere,
    lower_cost_and_budget,
    sort_goods_and_agents,
)
