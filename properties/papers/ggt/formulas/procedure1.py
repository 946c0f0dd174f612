"""Every run of Procedure 1, and of its repair, under every tie-break.

Renaming loses nothing, so agent 1 is the envier, X_1 holds the first goods and X_2 the others, and
within X_2 the goods come in the order in which the loop removes them, or in which the split divides them.
Goods outside the input allocation play no part, and dropping them leaves a smaller counterexample.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import permutations
from typing import NamedTuple

from fairness.bundles import Bundle, Bundles, members, subsets
from properties.smt.market import Goods, Market, Part
from properties.smt.terms import FALSE, TRUE, Costly, Term, equal, every, implies, some

PRINTED = ("already-efx", "swap", "loop", "leximin")
REPAIRED = ("already-efx", "swap", "minimal-envied", "repaired-leximin")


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
    """How many of X_2's goods the branch may take off: R, the worse part of a split, or the minimal envied set."""
    return range(1 if branch in ("already-efx", "swap") else envied + 1)


def matchings(market: Market, bundles: Bundles) -> dict[tuple[int, ...], Term]:
    """For each pair of positions, whether it is a perfect matching of the graph."""
    first, second = market.edges(0, bundles), market.edges(1, bundles)
    return {(j, k): first[j] & second[k] for j, k in permutations(range(len(bundles)), 2)}


def _leximin(market: Market, worse: Bundle, better: Bundle, also: tuple[Term, Term] = (TRUE, TRUE)) -> Term:
    """This is a leximin++ split for agent 1. The abstraction compares it only with those one move away.

    `also` is a further condition, and what the abstraction may conclude from it and the split together.
    """

    def at_most(one: Bundle, other: Bundle) -> Term:
        left, right = market.vmax(0, one), market.vmax(0, other)
        return left <= right if one.bit_count() <= other.bit_count() else left < right

    def no_better(one: Bundle) -> Term:
        other = (worse | better) ^ one
        ties = at_most(worse, one) & at_most(worse, other)
        smaller = at_most(one, worse) | at_most(other, worse)
        return smaller & implies(ties, at_most(one, better) & at_most(other, better))

    envied = worse | better
    return at_most(worse, better) & Costly(
        lambda: every(map(no_better, subsets(envied & (envied - 1)))) & also[0],
        lambda: every(no_better(worse | 1 << g) for g in members(better)) & also[1],
    )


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


def _minimal_envied(market: Market, has: Term, bundle: Bundle) -> Term:
    return (market.vmax(0, bundle) > has) & every(market.vmax(0, bundle ^ 1 << g) <= has for g in members(bundle))


def _splitting(market: Market, start: Bundles, branch: str, cut: Bundle, order: Sequence[int]) -> Term:
    """The branch is taken, and it divides X_2 into `cut` and the rest."""
    has, envied = market.value(0, start[0]), start[1]
    if branch == "loop":
        return (2 * has >= market.vmax(0, envied)) & _loop(market, start, order or members(cut))
    if branch == "leximin":
        return (2 * has < market.vmax(0, envied)) & _leximin(market, cut, envied ^ cut)
    if branch == "minimal-envied":
        return _minimal_envied(market, has, cut) & (market.vmax(0, envied ^ cut) <= has)
    # Some split has two envied parts. The leximin++ split is no worse, so its worse part is envied too.
    both = Costly(
        lambda: some(_minimal_envied(market, has, t) & (market.vmax(0, envied ^ t) > has) for t in subsets(envied))
    )
    return _leximin(market, cut, envied ^ cut, (both, market.vmax(0, cut) > has))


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
