"""Procedure 1 with another split, which keeps the promises of Theorem 2."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

from fairness.backends.oracle import Oracle
from fairness.bundles import Bundle, Bundles, members, subsets
from fairness.errors import LimitError
from fairness.exact import Number
from fairness.procedures.procedure1 import Branch, Graph, TwoAgentTrace, efx_two_agents, feasibility_graph
from fairness.ties import Ties

# Listing every minimal envied set goes through all subsets; finding one does not.
_MAX_LISTED_GOODS = 18


def minimal_envied_sets(oracle: Oracle, own: Mapping[int, Number], pool: Bundle) -> Iterator[Bundle]:
    """Every subset of an envied pool that one of these agents envies while none envies a smaller part of it.

    `own` holds the value of each agent's bundle. The first answer drops the goods that the first envier
    values least, which leaves a valuable set and so saves rounds.
    """
    enviers = [i for i in own if oracle.vmax(i, pool) > own[i]]

    def envied(bundle: Bundle) -> bool:
        return any(oracle.value(i, bundle) > own[i] and oracle.vmax(i, bundle) > own[i] for i in enviers)

    first = pool
    for good in sorted(members(pool), key=oracle.instance.values[enviers[0]].__getitem__):
        if envied(first & ~(1 << good)):
            first &= ~(1 << good)
    yield first
    if pool.bit_count() > _MAX_LISTED_GOODS:
        raise LimitError(f"listing every minimal envied set takes at most {_MAX_LISTED_GOODS} goods")
    for part in subsets(pool):
        if part != first and envied(part) and not any(envied(part & ~(1 << g)) for g in members(part)):
            yield part


def good_split(oracle: Oracle, envier: int, own: Bundle, envied: Bundle, ties: Ties) -> tuple[Branch, Bundles]:
    """Split off a minimal envied set. If the envier envies the rest too, use her leximin++ split instead."""
    has = oracle.value(envier, own)
    (taken,) = ties.choose("minimal envied set", zip(minimal_envied_sets(oracle, {envier: has}, envied)))
    if oracle.vmax(envier, envied & ~taken) <= has:
        return "minimal-envied", (taken, envied & ~taken)
    return "leximin", ties.choose("leximin++ split", oracle.leximin_splits(envier, envied))


def repaired_split(
    oracle: Oracle, agents: Sequence[int], start: Bundles, ties: Ties
) -> tuple[Branch, tuple[Graph, ...]]:
    """After a good split the envier is joined to two bundles worth her own, so the other agent gets her favourite."""
    own, envied = start
    branch, parts = good_split(oracle, agents[0], own, envied, ties)
    return branch, (feasibility_graph(oracle, agents, (own, *parts)),)


def repaired_two_agents(oracle: Oracle, agents: tuple[int, ...], start: Bundles, ties: Ties) -> TwoAgentTrace:
    """From a feasible allocation to an EFx one in which one agent loses nothing and the other at most half."""
    return efx_two_agents(oracle, agents, start, ties, repaired_split)
