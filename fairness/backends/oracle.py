"""The paper's definitions, as the questions that procedures and claims ask about an instance.

There are two independent answers to every question: `fast` and `reference`, or for goods in kinds `counted` and
`counted_reference`. Procedures and claims see only this interface, so any run can be repeated on the other one.

Agents are numbers and bundles are bit masks. Where a definition allows several answers, the method
yields all of them, lazily and without repeats; the first is the default. On goods in kinds, answers that differ
only in which copies they name count as one: each bundle in turn takes the lowest copies that are left.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Protocol

from fairness.bundles import Bundle, Bundles
from fairness.exact import Number
from fairness.instance import Instance


class Oracle(Protocol):
    instance: Instance

    def with_budgets(self, budgets: Sequence[Number]) -> Oracle:
        """The same kind of oracle, for the same goods and values under other budgets."""

    def cost(self, bundle: Bundle) -> Number: ...

    def value(self, agent: int, bundle: Bundle) -> Number:
        """The additive value, whatever the cost."""

    def vmax(self, agent: int, bundle: Bundle) -> Number:
        """The value of the best subset that the agent can afford."""

    def best_subsets(self, agent: int, bundle: Bundle) -> Iterator[Bundle]:
        """Every affordable subset worth vmax: the choices for Smax."""

    def efx_threshold(self, agent: int, bundle: Bundle) -> Number:
        """The least own value with which she does not EFx-envy the bundle (Definition 2)."""

    def efx_witness(self, agent: int, bundle: Bundle) -> tuple[Bundle, Bundle]:
        """An affordable subset, and a good in it, that attain a positive `efx_threshold`."""

    def ef1_threshold(self, agent: int, bundle: Bundle) -> Number:
        """The least own value with which she is envy-free up to one good toward the bundle."""

    def efk_threshold(self, agent: int, bundle: Bundle, count: int) -> Number:
        """The most that an affordable subset is worth to her without its best `count` goods."""

    def maximin_share(self, agent: int) -> Number:
        """Her vmax of the worst part, under the best cut of all goods into one part per agent."""

    def best_sum(self) -> Number:
        """The largest sum of values over all feasible allocations."""

    def strong_threshold(self, agent: int, bundle: Bundle) -> Number:
        """The largest vmax of the bundle without one of its goods: the test of Definition 4."""

    def edges(self, agent: int, bundles: Bundles) -> list[int]:
        """The positions of the bundles joined to the agent in the EFx-feasibility graph."""

    def leximin_splits(self, agent: int, bundle: Bundle) -> Iterator[Bundles]:
        """Every leximin++ split in two under her vmax. The first part holds the lowest-numbered good."""

    def optima(self, agents: Sequence[int], goods: Bundle) -> Iterator[Bundles]:
        """Every maximum Nash welfare allocation of these goods, one bundle per listed agent."""

    def complete_efx(self, goods: Bundle) -> Iterator[Bundles]:
        """Every EFx allocation of all these goods to all agents, budgets aside."""

    def improvement(self, bundles: Bundles) -> Bundles | None:
        """A feasible allocation that Pareto-dominates this one, if there is any."""
