"""Seeded instances, and their answers by trying every allocation."""

from itertools import permutations
from math import prod
from random import Random

from fairness import Instance
from fairness.backends.reference import BruteForce


def uniform(agents, goods, seed):
    """Values 0 to 100, costs 1 to 100, and budgets of 40 to 100% of an equal share. The MNW benchmark uses it too."""
    random = Random(seed)
    costs = [random.randint(1, 100) for _ in range(goods)]
    budgets = [int(random.uniform(0.4, 1) * sum(costs) / agents) for _ in range(agents)]
    return Instance([[random.randint(0, 100) for _ in costs] for _ in budgets], costs, budgets)


def contested(agents, goods, seed):
    """As in Theorem 1, the optimum gives the cheap goods to one agent and is seldom EFx."""
    random = Random(seed)
    large, small = agents // 2, goods - agents // 2
    costs = [1000] * large + [random.randint(500, 1500) * large // small for _ in range(small)]
    rows = [
        [100 * (i % 2)] * large + [random.randint(150, 330) * large // small + 1 for _ in range(small)]
        for i in range(agents)
    ]
    return Instance(rows, costs, [1000] * agents)


def money(agents, goods, seed):
    """Each good is worth what it costs, and the budgets cover three quarters of all."""
    random = Random(seed)
    costs = [random.randint(10**4, 2 * 10**6) for _ in range(goods)]
    shares = [random.randint(100, 200) for _ in range(agents)]
    return Instance([costs] * agents, costs, [3 * sum(costs) * share // (4 * sum(shares)) for share in shares])


def in_kinds(agents, kinds, copies, seed):
    """As `uniform`, with the copies spread evenly over the kinds."""
    one = uniform(agents, kinds, seed)
    each = copies // kinds
    return Instance(one.values, one.costs, [each * budget for budget in one.budgets], [each] * kinds)


def awkward(seed):
    """A small instance, by turns contested, full of ties and zeros, or with differences that no float sees."""
    random = Random(seed)
    agents = random.randint(2, 4)
    goods = random.randint(2, {2: 8, 3: 6, 4: 5}[agents])
    if seed % 2 and goods > agents // 2:
        return contested(agents, goods, seed)
    top, scale = random.choice([(1, 1), (3, 1), (30, 1), (3, 10**19)])

    def row(count, least):
        return [max(0, random.randint(least, top)) * scale + random.randint(0, scale > 1) for _ in range(count)]

    rows = [row(goods, -1) for _ in range(agents)]
    budgets = [2 * budget for budget in row(agents, 1)]
    if random.random() < 0.3:
        rows[1], budgets[1] = rows[0], budgets[0]
    return Instance(rows, row(goods, 0), budgets)


class Truth:
    def __init__(self, instance):
        self.oracle, self.agents = BruteForce(instance), range(len(instance.agents))
        self.ranked = sorted(self.oracle.allocations(), key=self.welfare, reverse=True)
        self.best = self.welfare(self.ranked[0])
        self.best_efx = self.welfare(next(filter(self.efx, self.ranked)))

    def welfare(self, bundles):
        positive = [value for value in map(self.oracle.value, self.agents, bundles) if value]
        return len(positive), prod(positive)

    def efx(self, bundles):
        value, threshold = self.oracle.value, self.oracle.efx_threshold
        return all(value(i, bundles[i]) >= threshold(i, bundles[j]) for i, j in permutations(self.agents, 2))

    def assert_fair(self, bundles):
        """Feasible and EFx, and nobody envies the unallocated goods."""
        assert bundles in self.ranked
        assert self.efx(bundles)
        rest = self.oracle.instance.everything - sum(bundles)
        assert all(self.oracle.vmax(i, rest) <= self.oracle.value(i, bundles[i]) for i in self.agents)
