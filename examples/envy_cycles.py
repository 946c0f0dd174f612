"""Envy-cycle elimination (Lipton, Markakis, Mossel and Saberi), and three algorithms that are built on it.

`favourite_first` is ½-EFx. `draft_and_eliminate` is (φ − 1)-EFx, where φ is the golden ratio (Amanatidis, Markakis
and Ntokos). Neither is better than that:

efxlab worst --algorithm examples/envy_cycles.py:draft_and_eliminate --domain no-budgets --agents 3 --expect efx
"""

from collections.abc import Callable

from fairness import Instance

PHI = (1 + 5**0.5) / 2

Bundles = list[list[int]]


def eliminate(instance: Instance, bundles: Bundles, pick: Callable[[int, list[int]], int]) -> dict[str, list[str]]:
    """While goods are left, an agent whom nobody envies gets one. If there is none, a cycle of envy trades."""
    agents = range(len(bundles))
    left = [g for g in range(len(instance.goods)) if not any(g in bundle for bundle in bundles)]
    while left:
        worth = [[sum(row[g] for g in bundle) for bundle in bundles] for row in instance.values]
        envier = [next((i for i in agents if worth[i][j] > worth[i][i]), None) for j in agents]
        if unenvied := [j for j in agents if envier[j] is None]:
            agent = next((j for j in unenvied if not bundles[j]), unenvied[0])
            bundles[agent].append(good := pick(agent, left))
            left.remove(good)
            continue
        walk = [0]
        while envier[walk[-1]] not in walk:
            walk.append(envier[walk[-1]])
        traded = {envier[j]: bundles[j] for j in walk[walk.index(envier[walk[-1]]) :]}
        bundles = [traded.get(i, bundles[i]) for i in agents]
    return {agent: [instance.goods[g] for g in bundle] for agent, bundle in zip(instance.agents, bundles)}


def _favourite(instance: Instance) -> Callable[[int, list[int]], int]:
    return lambda agent, left: max(left, key=instance.values[agent].__getitem__)


def in_any_order(instance: Instance) -> dict[str, list[str]]:
    """The goods come as they are listed. The result is EF1."""
    return eliminate(instance, [[] for _ in instance.agents], lambda _, left: left[0])


def best_goods_first(instance: Instance) -> dict[str, list[str]]:
    """If all agents rank the goods alike, this is 2n/(3n − 1)-MMS (Barman and Krishnamurthy)."""
    totals = [sum(column) for column in zip(*instance.values)]
    return eliminate(instance, [[] for _ in instance.agents], lambda _, left: max(left, key=totals.__getitem__))


def favourite_first(instance: Instance) -> dict[str, list[str]]:
    """The unenvied agent picks her favourite."""
    return eliminate(instance, [[] for _ in instance.agents], _favourite(instance))


def draft_and_eliminate(instance: Instance) -> dict[str, list[str]]:
    """Everyone drafts a good, or takes one that she likes φ times better. The others draft again, in reverse."""
    values, favourite = instance.values, _favourite(instance)
    left, waiting = list(range(len(instance.goods))), list(range(len(instance.agents)))
    bundles: Bundles = [[] for _ in waiting]
    drafted: list[int] = []
    while waiting and left:
        agent = waiting.pop(0)
        good = favourite(agent, left)
        rival = max(drafted, key=lambda other: values[agent][bundles[other][0]], default=None)
        if rival is not None and values[agent][bundles[rival][0]] > PHI * values[agent][good]:
            bundles[agent], bundles[rival] = bundles[rival], []
            drafted.remove(rival)
            waiting.append(rival)
        else:
            bundles[agent] = [good]
            left.remove(good)
            drafted.append(agent)
    for agent in drafted[::-1][: len(left)]:
        bundles[agent].append(good := favourite(agent, left))
        left.remove(good)
    return eliminate(instance, bundles, lambda _, left: left[0])
