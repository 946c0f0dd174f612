"""Longest processing time first, for agents with identical values.

It is EFx, and gives each of n agents (3n − 1)/(4n − 2) of her maximin share (Csirik, Kellerer and Woeginger).
For three agents that is 4/5, and no more:

efxlab fuzz  --algorithm examples/lpt.py:lpt --domain no-budgets,identical-values --agents 3 --goods 8 --expect 'mms>=0.81'
efxlab worst --algorithm examples/lpt.py:lpt --domain no-budgets,identical-values --agents 3 --goods 8 --expect mms
"""  # noqa: E501

from fairness import Instance


def lpt(instance: Instance) -> dict[str, list[str]]:
    """From the best good down, each goes to whoever has the least so far."""
    value = dict(zip(instance.goods, instance.values[0]))
    bundles: dict[str, list[str]] = {agent: [] for agent in instance.agents}
    for good in sorted(instance.goods, key=value.__getitem__, reverse=True):
        poorest = min(instance.agents, key=lambda agent: sum(value[g] for g in bundles[agent]))
        bundles[poorest].append(good)
    return bundles
