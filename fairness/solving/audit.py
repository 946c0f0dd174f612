"""Everything that can be said against one allocation."""

from __future__ import annotations

from dataclasses import dataclass

from fairness.backends.fast import FastOracle
from fairness.bundles import union
from fairness.envy import Envy, Overspend, envies
from fairness.exact import Number
from fairness.instance import Allocation


@dataclass(frozen=True)
class Audit:
    """The witnesses against an allocation; a notion holds when it has none."""

    overspent: tuple[Overspend, ...]
    #: A witness for each ordered pair of agents, against each notion.
    ef: tuple[Envy, ...]
    ef1: tuple[Envy, ...]
    efx: tuple[Envy, ...]
    #: The agents who envy the unallocated goods, with what they could get from them.
    tempted: dict[str, Number]


def audit(allocation: Allocation, oracle: FastOracle | None = None) -> Audit:
    instance, bundles = allocation.instance, allocation.bundles
    oracle = oracle or FastOracle(instance)
    rest = instance.everything & ~union(bundles)
    overspent, tempted = [], {}
    for i, (agent, budget, bundle) in enumerate(zip(instance.agents, instance.budgets, bundles)):
        if oracle.cost(bundle) > budget:
            overspent.append(Overspend(agent, oracle.cost(bundle), budget))
        if oracle.value(i, rest) > oracle.value(i, bundle) and oracle.vmax(i, rest) > oracle.value(i, bundle):
            tempted[agent] = oracle.vmax(i, rest)
    ef, efx = tuple(envies(oracle, bundles, "ef")), tuple(envies(oracle, bundles, "efx"))
    ef1 = tuple(envies(oracle, bundles, "ef1")) if efx else ()  # EFx implies EF1
    return Audit(tuple(overspent), ef, ef1, efx, tempted)
