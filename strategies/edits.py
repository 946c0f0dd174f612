"""A case taken apart into its goods, for mutation and minimising to edit."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import chain, count, islice, product
from string import ascii_lowercase
from typing import NamedTuple

from fairness.bundles import members
from fairness.exact import Number
from fairness.instance import Instance
from strategies.case import Case

NOBODY = -1


class Good(NamedTuple):
    """One good, or in a case with counts all the copies of a kind that have the same owner."""

    owner: int
    cost: Number
    values: tuple[Number, ...]
    name: str = ""
    copies: int = 1

    @property
    def nameless(self) -> tuple[object, ...]:
        """All but its name. A single copy adds nothing, so that files without counts keep their fingerprints."""
        return self[:3] if self.copies == 1 else (*self[:3], self.copies)


def goods_of(case: Case) -> list[Good]:
    instance, one = case.instance, case.instance.one_each
    if instance.kinds is None:
        owners = [NOBODY] * len(one.goods)
        for agent, bundle in enumerate(case.bundles or ()):
            for good in members(bundle):
                owners[good] = agent
        return list(map(Good, owners, one.costs, zip(*one.values), one.goods))
    held = [instance.copies(bundle) for bundle in case.bundles or ()]
    goods = []
    for k, (kind, values) in enumerate(zip(instance.kinds, zip(*one.values))):
        shares = [*enumerate(own[k] for own in held), (NOBODY, kind.count - sum(own[k] for own in held))]
        goods += [Good(owner, one.costs[k], values, kind.name, copies) for owner, copies in shares if copies]
    return goods


def _names(goods: Sequence[Good]) -> list[str] | None:
    names = [good.name for good in goods]
    return names if all(names) and not "".join(names).isdigit() and len(set(names)) == len(names) else None


def _letters(kinds: int) -> tuple[str, ...]:
    """Names for kinds: a, b, …, z, aa, ab, … Beside a number of copies, a letter reads better than a numeral."""
    words = (map("".join, product(ascii_lowercase, repeat=length)) for length in count(1))
    return tuple(islice(chain.from_iterable(words), kinds))


def _unnamed(instance: Instance) -> bool:
    """Whether its kinds are merely numbered or lettered."""
    names = instance.one_each.goods
    return "".join(names).isdigit() or names == _letters(len(names))


def with_goods(case: Case, goods: Sequence[Good], budgets: Sequence[Number] | None = None) -> Case:
    """The case with these goods. Names that are mere numbers are given out anew.

    In a case with counts, goods that are alike become one kind, and kinds without real names get letters.
    """
    instance = case.instance
    agents = range(len(instance.agents))
    budgets = instance.budgets if budgets is None else budgets
    if instance.kinds is not None:
        goods = [good for good in goods if good.copies]
        if goods:
            return _in_kinds(case, goods, budgets)
    values = [[good.values[i] for good in goods] for i in agents]
    edited = Instance.unchecked([good.cost for good in goods], budgets, values, instance.agents, _names(goods))
    if case.bundles is None:
        return Case(edited, None, case.parameters)
    bundles = [sum([1 << g for g, good in enumerate(goods) if good.owner == i]) for i in agents]
    return Case(edited, tuple(bundles), case.parameters)


def _in_kinds(case: Case, goods: Sequence[Good], budgets: Sequence[Number]) -> Case:
    kinds: dict[tuple[Number, tuple[Number, ...]], list[Good]] = {}
    for good in goods:
        kinds.setdefault((good.cost, good.values), []).append(good)
    counts = [sum([good.copies for good in alike]) for alike in kinds.values()]
    costs, columns = zip(*kinds)
    names = None if _unnamed(case.instance) else _names([alike[0] for alike in kinds.values()])
    agents = case.instance.agents
    edited = Instance.in_kinds(costs, budgets, zip(*columns), counts, agents, names or _letters(len(counts)))
    if case.bundles is None:
        return Case(edited, None, case.parameters)
    held = ([sum([g.copies for g in alike if g.owner == i]) for alike in kinds.values()] for i in range(len(budgets)))
    return Case(edited, edited.deal(held), case.parameters)


def _rebuilt(
    old: Instance,
    costs: Iterable[Number],
    budgets: Iterable[Number],
    values: Iterable[Iterable[Number]],
    agents: Sequence[str] | None,
) -> Instance:
    if old.counts is None:
        return Instance.unchecked(costs, budgets, values, agents, old.goods)
    return Instance.in_kinds(costs, budgets, values, old.counts, agents, old.one_each.goods)


def with_agents(case: Case, order: Sequence[int]) -> Case:
    """The case with only these agents, in this order."""
    instance, one = case.instance, case.instance.one_each
    names = None if "".join(one.agents).isdigit() else [one.agents[i] for i in order]
    edited = _rebuilt(instance, one.costs, [one.budgets[i] for i in order], [one.values[i] for i in order], names)
    bundles = None if case.bundles is None else tuple(case.bundles[i] for i in order)
    return dealt_in_order(Case(edited, bundles, case.parameters))


def dealt_in_order(case: Case) -> Case:
    """The case as a file would give it back: of each kind, earlier agents hold the earlier copies."""
    if case.instance.kinds is None or case.bundles is None:
        return case
    return case._replace(bundles=case.instance.deal(map(case.instance.copies, case.bundles)))


def expanded(case: Case) -> Case:
    """The case without counts, where each copy is a good."""
    plain = case._replace(instance=case.instance.expanded())
    if not _unnamed(case.instance):
        return plain
    return with_goods(plain, [good._replace(name="") for good in goods_of(plain)])


def rows_of(case: Case) -> list[list[Number]]:
    """All its numbers: first the costs followed by the budgets, then each agent's values. A row has one unit.

    With counts there is one number for each kind.
    """
    one = case.instance.one_each
    return [[*one.costs, *one.budgets], *map(list, one.values)]


def with_rows(case: Case, rows: Sequence[Sequence[Number]]) -> Case:
    old, goods = case.instance, len(rows[0]) - len(case.instance.agents)
    return Case(_rebuilt(old, rows[0][:goods], rows[0][goods:], rows[1:], old.agents), case.bundles, case.parameters)
