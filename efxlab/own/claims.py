"""The user's claims: finding every one that she declared, and taking nothing that it says on trust."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from numbers import Rational
from types import CellType, FunctionType
from typing import Any

from efxlab.evidence.blame import place
from efxlab.own import scope
from efxlab.own.chance import reseed
from efxlab.own.source import SourceFile
from efxlab.own.subjects import SEED, UsersClaim, seed_of
from fairness.backends.oracle import Oracle
from fairness.errors import InputError
from fairness.exact import brief
from fairness.ties import Ties
from properties.claim import FUNCTIONS, Claim, recording
from properties.registry import builtin_claims, declared_in
from properties.requirement import Requirement, inexact, must
from properties.subject import Subject
from properties.subjects import AnyInstance
from strategies.case import Case
from strategies.markets import narrowed


def from_file(file: SourceFile) -> list[Claim]:
    """Those that it declares, wherever it keeps them, and those that it imports by name."""
    builtin = builtin_claims()
    with recording() as declarations:
        names = vars(scope.load(file))
    kept = [claim for claim in declared_in(names) if builtin.get(str(claim.id)) is not claim]
    declared = [claim for module, claim in declarations if module is names]
    # A claim that is only kept in an edited copy counts as that copy.
    edited = {claim.id: claim for claim in kept if not any(claim is other for other in declared)}
    claims = [edited.pop(claim.id, claim) if not any(claim is it for it in kept) else claim for claim in declared]
    claims += edited.values()
    if not claims:
        raise InputError(f"{file.name}: it declares no claims; use the decorator properties.claim")
    return as_declared(checked(claims, file.name))


def checked(claims: list[Claim], source: str) -> list[Claim]:
    for claim in claims:
        if not (isinstance(claim.id, str) and claim.id.isprintable() and claim.id and isinstance(claim.statement, str)):
            raise InputError(f"{source}: a claim needs an id and a statement as text, got {brief(claim.id)}")
        if claim.id in builtin_claims():
            raise InputError(f"{source}: the id {brief(claim.id)} is taken by a claim of efxlab")
        if not (isinstance(claim.subject, type) and issubclass(claim.subject, Subject) and callable(claim.check)):
            raise InputError(f"{source}: claim {brief(claim.id)}: on= must be a subject, such as Optimum")
    return claims


def as_declared(claims: Sequence[Claim]) -> list[Claim]:
    """Each claim of a loop sees the loop's variables as they were at its turn, and not as the loop left them."""

    def bound(claim: Claim, function: Any) -> Any:
        if not isinstance(function, FunctionType) or (code := function.__code__) not in claim.surroundings:
            return function
        turns = [other.surroundings[code] for other in claims if code in other.surroundings]
        mine = claim.surroundings[code]
        varying = {name: item for name, item in mine.items() if any(turn.get(name, item) is not item for turn in turns)}
        if not varying:
            return function
        cells = zip(code.co_freevars, function.__closure__ or ())
        closure = tuple(CellType(varying[name]) if name in varying else cell for name, cell in cells)
        copy = FunctionType(code, function.__globals__ | varying, None, function.__defaults__, closure)
        copy.__kwdefaults__ = function.__kwdefaults__
        return copy

    return [
        replace(claim, surroundings={}, **{name: bound(claim, getattr(claim, name)) for name in FUNCTIONS})
        for claim in claims
    ]


def slip(function: object, cure: str) -> InputError:
    """An error that points at the start of one of her functions."""
    code = getattr(getattr(function, "__wrapped__", function), "__code__", None)
    return InputError(f"{place(code.co_filename, code.co_firstlineno)}: {cure}" if code else cure)


def _is_bool(item: object) -> bool:
    return type(item).__name__ in ("bool", "bool_")  # numpy's too


def _requirements(claim: Claim, check: Callable[[Any], object]) -> Callable[[Any], Iterator[Requirement]]:
    """A plain truth value, returned or yielded, stands for the claim's statement."""

    def requirements(run: UsersClaim) -> Iterator[Requirement]:
        result = check(run)
        single = isinstance(result, Requirement | str) or not isinstance(result, Iterable)
        for item in [result] if single else result:  # type: ignore[attr-defined]
            if _is_bool(item):
                item = must(bool(item), f"“{claim.statement}” to be true")
            if not isinstance(item, Requirement):
                cure = "write 'yield must(condition, text)', or 'yield from' before several requirements"
                raise slip(check, f"expected requirements, got {brief(item)}; {cure}")
            if not (isinstance(item.left, Rational) and isinstance(item.right, Rational)):
                raise slip(check, inexact(item.left, item.right))
            run.demanded = True
            yield item

    requirements.__wrapped__ = check  # type: ignore[attr-defined]
    return requirements


def _premise(premise: Callable[[Any], object]) -> Callable[[Any], bool]:
    def met(run: Subject) -> bool:
        result = premise(run)
        several = type(result) in (list, tuple, set) and any(map(_is_bool, result))  # type: ignore[call-overload]
        if several or isinstance(result, Iterator) or callable(result):
            raise slip(premise, f"premise: expected True or False, got a {type(result).__name__}; use all() or any()")
        return bool(result)

    return met


def _slack(slack: Callable[[Any], float]) -> Callable[[Any], float]:
    """One that is infinite or undefined steers nothing."""

    def finite(run: Subject) -> float:
        raw = slack(run)
        with contextlib.suppress(OverflowError):
            if raw is not None and math.isfinite(raw):
                return float(raw)
        return 1.0

    return finite


def _excuse(cannot_fail: Callable[[Any], str | None] | None) -> Callable[[UsersClaim], str | None]:
    def excuse(run: UsersClaim) -> str | None:
        if not run.demanded:
            return "it yields no requirement; write 'yield must(condition, text)'"
        reason = cannot_fail and cannot_fail(run)
        return str(reason) if reason else None

    return excuse


def guarded(claim: Claim) -> Claim:
    """The claim as the harness runs it."""
    assert claim.subject is not None and claim.check is not None
    base = claim.subject

    def start(run: Subject, oracle: Oracle, case: Case, ties: Ties) -> None:
        reseed(seed_of(case))
        base.__init__(run, oracle, case, ties)

    members = {"name": base.name, "parameters": (*base.parameters, SEED), "__init__": start, "__doc__": base.__doc__}
    if base.agents is not None and claim.agents not in (None, base.agents):
        raise InputError(f"claim {brief(claim.id)}: {base.name} is about {base.agents} agents, not {claim.agents}")
    agents = claim.agents if base.agents is None else None
    members["source"] = narrowed(getattr(base, "source", AnyInstance.source), agents, claim.domain, claim.goods)
    return replace(
        claim,
        subject=type(base.__name__, (UsersClaim,) if base is Subject else (base, UsersClaim), members),
        check=_requirements(claim, claim.check),
        cannot_fail=_excuse(claim.cannot_fail),
        premise=None if claim.premise is None else _premise(claim.premise),
        slack=None if claim.slack is None else _slack(claim.slack),
    )
