"""A claim is one declaration."""

from __future__ import annotations

import contextlib
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from types import CodeType, FunctionType
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, TypedDict, TypeVar, Unpack

from fairness.errors import InputError
from fairness.exact import brief
from fairness.instance import Instance
from properties.requirement import Requirement
from properties.subject import Subject
from strategies.domains import EVERYWHERE, Domain, DomainLike, read_domain

if TYPE_CHECKING:
    from hypothesis.strategies import SearchStrategy

    from properties.smt.queries import Query

S = TypeVar("S", bound=Subject)

#: statement: a lemma, theorem or remark as printed. reading: the same, read in another way.
#: step: one line of a proof. arithmetic: a calculation in a proof. repair: about our procedures.
#: axiom: what a proof for any number of goods assumes. user: not ours.
Kind: TypeAlias = Literal["statement", "reading", "step", "arithmetic", "repair", "axiom", "user"]


#: The fields of a claim that hold functions.
FUNCTIONS = ("check", "premise", "slack", "cannot_fail")


class Verdict(StrEnum):
    """What the evidence on a claim amounts to."""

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
    strategy: SearchStrategy[Any] | None = None
    slack: Callable[[Any], float] | None = None
    cannot_fail: Callable[[Any], str | None] | None = None
    query: Query | None = None
    exists: bool = False
    relies_on: tuple[str, ...] = ()
    note: str = ""
    kinder: str | None = None
    repair: str | None = None
    domain: Domain = EVERYWHERE
    agents: int | None = None
    goods: int | None = None
    #: For each of its functions, what the names that it uses stood for when the claim was declared.
    surroundings: Mapping[CodeType, Mapping[str, object]] = field(default_factory=dict, compare=False, repr=False)

    def speaks_of(self, instance: Instance) -> bool:
        """Whether the instance lies in its domain, and has its numbers of agents and goods."""
        sized = self.agents in (None, len(instance.agents)) and (self.goods is None or instance.size <= self.goods)
        return sized and self.domain.contains(instance)

    @property
    def fuzzable(self) -> bool:
        """Whether a single case can refute it."""
        return self.subject is not None and not self.exists


_Declarations: TypeAlias = list[tuple[dict[str, Any], Claim]]
_recorders: list[_Declarations] = []


@contextlib.contextmanager
def recording() -> Iterator[_Declarations]:
    """Collects the claims declared meanwhile, each with the globals of the module that was being run."""
    _recorders.append([])
    try:
        yield _recorders[-1]
    finally:
        _recorders.pop()


def names_in(code: CodeType) -> Iterator[str]:
    """The global names and attributes that a function uses, those of its inner functions included."""
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from names_in(constant)


def surroundings(function: FunctionType) -> dict[str, object]:
    """The globals and enclosed variables that a function uses, as they are now."""
    known = function.__globals__
    found = {name: known[name] for name in names_in(function.__code__) if name in known}
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or ()):
        with contextlib.suppress(ValueError):  # not yet assigned
            found[name] = cell.cell_contents
    return found


class _Options(TypedDict, total=False):
    """The keywords of `claim`."""

    where: str
    kind: Kind
    premise: Callable[[Any], bool]
    strategy: SearchStrategy[Any]
    slack: Callable[[Any], float]
    cannot_fail: Callable[[Any], str | None]
    query: Query
    exists: bool
    relies_on: tuple[str, ...]
    note: str
    kinder: str
    repair: str
    agents: int
    goods: int


def claim(
    id: str, statement: str, *, on: type[S], domain: DomainLike = None, **options: Unpack[_Options]
) -> Callable[[Callable[[S], Iterable[Requirement]]], Claim]:
    """Declare a claim. The decorated function takes a run of the subject `on`, and yields requirements.

    where:       its place in the paper.
    premise:     run → whether the claim speaks of this run. Mutation and minimising do not stay
                 inside the strategy, so say here what the claim assumes.
    domain:      the instances that it is about, such as "no-budgets,identical-values".
    agents:      the number of agents that it is about.
    goods:       the most goods that it is about. Searches go up to that size.
    strategy:    a Hypothesis strategy of instances, or of (instance, allocation), in place of the subject's.
    slack:       run → how close it came to failing; by default the tightest requirement's.
    cannot_fail: run → the reason, if a case of this size could not violate it whatever the procedure did.
    query:       what `properties.smt` asks Z3.
    exists:      the claim is that some case meets the requirements, not that all do.
    relies_on:   ids of the claims that its proof uses.
    note:        the reading taken, where the paper allows several.
    kinder:      id of the kindest reading.
    repair:      id of the claim that keeps the same promise by another procedure.

    >>> from properties import AnyInstance, must
    >>> @claim("few", "There are fewer than three goods.", on=AnyInstance)
    ... def few(run):
    ...     yield must(len(run.instance.goods) < 3, "fewer than three goods")
    >>> few.id
    'few'
    """
    inside = read_domain(domain, "domain")
    for name, number in (("agents", options.get("agents")), ("goods", options.get("goods"))):
        if number is not None and (type(number) is not int or number < 1):
            raise InputError(f"{name}: expected a whole number of at least 1, got {brief(number)}")

    def declare(check: Callable[[S], Iterable[Requirement]]) -> Claim:
        functions = [item for item in (check, *options.values()) if isinstance(item, FunctionType)]
        seen = {function.__code__: surroundings(function) for function in functions}
        declared = Claim(id, statement, subject=on, check=check, domain=inside, surroundings=seen, **options)
        if _recorders:
            frame = sys._getframe()
            while frame.f_back and frame.f_code.co_name != "<module>":
                frame = frame.f_back
            _recorders[-1].append((frame.f_globals, declared))
        return declared

    return declare
