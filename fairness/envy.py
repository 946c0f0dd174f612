"""The fairness checks, by name. Each returns a witness against the property, or None when it holds."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import permutations
from typing import Literal, TypeAlias

from fairness.backends import oracle_for
from fairness.backends.oracle import Oracle
from fairness.bundles import Bundle, Bundles
from fairness.exact import Number
from fairness.instance import Allocation, Instance
from fairness.judge import Judge, Witness

Notion: TypeAlias = Literal["ef", "ef1", "efx", "strong-efx"]


@dataclass(frozen=True)
class Envy:
    """`agent` has `own_value`, but `subset` of `toward`'s bundle, less `good`, is worth `other_value`.

    Plain envy removes no good. Under strong EFx `good` is removed first, so it may lie outside `subset`.
    """

    notion: Notion
    agent: str
    toward: str
    #: Where the instance has counts, a mapping from kinds to numbers; `good` is then a kind.
    subset: tuple[str, ...] | dict[str, int]
    good: str | None
    own_value: Number
    other_value: Number


@dataclass(frozen=True)
class Overspend:
    """`agent` holds goods that cost more than her budget."""

    agent: str
    cost: Number
    budget: Number


def envy_shown_by(oracle: Oracle, notion: Notion, bundles: Bundles, agent: int, toward: int, witness: Witness) -> Envy:
    """A witness in the caller's names."""
    instance, (subset, lost) = oracle.instance, witness
    names = instance.names(subset) if instance.kinds is None else instance.tally(subset)
    values = oracle.value(agent, bundles[agent]), oracle.value(agent, subset & ~lost)
    good = next(iter(instance.tally(lost)), None)
    return Envy(notion, instance.agents[agent], instance.agents[toward], names, good, *values)


def _witness(judge: Judge, notion: Notion, agent: int, bundle: Bundle, own: Number) -> Witness:
    if notion != "strong-efx":
        return judge.witness(notion, agent, bundle, own)
    if judge.affords(agent, bundle):
        return judge.witness("efx", agent, bundle, own)
    subset, _ = judge.witness("ef", agent, bundle, own)
    outside = bundle & ~subset
    return subset, outside & -outside


def _first(instance: Instance, allocation: object, notion: Notion) -> Envy | None:
    """On small bundles the witness is the strongest."""
    judge, bundles = Judge(instance), Allocation(instance, allocation).bundles
    for i, j in permutations(range(len(bundles)), 2):
        if (witness := _witness(judge, notion, i, bundles[j], judge.value(i, bundles[i])))[0]:
            return envy_shown_by(judge, notion, bundles, i, j, witness)
    return None


def ef_violation(instance: Instance, allocation: object) -> Envy | None:
    """Somebody can afford a part of another's bundle that beats her own."""
    return _first(instance, allocation, "ef")


def ef1_violation(instance: Instance, allocation: object) -> Envy | None:
    """Such a part still beats her own without its best good."""
    return _first(instance, allocation, "ef1")


def efx_violation(instance: Instance, allocation: object) -> Envy | None:
    """Such a part still beats her own without some good, even a worthless one."""
    return _first(instance, allocation, "efx")


def strong_efx_violation(instance: Instance, allocation: object) -> Envy | None:
    """Another's bundle, less some good, still holds such a part, as the EFx-feasibility graph tests it."""
    return _first(instance, allocation, "strong-efx")


def budget_violation(instance: Instance, allocation: object) -> Overspend | None:
    """Somebody's bundle costs more than her budget."""
    for agent, goods in Allocation(instance, allocation).items():
        if (cost := instance.cost(goods)) > instance.budget(agent):
            return Overspend(agent, cost, instance.budget(agent))
    return None


def pareto_improvement(instance: Instance, allocation: object) -> Allocation | None:
    """A feasible allocation that is better for somebody and worse for nobody."""
    better = oracle_for(instance).improvement(Allocation(instance, allocation).bundles)
    return None if better is None else Allocation.unchecked(instance, better)
