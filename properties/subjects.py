"""Subjects that belong to no paper."""

from __future__ import annotations

from collections.abc import Iterator

from fairness.backends.oracle import Oracle
from fairness.bundles import Bundles
from fairness.ties import Ties
from properties.subject import Figure, Subject
from strategies import sources
from strategies.case import Case


class AnyInstance(Subject):
    """An instance of any number of agents."""

    name = "AnyInstance"
    source = sources.ALLOCATED


class Optimum(Subject):
    """An instance with one of its maximum Nash welfare allocations, `optimum`."""

    name = "Optimum"
    source = sources.markets(2)

    def __init__(self, oracle: Oracle, case: Case, ties: Ties) -> None:
        super().__init__(oracle, case, ties)
        everyone = range(len(case.instance.agents))
        self.optimum = ties.choose("maximum Nash welfare", oracle.optima(everyone, case.instance.everything))

    @property
    def positive(self) -> bool:
        """Whether every agent has a positive value at the optimum."""
        return all(self.oracle.value(i, bundle) for i, bundle in enumerate(self.optimum))

    def steps(self) -> Iterator[str]:
        yield f"Maximum Nash welfare: {self.narrator.optimum(self.optimum)}."

    def figures(self) -> Iterator[Figure]:
        yield Figure("Maximum Nash welfare", self.optimum)


class Allocated(Subject):
    """An instance with a feasible allocation, `start`: the case's, or else one of maximum Nash welfare."""

    name = "Allocated"
    source = sources.ALLOCATED
    reads_allocation = True

    @classmethod
    def refusal(cls, oracle: Oracle, case: Case) -> str | None:
        if case.bundles is not None:
            for budget, bundle in zip(case.instance.budgets, case.bundles):
                if oracle.cost(bundle) > budget:
                    return "it starts from a feasible allocation, and this one is over a budget"
        return super().refusal(oracle, case)

    def __init__(self, oracle: Oracle, case: Case, ties: Ties) -> None:
        super().__init__(oracle, case, ties)
        everyone = range(len(case.instance.agents))
        self.start = case.bundles or ties.choose(
            "maximum Nash welfare", oracle.optima(everyone, case.instance.everything)
        )

    def pinned(self) -> Case:
        return self.case._replace(bundles=self.start)

    def pictured(self) -> Bundles:
        return self.start
