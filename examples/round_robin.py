"""Round robin is EF1, and so gives each of n agents 1/n of her maximin share. It can be that little:

efxlab worst --algorithm examples/round_robin.py:round_robin --domain no-budgets --agents 3 --expect mms
"""

from itertools import cycle

from fairness import Instance


def round_robin(instance: Instance) -> dict[str, list[str]]:
    """The agents take turns to pick their favourite."""
    bundles: dict[str, list[str]] = {agent: [] for agent in instance.agents}
    left = list(instance.goods)
    for agent, _ in zip(cycle(instance.agents), instance.goods):
        favourite = max(left, key=lambda good: instance.value(agent, good))
        bundles[agent].append(favourite)
        left.remove(favourite)
    return bundles
