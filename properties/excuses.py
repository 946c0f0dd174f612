"""Why a case that meets a claim's premise may still be no evidence for it: the makings of a `cannot_fail`.

An excuse hides no violation, since only cases that pass are asked for one. So it may err toward excusing, and a claim
of several parts is excused as long as the part that is hardest to reach could not have failed.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TypeAlias, TypeVar

from fairness.bundles import Bundle
from properties.requirement import Requirement

Run = TypeVar("Run")
Excuse: TypeAlias = Callable[[Run], str | None]

RESTATES = "it only restates a line of the procedure"
IDENTITY = "it is true of any numbers"
_WORTHLESS = "the goods that it compares with are worth nothing"
_SINGLE_GOODS = "no bundle holds two goods, and nobody EFx-envies a single good"
#: The reasons that larger cases would not lift.
AT_ANY_SIZE = frozenset({RESTATES, IDENTITY})
#: Those, and the reasons that other cases of the same size would.
NOT_FOR_SIZE = AT_ANY_SIZE | {_WORTHLESS, _SINGLE_GOODS}


def excuse(reason: str, when: Callable[[Run], object] = lambda _: True) -> Excuse[Run]:
    """A `cannot_fail` that gives this reason on the runs that meet a condition.

    >>> small = excuse("there is only one good", lambda goods: goods == 1)
    >>> small(1), small(2)
    ('there is only one good', None)
    """
    return lambda run: reason if when(run) else None


def nothing_at_stake(check: Callable[[Run], Iterable[Requirement]]) -> Excuse[Run]:
    """For a check whose comparisons have a value on the smaller side: none of those values is positive."""
    return excuse(_WORTHLESS, lambda run: all(r.right <= 0 for r in check(run)))


def single_goods(bundles: Callable[[Run], Iterable[Bundle]]) -> Excuse[Run]:
    """For a claim that rests on EFx-envy toward these bundles."""
    return lambda run: None if max(map(int.bit_count, bundles(run))) > 1 else _SINGLE_GOODS
