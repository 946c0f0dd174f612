"""The choices that several procedures leave open."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from fairness.backends.oracle import Oracle
from fairness.bundles import Bundle
from fairness.exact import Number
from fairness.ties import Ties


def smax(oracle: Oracle, agent: int, bundle: Bundle, ties: Ties) -> Bundle:
    """A best subset that the agent can afford."""
    return ties.choose("best affordable subset", zip(oracle.best_subsets(agent, bundle)))[0]


def argmin(label: str, goods: Iterable[tuple[int, Bundle]], key: Callable[[int], Number], ties: Ties) -> Bundle:
    """A good with the least key, as a bundle of one. `goods` are as `fairness.copies.lots` lists them."""
    keys = [(key(kind), copies) for kind, copies in goods]
    least = min([rank for rank, _ in keys])
    return ties.choose(label, [(copies & -copies,) for rank, copies in keys if rank == least])[0]
