"""The side of the sandbox where the user's function runs. It imports little, and answers in plain data."""

from __future__ import annotations

import contextlib
import importlib
import signal
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from types import ModuleType
from typing import Literal, TypeAlias, TypeVar

from efxlab.evidence.blame import Hang, describe, origin
from efxlab.own.chance import capture_new_generators, drawn_since_zero, reseed
from efxlab.own.child import give_up_names
from efxlab.own.fairpyx import adapted, is_fairpyx
from efxlab.own.returned import MalformedError, Reader
from efxlab.own.source import Packed, SourceFile, is_library
from fairness.bundles import Bundles
from fairness.errors import InputError
from fairness.exact import brief
from fairness.instance import Instance

T = TypeVar("T")
Ending: TypeAlias = Literal["returns", "crash", "hang", "malformed"]
#: The fields of `efxlab.own.sandbox.Outcome`.
Answer: TypeAlias = tuple[Ending, Bundles, str, str, bool]

_MALFORMED = "a malformed result"

_function: Callable[[Instance], object]
_reader: Reader
_knows_costs = True


def _imported(file: SourceFile) -> ModuleType:
    """Under its own name and with its folder before any library, so that processes of its own can import it."""
    give_up_names(file.has_beside)
    sys.dont_write_bytecode = True
    first = next(k for k, folder in enumerate(sys.path) if is_library(Path(folder)))
    sys.path[first:first] = file.folders
    name = file.module
    with file.loading():
        if "." in name:
            importlib.import_module(name.rpartition(".")[0])
            if name in sys.modules:
                return sys.modules[name]
        elif name in sys.modules or name in sys.stdlib_module_names:
            name = f"efxlab_own_{name}"
        return file.run(ModuleType(name))


def prepare(code: SourceFile | Packed, name: str) -> None:
    global _function, _reader, _knows_costs
    capture_new_generators("numpy" in code.text if isinstance(code, SourceFile) else b"numpy" in code.data)
    reseed(0)
    function = getattr(_imported(code), name, None) if isinstance(code, SourceFile) else code.unpack()
    if not callable(function):
        raise InputError(f"{code.name}: it defines no function {brief(name)}")
    _function, _reader = adapted(function), Reader(name, _probe)
    _knows_costs = not is_fairpyx(function)


def knows_costs() -> bool:
    return _knows_costs


def _ring(*_: object) -> None:
    raise Hang


@contextlib.contextmanager
def _alarm(seconds: float) -> Iterator[None]:
    if not hasattr(signal, "setitimer"):
        yield
        return
    signal.signal(signal.SIGALRM, _ring)
    signal.setitimer(signal.ITIMER_REAL, seconds)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)


def _probe(instance: Instance) -> object:
    reseed(0)
    return _function(instance)


def call(instance: Instance, seed: int, seconds: float) -> Answer:
    reseed(seed)
    drew = False
    try:
        with _alarm(seconds):
            try:
                result = _reader.collected(_function(instance))
            finally:
                drew = not seed and drawn_since_zero()
    except Hang:
        return "hang", (), "", "", drew
    except MalformedError as error:
        return "malformed", (), str(error), _MALFORMED, drew
    except BaseException as error:
        return "crash", (), describe(error), origin(error), drew
    try:
        return "returns", _reader.bundles(instance, result), "", "", drew
    except MalformedError as error:
        return "malformed", (), str(error), _MALFORMED, drew


def allocate(instance: Instance) -> Bundles:
    """Her function's result, for code of ours that runs beside it. Its exceptions pass through."""
    return _reader.bundles(instance, _reader.collected(_function(instance)))


def ask(function: Callable[..., T], args: tuple[object, ...], seed: int, seconds: float) -> T | None:
    reseed(seed)
    with contextlib.suppress(Exception, SystemExit, Hang), _alarm(seconds):
        return function(allocate, *args)
    return None
