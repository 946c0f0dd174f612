"""What a worker does with a task: it keeps the user's claims apart, and trusts no finding until it repeats."""

from __future__ import annotations

import importlib
import json
from collections.abc import Callable
from functools import cache
from typing import Protocol, TypeVar

from counterexamples.record import Counterexample
from counterexamples.replaying import replay, rerun
from efxlab.engine.tasks import Failed, Shrink
from efxlab.evidence.blame import Hang, describe
from efxlab.own.algorithm import AlgorithmRun
from efxlab.own.chance import capture_new_generators, reseed
from efxlab.own.child import Child, DiedError
from efxlab.own.code import OwnCode
from efxlab.own.subjects import UsersClaim, is_own
from efxlab.own.watchdog import HUNG, watching
from fairness.errors import InputError, LimitError
from properties.evaluation import DisagreementError
from properties.registry import Registry, builtin_claims

T = TypeVar("T")
T_co = TypeVar("T_co", covariant=True)

_UNREPEATED = (
    "a violation did not happen again in a fresh process, so it was not stored; "
    "does the code keep state between cases, or depend on the clock?"
)


class Work(Protocol[T_co]):
    """A task, or anything else that runs claims."""

    @property
    def ids(self) -> tuple[str, ...]: ...

    def perform(self, registry: Registry, seconds: float) -> T_co: ...


def _prepare() -> None:
    """Her code is not loaded here, so each copy of this process meets it for the first time."""
    capture_new_generators(uses_numpy=True)
    builtin_claims()
    importlib.import_module("efxlab.engine.drawing")  # or every copy would import Hypothesis again


@cache
def _child() -> Child:
    return Child(_prepare)


def _attempt(work: Work[T], code: OwnCode, seconds: float) -> T | Failed:
    try:
        return work.perform(code.registry(), seconds)
    except (Exception, SystemExit, Hang) as error:
        if isinstance(error, DisagreementError) and is_own(code.registry()[work.ids[0]]):
            return Failed(_UNREPEATED, unrepeated=True)
        return Failed(describe(error))


def _watched(work: Work[T], code: OwnCode, seconds: float) -> T | Failed:
    reseed(0)
    code.registry()
    with watching(code.seconds, fatal=True):
        return _attempt(work, code, seconds)


def _in_child(function: Callable[[Work[T], OwnCode, float], T | Failed], *args: object) -> T | Failed:
    """Something else may have ended the process, so it has to die twice. A hang is not waited for again."""
    status = None
    for _ in range(2):
        try:
            return _child().call(function, *args)
        except (InputError, LimitError) as error:
            return Failed(str(error))
        except DiedError as error:
            if (status := error.status) == HUNG:
                return Failed("it was still running after --call-time, and its process was ended")
    return Failed(f"it ended its process with status {status}")


class _Repeat:
    """Whether a counterexample, as its file would hold it, still fails for the same cause."""

    def __init__(self, found: Counterexample) -> None:
        self.ids, self._text = (found.claim,), json.dumps(found.to_json())

    def perform(self, registry: Registry, seconds: float) -> bool:
        found = Counterexample.from_json(json.loads(self._text))
        claim = registry[found.claim]
        first = rerun(claim, found)
        if first is None or first.cause != found.cause:
            return False
        return not is_own(claim) or first.run.hung or not replay(claim, found).problem


def _vouched(found: Counterexample, code: OwnCode) -> Counterexample | Failed:
    subject = code.registry()[found.claim].subject
    repeats: bool | Failed
    if subject and issubclass(subject, AlgorithmRun):  # all her state is in the sandbox
        subject.sandbox.renew()
        repeats = _attempt(_Repeat(found), code, 0.0)
    else:
        _child().renew()
        repeats = _in_child(_watched, _Repeat(found), code, 0.0)
    return repeats if isinstance(repeats, Failed) else found if repeats else Failed(_UNREPEATED, unrepeated=True)


def perform(work: Work[T], code: OwnCode, seconds: float) -> T | Counterexample | Failed:
    """The task's result. A counterexample comes back only once it has replayed in a fresh process."""
    try:
        claim = code.registry()[work.ids[0]]
    except InputError as error:
        return Failed(str(error))
    result: T | Counterexample | Failed
    result = _in_child(_watched, work, code, seconds) if is_own(claim, UsersClaim) else _attempt(work, code, seconds)
    start = work.start if isinstance(work, Shrink) else None
    if isinstance(result, Counterexample) and not (start and start.case == result.case):
        result = _vouched(result, code)
    # Her code need not be ready for every case that the minimiser proposes, and what has been found stands.
    return start if start and isinstance(result, Failed) and is_own(claim) else result
