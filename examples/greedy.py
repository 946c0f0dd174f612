"""An allocator that looks fair, and is not EFx.

efxlab fuzz --algorithm examples/greedy.py:allocate --expect feasible --expect efx --cases 2000
"""

from fairness import Instance


def allocate(instance: Instance) -> dict[str, list[str]]:
    """Whoever has the least so far takes her favourite among the goods that she can still afford."""
    bundles: dict[str, list[str]] = {agent: [] for agent in instance.agents}
    left, shopping = list(instance.goods), list(instance.agents)
    while shopping:
        agent = min(shopping, key=lambda agent: instance.value(agent, bundles[agent]))
        affordable = [good for good in left if instance.cost([*bundles[agent], good]) <= instance.budget(agent)]
        if affordable:
            favourite = max(affordable, key=lambda good: instance.value(agent, good))
            bundles[agent].append(favourite)
            left.remove(favourite)
        else:
            shopping.remove(agent)
    return bundles
