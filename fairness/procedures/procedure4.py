"""Procedure 4 (equal budgets), as printed, for any number of agents."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import permutations
from typing import NamedTuple, TypeAlias

from fairness.backends.oracle import Oracle
from fairness.bundles import Bundle, Bundles, union
from fairness.copies import first_copies, lots
from fairness.exact import Number
from fairness.ties import Ties

#: Each rotation or swap: the agents involved, and the allocation after it.
Exchanges: TypeAlias = tuple[tuple[tuple[int, ...], Bundles], ...]


class EqualBudgetTrace(NamedTuple):
    """One run. Tuples are indexed by the instance's own agent numbers."""

    optimum: Bundles
    #: The goods that each agent drops, in order. Copies go in batches, but for the last.
    removed: tuple[Bundles, ...]
    trimmed: Bundles
    #: The complete EFx allocation of Z.
    complete: Bundles
    exchanges: Exchanges
    #: The returned allocation, or None when the swaps came back to an earlier allocation.
    result: Bundles | None


def trim(oracle: Oracle, agent: int, bundle: Bundle, ties: Ties) -> Bundles:
    """Drop the least dense goods until the rest costs at most 1/n of the budget. Free goods stay."""
    instance = oracle.instance
    costs, row = instance.one_each.costs, instance.one_each.values[agent]
    removed: list[Bundle] = []
    while (excess := len(instance.agents) * oracle.cost(bundle) - instance.budgets[agent]) > 0:
        priced = [(kind, copies) for kind, copies in lots(instance, bundle) if costs[kind]]
        least = _least_dense(priced, costs, row)
        if instance.kinds is None:
            dropped = ties.choose("least dense good", [(good,) for _, good in least])
        else:
            piles = [(len(instance.agents) * costs[kind], copies) for kind, copies in least]
            dropped = ties.choose("least dense goods", _drops(piles, excess))
        removed += filter(None, dropped)
        bundle &= ~union(dropped)
    return tuple(removed)


def _least_dense(
    goods: list[tuple[int, Bundle]], costs: Sequence[Number], row: Sequence[Number]
) -> list[tuple[int, Bundle]]:
    least = goods[:1]
    for lot in goods[1:]:
        kind, rival = lot[0], least[0][0]
        gap = row[kind] * costs[rival] - row[rival] * costs[kind]
        if gap < 0:
            least = [lot]
        elif gap == 0:
            least.append(lot)
    return least


def _drops(piles: list[tuple[Number, Bundle]], excess: Number) -> Iterator[Bundles]:
    """Every way in which dropping equally dense copies, one by one, can end: the earlier ones, and the last.

    Each pile comes with what one of its copies takes off the excess. If all go and some excess stays, order is moot.
    """
    if sum(cut * copies.bit_count() for cut, copies in piles) < excess:
        yield (union(copies for _, copies in piles),)
        return

    def earlier(rest: list[tuple[Number, Bundle]], low: Number, high: Number) -> Iterator[Bundle]:
        """The parts of these piles that take off at least `low`, and less than `high`."""
        if not rest:
            yield 0
            return
        (cut, copies), *others = rest
        later = sum(other * more.bit_count() for other, more in others)
        fewest, most = max(0, -((later - low) // cut)), min(copies.bit_count(), -(-high // cut) - 1)
        for number in range(most, fewest - 1, -1):
            taken = first_copies(copies, number)
            yield from (taken | more for more in earlier(others, low - number * cut, high - number * cut))

    for cut, copies in piles:
        last = copies & -copies
        yield from ((part, last) for part in earlier([(c, pile & ~last) for c, pile in piles], excess - cut, excess))


def envy_pairs(oracle: Oracle, bundles: Bundles) -> list[tuple[int, int]]:
    """Every (i, j) such that i envies j."""
    pairs = permutations(range(len(bundles)), 2)
    return [(i, j) for i, j in pairs if oracle.vmax(i, bundles[j]) > oracle.value(i, bundles[i])]


def _pass_along(bundles: Bundles, cycle: tuple[int, ...]) -> Bundles:
    source = dict(zip(cycle, (*cycle[1:], cycle[0])))
    return tuple(bundles[source.get(i, i)] for i in range(len(bundles)))


def exchange(oracle: Oracle, bundles: Bundles, ties: Ties, one_sided: bool) -> tuple[Exchanges, Bundles | None]:
    """Rotate along one envy cycle, and then swap. There is no result if the swaps repeat an allocation."""
    exchanges = []
    agents, envy = range(len(bundles)), envy_pairs(oracle, bundles)
    cycles = [(i, j, k) for i, j in envy for k in agents if i < min(j, k) and (j, k) in envy and (k, i) in envy]
    if cycles:
        cycle = ties.choose("envy cycle", cycles, of_agents=True)
        bundles = _pass_along(bundles, cycle)
        exchanges.append((cycle, bundles))
        envy = envy_pairs(oracle, bundles)

    seen = {bundles}
    while pairs := sorted({(min(i, j), max(i, j)) for i, j in envy if one_sided or (j, i) in envy}):
        pair = ties.choose("pair to swap", pairs, of_agents=True)
        bundles = _pass_along(bundles, pair)
        exchanges.append((pair, bundles))
        if bundles in seen:
            return tuple(exchanges), None
        seen.add(bundles)
        envy = envy_pairs(oracle, bundles)
    return tuple(exchanges), bundles


def efx_equal_budgets(oracle: Oracle, goods: Bundle, ties: Ties, one_sided: bool = False) -> EqualBudgetTrace:
    """Run Procedure 4 on these goods.

    The last loop swaps on mutual envy, as the paper's prose says. With `one_sided` it swaps on any
    envy, as the pseudo-code says, and gives up when an allocation repeats.
    """
    agents = range(len(oracle.instance.agents))
    optimum = ties.choose("maximum Nash welfare under equal budgets", oracle.optima(agents, goods))
    removed = tuple(trim(oracle, agent, optimum[agent], ties) for agent in agents)
    trimmed = tuple(optimum[agent] & ~union(removed[agent]) for agent in agents)
    complete = ties.choose("complete EFx allocation", oracle.complete_efx(union(trimmed)))
    return EqualBudgetTrace(optimum, removed, trimmed, complete, *exchange(oracle, complete, ties, one_sided))
