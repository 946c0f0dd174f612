"""Functions and claims from a script or a notebook, packed so that they can travel to other processes."""

from __future__ import annotations

import contextlib
import dataclasses
import functools
import sys
from numbers import Number
from pathlib import Path
from types import CodeType, FunctionType

from efxlab.evidence.blame import describe, is_users
from efxlab.evidence.versions import digest
from efxlab.own.source import Packed
from fairness.errors import InputError
from properties.claim import surroundings


def _parts(item: object) -> list[object]:
    """What an object of the user's is made of, as far as that decides what it does."""
    if isinstance(item, FunctionType):
        if not is_users(item.__code__.co_filename):
            return [item.__qualname__]
        return [item.__code__, item.__defaults__, item.__kwdefaults__, *surroundings(item).values()]
    if isinstance(item, CodeType):
        return [item.co_code, item.co_names, *item.co_consts]
    if isinstance(item, functools.partial):
        return [item.func, item.args, item.keywords]
    if isinstance(item, tuple | list):
        return list(item)
    if isinstance(item, dict):
        return list(item.items())
    if isinstance(item, type):
        return [part for part in vars(item).values() if isinstance(part, FunctionType)]
    if dataclasses.is_dataclass(item):
        return [getattr(item, field.name) for field in dataclasses.fields(item) if field.compare]
    inner = [getattr(item, name, None) for name in ("__wrapped__", "__func__")] if callable(item) else []
    return [type(item), *inner] if inner else []


def _reachable(item: object) -> list[object]:
    found, seen = [item], {id(item)}
    for each in found:
        for part in _parts(each):
            if isinstance(part, str | bytes | Number) or id(part) not in seen:
                seen.add(id(part))
                found.append(part)
    return found


def pack(item: object, name: str) -> Packed:
    import cloudpickle

    parts = _reachable(item)
    functions = [part for part in parts if isinstance(part, FunctionType)]
    hers = [function for function in functions if is_users(function.__code__.co_filename)]
    modules = {sys.modules[function.__module__] for function in hers if function.__module__ in sys.modules}
    with contextlib.ExitStack() as stack:
        # By value, since a worker may be unable to import them, or would see a file that has been edited since.
        for module in modules:
            if module.__name__ not in cloudpickle.list_registry_pickle_by_value():
                cloudpickle.register_pickle_by_value(module)
                stack.callback(cloudpickle.unregister_pickle_by_value, module)
        try:
            data = cloudpickle.dumps(item)
        except Exception as error:
            raise InputError(f"{name} cannot be sent to a worker process: {describe(error)}") from None
    file = next(iter(hers or functions), None)
    stem = Path(file.__globals__.get("__file__") or "notebook").stem if file else "notebook"
    version = digest(*(repr(part) for part in parts if isinstance(part, str | bytes | Number)))
    return Packed(name, data, version, stem, tuple(str(Path(folder).absolute()) for folder in sys.path))
