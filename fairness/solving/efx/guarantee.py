"""The procedures that guarantee a share of the welfare, at any size."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

from fairness.backends.oracle import Oracle
from fairness.bundles import Bundles, members
from fairness.procedures.half import half_efx
from fairness.procedures.procedure1 import Branch, Graph, efx_two_agents, feasibility_graph
from fairness.procedures.repaired1 import minimal_envied_sets
from fairness.ties import FIRST, Ties


def promised_share(agents: int) -> Fraction:
    """Of the product of values: a ratio of √½ for two agents, and of ½ for more."""
    return Fraction(1, 2 if agents == 2 else 2**agents)


def guaranteed(oracle: Oracle, start: Bundles) -> Bundles:
    """An EFx allocation with at least the promised share of the product of a feasible one."""
    if len(start) != 2:
        return half_efx(oracle, start, FIRST).interim
    trace = efx_two_agents(oracle, (0, 1), start, FIRST, _balanced_split)
    return trace.bundle(0), trace.bundle(1)


def _balanced_split(
    oracle: Oracle, agents: Sequence[int], start: Bundles, _ties: Ties
) -> tuple[Branch, tuple[Graph, ...]]:
    """The repaired split, with a local search in place of leximin++, which tries every subset.

    All that is needed of leximin++ is that she envies both parts and is joined to both. So while the
    better part beats the worse one even without some good, that good changes sides. The worse part
    gains value or goods each time, so this ends, and it never becomes worse than at first.
    """
    envier, (own, envied) = agents[0], start
    has = oracle.value(envier, own)
    worse = next(minimal_envied_sets(oracle, {envier: has}, envied))
    better = envied & ~worse
    while oracle.vmax(envier, worse) > has and oracle.vmax(envier, better) > has:
        worse, better = sorted((worse, better), key=lambda part: oracle.vmax(envier, part))
        goods = sorted(members(better), key=oracle.instance.values[envier].__getitem__, reverse=True)
        bar = oracle.vmax(envier, worse)
        moved = next((1 << g for g in goods if oracle.vmax(envier, better & ~(1 << g)) > bar), 0)
        if not moved:
            break
        worse, better = worse | moved, better & ~moved
    return "minimal-envied", (feasibility_graph(oracle, agents, (own, worse, better)),)
