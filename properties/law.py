"""A claim that proofs may assume. What is assumed and what is tested are one function, so they cannot drift apart."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any, TypeAlias, TypeVar

from fairness.backends.oracle import Oracle
from fairness.bundles import Bundle, union
from fairness.copies import lots
from fairness.exact import Number
from properties.claim import Claim
from properties.requirement import Requirement, must
from properties.smt.queries import Query
from properties.subject import Subject

S = TypeVar("S", bound=Subject)

#: From an oracle, and agents and bundles, to what is true of them.
Statement: TypeAlias = Callable[..., Iterable[Requirement]]

_PLACES = {"axiom": "the axioms of the proofs", "contract": "the contracts of the proofs"}


@dataclass(frozen=True)
class Law:
    """The check of an axiom or a contract: what it `says`, of each list of arguments that a run provides."""

    says: Statement
    arguments: Callable[[Any], Iterable[tuple[object, ...]]]

    def __call__(self, run: Subject) -> Iterator[Requirement]:
        for arguments in self.arguments(run):
            yield from self.says(run.oracle, *arguments)


def law(
    id: str,
    statement: str,
    on: type[S],
    arguments: Callable[[S], Iterable[tuple[object, ...]]],
    query: Query,
    premise: Callable[[S], bool] | None = None,
) -> Callable[[Statement], Claim]:
    """Declare a law, with an id that begins with "axiom-" or "contract-".

    A `premise` only tells which runs count as tests of it. What is assumed is the statement alone.
    """
    where = _PLACES[id.partition("-")[0]]
    return lambda says: Claim(id, statement, where, "axiom", on, premise, Law(says, arguments), query=query)


def best_good(oracle: Oracle, agent: int, bundle: Bundle) -> Number:
    """The value of the best single good in the bundle that the agent can afford."""
    kinds = oracle.instance.one_each
    row, budget = kinds.values[agent], kinds.budgets[agent]
    return max([row[g] for g, _ in lots(oracle.instance, bundle) if kinds.costs[g] <= budget], default=0)


def affords(oracle: Oracle, agent: int, bundle: Bundle) -> bool:
    return oracle.cost(bundle) <= oracle.instance.budgets[agent]


def disjoint_within(parts: Sequence[Bundle], whole: Bundle, exactly: bool = False) -> Iterator[Requirement]:
    """The parts share no good and lie in the whole. With `exactly`, they make up all of it."""
    yield must(not any(one & other for one, other in combinations(parts, 2)), "the bundles to share no good")
    yield must(not union(parts) & ~whole, "the bundles to lie within {Whole}", Whole=whole)
    if exactly:
        yield must(not whole & ~union(parts), "the bundles to make up {Whole}", Whole=whole)
