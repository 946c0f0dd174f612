"""The answers that follow from an oracle's others, whatever its goods are like."""

from __future__ import annotations

from fairness.backends import shares
from fairness.backends.oracle import Oracle
from fairness.bundles import Bundle, Bundles
from fairness.exact import Number


class Derived:
    """A base of the quick oracles. The second opinions do without it."""

    def efk_threshold(self: Oracle, agent: int, bundle: Bundle, count: int) -> Number:
        return shares.efk_threshold(self, agent, bundle, count)

    def maximin_share(self: Oracle, agent: int) -> Number:
        return shares.maximin_share(self, agent)

    def best_sum(self: Oracle) -> Number:
        return shares.best_sum(self)

    def strong_threshold(self: Oracle, agent: int, bundle: Bundle) -> Number:
        # If she cannot afford the bundle, her best subset misses a good, and dropping that one is free.
        if self.cost(bundle) > self.instance.budgets[agent]:
            return self.vmax(agent, bundle)
        return self.efx_threshold(agent, bundle)

    def edges(self: Oracle, agent: int, bundles: Bundles) -> list[int]:
        bar = max([self.strong_threshold(agent, bundle) for bundle in bundles], default=0)
        return [k for k, bundle in enumerate(bundles) if self.vmax(agent, bundle) >= bar]
