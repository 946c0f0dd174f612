"""Algorithms from the literature, written from their descriptions. The best known ones are in examples/."""

from fractions import Fraction
from itertools import product
from math import prod


def _named(instance, bundles):
    return {agent: [instance.goods[g] for g in bundle] for agent, bundle in zip(instance.agents, bundles)}


def _positions(instance):
    return list(range(len(instance.agents))), list(range(len(instance.goods)))


def list_scheduling(instance):
    """Identical values: each good, as it comes, goes to whoever has the least."""
    row, bundles = instance.values[0], [[] for _ in instance.agents]
    for good in range(len(row)):
        min(bundles, key=lambda bundle: sum(row[g] for g in bundle)).append(good)
    return _named(instance, bundles)


def differencing(instance):
    """Identical values: merge the two partial partitions of widest spread, the best part with the worst."""
    row, count = instance.values[0], len(instance.agents)

    def worth(bundle):
        return sum(row[g] for g in bundle)

    partitions = [[[g]] + [[] for _ in range(count - 1)] for g in range(len(row))]
    while len(partitions) > 1:
        partitions.sort(key=lambda parts: worth(parts[0]) - worth(parts[-1]))
        merged = [a + b for a, b in zip(partitions.pop(), reversed(partitions.pop()))]
        partitions.append(sorted(merged, key=worth, reverse=True))
    return _named(instance, partitions[0] if partitions else [[]] * count)


def cut_and_choose(instance):
    """The first agent cuts greedily, best good first, and the second chooses."""
    cutter, chooser = instance.values
    parts = [[], []]
    for good in sorted(range(len(cutter)), key=cutter.__getitem__, reverse=True):
        min(parts, key=lambda part: sum(cutter[g] for g in part)).append(good)
    return _named(instance, sorted(parts, key=lambda part: sum(chooser[g] for g in part)))


def _hand_out_large_goods(instance, agents, goods, bundles):
    """While somebody values one good at half her proportional share of what is left, she leaves with it."""
    while True:
        shares = {i: sum(instance.values[i][g] for g in goods) for i in agents}
        large = ((i, g) for i in agents for g in goods if 2 * len(agents) * instance.values[i][g] >= shares[i])
        if (pair := next(large, None)) is None:
            return shares
        bundles[pair[0]].append(pair[1])
        agents.remove(pair[0])
        goods.remove(pair[1])


def bag_filling(instance):
    """After the large goods, fill a bag until somebody values it at half her proportional share."""
    (agents, goods), bundles = _positions(instance), [[] for _ in instance.agents]
    totals = _hand_out_large_goods(instance, agents, goods, bundles)
    count, bag = len(agents), []
    for good in goods:
        bag.append(good)
        content = [i for i in agents if 2 * count * sum(instance.values[i][g] for g in bag) >= totals[i]]
        if content:
            bundles[content[0]], bag = bag, []
            agents.remove(content[0])
    return _named(instance, bundles)


def reduced_round_robin(instance):
    """After the large goods, round robin."""
    (agents, goods), bundles = _positions(instance), [[] for _ in instance.agents]
    _hand_out_large_goods(instance, agents, goods, bundles)
    for turn in range(len(goods) if agents else 0):
        agent = agents[turn % len(agents)]
        bundles[agent].append(good := max(goods, key=instance.values[agent].__getitem__))
        goods.remove(good)
    return _named(instance, bundles)


def two_thirds(instance):
    """Same ranking: hand out the best good, or the n-th and the next; then fill bags that start with a top good."""
    (agents, goods), bundles = _positions(instance), [[] for _ in instance.agents]
    goods.sort(key=lambda g: sum(row[g] for row in instance.values), reverse=True)

    def taker(bag, totals, count):
        worth = {i: sum(instance.values[i][g] for g in bag) for i in agents}
        return next((i for i in agents if worth[i] >= Fraction(2, 3) * totals[i] / count), None)

    while agents:
        count, totals = len(agents), {i: sum(instance.values[i][g] for g in goods) for i in agents}
        offers = [(taker(bag, totals, count), bag) for bag in (goods[:1], goods[count - 1 : count + 1])]
        agent, bag = next((offer for offer in offers if offer[0] is not None), (None, None))
        if agent is None:
            break
        bundles[agent], goods = bag, [g for g in goods if g not in bag]
        agents.remove(agent)
    small = goods[count:]
    for top in goods[: len(agents)]:
        bag = [top]
        while (agent := taker(bag, totals, count)) is None and small:
            bag.append(small.pop())
        if agent is not None:
            bundles[agent] = bag
            agents.remove(agent)
    return _named(instance, bundles)


def max_nash_welfare(instance):
    """The most agents with a positive value, and then the largest product, over all complete allocations."""
    agents, goods = _positions(instance)

    def welfare(owners):
        worth = [0] * len(agents)
        for good, owner in enumerate(owners):
            worth[owner] += instance.values[owner][good]
        positive = [x for x in worth if x > 0]
        return len(positive), prod(positive)

    best = max(product(agents, repeat=len(goods)), key=welfare)
    return _named(instance, [[g for g in goods if best[g] == i] for i in agents])


def greedy_knapsack(instance):
    """One agent: the densest goods until one does not fit, or the best good alone if that is worth more."""
    (row,), (spare,), costs = instance.values, instance.budgets, instance.costs
    goods, packed = [g for g, cost in enumerate(costs) if cost <= spare], []
    for good in sorted(goods, key=lambda g: (costs[g] > 0, -Fraction(row[g], costs[g] or 1))):
        if costs[good] > spare:
            break
        packed.append(good)
        spare -= costs[good]
    return _named(instance, [max([packed, *([g] for g in goods)], key=lambda bundle: sum(row[g] for g in bundle))])


def greedy_subset_sum(instance):
    """One agent, whose values are the costs: the largest good that still fits, again and again."""
    (spare,), packed = instance.budgets, []
    for good in sorted(range(len(instance.goods)), key=instance.costs.__getitem__, reverse=True):
        if instance.costs[good] <= spare:
            packed.append(good)
            spare -= instance.costs[good]
    return _named(instance, [packed])


def successive_knapsacks(instance):
    """Identical values and budgets: each agent in turn takes the best bundle that she can afford."""
    left, bundles = list(range(len(instance.goods))), []
    for row, budget in zip(instance.values, instance.budgets):
        options = [(0, 0, [])]
        for g in left:
            cost = instance.costs[g]
            options += [(v + row[g], c + cost, [*held, g]) for v, c, held in options if c + cost <= budget]
        bundles.append(max(options, key=lambda option: option[0])[2])
        left = [g for g in left if g not in bundles[-1]]
    return _named(instance, bundles)


def greedy_matching(instance):
    """Unit costs: the pair of an agent with room and a good, of highest value, again and again."""
    (agents, goods), bundles = _positions(instance), [[] for _ in instance.agents]
    for agent, good in sorted(product(agents, goods), key=lambda pair: -instance.values[pair[0]][pair[1]]):
        if good in goods and len(bundles[agent]) + 1 <= instance.budgets[agent]:
            bundles[agent].append(good)
            goods.remove(good)
    return _named(instance, bundles)
