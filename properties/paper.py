"""A paper on the shelf: one folder in `properties.papers`, whose `PAPER` describes it."""

from __future__ import annotations

import importlib
import pkgutil
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache

from properties import papers


@dataclass(frozen=True, eq=False)
class Paper:
    """All that generic code knows of a paper."""

    title: str
    authors: str
    #: The modules that declare its claims, in the order of the text.
    modules: tuple[str, ...]
    #: The package in which its claims' queries name their formulas.
    formulas: str | None = None
    #: For the report: what a reader needs, beyond the common definitions, to follow its counterexamples.
    notation: tuple[str, ...] = ()
    #: Papers are listed by this, and the first gives the report its title.
    rank: int = 100
    #: For the report: by place, such as a theorem, what it promises in one line.
    gists: Mapping[str, str] = field(default_factory=dict)
    #: For the report: by id, why the claim fails. Each is shown only while its claim is refuted.
    causes: Mapping[str, str] = field(default_factory=dict)


@cache
def shelf() -> tuple[Paper, ...]:
    folders = sorted(found.name for found in pkgutil.iter_modules(papers.__path__))
    found = (importlib.import_module(f"{papers.__name__}.{folder}").PAPER for folder in folders)
    return tuple(sorted(found, key=lambda paper: paper.rank))
