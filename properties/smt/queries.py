"""What a claim's `query` may be. These only name an encoding, so declaring one loads neither it nor Z3."""

from __future__ import annotations

import importlib.util
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from fairness.errors import InputError
from properties.paper import shelf

if TYPE_CHECKING:
    from properties.claim import Claim

__all__ = ["AlongPaths", "AnySize", "Arithmetic", "Bounded", "Executed", "Family", "Query"]


@dataclass(frozen=True)
class Query:
    """What a claim asks of Z3."""

    #: "module.attribute" within the `formulas` of a paper on the shelf.
    name: str

    def load(self) -> Any:
        module, _, attribute = self.name.rpartition(".")
        for name in (f"{paper.formulas}.{module}" for paper in shelf() if paper.formulas):
            if importlib.util.find_spec(name) and hasattr(formulas := importlib.import_module(name), attribute):
                return getattr(formulas, attribute)
        raise InputError(f"query: no paper has the formula {self.name!r}")


@dataclass(frozen=True)
class Bounded(Query):
    """All real instances, one number of goods after another. It names an `Encoding`."""

    #: The most goods, unless the user says otherwise.
    goods: int = 5
    #: The most goods that the claim speaks of, if there is such a limit.
    at_most: int | None = None
    #: Words for the scope, if the encoding has fewer agents than the claim allows: "two agents, ".
    among: str = ""
    #: With fewer goods the claim holds whatever the procedure does, so unsat there is no news. One good draws no envy.
    can_fail_from: int = 2

    def encoding(self, claim: Claim) -> Any:
        return self.load()


@dataclass(frozen=True)
class Executed(Bounded):
    """The same, with no encoding to name: the claim's own code runs on unknown numbers. It reaches a few goods."""

    name: str = ""
    agents: int = 2

    def encoding(self, claim: Claim) -> Any:
        from properties.smt.executing import RealRuns

        return RealRuns(claim, self.agents)


@dataclass(frozen=True)
class AnySize(Query):
    """Any number of goods: the claim's own code runs on regions. It names a `Theory`."""

    #: As for `Bounded`. It matters only if the user limits the goods.
    can_fail_from: int = 2
    #: For a claim about any number of agents: the numbers to prove it for. The verdict is then in scope.
    agents: tuple[int, ...] = ()
    #: A query that covers the other numbers of agents, for a few goods.
    besides: Bounded | None = None


@dataclass(frozen=True)
class Family(Query):
    """All members of a family of instances of one size. It names a function that returns a `Problem`."""

    goods: int
    scope: str


@dataclass(frozen=True)
class AlongPaths(Query):
    """The instances that share a path with a planned run. It can refute, and never proves."""

    goods: int
    paths: int


@dataclass(frozen=True)
class Arithmetic(Query):
    """A statement about a few real numbers. It names a function from `arguments` to a `Calculation`."""

    arguments: tuple[object, ...] = ()
