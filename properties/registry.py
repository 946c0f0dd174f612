"""All claims, found by looking through the modules that declare them."""

from __future__ import annotations

import difflib
import fnmatch
import importlib
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from typing import TypeAlias

from fairness.errors import InputError
from fairness.exact import brief
from properties.claim import Claim
from properties.paper import shelf

Registry: TypeAlias = Mapping[str, Claim]


def declared_in(namespace: Mapping[str, object]) -> list[Claim]:
    """The claims among a module's globals, alone or in lists, in the order of their declaration."""
    found: dict[int, Claim] = {}
    for item in namespace.values():
        for member in item if isinstance(item, list) else [item]:
            if isinstance(member, Claim):
                found[id(member)] = member
    return list(found.values())


def index(claims: Iterable[Claim]) -> dict[str, Claim]:
    by_id: dict[str, Claim] = {}
    for claim in claims:
        if by_id.setdefault(claim.id, claim) is not claim:
            raise InputError(f"two claims have the id {brief(claim.id)}")
    return by_id


@cache
def builtin_claims() -> Registry:
    """The claims of every paper on the shelf, by id."""
    modules = (importlib.import_module(name) for paper in shelf() for name in paper.modules)
    return index(claim for module in modules for claim in declared_in(vars(module)))


def beneath(registry: Registry, id: str) -> list[str]:
    """Every claim that this one's proof rests on, directly or not."""
    found = [id]
    for above in found:
        found += [below for below in registry[above].relies_on if below in registry and below not in found]
    return found[1:]


def look_up(registry: Registry, id: str) -> Claim:
    if id not in registry:
        nearest = difflib.get_close_matches(id.lower(), registry, n=1, cutoff=0.4)
        hint = f"did you mean '{nearest[0]}'?" if nearest else "'efxlab claims' lists them"
        raise InputError(f"unknown claim {brief(id)}; {hint}")
    return registry[id]


def select(registry: Registry, patterns: Sequence[str]) -> list[Claim]:
    """The claims named by these ids or shell patterns, in the order given; all of them by default."""
    ids = [id for pattern in patterns for id in fnmatch.filter(registry, pattern) or [look_up(registry, pattern).id]]
    return [registry[id] for id in dict.fromkeys(ids or registry)]
