"""Under budgets, with identical values, this greedy rule is EF2 (Barman, Khan, Shyam and Sreenivas). It is not EF1:

efxlab fuzz --algorithm examples/densest_first.py:densest_first --domain identical-values --expect ef1 --expect ef2
"""

from fractions import Fraction

from fairness import Instance


def densest_first(instance: Instance) -> dict[str, list[str]]:
    """Whoever has the least takes the good with the most value for its cost, among those that she can afford."""
    value, cost = dict(zip(instance.goods, instance.values[0])), dict(zip(instance.goods, instance.costs))
    priced = sorted((g for g in instance.goods if cost[g]), key=lambda g: Fraction(value[g], cost[g]), reverse=True)
    left = [good for good in instance.goods if not cost[good]] + priced
    bundles: dict[str, list[str]] = {agent: [] for agent in instance.agents}
    spare = dict(zip(instance.agents, instance.budgets))
    while spare:
        agent = min(spare, key=lambda agent: sum(value[g] for g in bundles[agent]))
        good = next((good for good in left if cost[good] <= spare[agent]), None)
        if good is None:
            del spare[agent]
        else:
            bundles[agent].append(good)
            spare[agent] -= cost[good]
            left.remove(good)
    return bundles
