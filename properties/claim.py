"""A claim is one declaration."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from enum import StrEnum
from typing import Any, Literal, TypeAlias, TypedDict, TypeVar, Unpack

from properties.requirement import Requirement
from properties.subject import Subject

S = TypeVar("S", bound=Subject)

#: statement: a lemma, theorem or remark as printed. reading: the same, read in another way.
#: step: one line of a proof. arithmetic: a calculation in a proof. repair: about our procedures. user: not ours.
Kind: TypeAlias = Literal["statement", "reading", "step", "arithmetic", "repair", "user"]


class Verdict(StrEnum):
    REFUTED = "refuted"
    PROVED = "proved"
    PROVED_IN_SCOPE = "proved-in-scope"
    SURVIVED = "survived"
    VACUOUS = "vacuous"
    UNKNOWN = "unknown"


@dataclass(frozen=True)
class Claim:
    """See `claim` for the fields. One without a subject is pure arithmetic, and only Z3 decides it."""

    id: str
    statement: str
    where: str = "your code"
    kind: Kind = "user"
    subject: type[Subject] | None = None
    premise: Callable[[Any], bool] | None = None
    check: Callable[[Any], Iterable[Requirement]] | None = None
    strategy: object = None
    slack: Callable[[Any], float] | None = None
    cannot_fail: Callable[[Any], str | None] | None = None
    query: object = None
    exists: bool = False
    relies_on: tuple[str, ...] = ()
    note: str = ""
    kinder: str | None = None
    repair: str | None = None

    @property
    def fuzzable(self) -> bool:
        """Whether a single case can refute it."""
        return self.subject is not None and not self.exists


class _Options(TypedDict, total=False):
    where: str
    kind: Kind
    premise: Callable[[Any], bool]
    strategy: object
    slack: Callable[[Any], float]
    cannot_fail: Callable[[Any], str | None]
    query: object
    exists: bool
    relies_on: tuple[str, ...]
    note: str
    kinder: str
    repair: str


def claim(
    id: str, statement: str, *, on: type[S], **options: Unpack[_Options]
) -> Callable[[Callable[[S], Iterable[Requirement]]], Claim]:
    """Declare a claim. The decorated function takes a run of the subject `on`, and yields requirements.

    where:       its place in the paper.
    premise:     run → whether the claim speaks of this run. It alone sets the domain: mutation and
                 minimising do not stay inside the strategy.
    strategy:    a Hypothesis strategy of instances, or of (instance, allocation), in place of the subject's.
    slack:       run → how close it came to failing; by default the tightest requirement's.
    cannot_fail: run → the reason, if a case of this size could not violate it whatever the procedure did.
    query:       what `properties.smt` asks Z3.
    exists:      the claim is that some case meets the requirements, not that all do.
    relies_on:   ids of the claims that its proof uses.
    note:        the reading taken, where the paper allows several.
    kinder:      id of the kindest reading.
    repair:      id of the claim that keeps the same promise by another procedure.
    """
    return lambda check: Claim(id, statement, subject=on, check=check, **options)
