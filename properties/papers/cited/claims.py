"""One claim for each cited result. They are published theorems, so a violation would most likely be a fault of ours."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from itertools import permutations

from fairness.backends.oracle import Oracle
from fairness.ties import Ties
from properties.claim import claim
from properties.contracts import FewParts, ThreeParts
from properties.excuses import excuse, single_goods
from properties.requirement import Requirement, at_least, must
from properties.smt.queries import Executed
from properties.subjects import Optimum
from strategies.case import Case


@claim(
    "cited-quarter-ef1",
    "Under budgets, a maximum Nash welfare allocation is ¼-EF1.",
    on=Optimum,
    where="Wu, Li and Gan",
    kind="statement",
    cannot_fail=single_goods(lambda run: run.optimum),
    note="Our constant for Procedure 4 uses it, in the form of contract-optimum-envy.",
)
def quarter_ef1(run: Optimum) -> Iterator[Requirement]:
    for (agent, own), (_, other) in permutations(enumerate(run.optimum), 2):
        yield run.no_ef1_envy(agent, own, other, Fraction(1, 4))


@claim(
    "cited-complete-efx",
    "Without budgets, three agents with additive values have an EFx allocation of all goods.",
    on=ThreeParts,
    where="Chaudhury, Garg and Mehlhorn",
    kind="statement",
    cannot_fail=excuse("there are no more goods than agents", lambda run: run.both.bit_count() <= 3),
    note="The goods are those of the first two bundles, and costs are ignored.",
)
def complete_efx(run: ThreeParts) -> Iterator[Requirement]:
    yield must(next(run.oracle.complete_efx(run.both), None) is not None, "an EFx allocation of {X}", X=run.both)


class LeximinSplit(FewParts):
    """The first agent's leximin++ split of the first two bundles."""

    name = "LeximinSplit"

    def __init__(self, oracle: Oracle, case: Case, ties: Ties) -> None:
        super().__init__(oracle, case, ties)
        self.parts = ties.choose("leximin++ split", oracle.leximin_splits(0, self.both))


@claim(
    "cited-leximin",
    "A leximin++ split is EFx for two agents with one monotone valuation, which here is an agent's vmax.",
    on=LeximinSplit,
    where="Plaut and Roughgarden",
    kind="statement",
    cannot_fail=single_goods(lambda run: [run.both]),
    note="The goods are those of the first two bundles.",
    query=Executed(goods=4),
)
def leximin(run: LeximinSplit) -> Iterator[Requirement]:
    for part, other in permutations(run.parts):
        worth, bar = run.oracle.vmax(0, part), run.oracle.strong_threshold(0, other)
        yield at_least(worth, bar, "vmax_{i}({A}) ≥ vmax_{i}({B} ∖ g) for every good g there", i=0, A=part, B=other)
