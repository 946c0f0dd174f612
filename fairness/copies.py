"""Choosing goods up to the symmetry of copies. Without counts no two goods are alike, and all choices are listed."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import combinations

from fairness.bundles import Bundle, lowest, members, subsets
from fairness.instance import Instance


def first_copies(copies: Bundle, number: int) -> Bundle:
    """As `lowest`, and much quicker where those goods lie side by side, as copies mostly do."""
    run = (copies & -copies) * ((1 << number) - 1)
    return run if copies & run == run else lowest(copies, number)


def lots(instance: Instance, bundle: Bundle) -> list[tuple[int, Bundle]]:
    """Each kind in a bundle, by its number in `instance.one_each`, with its copies there.

    >>> lots(Instance([[1, 2]], counts=[3, 2]), 0b11010)
    [(0, 2), (1, 24)]
    """
    if instance.kinds is None:
        return [(good, 1 << good) for good in members(bundle)]
    return [(k, copies) for k, kind in enumerate(instance.kinds) if (copies := bundle & kind.mask)]


def selections(piles: Sequence[Bundle], size: int) -> Iterator[Bundle]:
    """Every way to take `size` goods from piles of like goods. Those that take most from the first pile come first."""
    if all(not pile & (pile - 1) for pile in piles):
        yield from map(sum, combinations(piles, size))
        return
    first, *others = piles
    elsewhere = sum(pile.bit_count() for pile in others)
    for number in range(min(size, first.bit_count()), max(0, size - elsewhere) - 1, -1):
        taken = first_copies(first, number)
        yield from (taken | rest for rest in selections(others, size - number))


def parts(instance: Instance, bundle: Bundle) -> Iterator[Bundle]:
    """Every subset, the whole bundle first.

    >>> len(list(parts(Instance([[1, 2]], counts=[3, 2]), 0b11111)))
    12
    """
    if instance.kinds is None:
        return subsets(bundle)
    piles = [copies for _, copies in lots(instance, bundle)]
    return (part for size in range(bundle.bit_count(), -1, -1) for part in selections(piles, size))
