"""Theorem 2: what Procedure 1 promises."""

from __future__ import annotations

from collections.abc import Iterator

from fairness.bundles import union
from properties.claim import claim
from properties.excuses import nothing_at_stake
from properties.papers.ggt.claims.procedure1 import UNCHANGED
from properties.papers.ggt.two_agent_runs import (
    TwoAgents,
    TwoAgentsAtOptimum,
    feasible_and_efx,
    keeps_root_half,
    nobody_envies_unmatched,
    one_keeps_all_and_one_half,
    returned,
)
from properties.requirement import Requirement
from properties.smt.queries import AnySize, Bounded

efx = claim(
    "thm2-efx",
    "What Procedure 1 returns is feasible and EFx.",
    on=TwoAgents,
    where="Theorem 2",
    kind="statement",
    premise=returned,
    cannot_fail=UNCHANGED,
    relies_on=("def4-matching", "lemma3", "lemma5"),
    query=AnySize("theories.two"),
)(feasible_and_efx)

values = claim(
    "thm2-values",
    "In Procedure 1 one agent loses nothing, and the other keeps at least half.",
    on=TwoAgents,
    where="Theorem 2",
    kind="statement",
    premise=returned,
    relies_on=("lemma3", "lemma5"),
    repair="repaired2-values",
    query=Bounded("two_agents.values", goods=7),
)(one_keeps_all_and_one_half)

unallocated = claim(
    "thm2-unallocated",
    "After Procedure 1 nobody envies the unallocated bundle.",
    on=TwoAgents,
    where="Theorem 2",
    kind="statement",
    premise=returned,
    cannot_fail=nothing_at_stake(nobody_envies_unmatched),
    relies_on=("lemma3", "lemma5"),
    note="The unallocated bundle is the unmatched one of the three.",
    query=AnySize("theories.two"),
)(nobody_envies_unmatched)


@claim(
    "thm2-unallocated-all",
    "After Procedure 1 nobody envies the goods of the input allocation that are now unallocated, taken together.",
    on=TwoAgents,
    where="Theorem 2",
    kind="reading",
    premise=returned,
    kinder="thm2-unallocated",
    repair="half-unallocated",
    query=Bounded("two_agents.unallocated_all", goods=7),
)
def unallocated_all(run: TwoAgents) -> Iterator[Requirement]:
    for agent, own in zip(run.trace.agents, run.result):
        yield run.no_envy(agent, own, union(run.start) & ~union(run.result))


nsw = claim(
    "thm2-nsw",
    "Procedure 1 keeps at least √½ of the Nash welfare of its input.",
    on=TwoAgents,
    where="Theorem 2",
    kind="statement",
    premise=returned,
    relies_on=("thm2-values", "thm2-arithmetic-nsw"),
    kinder="thm2-nsw-optimal",
    repair="repaired2-nsw",
    query=Bounded("two_agents.nsw", goods=7),
)(keeps_root_half)

nsw_optimal = claim(
    "thm2-nsw-optimal",
    "From a maximum Nash welfare allocation, Procedure 1 returns a √½-efficient one.",
    on=TwoAgentsAtOptimum,
    where="Theorem 2",
    kind="statement",
    premise=returned,
    relies_on=("thm2-nsw",),
    repair="repaired2-nsw",
    query=Bounded("two_agents.nsw_optimal", goods=7),
)(keeps_root_half)
