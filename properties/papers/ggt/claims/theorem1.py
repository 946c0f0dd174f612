"""Theorem 1: EF1 is at odds with efficiency."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property
from itertools import permutations, product
from math import prod

from fairness.backends.oracle import Oracle
from fairness.bundles import Bundles, bundle_of
from fairness.errors import LimitError
from fairness.exact import Number, as_integers
from fairness.instance import Instance
from properties.claim import claim
from properties.papers.ggt import sources
from properties.requirement import Requirement, equal, more_than, must
from properties.smt.queries import Bounded, Family
from properties.subject import Subject
from strategies.case import Case
from strategies.sources import markets

_MAX_GOODS = 10  # every one of the 3**goods allocations is listed
_EVERY_EPSILON = "all real 0 < ε < 1"


class AllAllocations(Subject):
    """Every feasible allocation of a two-agent instance."""

    name = "AllAllocations"
    source = markets(2)
    agents = 2

    @cached_property
    def feasible_allocations(self) -> list[Bundles]:
        goods, budgets = range(len(self.instance.goods)), self.instance.budgets
        if len(goods) > _MAX_GOODS:
            raise LimitError(f"listing every allocation takes at most {_MAX_GOODS} goods, not {len(goods)}")
        every = (
            tuple(bundle_of(g for g in goods if owners[g] == i) for i in (0, 1))
            for owners in product(range(3), repeat=len(goods))
        )
        return [pair for pair in every if all(self.oracle.cost(pair[i]) <= budgets[i] for i in (0, 1))]

    @cached_property
    def ef1_allocations(self) -> list[Bundles]:
        value, threshold = self.oracle.value, self.oracle.ef1_threshold
        return [x for x in self.feasible_allocations if all(value(i, x[i]) >= threshold(i, x[1 - i]) for i in (0, 1))]

    @cached_property
    def ef1_and_efficient(self) -> Bundles | None:
        return next((pair for pair in self.ef1_allocations if self.oracle.improvement(pair) is None), None)

    def values(self, pair: Bundles) -> tuple[Number, ...]:
        return tuple(map(self.oracle.value, (0, 1), pair))

    def best_product(self, allocations: list[Bundles]) -> Number:
        return max(prod(self.values(pair)) for pair in allocations)

    def steps(self) -> Iterator[str]:
        for pair in self.feasible_allocations:
            if self.oracle.improvement(pair) is None:
                fair = "EF1" if pair in self.ef1_allocations else "not EF1"
                yield f"Pareto-efficient and {fair}: {self.narrator.valued(pair)}."
        yield "Every other feasible allocation is dominated by one of these."

    def pictured(self) -> Bundles | None:
        return self.ef1_and_efficient


def _epsilon(instance: Instance) -> Fraction | None:
    """ε, if this is the printed instance up to units and the order of goods and agents."""
    if len(instance.goods) == 3 and len(instance.agents) == 2:
        for order, (first, second) in product(permutations(range(3)), permutations(instance.values)):
            money = as_integers([*(instance.costs[g] for g in order), *instance.budgets])
            a, b, c = (second[g] for g in order)
            if money == [1, 1, 2, 2, 2] and as_integers(first[g] for g in order) == [1, 1, 0] and c < a == b < 2 * c:
                return Fraction(a, c) - 1
    return None


class PrintedInstance(AllAllocations):
    """The instance in the proof, for some ε."""

    name = "PrintedInstance"
    source = sources.THEOREM1

    @classmethod
    def refusal(cls, oracle: Oracle, case: Case) -> str | None:
        return None if _epsilon(case.instance) else "it is about the instance of Theorem 1, with 0 < ε < 1"

    @property
    def epsilon(self) -> Fraction:
        return _epsilon(self.instance) or Fraction(0)

    def steps(self) -> Iterator[str]:
        yield f"Up to units, this is the instance of Theorem 1 with ε = {self.epsilon}."
        yield from super().steps()


def none_is_ef1_and_efficient(run: AllAllocations) -> Iterator[Requirement]:
    found = run.ef1_and_efficient
    yield must(found is None, lambda say: f"the allocation where {say.shares(found or ())} to be dominated or not EF1")


instance_pareto = claim(
    "thm1-instance-pareto",
    "In the printed instance, no feasible allocation is both EF1 and Pareto-efficient.",
    on=PrintedInstance,
    where="Theorem 1",
    kind="step",
    note="Pareto efficiency ranges over feasible allocations.",
    repair="thm1-exists",
    query=Family("theorem1.instance_pareto", goods=3, scope=_EVERY_EPSILON),
)(none_is_ef1_and_efficient)


@claim(
    "thm1-instance-optimum",
    "In the printed instance the optimal Nash welfare is 1, and the best EF1 allocation has √((1 + ε)/2).",
    on=PrintedInstance,
    where="Theorem 1",
    kind="step",
    query=Family("theorem1.instance_optimum", goods=3, scope=_EVERY_EPSILON),
)
def instance_optimum(run: PrintedInstance) -> Iterator[Requirement]:
    rows = sorted(run.instance.values, key=min)
    unit = sum(rows[0]) * min(rows[1])
    yield equal(run.best_product(run.feasible_allocations), unit, "the largest product to be {unit}", unit=unit)
    stated = unit * (1 + run.epsilon) / 2
    yield equal(run.best_product(run.ef1_allocations), stated, "the largest EF1 product to be {it}", it=stated)


@claim(
    "thm1-instance-ratio",
    "In the printed instance, for every 0 < ε < 1, no EF1 allocation is (√½ + ε)-efficient.",
    on=PrintedInstance,
    where="Theorem 1",
    kind="statement",
    relies_on=("thm1-instance-optimum",),
    query=Family("theorem1.instance_ratio", goods=3, scope=_EVERY_EPSILON),
)
def instance_ratio(run: PrintedInstance) -> Iterator[Requirement]:
    # r < (√½ + ε)² is r − ½ − ε² < √2·ε, and squaring that leaves no root.
    ratio = Fraction(run.best_product(run.ef1_allocations), run.best_product(run.feasible_allocations))
    excess = max(Fraction(0), ratio - Fraction(1, 2) - run.epsilon**2)
    yield more_than(2 * run.epsilon**2, excess**2, "2ε² > (r − ½ − ε²)² for the ratio of products r = {r}", r=ratio)


exists = claim(
    "thm1-exists",
    "Some instance of two agents with equal budgets has no allocation that is EF1 and Pareto-efficient.",
    on=AllAllocations,
    where="Theorem 1",
    kind="statement",
    exists=True,
    premise=lambda run: len(set(run.instance.budgets)) == 1,
    relies_on=("thm1-instance-pareto",),
    note="The theorem wants one instance for both of its halves. A witness here is one for the first half only; "
    "thm1-both-halves has one for both.",
    query=Bounded("theorem1.impossibility", goods=4),
)(none_is_ef1_and_efficient)

three_goods = claim(
    "thm1-three-goods",
    "Some instance of two agents with equal budgets and at most three goods has no allocation that is EF1 and "
    "Pareto-efficient.",
    on=AllAllocations,
    where="Introduction",
    kind="statement",
    exists=True,
    premise=lambda run: len(set(run.instance.budgets)) == 1 and len(run.instance.goods) <= 3,
    relies_on=("thm1-instance-pareto",),
    note="To see that three cannot, let each agent in turn take her favourite affordable good, and then move to a "
    "Pareto-efficient allocation that is no worse for either. Each has at least the value of her second-best "
    "affordable good, and no affordable pair, less its best good, is worth more than that. If one holds all three, "
    "the other has nothing, so her second-best is worth 0. Either way the allocation is EF1.",
    repair="thm1-exists",
    query=Bounded("theorem1.impossibility", goods=3, at_most=3),
)(none_is_ef1_and_efficient)
