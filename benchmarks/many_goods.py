"""A real test for the welfare bounds that cannot fail on few goods: families of many identical goods.

Goods come in a few kinds, so a bundle is a vector of counts and the exact optimum stays within reach.
Each size gets a hill-climb toward the least welfare on each branch. Ties go the default way.
"""

from __future__ import annotations

import argparse
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import combinations
from math import inf
from random import Random
from typing import NamedTuple

import numpy as np

from fairness import Instance, LimitError
from fairness.backends.fast import FastOracle
from fairness.backends.optima import welfare
from fairness.bundles import bundle_of, members
from fairness.ties import FIRST
from properties import ThreeAgents, builtin_claims
from properties.evaluation import assess
from properties.registry import select
from strategies.case import Case
from strategies.procedures.three_agents import ALPHA_PARAMETER

CLAIMS = select(builtin_claims(), ["lemma1?-nsw", "thm3-nsw", "lemma9", "*-ninth", "*-tenth", "*-reaches-alpha"])
#: How many goods there are of each kind.
SHAPES = ((9, 9, 1, 1), (20, 20, 1), (40, 12, 1), (60, 60), (520, 2, 1))
ALPHAS = (*[Fraction(1, 35)] * 3, Fraction(1, 10), Fraction(1, 2), Fraction(1))


class KindOracle(FastOracle):
    """Answers the two exponential questions on the lattice of counts, with one optimum each."""

    def with_budgets(self, budgets: Sequence[int]) -> KindOracle:
        return KindOracle(Instance.unchecked(self.instance.costs, budgets, self.instance.values))

    def _kinds(self, bundle: int) -> list[list[int]]:
        kinds: dict[tuple[int, ...], list[int]] = {}
        for good in members(bundle):
            key = (self.instance.costs[good], *(row[good] for row in self.instance.values))
            kinds.setdefault(key, []).append(good)
        return list(kinds.values()) or [[]]

    def _tables(self, agent: int, kinds: list[list[int]]) -> tuple[np.ndarray, np.ndarray]:
        """Her value for each vector of counts that she can afford, and her vmax for every vector."""
        counts, instance = np.indices([len(kind) + 1 for kind in kinds]), self.instance
        cost, value = (
            sum(n * (row[kind[0]] if kind else 0) for n, kind in zip(counts, kinds))
            for row in (instance.costs, instance.values[agent])
        )
        best = value = value * (cost <= instance.budgets[agent])
        for axis in range(len(kinds)):
            best = np.maximum.accumulate(best, axis)
        return value, best

    def _share(self, agents: Sequence[int], goods: int) -> tuple[int, ...]:
        """The bundles with the largest product for exactly these agents."""
        if len(agents) == 1:
            return (next(self.best_subsets(agents[0], goods)),)
        kinds = self._kinds(goods)
        (first, _), *later = (self._tables(agent, kinds) for agent in agents)
        rest = np.flip(later[-1][1])
        if len(agents) == 3:
            second, third, rest = later[0][0], rest, np.zeros_like(first)
            for taken in zip(*np.nonzero(first)):
                room = tuple(slice(size - n) for size, n in zip(first.shape, taken))
                rest[taken] = (second[room] * third[tuple(slice(n, None) for n in taken)]).max()
        counts = np.unravel_index((first * rest).argmax(), first.shape)
        own = bundle_of(good for kind, n in zip(kinds, counts) for good in kind[:n])
        return own, *self._share(agents[1:], goods & ~own)

    def optima(self, agents: Sequence[int], goods: int) -> Iterator[tuple[int, ...]]:
        for size in range(len(agents), 0, -1):
            shares = (dict(zip(group, self._share(group, goods))) for group in combinations(agents, size))
            options = [tuple(share.get(agent, 0) for agent in agents) for share in shares]
            best = max(options, key=lambda option: welfare(self, agents, option))
            if welfare(self, agents, best)[0] == size or size == 1:
                yield best
                return

    def leximin_splits(self, agent: int, bundle: int) -> Iterator[tuple[int, ...]]:
        kinds = self._kinds(bundle)
        best = self._tables(agent, kinds)[1]
        rank = best * (bundle.bit_count() + 1) + np.indices(best.shape).sum(axis=0)
        low, high = np.minimum(rank, np.flip(rank)), np.maximum(rank, np.flip(rank))
        counts = np.unravel_index(np.where(low == low.max(), high, -1).argmax(), best.shape)
        part = bundle_of(good for kind, n in zip(kinds, counts) for good in kind[:n])
        yield part, bundle & ~part


