"""The shipped run that breaks 1/171, checked stage by stage on lists of counts, with no oracle and no procedure."""

from fractions import Fraction
from itertools import permutations, product
from math import prod

import pytest

from counterexamples.replaying import rerun
from tests.support import CLAIMS, shipped

AGENTS = range(3)


def dot(row, counts):
    return sum(number * count for number, count in zip(row, counts))


class Shop:
    """Exact where each agent has at most one kind that only she values."""

    def __init__(self, instance):
        self.costs, self.values = instance.one_each.costs, instance.one_each.values
        self.kinds = range(len(self.costs))
        self.shared = [k for k in self.kinds if sum(row[k] > 0 for row in self.values) > 1]

    def worth(self, agent, share, stock, budget):
        """Her value with this share of the shared kinds and all that she can add; None if it is too dear."""
        row, money = self.values[agent], budget - dot([self.costs[k] for k in self.shared], share)
        own = [k for k in self.kinds if row[k] and k not in self.shared]
        assert len(own) <= 1
        extra = sum(row[k] * min(stock[k], money // self.costs[k]) for k in own)
        return None if money < 0 else dot([row[k] for k in self.shared], share) + extra

    def best_product(self, stock, budgets):
        ways = ([way for way in product(range(stock[k] + 1), repeat=3) if sum(way) <= stock[k]] for k in self.shared)
        reached = (
            [self.worth(i, share, stock, budgets[i]) for i, share in enumerate(zip(*way))] for way in product(*ways)
        )
        return max(prod(values) for values in reached if None not in values)

    def monopoly(self, agent, stock, budget):
        shares = product(*(range(stock[k] + 1) for k in self.shared))
        return max(self.worth(agent, share, stock, budget) or 0 for share in shares)

    def is_optimal(self, held, stock, budgets):
        feasible = all(dot(self.costs, own) <= budget for own, budget in zip(held, budgets))
        exists = all(sum(own[k] for own in held) <= stock[k] for k in self.kinds)
        return feasible and exists and prod(map(dot, self.values, held)) == self.best_product(stock, budgets)

    def trimmed(self, agent, own, budget):
        own = list(own)
        while 3 * dot(self.costs, own) > budget:
            own[
                min((k for k in self.kinds if own[k]), key=lambda k: Fraction(self.values[agent][k], self.costs[k]))
            ] -= 1
        return tuple(own)


@pytest.mark.parametrize(("id", "power"), [("thm3-nsw", 171**3), ("lemma12-nsw", 35**2 * 4050)])
def test_each_stage_is_a_legal_step_of_the_paper_and_the_bound_fails(id, power):
    found, _ = shipped(id)
    instance, trace = found.instance, rerun(CLAIMS[id], found).run.trace
    shop, budgets, smallest = Shop(instance), instance.budgets, min(instance.budgets)
    optimum, aside, again, final = (
        [instance.copies(bundle) for bundle in stage]
        for stage in (trace.optimum, trace.aside.goods, trace.equal.optimum, trace.result)
    )
    assert shop.is_optimal(optimum, instance.counts, budgets)
    # No matching is heavier than one that gives each agent a single good that she likes best of all.
    assert all(sum(good) == 1 and dot(row, good) == max(row) for row, good in zip(shop.values, aside))
    rest = [count - sum(good[k] for good in aside) for k, count in enumerate(instance.counts)]
    for i in sorted(AGENTS, key=budgets.__getitem__)[1:]:
        assert 35 * shop.monopoly(i, rest, smallest) >= dot(shop.values[i], optimum[i])
    assert shop.is_optimal(again, rest, [smallest] * 3)
    kept = [shop.trimmed(i, again[i], smallest) for i in AGENTS]
    assert [*map(sum, zip(*final))] == [*map(sum, zip(*kept))]
    # Without envy it is EFx and nothing is exchanged. Nor does anybody prefer her set-aside good.
    assert all(dot(shop.values[i], final[i]) >= dot(shop.values[i], final[j]) for i, j in permutations(AGENTS, 2))
    assert all(dot(row, own) >= dot(row, good) for row, own, good in zip(shop.values, final, aside))
    assert prod(map(dot, shop.values, final)) * power < prod(map(dot, shop.values, optimum))
