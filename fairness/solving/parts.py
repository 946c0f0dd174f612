"""Some of an instance's agents and goods, as a market of their own."""

from __future__ import annotations

from collections.abc import Sequence

from fairness.bundles import Bundle, Bundles, bundle_of, members
from fairness.exact import as_integers
from fairness.instance import Instance


class Part:
    """`market` has only integers, values no good that its agent cannot afford, and omits unwanted goods.

    None of that changes which allocations are feasible, EFx, or of maximum Nash welfare.
    """

    def __init__(self, instance: Instance, agents: Sequence[int], goods: Bundle) -> None:
        costs, budgets, values = instance.costs, instance.budgets, instance.values
        self.agents = agents
        self.goods = [g for g in members(goods) if any(values[i][g] and costs[g] <= budgets[i] for i in agents)]
        money = as_integers([*(budgets[i] for i in agents), *(costs[g] for g in self.goods)])
        rows = [as_integers([values[i][g] if costs[g] <= budgets[i] else 0 for g in self.goods]) for i in agents]
        self.market = Instance.unchecked(money[len(agents) :], money[: len(agents)], rows)

    def inward(self, bundles: Bundles) -> Bundles:
        """This part's share of an allocation of the whole."""
        return tuple(bundle_of(k for k, g in enumerate(self.goods) if bundles[i] >> g & 1) for i in self.agents)

    def outward(self, own: Bundles, bundles: Bundles) -> Bundles:
        """An allocation of the whole, with the bundles of this part's agents replaced."""
        given = {i: bundle_of(self.goods[k] for k in members(bundle)) for i, bundle in zip(self.agents, own)}
        return tuple(given.get(i, bundle) for i, bundle in enumerate(bundles))
