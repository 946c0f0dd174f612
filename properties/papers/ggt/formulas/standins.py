"""What takes the place of this paper's loops and subroutines on regions: any result that meets the contract."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from fairness.bundles import union
from fairness.procedures import half, procedure1
from fairness.procedures.repaired1 import repaired_split
from fairness.ties import Ties
from properties.contracts import no_strong_envy
from properties.law import affords
from properties.papers.ggt import contracts
from properties.smt.forking import current
from properties.smt.region_oracle import RegionInstance, RegionOracle, stated
from properties.smt.regions import EVERYTHING, Goods, worth
from properties.smt.standins import CoveredError, Once, Partly, any_one, require
from properties.smt.unknowns import named


def removal_loop(oracle: Any, agents: Sequence[int], start: Any, _: Ties) -> Partly:
    """Only the last graph can be read."""
    bundles = start[0], *oracle.cut(start[1], 2)
    oracle.assume(contracts.loop_ends_with_a_split, start, bundles, True)
    return Partly(last=procedure1.feasibility_graph(oracle, agents, bundles))


def minimal_envied_sets(oracle: Any, own: Any, pool: Any) -> Iterator[Goods]:
    require(contracts.somebody_envies(oracle, own, pool), "somebody who envies the pool")
    require(all(has >= 0 for has in own.values()), "values that are not negative")
    taken, _ = oracle.cut(pool, 2)
    oracle.assume(contracts.minimal_envied, own, pool, taken)
    return any_one(taken)


def round_robins(instance: RegionInstance, agent: int, bundle: Goods) -> Iterator[tuple[Goods, ...]]:
    piles = instance.oracle.cut(bundle, 2)
    instance.oracle.assume(contracts.round_robin, agent, bundle, piles)
    return any_one(piles)


def budget_orders(oracle: RegionOracle) -> Iterator[tuple[int, ...]]:
    """Whichever order is chosen, under one naming of the agents it is that of their names."""
    require(oracle.history.renamed, "every naming of the agents, and only one order")
    oracle.history.renamed = False
    order = tuple(sorted(range(3), key=oracle.names.__getitem__))
    oracle.assume(contracts.by_budget, order)
    return any_one(order)


def set_aside(oracle: RegionOracle, optimum: Sequence[Goods], _: Ties) -> Partly:
    """The contract is silent on an optimum that is worthless to somebody, so there the units are unknown."""
    require(optimum is oracle.history.optimum, "the maximum Nash welfare allocation of all goods")
    goods: Any = oracle.deal(EVERYTHING, range(3))
    remaining = ~union(goods)
    scales = [oracle.value(agent, own) for agent, own in enumerate(optimum)]
    if not all(scales):
        scales = [named(f"unit{name + 1}", worth(name)) for name in oracle.names]
    oracle.assume(contracts.sets_aside, optimum, scales, goods, remaining)
    return Partly(optimum=optimum, scales=scales, goods=goods, remaining=remaining)


def efx_two_agents(oracle: Any, agents: Sequence[int], start: Any, _: Ties, split: Any = None) -> Partly:
    """Only whether it returns can be read, and each agent's bundle."""
    laws = {
        None: contracts.procedure1,
        procedure1.printed_split: contracts.procedure1,
        repaired_split: contracts.repaired2,
    }
    require(all(affords(oracle, *holding) for holding in zip(agents, start)), "a feasible allocation to start from")
    if laws[split] is contracts.procedure1 and current().choose((False, True)):
        return Partly(result=None)
    result = oracle.deal(union(start), agents)
    oracle.assume(laws[split], agents, start, result)
    return Partly(result=Partly(), bundle=dict(zip(agents, result)).__getitem__)


def any_equal_budgets(oracle: RegionOracle, *_: object) -> Partly:
    """For claims that do not speak of Procedure 4: it may return anything, or nothing."""
    return Partly(result=current().choose((None, oracle.deal(EVERYTHING, range(3)))))


def trim(oracle: Any, agent: int, bundle: Goods, _: Ties) -> Once:
    """The goods dropped, in one lot. They can be gone through once, which does for their union."""
    dropped = oracle.cut(bundle, 2)[0]
    oracle.assume(contracts.trims, agent, bundle, dropped)
    return Once(dropped)


def exchange(oracle: Any, bundles: Any, _: Ties, one_sided: bool) -> tuple[Once, tuple[Goods, ...]]:
    require(not one_sided, "swaps on mutual envy only")
    require(contracts.everyone_affords(oracle, union(bundles)), "goods that everyone can afford")
    oracle.require(no_strong_envy, bundles, what="an EFx allocation to start from")
    result = oracle.deal(union(bundles), range(len(bundles)), exactly=True)
    oracle.assume(contracts.exchanges, bundles, result)
    return Once(), result


def handovers(oracle: Any, entry: Any, sources: Any, _: Ties) -> Any:
    """Only whether there are any can be read, and the allocation after the last."""
    oracle.require(contracts.handover_invariant, entry, sources, entry, what="the invariant on entry")
    idle = current().choose((True, False))
    state = entry if idle else oracle.deal(EVERYTHING, range(len(entry)))
    oracle.assume(contracts.loop_of_handovers, entry, sources, state)
    return () if idle else Partly(last=Partly(bundles=state))


def handovers_by_induction(oracle: Any, entry: Any, sources: Any, ties: Ties) -> Any:
    """The loop's own step, from its entry or from any state in which the invariant holds. It must keep that."""
    invariant = contracts.handover_invariant
    oracle.require(invariant, entry, sources, entry, what="the invariant on entry")
    idle = current().choose((True, False))
    state = entry if idle else oracle.deal(EVERYTHING, range(len(entry)))
    current().assume(stated(invariant, oracle, entry, sources, state))
    if (step := half.next_handover(oracle, state, sources, ties)) is None:
        return () if idle else Partly(last=Partly(bundles=state))
    if not idle:
        oracle.require(invariant, entry, sources, step.bundles, what="the invariant after a handover")
    raise CoveredError
