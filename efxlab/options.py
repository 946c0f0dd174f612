"""What a run may be told: one typed object, made from keywords or from flags. Nothing heavy is imported here."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any, TypeAlias, TypedDict

DEFAULT_ARCHIVE = Path("efxlab-findings")
DEFAULT_CAMPAIGN = Path("efxlab-campaign")

#: For each whole number, its least and its greatest value.
RANGES: dict[str, tuple[int, float]] = {
    "jobs": (1, 256),  # each is a process of some 60 MB
    "agents": (1, 6),  # beyond that, optima and Pareto improvements take too long to fuzz
    "seed": (0, math.inf),
    "cases": (1, math.inf),
    "goods": (1, math.inf),
}

_OWN_CODE = {"claims", "algorithm", "expect", "domain", "agents", "call_time"}
_SEARCH = _OWN_CODE | {"time", "jobs", "seed", "archive", "fresh", "goods"}
_CAMPAIGN = _SEARCH | {"cases", "out", "resume", "scheduler"}
#: The options that each function of `efxlab` takes.
TAKEN_BY = {
    "verify": _SEARCH,
    "fuzz": _CAMPAIGN,
    "worst": _CAMPAIGN,
    "prove": _SEARCH | {"export", "recheck"},
    "replay": _OWN_CODE | {"jobs", "archive", "fresh"},
}

AnyPath: TypeAlias = str | os.PathLike[str]


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def whole_number(name: str) -> str:
    """What such an option expects, in words."""
    least, most = RANGES[name]
    return f"a whole number of at least {least}" if most == math.inf else f"a whole number from {least} to {most}"


@dataclass(frozen=True)
class Options:
    """Each field is the flag of the same name. None leaves the choice to the command."""

    time: float | None = None
    jobs: int = field(default_factory=cores)
    seed: int | None = None
    archive: Path | None = None
    fresh: bool = False
    goods: int | None = None

    # A campaign.
    cases: int | None = None
    out: Path | None = None
    resume: bool = False
    scheduler: str | None = None

    # Z3.
    export: Path | None = None
    recheck: bool = False

    # The user's own code.
    claims: tuple[str, ...] = ()
    algorithm: str | Callable[..., object] | None = None
    expect: tuple[str, ...] = ()
    domain: tuple[str, ...] = ()
    agents: int | None = None
    call_time: float | None = None

    @classmethod
    def of(cls, **given: Any) -> Options:
        """From keywords, in any form that `Keywords` allows. A wrong value is an `InputError`."""
        from fairness.errors import InputError
        from fairness.exact import brief

        known = [field.name for field in fields(cls)]
        tidy = {}
        for name, raw in given.items():
            if name not in known:
                raise TypeError(f"unexpected keyword argument {name!r}; the options are: {', '.join(known)}")
            try:
                if raw is not None:
                    tidy[name] = _read(name, raw)
            except ValueError as error:
                raise InputError(f"{name}: expected {error}, got {brief(raw)}") from None
        return cls(**tidy)


class Keywords(TypedDict, total=False):
    """The options, as the functions of `efxlab` take them."""

    time: float | None
    jobs: int | None
    seed: int | None
    archive: AnyPath | None
    fresh: bool
    goods: int | None
    cases: int | None
    out: AnyPath | None
    resume: bool
    scheduler: str | None
    export: AnyPath | None
    recheck: bool
    claims: AnyPath | Iterable[AnyPath]
    algorithm: str | Callable[..., object] | None
    expect: str | Iterable[str]
    domain: str | Iterable[str]
    agents: int | None
    call_time: float | None


def _read(name: str, raw: Any) -> Any:
    """The value in its one form, or a `ValueError` that says what was expected."""

    def require(condition: bool, expected: str) -> None:
        if not condition:
            raise ValueError(expected)

    if name in RANGES:
        least, most = RANGES[name]
        require(hasattr(raw, "__index__") and not isinstance(raw, bool) and least <= raw <= most, whole_number(name))
        return int(raw)
    if name in ("time", "call_time"):
        is_number = hasattr(raw, "__float__") and not isinstance(raw, bool)
        require(is_number and 0 < float(raw) < math.inf, "a positive number of seconds")
        return float(raw)
    if name in ("archive", "out", "export"):
        require(isinstance(raw, str | os.PathLike), "the path of a folder")
        return Path(raw)
    if name in ("claims", "expect", "domain"):
        items = list(raw) if isinstance(raw, Iterable) and not isinstance(raw, str) else [raw]
        require(all(isinstance(item, str | os.PathLike) for item in items), "text, or a list of texts")
        return tuple(map(os.fspath, items))
    if name in ("fresh", "resume", "recheck"):
        require(isinstance(raw, bool), "True or False")
    elif name == "algorithm":
        require(isinstance(raw, str) or callable(raw), "a function, or 'FILE.py:FUNCTION'")
    else:
        require(isinstance(raw, str), "text")
    return raw
