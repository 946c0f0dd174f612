"""Writing allocations and envy into sentences, with the numbers that a reader needs to check them."""

from __future__ import annotations

from collections.abc import Sequence
from math import prod

from fairness.backends.oracle import Oracle
from fairness.bundles import Bundles
from fairness.notation import Notation


class Narrator(Notation):
    """A notation that can ask an oracle what things are worth."""

    def __init__(self, oracle: Oracle) -> None:
        super().__init__(oracle.instance)
        self.oracle = oracle

    def valued(self, bundles: Bundles, agents: Sequence[int] | None = None) -> str:
        """Who holds what, and what it is worth to her."""
        holders = sorted(zip(range(len(bundles)) if agents is None else agents, bundles))
        return ", ".join(
            f"{self.agent(i)} has {self.goods(bundle)} (worth {self.oracle.value(i, bundle)})" for i, bundle in holders
        )

    def optimum(self, bundles: Bundles, agents: Sequence[int] | None = None) -> str:
        values = map(self.oracle.value, range(len(bundles)) if agents is None else agents, bundles)
        return f"{self.valued(bundles, agents)}; product {prod(values)}"

    def efx_envy(self, agent: int, own: int, other: int) -> str:
        subset, good = self.oracle.efx_witness(agent, other)
        part = self.goods(subset)
        sees = f"can afford {part} (cost {self.oracle.cost(subset)})" if self.instance.budgeted else f"sees {part}"
        return (
            f"{self.agent(agent)} {sees}, which without {self.goods(good)} is worth "
            f"{self.oracle.value(agent, subset & ~good)} to her, more than her own {self.oracle.value(agent, own)}"
        )
