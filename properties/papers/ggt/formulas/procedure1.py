"""Every run of Procedure 1 on so many goods, under every tie-break. It is for the claims that fail, to find their
smallest counterexamples. Forking through the real code takes minutes on the four and five goods that those need.

Renaming loses nothing, so agent 1 is the envier, X_1 holds the first goods and X_2 the others, and
within X_2 the goods come in the order in which the loop removes them, or in which the split divides them.
Goods outside the input allocation play no part, and dropping them leaves a smaller counterexample.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import permutations
from typing import NamedTuple

from fairness.bundles import Bundle, Bundles, members
from properties.smt.market import Goods, Market, Part
from properties.smt.terms import FALSE, TRUE, Costly, Term, equal, every, implies, some

PRINTED = ("already-efx", "swap", "loop", "leximin")


class Run(NamedTuple):
    """One way to end. It mirrors `TwoAgentTrace`, with agent 1 first."""

    market: Market
    start: Bundles
    #: The condition for ending so.
    reached: Term
    #: None when the procedure is stuck. Then there is no result either.
    matched: Bundles | None
    result: Sequence[Goods] = ()

    @property
    def unmatched(self) -> Bundle:
        assert self.matched is not None
        return (self.start[0] | self.start[1]) & ~(self.matched[0] | self.matched[1])

    def left_out(self, agent: int) -> Part:
        assert self.matched is not None
        return self.market.without(self.matched[agent], self.result[agent])


def cuts(branch: str, envied: int) -> range:
    """How many of X_2's goods the branch may take off: R, or the worse part of a split."""
    return range(1 if branch in ("already-efx", "swap") else envied + 1)


def matchings(market: Market, bundles: Bundles) -> dict[tuple[int, ...], Term]:
    """For each pair of positions, whether it is a perfect matching of the graph."""
    first, second = market.edges(0, bundles), market.edges(1, bundles)
    return {(j, k): first[j] & second[k] for j, k in permutations(range(len(bundles)), 2)}


def _loop(market: Market, start: Bundles, removed: Sequence[int]) -> Term:
    """The loop has removed these goods, each time a least valued one, without finding a matching before."""
    (own, envied), row = start, market.values[0]

    def history() -> Iterator[Term]:
        gone = 0
        for good in removed:
            yield ~some(matchings(market, (own, envied ^ gone, gone)).values())
            gone |= 1 << good
            yield from (row[good] <= row[other] for other in members(envied ^ gone))

    return Costly(lambda: every(history()))


def _splitting(market: Market, start: Bundles, branch: str, cut: Bundle, order: Sequence[int]) -> Term:
    """The branch is taken, and it divides X_2 into `cut` and the rest."""
    has, envied = market.value(0, start[0]), start[1]
    if branch == "loop":
        return (2 * has >= market.vmax(0, envied)) & _loop(market, start, order or members(cut))
    return (2 * has < market.vmax(0, envied)) & market.leximin(0, cut, envied ^ cut)


def runs(market: Market, start: Bundles, branch: str, cut: Bundle, order: Sequence[int] = ()) -> tuple[Term, list[Run]]:
    """The condition for taking this branch from a feasible `start`, and the ways to end from there.

    The loop removes the goods of `cut` in this `order`, by default ascending.
    """
    first, second = (market.efx_threshold(i, start[1 - i]) > market.value(i, start[i]) for i in (0, 1))
    choices: dict[tuple[int, Bundle], tuple[Goods, Term]] = {}

    def taking(matched: Bundles, reached: Term) -> Run:
        for key in enumerate(matched):
            if key not in choices:
                choices[key] = market.best_subset(*key)
        parts, best = zip(*map(choices.__getitem__, enumerate(matched)))
        return Run(market, start, every((reached, *best)), matched, parts)

    if branch == "already-efx":
        return ~first & ~second, [Run(market, start, TRUE, start, start)]
    if branch == "swap":
        return first & second, [taking(start[::-1], TRUE)]

    bundles = start[0], start[1] ^ cut, cut
    perfect = matchings(market, bundles)

    def not_worse(j: int, k: int, rival_j: int, rival_k: int) -> Term:
        ours, theirs = market.vmax(1, bundles[k]), market.vmax(1, bundles[rival_k])
        second_rule = market.vmax(0, bundles[j]) >= market.vmax(0, bundles[rival_j])
        return second_rule if k == rival_k else (ours > theirs) | (equal(ours, theirs) & second_rule)

    endings = []
    for (j, k), exists in perfect.items():
        best = (implies(perfect[rival], not_worse(j, k, *rival)) for rival in perfect if rival != (j, k))
        endings.append(taking((bundles[j], bundles[k]), every((exists, *best))))
    goes_on = branch == "loop" and cut != start[1]
    endings.append(Run(market, start, FALSE if goes_on else ~some(perfect.values()), None))
    return every((first, ~second, _splitting(market, start, branch, cut, order))), endings
