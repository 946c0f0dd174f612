"""Runs of Procedures 2 to 5, and the forms of claim that recur in their proofs."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import ClassVar

from fairness.backends.oracle import Oracle
from fairness.bundles import Bundles
from fairness.exact import Number
from fairness.procedures.procedure2 import ThreeAgentTrace, efx_three_agents
from fairness.procedures.procedure3 import SetAsideTrace, set_aside
from fairness.ties import Ties
from properties.papers.ggt import sources
from properties.papers.ggt.runs import Narrated
from properties.subject import Figure
from strategies.case import Case
from strategies.procedures.three_agents import ALPHA_PARAMETER


class _Preprocessed(Narrated):
    """What the proofs read after Procedure 3. Values stay in the instance's own units."""

    agents = 3
    aside: SetAsideTrace
    #: Whether values can be normalised: everyone has a positive value at the optimum.
    positive: bool

    @cached_property
    def recomputed(self) -> Bundles:
        """OPT from Lemma 8 on: maximum Nash welfare on the goods that Procedure 3 leaves."""
        return self.ties.choose("maximum Nash welfare of the rest", self.oracle.optima(range(3), self.aside.remaining))

    def opt(self, agent: int) -> Number:
        return self.oracle.value(agent, self.recomputed[agent])

    def safety(self, agent: int) -> Number:
        """v_i(s_i)."""
        return self.oracle.value(agent, self.aside.goods[agent])

    def _recomputation(self) -> Iterator[str]:
        if "recomputed" in vars(self):
            yield f"OPT, the maximum Nash welfare without the set-asides: {self.narrator.optimum(self.recomputed)}."


class SetAside(_Preprocessed):
    """Procedure 3 alone."""

    name = "SetAside"
    source = sources.SET_ASIDE

    @classmethod
    def refusal(cls, oracle: Oracle, case: Case) -> str | None:
        few = "Procedure 3 runs on four goods or more" if case.instance.size <= 3 else None
        return super().refusal(oracle, case) or few

    def __init__(self, oracle: Oracle, case: Case, ties: Ties) -> None:
        super().__init__(oracle, case, ties)
        optimum = ties.choose("maximum Nash welfare", oracle.optima(range(3), case.instance.everything))
        self.positive = all(map(oracle.value, range(3), optimum))
        self.aside = set_aside(oracle, optimum, ties)

    def steps(self) -> Iterator[str]:
        yield f"Maximum Nash welfare: {self.narrator.optimum(self.aside.optimum)}."
        yield from self.narrator.set_aside(self.aside)
        yield from self._recomputation()

    def figures(self) -> Iterator[Figure]:
        yield Figure("Maximum Nash welfare", self.aside.optimum)
        yield Figure("The set-aside goods", self.aside.goods)


class ThreeAgents(_Preprocessed):
    """Procedure 2, with its subroutines."""

    name = "ThreeAgents"
    source = sources.THREE_AGENTS
    parameters = (ALPHA_PARAMETER,)
    one_sided: ClassVar[bool] = False

    def __init__(self, oracle: Oracle, case: Case, ties: Ties) -> None:
        super().__init__(oracle, case, ties)
        self.trace = trace = self.procedure(ALPHA_PARAMETER.of(case))
        self.positive = all(map(oracle.value, range(3), trace.optimum))
        self.branch = trace.branch if self.positive else "zero optimum"
        #: The subroutine's allocation, and the final one. Empty bundles when there is none.
        self.returned, self.final = trace.returned or (0, 0, 0), trace.result or (0, 0, 0)
        #: The paper's agents 1, 2 and 3.
        self.one, self.two, self.three = (trace.unequal or trace).agents
        if trace.aside is not None:
            self.aside = trace.aside

    def procedure(self, alpha: Number) -> ThreeAgentTrace:
        return efx_three_agents(self.oracle, alpha, self.ties, self.one_sided)

    @property
    def path(self) -> str:
        trace = self.trace
        parts = [self.branch]
        if trace.equal:
            parts += ["-".join(str(len(agents)) for agents, _ in trace.equal.exchanges[:3]) or "no exchange"]
        if trace.unequal:
            parts += [run.branch for run in (trace.unequal.upper, trace.unequal.lower) if run]
            parts += ["reindexed"] * (trace.unequal.agents != trace.agents)
        one, two, three = [min(self.final[i].bit_count(), 3) for i in (self.one, self.two, self.three)]
        return f"{' / '.join(parts)} / {one}-{two}-{three}"

    def alpha(self, agent: int) -> Number:
        """α in this agent's units."""
        return self.trace.alpha * self.aside.scales[agent]

    def steps(self) -> Iterator[str]:
        yield from self.narrator.three_agents(self.trace)
        yield from self._recomputation()

    def pictured(self) -> Bundles:
        return self.trace.result or self.trace.optimum

    def figures(self) -> Iterator[Figure]:
        trace = self.trace
        yield Figure("Maximum Nash welfare", trace.optimum)
        if self.instance.kinds and trace.aside:  # a table at each stage, since nobody adds up copies at a glance
            yield Figure("The set-aside goods", trace.aside.goods)
            if equal := trace.equal:
                yield Figure("Maximum Nash welfare of the rest, under equal budgets", equal.optimum)
                yield Figure("After trimming", equal.trimmed)
                yield Figure("The complete EFx allocation of what is kept", equal.complete)
        if trace.returned is not None and trace.returned != trace.result:
            yield Figure("What the subroutine returns", trace.returned)
        if trace.result is not None:
            yield Figure("The final allocation", trace.result)
