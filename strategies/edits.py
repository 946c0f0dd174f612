"""A case taken apart into its goods, for mutation and minimising to edit."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from fairness.bundles import members
from fairness.exact import Number
from fairness.instance import Instance
from strategies.case import Case

NOBODY = -1


class Good(NamedTuple):
    owner: int
    cost: Number
    values: tuple[Number, ...]
    name: str = ""


def goods_of(case: Case) -> list[Good]:
    instance = case.instance
    owners = [NOBODY] * len(instance.goods)
    for agent, bundle in enumerate(case.bundles or ()):
        for good in members(bundle):
            owners[good] = agent
    return [*map(Good, owners, instance.costs, zip(*instance.values), instance.goods)]


def with_goods(case: Case, goods: Sequence[Good], budgets: Sequence[Number] | None = None) -> Case:
    """The case with these goods. Names that are mere numbers are given out anew."""
    instance = case.instance
    agents = range(len(instance.agents))
    names = [good.name for good in goods]
    edited = Instance.unchecked(
        [good.cost for good in goods],
        instance.budgets if budgets is None else budgets,
        [[good.values[i] for good in goods] for i in agents],
        instance.agents,
        names if all(names) and not "".join(names).isdigit() else None,
    )
    if case.bundles is None:
        return Case(edited, None, case.parameters)
    bundles = [sum([1 << g for g, good in enumerate(goods) if good.owner == i]) for i in agents]
    return Case(edited, tuple(bundles), case.parameters)


def with_agents(case: Case, order: Sequence[int]) -> Case:
    """The case with only these agents, in this order."""
    instance = case.instance
    names = None if "".join(instance.agents).isdigit() else [instance.agents[i] for i in order]
    budgets, values = [instance.budgets[i] for i in order], [instance.values[i] for i in order]
    bundles = None if case.bundles is None else tuple(case.bundles[i] for i in order)
    return Case(Instance.unchecked(instance.costs, budgets, values, names, instance.goods), bundles, case.parameters)


def rows_of(case: Case) -> list[list[Number]]:
    """All its numbers: first the costs followed by the budgets, then each agent's values. A row has one unit."""
    instance = case.instance
    return [[*instance.costs, *instance.budgets], *map(list, instance.values)]


def with_rows(case: Case, rows: Sequence[Sequence[Number]]) -> Case:
    old, goods = case.instance, len(case.instance.goods)
    return Case(
        Instance.unchecked(rows[0][:goods], rows[0][goods:], rows[1:], old.agents, old.goods),
        case.bundles,
        case.parameters,
    )
