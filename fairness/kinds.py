"""Goods in kinds: identical copies, which lie next to each other in a bit mask."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from itertools import accumulate
from typing import NamedTuple, TypeVar

from fairness.bundles import Bundle, Bundles

_T = TypeVar("_T")

# Each shift copies the whole mask, so beyond this many kinds it is quicker to write the mask out once.
_FEW_KINDS = 64


class Kind(NamedTuple):
    """The goods numbered `first` to `first + count - 1`, which nobody can tell apart."""

    name: str
    first: int
    count: int  # type: ignore[assignment]  # hides tuple.count

    @property
    def mask(self) -> Bundle:
        return ((1 << self.count) - 1) << self.first


def lay_out(names: Iterable[str], counts: Sequence[int]) -> tuple[Kind, ...]:
    """The kinds, one after the other.

    >>> lay_out(["chair", "piano"], [3, 1])[1]
    Kind(name='piano', first=3, count=1)
    """
    return tuple(map(Kind, names, accumulate(counts, initial=0), counts))


def per_copy(row: Iterable[_T], kinds: Sequence[Kind]) -> tuple[_T, ...]:
    """A row with one entry per kind, as a row with one per copy."""
    entries: list[_T] = []
    for entry, kind in zip(row, kinds):
        entries += [entry] * kind.count
    return tuple(entries)


def copy_names(kinds: Sequence[Kind]) -> tuple[str, ...]:
    """A name for each copy. The mark before its number occurs in no kind's name, so all differ.

    >>> copy_names(lay_out(["chair", "piano"], [2, 1]))
    ('chair#1', 'chair#2', 'piano')
    """
    mark = max((run for kind in kinds for run in re.findall("#+", kind.name)), default="") + "#"
    names: list[str] = []
    for name, _, count in kinds:
        names += [name] if count == 1 else [f"{name}{mark}{number}" for number in range(1, count + 1)]
    return tuple(names)


def count_copies(bundle: Bundle, kinds: Sequence[Kind]) -> tuple[int, ...]:
    """How many of each kind a bundle holds."""
    if len(kinds) <= _FEW_KINDS:
        return tuple([(bundle >> first & (1 << count) - 1).bit_count() for _, first, count in kinds])
    bits = bin(bundle)[:1:-1]
    return tuple([bits.count("1", first, first + count) for _, first, count in kinds])


def deal(holdings: Iterable[Iterable[int]], kinds: Sequence[Kind]) -> Bundles:
    """Disjoint bundles with the given numbers of each kind; earlier bundles get the earlier copies.

    >>> [bin(bundle) for bundle in deal([(2, 0), (1, 1)], lay_out("ab", [3, 1]))]
    ['0b11', '0b1100']
    """
    free = [kind.first for kind in kinds]
    bundles = []
    for numbers in holdings:
        bundle = 0
        for k, number in enumerate(numbers):
            if number:
                bundle |= ((1 << number) - 1) << free[k]
                free[k] += number
        bundles.append(bundle)
    return tuple(bundles)
