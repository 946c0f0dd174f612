"""Exact searches behind EFk, the maximin share and the largest sum of values. Each returns its witness."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from heapq import nsmallest
from itertools import accumulate

from fairness.backends.oracle import Oracle
from fairness.bundles import Bundle, Bundles, bundle_of, members, union
from fairness.errors import LimitError
from fairness.exact import Number, as_integers

# The searches are exponential. This many steps take about ten seconds.
MAX_STEPS = 5_000_000
# They recurse once per good.
MAX_GOODS = 800
# The greedy cut is mostly right or nearly so. Only after this many small gains is the gap halved instead.
_SMALL_GAINS = 3


def efk_witness(oracle: Oracle, agent: int, bundle: Bundle, count: int) -> tuple[Bundle, Bundle]:
    """The affordable subset that is worth most after losing its best `count` goods, and those goods.

    The lost goods only have to fit. So, with the goods in order of value, they are the cheapest of some prefix.
    """
    instance = oracle.instance
    budget, costs = instance.budgets[agent], instance.costs
    goods = sorted(members(bundle), key=instance.values[agent].__getitem__, reverse=True)
    if oracle.cost(bundle) <= budget:
        return bundle, bundle_of(goods[:count])
    witness, rest = (0, 0), bundle & ~bundle_of(goods[:count])
    lost, most_spare = goods[:count], -budget - 1
    for good in goods[count:]:
        spare = budget - sum([costs[g] for g in lost])
        if spare >= 0 and spare > most_spare:
            most_spare = spare
            kept = next(oracle.with_budgets([spare] * len(instance.agents)).best_subsets(agent, rest))
            if oracle.value(agent, kept) > oracle.value(agent, witness[0] & ~witness[1]):
                witness = kept | bundle_of(lost), bundle_of(lost)
        lost = nsmallest(count, [*lost, good], key=costs.__getitem__)
        rest &= ~(1 << good)
    return witness


def efk_threshold(oracle: Oracle, agent: int, bundle: Bundle, count: int) -> Number:
    subset, lost = efk_witness(oracle, agent, bundle, count)
    return oracle.value(agent, subset & ~lost)


class _BinCovering:
    """Bin completion: disjoint affordable bundles that each reach a target. Goods come most valuable first."""

    def __init__(self, values: Sequence[int], costs: Sequence[int], budget: int) -> None:
        self.values, self.costs, self.budget = values, costs, budget
        self.priced = any(costs)
        self.steps = 0

    def worst(self, bins: Sequence[Sequence[int]]) -> int:
        return min([sum([self.values[g] for g in goods]) for goods in bins])

    def topped_up(self, bins: list[list[int]]) -> list[list[int]]:
        """Each good that is left goes to the poorest bin that has room for it."""
        worth = [sum([self.values[g] for g in goods]) for goods in bins]
        spare = [self.budget - sum([self.costs[g] for g in goods]) for goods in bins]
        used = {g for goods in bins for g in goods}
        for good, cost in enumerate(self.costs):
            if good in used:
                continue
            if roomy := [k for k, room in enumerate(spare) if cost <= room] if cost else range(len(bins)):
                poorest = min(roomy, key=worth.__getitem__)
                bins[poorest].append(good)
                worth[poorest] += self.values[good]
                spare[poorest] -= cost
        return bins

    def cover(self, goods: list[int], count: int, target: int) -> list[list[int]] | None:
        """`count` bins from these goods, if there are any. The first takes the best good, unless nobody does."""
        if count == 0:
            return []
        values, costs = self.values, self.costs
        left = [*accumulate([values[g] for g in reversed(goods)], initial=0)][::-1]
        if count == 1 and not self.priced:
            return [goods] if left[0] >= target else None
        if len(goods) > MAX_GOODS:
            raise LimitError(f"the search for a maximin share among {len(values)} goods is too large")
        chosen: list[int] = []

        def fill(first: int, start: int, short: int, spare: int) -> list[list[int]] | None:
            self.steps += 1 + (len(goods) - start) // 8
            if self.steps > MAX_STEPS:
                raise LimitError(f"the search for a maximin share among {len(values)} goods is too large")
            waste = left[first] - count * target
            if short <= 0:
                if -short > waste:
                    return None
                others = self.cover([g for g in goods[first:] if g not in chosen], count - 1, target)
                return None if others is None else [list(chosen), *others]
            tried = None
            for place in range(start, len(goods)):
                if left[place] < short:
                    break
                good = goods[place]
                value, cost = values[good], costs[good]
                if cost > spare or value - short > waste or (value, cost) == tried:
                    continue
                if not self.priced and place + 1 < len(goods) and values[goods[place + 1]] >= short:
                    continue  # a lesser good fills the bin as well
                tried = value, cost
                chosen.append(good)
                found = fill(first, place + 1, short - value, spare - cost)
                chosen.pop()
                if found is not None:
                    return found
            return None

        for first, good in enumerate(goods if self.priced else goods[:1]):
            if left[first] < count * target:
                break
            chosen[:] = [good]
            if (found := fill(first, first + 1, target - values[good], self.budget - costs[good])) is not None:
                return found
        return None


# Identical agents ask the same question, and a search changes one agent's values at a time.
@lru_cache(maxsize=256)
def _maximin(
    row: tuple[Number, ...], prices: tuple[Number, ...], budget: Number, count: int, most: Number | None
) -> tuple[Number, Bundles]:
    """The share, and affordable bundles that reach it. No affordable bundle is worth more than `most`."""
    goods = [g for g, cost in enumerate(prices) if row[g] and cost <= budget]
    goods.sort(key=row.__getitem__, reverse=True)
    values = as_integers([row[g] for g in goods])
    purse, *costs = as_integers([budget, *(prices[g] for g in goods)]) if most else [0] * (1 + len(goods))
    search = _BinCovering(values, costs if sum(costs) > purse else [0] * len(goods), purse)
    bins = search.topped_up([[] for _ in range(count)])
    # The best k goods lie in at most k parts, and the other parts share the rest.
    high = min([sum(values[k:]) // (count - k) for k in range(count)])
    if most and high:
        high = min(high, int(most * values[0] // row[goods[0]]))
    rounds = 0
    while (low := search.worst(bins)) < high:
        rounds += 1
        target = low + 1 if rounds <= _SMALL_GAINS or rounds % 2 else (low + high + 1) // 2
        if (better := search.cover(list(range(len(goods))), count, target)) is None:
            high = target - 1
        else:
            bins = search.topped_up(better)
    share = min([sum([row[goods[k]] for k in chosen]) for chosen in bins])
    return share, tuple([bundle_of([goods[k] for k in chosen]) for chosen in bins])


def _maximin_of(oracle: Oracle, agent: int) -> tuple[Number, Bundles]:
    instance, budget = oracle.instance, oracle.instance.budgets[agent]
    most = oracle.vmax(agent, instance.everything) if sum(instance.costs) > budget else None
    return _maximin(instance.values[agent], instance.costs, budget, len(instance.agents), most)


def maximin_parts(oracle: Oracle, agent: int) -> Bundles:
    """All goods, cut into one part per agent so that her vmax of the worst part is as large as can be."""
    _, (_, *others) = _maximin_of(oracle, agent)
    return (oracle.instance.everything & ~union(others), *others)


def maximin_share(oracle: Oracle, agent: int) -> Number:
    return _maximin_of(oracle, agent)[0]


def utilitarian_optimum(oracle: Oracle) -> Bundles:
    """A feasible allocation with the largest sum of values, by branch and bound on the goods, best first."""
    instance = oracle.instance
    costs, values, spare = instance.costs, instance.values, list(instance.budgets)
    agents = range(len(values))
    bidders = [
        sorted([i for i in agents if values[i][g] and cost <= spare[i]], key=lambda i: -values[i][g])
        for g, cost in enumerate(costs)
    ]
    tops = {g: values[wanting[0]][g] for g, wanting in enumerate(bidders) if wanting}
    best = tuple(bundle_of([g for g in tops if bidders[g][0] == i]) for i in agents)
    if all(oracle.cost(bundle) <= budget for bundle, budget in zip(best, spare)):
        return best
    too_large = LimitError(f"the search for the largest sum of values among {len(costs)} goods is too large")
    if len(tops) > MAX_GOODS:
        raise too_large
    order = sorted(tops, key=tops.__getitem__, reverse=True)
    chosen, steps = [0] * len(values), 0
    record: Number = -1

    def extend(position: int, total: Number) -> None:
        nonlocal best, record, steps
        if total > record:
            best, record = tuple(chosen), total
        steps += 1 + len(order) - position
        if steps > MAX_STEPS:
            raise too_large
        hope = total
        for good in order[position:]:
            hope += next((values[i][good] for i in bidders[good] if costs[good] <= spare[i]), 0)
        if hope <= record:
            return
        good = order[position]
        for i in bidders[good]:
            if costs[good] <= spare[i]:
                before = chosen[i], spare[i]
                chosen[i], spare[i] = chosen[i] | 1 << good, spare[i] - costs[good]
                extend(position + 1, total + values[i][good])
                chosen[i], spare[i] = before
        extend(position + 1, total)

    extend(0, 0)
    return best


def best_sum(oracle: Oracle) -> Number:
    return sum([oracle.value(i, bundle) for i, bundle in enumerate(utilitarian_optimum(oracle))])
