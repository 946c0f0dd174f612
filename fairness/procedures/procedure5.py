"""Procedure 5 (the remaining case), as printed."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import groupby
from typing import Literal, NamedTuple, TypeAlias

from fairness.backends.oracle import Oracle
from fairness.bundles import Bundle, Bundles, union
from fairness.copies import lots, selections
from fairness.instance import Instance
from fairness.procedures.choices import smax
from fairness.procedures.procedure1 import Splitter, TwoAgentTrace, efx_two_agents, printed_split
from fairness.ties import Ties

Exit: TypeAlias = Literal["return1", "return2", "return3-keep", "return3-take", "return3-repaired", "stuck"]


class LastReturn(NamedTuple):
    """What happens after agents 1 and 2 have shared X_1."""

    #: (X_3', X_3''), from round robin.
    halves: Bundles
    #: The half that agent 2 does not discard: X_3* before agent 1 picks from it.
    kept: Bundle
    #: X_1'', agent 1's best affordable part of that half.
    offer: Bundle


class UnequalBudgetTrace(NamedTuple):
    """One run. Tuples follow `agents`: the paper's agents 1, 2 and 3 after any reindexing."""

    exit: Exit
    agents: tuple[int, ...]
    #: X_1, agent 1's monopoly bundle.
    monopoly: Bundle
    #: Procedure 1 on agents 2 and 3, from their maximum Nash welfare allocation.
    upper: TwoAgentTrace
    #: Procedure 1 on agents 1 and 2, from (∅, X_1).
    lower: TwoAgentTrace | None = None
    last: LastReturn | None = None
    result: Bundles | None = None
    #: In the repaired procedure, the two parts into which agent 2 cuts X_1.
    parts: Bundles = ()


Ending: TypeAlias = Callable[[Oracle, tuple[int, ...], Bundle, TwoAgentTrace, Ties], UnequalBudgetTrace]


def round_robins(instance: Instance, agent: int, bundle: Bundle) -> Iterator[Bundles]:
    """Every outcome of dealing the goods to two piles in turn, best first."""
    row = instance.one_each.values[agent]
    ranked = sorted(lots(instance, bundle), key=lambda lot: -row[lot[0]])
    levels = [[copies for _, copies in level] for _, level in groupby(ranked, key=lambda lot: row[lot[0]])]

    def deal(level: int, dealt: int, first: Bundle) -> Iterator[Bundles]:
        if level == len(levels):
            yield first, bundle & ~first
            return
        goods = union(levels[level]).bit_count()
        for share in selections(levels[level], (goods + 1 - dealt % 2) // 2):
            yield from deal(level + 1, dealt + goods, first | share)

    return deal(0, 0, 0)


def last_return(
    oracle: Oracle, agents: tuple[int, ...], x1: Bundle, upper: TwoAgentTrace, ties: Ties
) -> UnequalBudgetTrace:
    """The lines past the second return, where agent 2 envies X_1."""
    one, two, three = agents
    x3 = upper.bundle(three)
    lower = efx_two_agents(oracle, (one, two), (0, x1), ties)
    if lower.result is None:
        return UnequalBudgetTrace("stuck", agents, x1, upper, lower)
    halves = ties.choose("round robin", round_robins(oracle.instance, three, x3))
    most = max(oracle.value(two, half) for half in halves)
    dearer = [(half,) for half in dict.fromkeys(halves) if oracle.value(two, half) == most]
    kept = x3 & ~ties.choose("half to discard", dearer)[0]
    offer = smax(oracle, one, kept, ties)
    last = LastReturn(halves, kept, offer)
    if oracle.value(one, lower.bundle(one)) < oracle.value(one, offer):
        result = offer, lower.bundle(two), kept & ~offer
        return UnequalBudgetTrace("return3-take", agents, x1, upper, lower, last, result)
    result = lower.bundle(one), lower.bundle(two), kept
    return UnequalBudgetTrace("return3-keep", agents, x1, upper, lower, last, result)


def efx_unequal_budgets(
    oracle: Oracle,
    agents: tuple[int, ...],
    goods: Bundle,
    below_alpha: Sequence[bool],
    ties: Ties,
    split: Splitter = printed_split,
    finish: Ending = last_return,
) -> UnequalBudgetTrace:
    """Run Procedure 5 on these goods. `below_alpha[i]` says whether m_i(B_1) < α.

    Another `split` for Procedure 1, and another `finish`, make another procedure.
    """
    one, two, three = agents
    x1 = smax(oracle, one, goods, ties)
    best = ties.choose("maximum Nash welfare of agents 2 and 3", oracle.optima((two, three), goods & ~x1))
    upper = efx_two_agents(oracle, (two, three), best, ties, split)
    if upper.result is None:
        return UnequalBudgetTrace("stuck", agents, x1, upper)
    x2, x3 = upper.bundle(two), upper.bundle(three)
    if below_alpha[two] and below_alpha[three]:
        return UnequalBudgetTrace("return1", agents, x1, upper, result=(x1, x2, x3))
    if not below_alpha[three]:
        two, three, x2, x3 = three, two, x3, x2
        agents = one, two, three
    if oracle.value(two, x2) >= oracle.value(two, x1):
        return UnequalBudgetTrace("return2", agents, x1, upper, result=(x1, x2, x3))
    return finish(oracle, agents, x1, upper, ties)
