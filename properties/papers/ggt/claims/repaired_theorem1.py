"""Theorem 1 with both halves on one instance, which depends on ε."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property
from itertools import product

from fairness.backends.oracle import Oracle
from fairness.bundles import Bundles
from fairness.exact import Number
from fairness.instance import Instance
from properties.claim import claim
from properties.requirement import Requirement, at_least, more_than
from properties.smt.queries import Family
from properties.subject import Subject
from strategies.case import Case
from strategies.sources import Source

# With one small good each, an EF1 allocation is efficient.
SMALLEST_K = 2


def small_and_large(k: int) -> Instance:
    """2k small goods that both agents value, and a large one that only the second does. Each budget pays for either.

    >>> small_and_large(2).costs
    (1, 1, 1, 1, 4)
    """
    small = [1] * (2 * k)
    return Instance.unchecked([*small, 2 * k], [2 * k, 2 * k], [[*small, 0], [*small, k]])


def held(k: int, first: int, second: int, owner: int | None) -> Bundles:
    """The allocation with so many small goods for each agent, and the large good for `owner`."""
    smalls = (1 << first) - 1, (1 << second) - 1 << first
    return tuple(own | 1 << 2 * k if agent == owner else own for agent, own in enumerate(smalls))


class SmallAndLarge(Subject):
    """`small_and_large` for some k, with its EF1 allocations up to the order of the small goods."""

    name = "SmallAndLarge"
    source = Source(
        "small goods and a large one",
        lambda _, goods: Case(small_and_large(max(SMALLEST_K, goods // 2))),
        tuple(range(2 * SMALLEST_K + 1, 26, 2)),
        pace=20,
    )

    @classmethod
    def refusal(cls, oracle: Oracle, case: Case) -> str | None:
        given, k = case.instance, case.instance.size // 2
        ours = small_and_large(max(SMALLEST_K, k))
        same = (given.costs, given.budgets, given.values) == (ours.costs, ours.budgets, ours.values)
        return None if same else "it is about 2k small goods and a large one, as its statement describes them"

    @property
    def k(self) -> int:
        return self.instance.size // 2

    def values(self, pair: Bundles) -> tuple[Number, ...]:
        return tuple(map(self.oracle.value, (0, 1), pair))

    def is_ef1(self, pair: Bundles) -> bool:
        """Feasible, too."""
        return not [*self.feasible(pair)] and all(self.no_ef1_envy(i, pair[i], pair[1 - i]) for i in (0, 1))

    @cached_property
    def ef1_allocations(self) -> list[Bundles]:
        shapes = product(range(2 * self.k + 1), range(2 * self.k + 1), (None, 0, 1))
        pairs = (held(self.k, first, second, owner) for first, second, owner in shapes if first + second <= 2 * self.k)
        return list(filter(self.is_ef1, pairs))

    def pictured(self) -> Bundles:
        """The allocation that beats every EF1 one."""
        return held(self.k, 2 * self.k, 0, 1)

    def steps(self) -> Iterator[str]:
        yield f"This is the instance for k = {self.k}. It is feasible that {self.narrator.valued(self.pictured())}."


@claim(
    "thm1-both-halves",
    "For every ε > 0 take a whole k ≥ max(2, 1/(2ε)). Let two agents have budgets of 2k, for 2k goods of cost 1 "
    "that are worth 1 to both, and one of cost 2k that is worth 0 and k. Then no EF1 allocation is Pareto-efficient, "
    "and none is (√½ + ε)-efficient.",
    on=SmallAndLarge,
    where="Theorem 1",
    kind="statement",
    note="The instance is ours, and depends on ε. A run checks the ratio of products against ½ + 1/(2k).",
    query=Family("theorem1.both_halves", goods=2 * SMALLEST_K + 1, scope="every ε > 0, and every such k"),
)
def both_halves(run: SmallAndLarge) -> Iterator[Requirement]:
    best = run.values(run.pictured())
    yield from run.feasible(run.pictured())
    for pair in run.ef1_allocations:
        values, fields = run.values(pair), {"A": pair[0], "B": pair[1]}
        for agent in (0, 1):
            yield at_least(best[agent], values[agent], "agent {i} to have no more in ({A}, {B})", i=agent, **fields)
        yield more_than(sum(best), sum(values), "somebody to have less in ({A}, {B})", **fields)
        most = Fraction(run.k + 1, 2 * run.k) * best[0] * best[1]
        yield at_least(most, values[0] * values[1], "½ + 1/(2k) of the product, at most, in ({A}, {B})", **fields)
