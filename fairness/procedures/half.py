"""EFx for any number of agents, with at least half the Nash welfare of a given feasible allocation.

The bound is Barman and Suzuki's (arXiv:2407.12461), who prove it for all subadditive valuations. The
closing loop is ComputeFEFx of Barman, Khan, Shyam and Sreenivas.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple, TypeAlias

from fairness.backends.oracle import Oracle
from fairness.bundles import Bundle, Bundles, union
from fairness.narrator import Narrator
from fairness.procedures.repaired1 import minimal_envied_sets
from fairness.ties import Ties


class Handover(NamedTuple):
    """`receiver` gives up her bundle for `taken`, a minimal envied subset of the unallocated goods `pool`."""

    pool: Bundle
    taken: Bundle
    receiver: int
    #: The allocation afterwards.
    bundles: Bundles


class HalfTrace(NamedTuple):
    """One run."""

    start: Bundles
    #: The first loop, which draws on one input bundle at a time, and the allocation that it ends with.
    first_loop: tuple[Handover, ...]
    interim: Bundles
    #: The second loop, which draws on all unallocated goods together.
    second_loop: tuple[Handover, ...]
    result: Bundles


#: Sets of goods, each with the agent who has first call on it, if any.
Sources: TypeAlias = Sequence[tuple[int | None, Bundle]]


def next_handover(oracle: Oracle, bundles: Bundles, sources: Sources, ties: Ties) -> Handover | None:
    """Hand out a minimal envied set, unless nobody envies the unallocated part of any source."""
    agents = range(len(bundles))
    own, held = {i: oracle.value(i, bundles[i]) for i in agents}, union(bundles)
    pools = {goods & ~held: owner for owner, goods in sources}
    envied = [(pool,) for pool in pools if any(oracle.vmax(i, pool) > own[i] for i in agents)]
    if not envied:
        return None
    (pool,) = ties.choose("envied unallocated goods", envied)
    owner = pools[pool]
    ranked = own if owner is None else {owner: own[owner], **own}
    (taken,) = ties.choose("minimal envied set", zip(minimal_envied_sets(oracle, ranked, pool)))
    enviers = [i for i in agents if oracle.vmax(i, taken) > own[i]]
    (receiver,) = ties.choose("receiver", zip([i for i in enviers if i == owner] or enviers), of_agents=True)
    return Handover(pool, taken, receiver, (*bundles[:receiver], taken, *bundles[receiver + 1 :]))


def handovers(oracle: Oracle, bundles: Bundles, sources: Sources, ties: Ties) -> tuple[Handover, ...]:
    """All of them in turn. Values only rise and nobody envies a strict subset of a new bundle, so the loop ends."""
    steps = []
    while step := next_handover(oracle, bundles, sources, ties):
        steps.append(step)
        bundles = step.bundles
    return tuple(steps)


def half_efx(oracle: Oracle, start: Bundles, ties: Ties) -> HalfTrace:
    """From a feasible allocation to a strong EFx one in which nobody envies the unallocated goods.

    In the first loop agent j never envies a bundle inside her input bundle, nor in the end what is left
    of it. With k_j bundles inside she keeps 1/(k_j + 1) of her value, and the k_j sum to at most n.
    """
    empty = (0,) * len(start)
    first = handovers(oracle, empty, list(enumerate(start)), ties)
    interim = first[-1].bundles if first else empty
    second = handovers(oracle, interim, [(None, oracle.instance.everything)], ties)
    return HalfTrace(start, first, interim, second, second[-1].bundles if second else interim)


def narrate_half(say: Narrator, trace: HalfTrace) -> Iterator[str]:
    """The trace in words."""

    def told(step: Handover) -> str:
        return (
            f"Somebody envies {say.goods(step.pool)}. Its minimal envied subset {say.goods(step.taken)} becomes "
            f"the bundle of {say.agent(step.receiver)}, worth {say.oracle.value(step.receiver, step.taken)} to her."
        )

    yield f"In the input {say.valued(trace.start)}. Everybody starts again with nothing."
    yield from map(told, trace.first_loop)
    yield f"Nobody envies what is left of any input bundle: {say.valued(trace.interim)}."
    yield from map(told, trace.second_loop)
    yield f"Nobody envies the unallocated goods taken together: {say.valued(trace.result)}."
