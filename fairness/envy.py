"""The fairness checks, by name. Each returns a witness against the property, or None when it holds."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import permutations
from typing import Literal, TypeAlias

from fairness.backends.fast import FastOracle
from fairness.bundles import Bundle, Bundles, members
from fairness.exact import Number
from fairness.instance import Allocation, Instance

Notion: TypeAlias = Literal["ef", "ef1", "efx", "strong-efx"]

# The strongest witness takes a knapsack per good. Beyond this size, her best subset is tried first.
_LARGE_BUNDLE = 60


@dataclass(frozen=True)
class Envy:
    """`agent` has `own_value`, but `subset` of `toward`'s bundle, less `good`, is worth `other_value`.

    Plain envy removes no good. Under strong EFx `good` is removed first, so it may lie outside `subset`.
    """

    notion: Notion
    agent: str
    toward: str
    subset: tuple[str, ...]
    good: str | None
    own_value: Number
    other_value: Number


@dataclass(frozen=True)
class Overspend:
    agent: str
    cost: Number
    budget: Number


def _witness(oracle: FastOracle, notion: Notion, agent: int, own: Number, bundle: Bundle) -> tuple[Bundle, Bundle]:
    if notion in ("ef1", "efx") and bundle.bit_count() > _LARGE_BUNDLE:
        best, row = next(oracle.best_subsets(agent, bundle)), oracle.instance.values[agent]
        good = (max if notion == "ef1" else min)(members(best), key=row.__getitem__)
        if oracle.value(agent, best) - row[good] > own:
            return best, 1 << good
    if notion == "ef1":
        return oracle.ef1_witness(agent, bundle)
    if notion == "efx" or (notion == "strong-efx" and oracle.cost(bundle) <= oracle.instance.budgets[agent]):
        return oracle.efx_witness(agent, bundle)
    best = next(oracle.best_subsets(agent, bundle))
    return best, 0 if notion == "ef" else 1 << members(bundle & ~best)[0]


def envies(oracle: FastOracle, bundles: Bundles, notion: Notion) -> Iterator[Envy]:
    """A witness for each ordered pair of agents that violates the notion; on small bundles, the strongest."""
    instance = oracle.instance
    for i, j in permutations(range(len(bundles)), 2):
        own = oracle.value(i, bundles[i])
        if notion != "ef" and not bundles[j] & (bundles[j] - 1):
            continue  # less one good, nothing is left
        if oracle.value(i, bundles[j]) > own and oracle.vmax(i, bundles[j]) > own:
            subset, good = _witness(oracle, notion, i, own, bundles[j])
            if (other := oracle.value(i, subset & ~good)) > own:
                name = instance.names(good)[0] if good else None
                yield Envy(notion, instance.agents[i], instance.agents[j], instance.names(subset), name, own, other)


def _first(instance: Instance, allocation: object, notion: Notion) -> Envy | None:
    return next(envies(FastOracle(instance), Allocation(instance, allocation).bundles, notion), None)


def ef_violation(instance: Instance, allocation: object) -> Envy | None:
    """Somebody can afford a part of another's bundle that beats her own."""
    return _first(instance, allocation, "ef")


def ef1_violation(instance: Instance, allocation: object) -> Envy | None:
    """Such a part still beats her own without its best good (Definition 1)."""
    return _first(instance, allocation, "ef1")


def efx_violation(instance: Instance, allocation: object) -> Envy | None:
    """Such a part still beats her own without some good, even a worthless one (Definition 2)."""
    return _first(instance, allocation, "efx")


def strong_efx_violation(instance: Instance, allocation: object) -> Envy | None:
    """Another's bundle, less some good, still holds such a part (the test of Definition 4)."""
    return _first(instance, allocation, "strong-efx")


def budget_violation(instance: Instance, allocation: object) -> Overspend | None:
    """Somebody's bundle costs more than her budget."""
    for agent, goods in Allocation(instance, allocation).items():
        if (cost := instance.cost(goods)) > instance.budget(agent):
            return Overspend(agent, cost, instance.budget(agent))
    return None


def pareto_improvement(instance: Instance, allocation: object) -> Allocation | None:
    """A feasible allocation that is better for somebody and worse for nobody."""
    better = FastOracle(instance).improvement(Allocation(instance, allocation).bundles)
    return None if better is None else Allocation.unchecked(instance, better)
