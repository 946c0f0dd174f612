"""Runs of Procedure 1, and the promises that several claims make about them."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction

from fairness.backends.optima import welfare
from fairness.backends.oracle import Oracle
from fairness.bundles import Bundles
from fairness.procedures.procedure1 import TwoAgentTrace, efx_two_agents
from fairness.ties import Ties
from properties.papers.ggt import sources
from properties.papers.ggt.runs import Narrated, graph_figure
from properties.requirement import Requirement, any_of, at_least, must
from properties.subject import Figure
from properties.subjects import Allocated
from strategies.case import Case

_HALF = Fraction(1, 2)


class TwoAgents(Allocated, Narrated):
    """Procedure 1 on a feasible allocation."""

    name = "TwoAgents"
    source = sources.TWO_AGENTS
    agents = 2

    def __init__(self, oracle: Oracle, case: Case, ties: Ties) -> None:
        super().__init__(oracle, case, ties)
        self.trace = trace = self.procedure()
        self.returned = trace.result is not None
        self.branch = trace.branch if self.returned else f"{trace.branch}, stuck"
        #: In the order of `trace.agents`.
        self.result = trace.result or (0, 0)

    def procedure(self) -> TwoAgentTrace:
        return efx_two_agents(self.oracle, (0, 1), self.start, self.ties)

    @property
    def path(self) -> str:
        trace = self.trace
        if not trace.graphs or trace.matched is None:
            return self.branch
        first, second = map(trace.graphs[-1].bundles.index, trace.matched)
        return f"{self.branch} / graph {min(len(trace.graphs), 4)} / matched to {first + 1} and {second + 1}"

    def steps(self) -> Iterator[str]:
        return self.narrator.two_agents(self.trace)

    def pictured(self) -> Bundles:
        return (self.trace.bundle(0), self.trace.bundle(1)) if self.returned else self.start

    def figures(self) -> Iterator[Figure]:
        graphs = self.trace.graphs
        yield Figure("The input", self.start)
        if graphs:
            title = "The last EFx-feasibility graph" if len(graphs) > 1 else "The EFx-feasibility graph"
            yield graph_figure(title, graphs[-1], self.trace.agents)
        if self.pictured() != self.start:
            yield Figure("The output", self.pictured())


class TwoAgentsAtOptimum(TwoAgents):
    """Procedure 1 on a maximum Nash welfare allocation."""

    name = "TwoAgentsAtOptimum"
    source = sources.TWO_AGENT_OPTIMUM

    @classmethod
    def refusal(cls, oracle: Oracle, case: Case) -> str | None:
        if (refusal := super().refusal(oracle, case)) or case.bundles is None:
            return refusal
        best = next(oracle.optima((0, 1), case.instance.everything))
        if welfare(oracle, (0, 1), case.bundles) < welfare(oracle, (0, 1), best):
            return "it starts from a maximum Nash welfare allocation, and this one is not"
        return None

    def steps(self) -> Iterator[str]:
        yield f"The input has maximum Nash welfare: {self.narrator.optimum(self.start)}."
        yield from super().steps()


def returned(run: TwoAgents) -> bool:
    return run.returned


def finds_matching(run: TwoAgents) -> Iterator[Requirement]:
    yield must(run.returned, "a perfect matching in one of these graphs")


def feasible_and_efx(run: TwoAgents) -> Iterator[Requirement]:
    return run.efx(run.result, run.trace.agents)


def keeps_all(run: TwoAgents, role: int) -> Requirement:
    agent, old, new = run.trace.agents[role], run.trace.start[role], run.result[role]
    value = run.oracle.value
    return at_least(value(agent, new), value(agent, old), "v_{i}({New}) ≥ v_{i}({Old})", i=agent, New=new, Old=old)


def keeps_half(run: TwoAgents, role: int) -> Requirement:
    agent, old, new = run.trace.agents[role], run.trace.start[role], run.result[role]
    value = run.oracle.value
    text = "2 · v_{i}({New}) ≥ v_{i}({Old})"
    return at_least(2 * value(agent, new), value(agent, old), text, i=agent, New=new, Old=old)


def one_keeps_all_and_one_half(run: TwoAgents) -> Iterator[Requirement]:
    yield keeps_half(run, 0)
    yield keeps_half(run, 1)
    yield any_of("one agent to lose nothing", keeps_all(run, 0), keeps_all(run, 1))


def nobody_envies_unmatched(run: TwoAgents) -> Iterator[Requirement]:
    for agent, own in zip(run.trace.agents, run.result):
        yield run.no_envy(agent, own, run.trace.unmatched)


def keeps_root_half(run: TwoAgents) -> Iterator[Requirement]:
    yield run.efficient(run.result, run.trace.start, _HALF, run.trace.agents)
