"""Bundles as bit masks: bit g is set when the bundle holds good number g."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterable, Iterator
from itertools import compress
from typing import TypeAlias

Bundle: TypeAlias = int
Bundles: TypeAlias = tuple[Bundle, ...]

_SMALL: list[tuple[int, ...]] = [()]
for _good in range(12):
    _SMALL += [(*rest, _good) for rest in _SMALL]
_DIGIT_TO_BIT = bytes.maketrans(b"01", b"\0\1")
# Setting a bit copies the mask, so from this good on it is quicker to fill in bytes.
_LONG = 2048


def members(bundle: Bundle) -> tuple[int, ...]:
    """The numbers of the goods in a bundle, ascending.

    >>> members(0b1010)
    (1, 3)
    """
    if bundle < 4096:
        return _SMALL[bundle]
    bits = bin(bundle)[:1:-1].encode().translate(_DIGIT_TO_BIT)
    return tuple(compress(range(len(bits)), bits))


def bundle_of(goods: Iterable[int]) -> Bundle:
    """The bundle that holds the goods with these numbers."""
    bundle = 0
    rest = iter(goods)
    for good in rest:
        if good >= _LONG:
            return bundle | _long_bundle_of([good, *rest])
        bundle |= 1 << good
    return bundle


def _long_bundle_of(goods: list[int]) -> Bundle:
    octets = bytearray(max(goods) // 8 + 1)
    for good in goods:
        octets[good >> 3] |= 1 << (good & 7)
    return int.from_bytes(octets, "little")


def lowest(bundle: Bundle, number: int) -> Bundle:
    """The first `number` goods of a bundle, or all if it has fewer.

    >>> bin(lowest(0b11010, 2))
    '0b1010'
    """
    width = bisect_left(range(bundle.bit_length()), number, key=lambda bits: (bundle & (1 << bits) - 1).bit_count())
    return bundle & (1 << width) - 1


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
