"""Procedure 1 (EFx-2A), as printed."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Literal, NamedTuple, TypeAlias

from fairness.backends.oracle import Oracle
from fairness.bundles import Bundle, Bundles
from fairness.copies import lots
from fairness.procedures.choices import argmin, smax
from fairness.ties import Ties

Branch: TypeAlias = Literal["already-efx", "swap", "loop", "leximin", "minimal-envied"]


class Graph(NamedTuple):
    """An EFx-feasibility graph: for each agent, the positions of the bundles she is joined to."""

    bundles: Bundles
    edges: tuple[list[int], ...]

    @property
    def matchings(self) -> list[tuple[int, int]]:
        """The perfect matchings of a graph with two agents."""
        return [(j, k) for j in self.edges[0] for k in self.edges[1] if j != k]


class TwoAgentTrace(NamedTuple):
    """One run. Pairs follow `agents`, which puts the envier first when only one agent EFx-envies."""

    branch: Branch
    agents: tuple[int, ...]
    start: Bundles
    #: Each graph that was built, on (X_1, X_2, R) in the loop and on (X_1, X_2', X_2'') after a split.
    graphs: tuple[Graph, ...]
    #: (X_1*, X_2*), or None when no perfect matching was found.
    matched: Bundles | None
    #: The third bundle, which nobody was matched to.
    unmatched: Bundle
    #: The returned allocation, or None when the procedure is stuck.
    result: Bundles | None

    def bundle(self, agent: int) -> Bundle:
        """What an agent ends with, in a run that is not stuck."""
        assert self.result is not None
        return self.result[self.agents.index(agent)]

    def left_out(self, agent: int) -> Bundle:
        """The part of her matched bundle that an agent does not take: R' in Lemma 6."""
        assert self.matched is not None
        return self.matched[self.agents.index(agent)] & ~self.bundle(agent)


Splitter: TypeAlias = Callable[[Oracle, Sequence[int], Bundles, Ties], tuple[Branch, tuple[Graph, ...]]]


def feasibility_graph(oracle: Oracle, agents: Sequence[int], bundles: Bundles) -> Graph:
    return Graph(bundles, tuple([oracle.edges(agent, bundles) for agent in agents]))


def removal_loop(oracle: Oracle, agents: Sequence[int], start: Bundles, ties: Ties) -> tuple[Graph, ...]:
    """Move goods out of the envied bundle until there is a matching, or that bundle is empty."""
    envier, (own, envied), removed = agents[0], start, 0
    row = oracle.instance.one_each.values[envier]
    graphs = [feasibility_graph(oracle, agents, (own, envied, removed))]
    while envied and not graphs[-1].matchings:
        good = argmin("least valued good", lots(oracle.instance, envied), row.__getitem__, ties)
        envied, removed = envied & ~good, removed | good
        graphs.append(feasibility_graph(oracle, agents, (own, envied, removed)))
    return tuple(graphs)


def printed_split(
    oracle: Oracle, agents: Sequence[int], start: Bundles, ties: Ties
) -> tuple[Branch, tuple[Graph, ...]]:
    """Divide the envied bundle, by the loop or by leximin++."""
    envier, (own, envied) = agents[0], start
    if 2 * oracle.value(envier, own) >= oracle.vmax(envier, envied):
        return "loop", removal_loop(oracle, agents, start, ties)
    parts = ties.choose("leximin++ split", oracle.leximin_splits(envier, envied))
    return "leximin", (feasibility_graph(oracle, agents, (own, *parts)),)


def best_matchings(oracle: Oracle, agents: Sequence[int], graph: Graph) -> list[Bundles]:
    """The perfect matchings that are best for agent 2, and among those for agent 1."""
    pairs = [(graph.bundles[j], graph.bundles[k]) for j, k in graph.matchings]
    ranks = [(oracle.vmax(agents[1], second), oracle.vmax(agents[0], first)) for first, second in pairs]
    best = max(ranks, default=None)
    return list(dict.fromkeys(pair for pair, rank in zip(pairs, ranks) if rank == best))


def efx_two_agents(
    oracle: Oracle, agents: tuple[int, ...], start: Bundles, ties: Ties, split: Splitter = printed_split
) -> TwoAgentTrace:
    """Run Procedure 1 from a feasible allocation. Another `split` makes another procedure."""
    first_envies = oracle.efx_threshold(agents[0], start[1]) > oracle.value(agents[0], start[0])
    second_envies = oracle.efx_threshold(agents[1], start[0]) > oracle.value(agents[1], start[1])
    if not first_envies and not second_envies:
        return TwoAgentTrace("already-efx", agents, start, (), start, 0, start)
    branch: Branch
    graphs: tuple[Graph, ...]
    if first_envies and second_envies:
        branch, graphs, matched = "swap", (), start[::-1]
    else:
        if second_envies:
            agents, start = agents[::-1], start[::-1]
        branch, graphs = split(oracle, agents, start, ties)
        options = best_matchings(oracle, agents, graphs[-1])
        if not options:
            return TwoAgentTrace(branch, agents, start, graphs, None, 0, None)
        matched = ties.choose("perfect matching", options)
    result = smax(oracle, agents[0], matched[0], ties), smax(oracle, agents[1], matched[1], ties)
    unmatched = (start[0] | start[1]) & ~(matched[0] | matched[1])
    return TwoAgentTrace(branch, agents, start, graphs, matched, unmatched, result)
