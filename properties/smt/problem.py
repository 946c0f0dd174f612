"""A claim on a set of instances, as formulas."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise
from typing import Protocol, TypeAlias

from fairness.bundles import Bundles
from properties.smt.market import Market
from properties.smt.terms import Model, Term, some
from strategies.case import Case
from strategies.domains import Domain

#: The part of one size's instances and runs that one query covers, such as the sizes of the input's bundles.
Cube: TypeAlias = tuple[int | str, ...]


@dataclass(frozen=True)
class Problem:
    """The runs in one cube, and what the claim says of them."""

    #: What is true of all runs in the cube.
    given: Term
    #: For each way in which a run can end: when it ends so and meets the premise, and what the claim says then.
    endings: Sequence[tuple[Term, Term]]
    #: The case in a model. None if the formulas allow more runs than there are, so that sat shows nothing.
    case: Callable[[Model], Case] | None
    #: What the abstraction may assume. None to do without the abstraction.
    facts: Callable[[], Iterable[Term]] | None = None
    #: The instance, to keep it in a domain. Without it the formulas cover more, which is safe for unsat.
    market: Market | None = None

    def within(self, domain: Domain) -> Problem:
        return replace(self, given=self.given & self.market.within(domain)) if domain and self.market else self

    @property
    def premise(self) -> Term:
        return self.given & some(reached for reached, _ in self.endings)

    @property
    def violation(self) -> Term:
        return self.given & some(reached & ~holds for reached, holds in self.endings)

    @property
    def example(self) -> Term:
        return self.given & some(reached & holds for reached, holds in self.endings)


class Encoding(Protocol):
    """Up to renaming and units, a smallest counterexample lies in one of the cubes of its size."""

    def cubes(self, goods: int) -> Sequence[Cube]: ...

    def problem(self, cube: Cube) -> Problem: ...


def blocks(sizes: Iterable[int]) -> Bundles:
    """Disjoint bundles of these sizes, filled with the goods in order."""
    return tuple((1 << end) - (1 << start) for start, end in pairwise(accumulate(sizes, initial=0)))


def partitions(goods: int, parts: int, most: int | None = None) -> Iterator[tuple[int, ...]]:
    """The sizes of so many bundles, descending, that hold all goods between them."""
    if not parts:
        yield from [()] * (goods == 0)
        return
    for first in range(min(goods, goods if most is None else most) + 1):
        yield from ((first, *rest) for rest in partitions(goods - first, parts - 1, first))
