"""What all of this paper's subjects share, and the one that runs no procedure."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property

from fairness.backends.oracle import Oracle
from fairness.bundles import Bundles, union
from fairness.procedures.narration import ProcedureNarrator
from fairness.procedures.procedure1 import Graph
from properties.papers.ggt import sources
from properties.subject import Figure, Subject
from strategies.case import Case


class Narrated(Subject):
    """A subject whose narrator knows the paper's procedures."""

    name = "Narrated"

    @property
    def narrator(self) -> ProcedureNarrator:
        return ProcedureNarrator(self.oracle)


def graph_figure(title: str, graph: Graph, agents: Sequence[int]) -> Figure:
    if len(agents) == 2:
        title += f": {'it has a' if graph.matchings else 'there is no'} perfect matching"
    return Figure(title, graph.bundles, dict(zip(agents, graph.edges)))


class Bundled(Narrated):
    """The case's bundles, affordable or not, and one more of the goods left over."""

    name = "Bundled"
    source = sources.BUNDLES
    reads_allocation = True

    @classmethod
    def refusal(cls, oracle: Oracle, case: Case) -> str | None:
        return "it is about given bundles, and there is no allocation" if case.bundles is None else None

    @cached_property
    def bundles(self) -> Bundles:
        given = self.case.bundles or ()
        return *given, self.instance.everything & ~union(given)

    @cached_property
    def edges(self) -> list[list[int]]:
        return [self.oracle.edges(agent, self.bundles) for agent in range(len(self.instance.agents))]

    def steps(self) -> Iterator[str]:
        yield self.narrator.graph(Graph(self.bundles, tuple(self.edges)), range(len(self.edges)))

    def figures(self) -> Iterator[Figure]:
        yield graph_figure("The EFx-feasibility graph", Graph(self.bundles, tuple(self.edges)), range(len(self.edges)))
