"""Bundles as bit masks: bit g is set when the bundle holds good number g."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TypeAlias

Bundle: TypeAlias = int
Bundles: TypeAlias = tuple[Bundle, ...]

_SMALL: list[tuple[int, ...]] = [()]
for _good in range(12):
    _SMALL += [(*rest, _good) for rest in _SMALL]


def members(bundle: Bundle) -> tuple[int, ...]:
    """The numbers of the goods in a bundle, ascending."""
    if bundle < 4096:
        return _SMALL[bundle]
    return tuple([g for g, bit in enumerate(bin(bundle)[:1:-1]) if bit == "1"])


def bundle_of(goods: Iterable[int]) -> Bundle:
    bundle = 0
    for good in goods:
        bundle |= 1 << good
    return bundle


def union(bundles: Iterable[Bundle]) -> Bundle:
    total = 0
    for bundle in bundles:
        total |= bundle
    return total


def subsets(bundle: Bundle) -> Iterator[Bundle]:
    """Every subset, from the whole bundle down to the empty one."""
    subset = bundle
    while subset:
        yield subset
        subset = (subset - 1) & bundle
    yield 0
