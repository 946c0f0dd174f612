"""A trace told step by step, with the numbers that a reader needs to check each step by hand."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction

from fairness.bundles import union
from fairness.narrator import Narrator
from fairness.procedures.procedure1 import Graph, TwoAgentTrace
from fairness.procedures.procedure2 import ThreeAgentTrace
from fairness.procedures.procedure3 import SetAsideTrace
from fairness.procedures.procedure4 import EqualBudgetTrace
from fairness.procedures.procedure5 import UnequalBudgetTrace


class ProcedureNarrator(Narrator):
    """Tells the traces of Procedures 1 to 5."""

    def graph(self, graph: Graph, agents: Sequence[int]) -> str:
        views = []
        for agent, edges in zip(agents, graph.edges):
            worth = ", ".join(str(self.oracle.vmax(agent, bundle)) for bundle in graph.bundles)
            bar = max(self.oracle.strong_threshold(agent, bundle) for bundle in graph.bundles)
            joined = " and ".join(self.goods(graph.bundles[k]) for k in edges)
            views.append(f"For {self.agent(agent)} vmax is {worth} and an edge needs {bar}: joined to {joined}.")
        return f"Graph on {', '.join(map(self.goods, graph.bundles))}. {' '.join(views)}"

    def two_agents(self, trace: TwoAgentTrace) -> Iterator[str]:
        (first, second), (own, other) = trace.agents, trace.start
        yield f"Procedure 1 starts: {self.valued(trace.start, trace.agents)}."
        if trace.branch == "already-efx":
            yield "That is EFx, so Procedure 1 returns it."
            return
        if trace.branch == "swap":
            both = f"{self.efx_envy(first, own, other)}; {self.efx_envy(second, other, own)}"
            yield f"Each EFx-envies the other, so they swap: {both}."
        else:
            yield f"Only one agent EFx-envies: {self.efx_envy(first, own, other)}."
            yield from self._split(trace)
        if trace.matched is None or trace.result is None:
            yield "There is no perfect matching and nothing left to move: Procedure 1 is stuck."
            return
        if trace.graphs:
            yield (
                f"In the perfect matching that is best for {self.agent(second)}, then for {self.agent(first)}, "
                f"{self.shares(trace.matched, trace.agents)}; {self.goods(trace.unmatched)} is unmatched."
            )
        yield f"Each keeps the best part she can afford: {self.valued(trace.result, trace.agents)}."

    def _split(self, trace: TwoAgentTrace) -> Iterator[str]:
        envier, (own, other) = trace.agents[0], trace.start
        has, sees = self.oracle.value(envier, own), self.oracle.vmax(envier, other)
        parts = " and ".join(map(self.goods, trace.graphs[0].bundles[1:]))
        if trace.branch == "loop":
            yield f"Her {has} is at least half of vmax {self.goods(other)} = {sees}, so the loop runs."
        elif trace.branch == "leximin":
            yield f"She has {has} against vmax {self.goods(other)} = {sees}, and splits by leximin++: {parts}."
        else:
            yield f"She splits off a minimal set that she envies: {parts}."
        yield self.graph(trace.graphs[0], trace.agents)
        for before, after in zip(trace.graphs, trace.graphs[1:]):
            moved = self.goods(after.bundles[2] & ~before.bundles[2])
            yield f"No matching, so her least valued good {moved} moves. {self.graph(after, trace.agents)}"

    def set_aside(self, trace: SetAsideTrace) -> Iterator[str]:
        yield f"Procedure 3 lists each agent's three best affordable goods: {self.shares(trace.favourites)}."
        yield (
            f"With values divided by {', '.join(map(str, trace.scales))}, the heaviest allowed matching sets "
            f"goods aside: {self.valued(trace.goods)}. That leaves {self.goods(trace.remaining)}."
        )

    def equal_budgets(self, trace: EqualBudgetTrace) -> Iterator[str]:
        share = Fraction(min(self.instance.budgets), len(trace.optimum))
        yield f"Procedure 4 starts from maximum Nash welfare under equal budgets: {self.optimum(trace.optimum)}."
        yield f"Each drops her least dense goods until she spends at most {share}: {self.valued(trace.trimmed)}."
        pool = self.goods(union(trace.trimmed))
        yield f"A complete EFx allocation of Z = {pool}: {self.valued(trace.complete)}."
        for agents, bundles in trace.exchanges:
            who = " and ".join(map(self.agent, agents))
            yield f"Envy makes {who} {'swap' if len(agents) == 2 else 'rotate'}: {self.valued(bundles)}."
        if trace.result is None:
            yield "That allocation has been seen before, so the loop need never end."

    def unequal_budgets(self, trace: UnequalBudgetTrace) -> Iterator[str]:
        one, two, three = trace.agents
        yield f"In Procedure 5, {self.agent(one)} takes her monopoly bundle X_1 = {self.goods(trace.monopoly)}."
        yield f"The others' maximum Nash welfare on the rest: {self.optimum(trace.upper.start, trace.upper.agents)}."
        yield from self.two_agents(trace.upper)
        if trace.upper.result is None:
            return
        if trace.exit == "return1":
            yield "Both are below α, so Procedure 5 ends at its first return."
            return
        has, sees = self.oracle.value(two, trace.upper.bundle(two)), self.oracle.value(two, trace.monopoly)
        roles = f"The paper's agent 2 is now {self.agent(two)}, who has {has} and values X_1 at {sees}"
        if trace.lower is None:
            yield f"{roles}, so Procedure 5 ends at its second return."
            return
        yield f"{roles}, so she takes X_1 into Procedure 1 with {self.agent(one)}."
        yield from self.two_agents(trace.lower)
        if trace.last is None or trace.result is None:
            return
        halves = " and ".join(map(self.goods, trace.last.halves))
        worth = " and ".join(str(self.oracle.value(two, half)) for half in trace.last.halves)
        yield (
            f"Round robin by {self.agent(three)} splits her bundle into {halves}. They add up to {worth} for "
            f"{self.agent(two)}, who discards the better one and leaves {self.goods(trace.last.kept)}."
        )
        yield (
            f"From that, {self.agent(one)} could have {self.goods(trace.last.offer)} (worth "
            f"{self.oracle.value(one, trace.last.offer)}), and "
            f"{'takes it' if trace.exit == 'return3-take' else 'keeps what she has'}. "
            f"Procedure 5 ends at its last return: {self.valued(trace.result, trace.agents)}."
        )

    def preprocessing(self, trace: ThreeAgentTrace) -> Iterator[str]:
        yield f"By budget, the paper's agents 1, 2, 3 are {', '.join(map(self.agent, trace.agents))}."
        yield f"Maximum Nash welfare: {self.optimum(trace.optimum)}."
        if trace.aside is None:
            yield "With at most three goods, that is the result."
        else:
            yield from self.set_aside(trace.aside)

    def three_agents(self, trace: ThreeAgentTrace) -> Iterator[str]:
        yield from self.preprocessing(trace)
        if trace.aside is None:
            return
        shares = ", ".join(
            f"{self.agent(i)} could get {trace.monopolies[i]} of her {trace.aside.scales[i]} "
            f"({'below' if trace.monopolies[i] < trace.alpha * trace.aside.scales[i] else 'at least'} α)"
            for i in trace.agents[1:]
        )
        yield f"With the smallest budget, {min(self.instance.budgets)}, and α = {trace.alpha}: {shares}."
        if trace.equal:
            yield from self.equal_budgets(trace.equal)
        if trace.unequal:
            yield from self.unequal_budgets(trace.unequal)
        if trace.result is not None:
            yield f"Whoever prefers her set-aside good takes it instead. In the end {self.valued(trace.result)}."
