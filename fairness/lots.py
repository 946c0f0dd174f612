"""Bundles read kind by kind, so that the same code serves single goods and thousands of copies.

A kind is a position in `instance.one_each`. Without counts, each good is a kind with one copy.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache

from fairness.bundles import Bundle, members
from fairness.copies import first_copies
from fairness.exact import Number
from fairness.instance import Instance

# Beyond this many goods it pays to list a bundle's goods once for all the agents who ask about it.
SHORT_MASKS = 60
# There is room for a bundle of each agent.
long_members = lru_cache(maxsize=1024)(members)


def held(instance: Instance, bundle: Bundle) -> dict[int, int]:
    """The kinds that a bundle holds, each with its number of copies.

    >>> held(Instance([[1, 30, 2]], counts=[3, 1, 2]), 0b001110)
    {0: 2, 1: 1}
    """
    if instance.kinds is None:
        return dict.fromkeys(members(bundle), 1)
    return {kind: count for kind, count in enumerate(instance.copies(bundle)) if count}


def take(instance: Instance, bundle: Bundle, kind: int, count: int | None = None) -> Bundle:
    """A bundle's copies of one kind: the first `count`, or all.

    >>> bin(take(Instance([[1, 30]], counts=[3, 1]), 0b1110, kind=0, count=1))
    '0b10'
    """
    if instance.kinds is None:
        return 0 if count == 0 else bundle & 1 << kind
    _, first, stock = instance.kinds[kind]
    copies = bundle >> first & (1 << stock) - 1
    return (copies if count is None or count >= copies.bit_count() else first_copies(copies, count)) << first


def total(instance: Instance, row: Sequence[Number], bundle: Bundle) -> Number:
    """The sum over a bundle of a row that has one number for each kind.

    >>> total(Instance([[1, 30]], counts=[3, 1]), [1, 30], 0b1110)
    32
    """
    if instance.kinds is None:
        return sum([row[good] for good in (members if len(row) <= SHORT_MASKS else long_members)(bundle)])
    return sum([number * count for number, count in zip(row, instance.copies(bundle))])