class Family(NamedTuple):
    #: A cost per kind, three budgets, then each agent's value per kind.
    numbers: tuple[int, ...]
    alpha: Fraction

    def case(self, shape: Sequence[int]) -> Case:
        kinds = len(shape)
        rows = [self.numbers[start : start + kinds] for start in (0, *(3 + kinds * k for k in (1, 2, 3)))]
        costs, *values = ([x for x, count in zip(row, shape) for _ in range(count)] for row in rows)
        return ALPHA_PARAMETER.set(Case(Instance.unchecked(costs, self.numbers[kinds : kinds + 3], values)), self.alpha)


def _drawn(random: Random, shape: Sequence[int]) -> Family:
    costs = [random.choice((1, 1, 2, 5, 20)) for _ in shape]
    total = sum(cost * count for cost, count in zip(costs, shape))
    budgets = [round(total ** random.uniform(low, 1)) for low in (0, 0.4, 0.7)]
    values = [random.choice((0, 1, 1, 2, 5, 20)) for _ in range(3 * len(shape))]
    if random.random() < 0.4:  # toward the last return: agents 1 and 2 want one kind, and agent 3 only dearer ones
        kinds, purse = len(shape), random.randint(shape[0] // 2, shape[0])
        costs = [1, *(purse + cost for cost in costs[1:])]
        budgets = [purse, purse * random.choice((1, 2, 10)), max(costs) * sum(shape)]
        values[0], values[kinds], values[2 * kinds] = 5, 5, 0
    return Family((*costs, *budgets, *values), random.choice(ALPHAS))


def _changed(random: Random, family: Family) -> Family:
    numbers, place = list(family.numbers), random.randrange(len(family.numbers))
    numbers[place] = min(2000, max(0, round(numbers[place] * random.uniform(0.6, 1.5)) + random.randint(-1, 1)))
    return Family(tuple(numbers), family.alpha)


def _check_the_oracle(random: Random) -> None:
    for _ in range(60):
        instance = _drawn(random, (3, 3, 1)).case((3, 3, 1)).instance
        ours, general, goods = KindOracle(instance), FastOracle(instance), instance.everything
        assert next(ours.optima(range(3), goods)) in general.optima(range(3), goods)
        assert {*next(ours.leximin_splits(0, goods))} in map(set, general.leximin_splits(0, goods))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--time", type=float, default=20, help="seconds for each size")
    seconds, random = parser.parse_args().time, Random(0)
    _check_the_oracle(random)
    tests, violations, closest = Counter(), Counter(), {}
    for shape in SHAPES:
        worst: dict[str, tuple[float, Family]] = {}
        deadline = time.process_time() + seconds
        while time.process_time() < deadline:
            climb = worst and random.random() < 0.7
            family = _changed(random, random.choice([*worst.values()])[1]) if climb else _drawn(random, shape)
            try:
                run = ThreeAgents(KindOracle((case := family.case(shape)).instance), case, FIRST)
            except LimitError:
                continue
            for claim in CLAIMS:
                if (seen := assess(claim, run)) and (seen.failed or not claim.cannot_fail(run)):
                    tests[claim.id] += 1
                    violations[claim.id] += seen.failed is not None
                    if seen.slack <= worst.get(claim.id, (inf,))[0]:
                        worst[claim.id] = seen.slack, family
                    if seen.slack < closest.get(claim.id, (inf,))[0]:
                        closest[claim.id] = seen.slack, seen.welfare, sum(shape), family.alpha
    print("| claim | cases that could fail | violations | closest | goods | α |\n|---|--:|--:|---|--:|--:|")
    for claim in CLAIMS:
        slack, ratios, goods, alpha = closest.get(claim.id, (inf, None, "", ""))
        near = "ratio {:.3f}, promised {:.3f}".format(*ratios) if ratios else f"slack {slack:.3f}" if goods else ""
        print(f"| `{claim.id}` | {tests[claim.id]:,} | {violations[claim.id]} | {near} | {goods} | {alpha} |")


if __name__ == "__main__":
    main()
