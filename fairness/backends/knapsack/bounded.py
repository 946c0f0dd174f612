"""The bounded knapsack, for goods in kinds. Copies go in pieces of 1, 2, 4, … of them."""

from __future__ import annotations

from collections import Counter

from fairness.backends.knapsack.agent import Knapsack
from fairness.backends.knapsack.effort import PYTHON_STEP, Effort
from fairness.backends.knapsack.expanding_core import Item
from fairness.bundles import Bundle, members, union
from fairness.copies import lots
from fairness.instance import Instance
from fairness.lots import held, take


class BoundedKnapsack(Knapsack):
    """One agent's knapsack in an instance with counts.

    >>> shop = Instance([[3, 4]], costs=[2, 3], budgets=[1001], counts=[900, 900])
    >>> shop.copies(BoundedKnapsack(shop, 0, Effort()).best(shop.everything))
    (499, 1)
    """

    def __init__(self, instance: Instance, agent: int, effort: Effort) -> None:
        super().__init__(instance.one_each.costs, instance.budgets[agent], instance.one_each.values[agent], effort)
        self._instance = instance

    def _lots(self, bundle: Bundle) -> list[tuple[int, Bundle]]:
        return lots(self._instance, bundle)

    def _pieces(self, bundle: Bundle, capacity: int) -> list[tuple[int, int]]:
        """Kinds and numbers, densest first, that add up to any number of copies that fits."""
        stock, pieces = held(self._instance, bundle), []
        for cost, _, bit in self._items:
            kind, size = bit.bit_length() - 1, 1
            left = min(stock.get(kind, 0), capacity // cost) if cost else stock.get(kind, 0)
            while left:
                size = min(size, left)
                pieces.append((kind, size))
                left, size = left - size, 2 * size
        self._effort.spent += PYTHON_STEP * (len(pieces) + len(self.costs) + self._instance.size // 1000)
        return pieces

    def _among(self, bundle: Bundle, capacity: int) -> list[Item]:
        pieces = enumerate(self._pieces(bundle, capacity))
        return [(size * self.costs[kind], size * self.values[kind], 1 << k) for k, (kind, size) in pieces]

    def _goods(self, bundle: Bundle, capacity: int, chosen: Bundle) -> Bundle:
        pieces, counts = self._pieces(bundle, capacity), Counter[int]()
        for kind, size in map(pieces.__getitem__, members(chosen)):
            counts[kind] += size
        return union(take(self._instance, bundle, kind, count) for kind, count in counts.items())
