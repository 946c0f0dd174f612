"""Builders of three-agent instances in kinds, for the claims that cannot fail on few goods.

There are no anchors here: the bounds bite only where every single good, and so each set-aside good, is worth little.
A builder fixes who cares about what. Every count, cost and value is drawn, and left for the search to push.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

from fairness.backends import hasty_oracle
from fairness.errors import LimitError
from fairness.exact import Number
from fairness.procedures.procedure3 import set_aside
from fairness.ties import FIRST
from strategies.case import Case
from strategies.dice import Dice
from strategies.domains import Domain
from strategies.edits import NOBODY, Good, goods_of, with_goods
from strategies.kinds import MOST_BOUGHT, PURSE, WORTH, case_in_kinds, cheap_kind, mutate_kinds, wide
from strategies.procedures.three_agents import ALPHA_PARAMETER

# The most copies of a kind that only larger budgets reach, where the richer agents may both want it.
_MOST_DEAR = 80


def _only(agent: int, value: Number) -> tuple[Number, ...]:
    return tuple(value if i == agent else 0 for i in range(3))


def _own_kinds(dice: Dice) -> list[Good]:
    """A cheap kind for each agent. Often two of them, or all three, differ only in who wants them."""
    first, second, third = (cheap_kind(dice, ()) for _ in range(3))
    shapes = dice.pick(((first, second, third), (second, first, first), *[(first, first, first)] * 4))
    return [shape._replace(values=_only(agent, WORTH)) for agent, shape in enumerate(shapes)]


def _toward_procedure4(dice: Dice, goods: list[Good], max_goods: int) -> Case:
    """Mostly with a few free goods that all like best, for Procedure 3 to set aside."""
    favourites = Good(NOBODY, 0, (WORTH,) * 3, "", dice.pick((0, 1, 3, 3)))
    return at_threshold(case_in_kinds([favourites, *goods], [PURSE] * 3, max_goods), max_goods)


def own_goods(dice: Dice, max_goods: int) -> Case:
    """Toward Procedure 4. Each agent has a kind of her own."""
    return _toward_procedure4(dice, _own_kinds(dice), max_goods)


def taken_goods(dice: Dice, max_goods: int) -> Case:
    """Aimed at the gap of `lemma12-step-alpha`: a monopoly value may rest on goods that another agent gets.

    One agent has only as much of her own kind as trimming could leave her, or a copy more. She fills her budget
    with a kind that is a little less dense to her. The others want that too, but their own kinds use up their money.
    """
    holder, spare, copies = dice.integer(0, 2), dice.integer(0, 1), dice.integer(2, MOST_BOUGHT)
    bought, own = dice.integer(1, MOST_BOUGHT), cheap_kind(dice, _only(holder, WORTH))
    goods = [Good(NOBODY, PURSE // bought, _only(agent, WORTH), "", bought + 1) for agent in range(3)]
    goods[holder] = own._replace(copies=max(1, PURSE // (3 * own.cost) + spare))
    cost = max(1, (PURSE - own.cost * goods[holder].copies) // copies)
    hers = max(0, min(WORTH, WORTH * cost // own.cost - 1))
    goods.append(Good(NOBODY, cost, tuple(hers if i == holder else WORTH for i in range(3)), "", copies))
    return _toward_procedure4(dice, goods, max_goods)


def _core(case: Case) -> Case:
    """The case as Procedure 4 gets it: all have the smallest budget, and nothing dearer is left."""
    smallest = min(case.instance.budgets)
    return with_goods(case, [good for good in goods_of(case) if good.cost <= smallest], [smallest] * 3)


def _with_dear(core: Case, copies: Sequence[int]) -> Case:
    """Agents 2 and 3 each get a dear kind of her own, as good as her best other one, and can afford everything."""
    goods, smallest = goods_of(core), core.instance.budgets[0]
    for agent, number in zip((1, 2), copies):
        goods.append(Good(NOBODY, smallest + 1, _only(agent, max(core.instance.one_each.values[agent])), "", number))
    rich = smallest + sum(good.cost * good.copies for good in goods)
    return with_goods(core, goods, [smallest, rich, rich])


def at_threshold(case: Case, max_goods: int) -> Case:
    """Give agents 2 and 3 as much value beyond the smallest budget as still leaves them a monopoly value of α."""
    core, alpha = _core(case), Fraction(ALPHA_PARAMETER.of(case))
    if core.instance.kinds is None or alpha <= 0:
        return case
    # With this many, agent 1 gets whatever she wants at the optimum, as she will with the final numbers.
    guess = int(8 / alpha)
    trial = _with_dear(core, (guess, guess)).instance
    oracle, copies = hasty_oracle(trial), []
    try:
        aside = set_aside(oracle, next(oracle.optima(range(3), trial.everything)), FIRST)
        for agent in (1, 2):
            allowed = oracle.with_budgets(core.instance.budgets).vmax(agent, aside.remaining) / alpha
            best = max(trial.one_each.values[agent])
            copies.append(max(0, guess + (allowed - aside.scales[agent]) // best) if best else 0)
    except LimitError:
        return case
    if sum(copies) > (room := max(0, max_goods - core.instance.size)):
        cap = max(room // 2, room - min(copies))
        copies = [min(number, cap) for number in copies]
    return _with_dear(core, copies)


def move_at_threshold(dice: Dice, case: Case, max_goods: int, domain: Domain) -> Case:
    """A neighbour. Where agents 2 and 3 are as rich as `at_threshold` makes them, it is mostly at the threshold too."""
    poor, *rich = case.instance.budgets
    core = _core(case)
    if min(rich) < poor + sum(good.cost * good.copies for good in goods_of(case)) or not core.instance.kinds:
        return mutate_kinds(dice, case, max_goods, domain)
    return at_threshold(mutate_kinds(dice, core, max_goods), max_goods)


def dear_goods(dice: Dice, max_goods: int) -> Case:
    """Toward Procedure 5. The richer agents' value lies mostly in kinds that the smallest budget cannot buy."""
    lure = dice.pick((0, 1, WORTH, 4 * WORTH))  # what a cheap good is worth to agent 2
    goods = [
        cheap_kind(dice, (dice.integer(1, WORTH), dice.integer(lure // 4, lure), dice.pick((0, 0, 1))))
        for _ in range(dice.integer(1, 2))
    ]
    goods = [good._replace(copies=dice.integer(1, good.copies)) for good in goods]
    for owner in (2, *(dice.integer(1, 2) for _ in range(dice.integer(0, 2)))):
        values = [0, *(dice.pick((0, wide(dice, WORTH))) for _ in range(2))]
        values[owner] = dice.integer(WORTH // 2, WORTH)
        copies = dice.integer(1, _MOST_DEAR if owner == 2 else wide(dice, _MOST_DEAR))
        goods.append(Good(NOBODY, PURSE * dice.integer(2, 4), tuple(values), "", copies))
    total = sum(good.cost * good.copies for good in goods)
    budgets = [PURSE, dice.pick((total, PURSE * dice.integer(1, wide(dice, _MOST_DEAR)))), total]
    case = case_in_kinds(goods, budgets, max_goods)
    # Lemmas 13 to 15 speak of other values of α too.
    return ALPHA_PARAMETER.set(case, dice.pick((Fraction(1, 10), Fraction(1, 20)))) if dice.one_in(6) else case
