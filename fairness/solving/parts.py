"""Some of an instance's agents and goods, as a market of their own."""

from __future__ import annotations

from collections.abc import Sequence

from fairness.bundles import Bundle, Bundles, bundle_of, union
from fairness.exact import as_integers
from fairness.instance import Instance
from fairness.lots import held, take

# With at most this many copies, the searches for single goods do better.
_FEW_COPIES = 24
# So they do with at most this many for each kind.
_COPIES_OF_A_KIND = 2


class Part:
    """`market` has only integers, values no good that its agent cannot afford, and omits unwanted goods.

    None of that changes which allocations are feasible, EFx, or of maximum Nash welfare.
    It has counts only where there are many copies.
    """

    def __init__(self, instance: Instance, agents: Sequence[int], goods: Bundle) -> None:
        stock = held(instance, goods)
        if sum(stock.values()) <= max(_FEW_COPIES, _COPIES_OF_A_KIND * len(stock)):
            instance = instance.expanded()
            stock = held(instance, goods)
        self.agents, self._whole, self._goods = agents, instance, goods
        costs, budgets, values = instance.one_each.costs, instance.budgets, instance.one_each.values
        self._kinds = kinds = [k for k in stock if any(values[i][k] and costs[k] <= budgets[i] for i in agents)]
        money = as_integers([*(budgets[i] for i in agents), *(costs[k] for k in kinds)])
        # Rows are scaled before they lose entries, so that equal rows keep equal numbers.
        scaled = [as_integers([values[i][k] for k in kinds]) for i in agents]
        rows = [[v if costs[k] <= budgets[i] else 0 for k, v in zip(kinds, row)] for i, row in zip(agents, scaled)]
        numbers = money[len(agents) :], money[: len(agents)], rows
        in_kinds = instance.kinds is not None and kinds
        self.market = (
            Instance.in_kinds(*numbers, map(stock.__getitem__, kinds)) if in_kinds else Instance.unchecked(*numbers)
        )

    def inward(self, bundles: Bundles) -> Bundles:
        """This part's share of an allocation of the whole."""
        if self.market.kinds is None:
            return tuple(bundle_of(k for k, g in enumerate(self._kinds) if bundles[i] >> g & 1) for i in self.agents)
        holdings = (self._whole.copies(bundles[i] & self._goods) for i in self.agents)
        return self.market.deal([counts[k] for k in self._kinds] for counts in holdings)

    def outward(self, own: Bundles, bundles: Bundles) -> Bundles:
        """An allocation of the whole, with the bundles of this part's agents replaced."""
        given, left = {}, self._goods
        for agent, bundle in zip(self.agents, own):
            lots = held(self.market, bundle).items()
            given[agent] = union(take(self._whole, left, self._kinds[k], count) for k, count in lots)
            left &= ~given[agent]
        return tuple(given.get(i, bundle) for i, bundle in enumerate(bundles))
