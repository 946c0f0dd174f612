"""What our own procedures promise. They get the same suspicion as the paper's."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from itertools import permutations

from fairness.backends.oracle import Oracle
from fairness.bundles import Bundles, union
from fairness.procedures.half import half_efx, narrate_half
from fairness.procedures.procedure1 import TwoAgentTrace
from fairness.procedures.repaired1 import repaired_two_agents
from fairness.ties import Ties
from properties.claim import claim
from properties.papers.ggt.two_agent_runs import (
    TwoAgents,
    feasible_and_efx,
    finds_matching,
    keeps_root_half,
    nobody_envies_unmatched,
    one_keeps_all_and_one_half,
    returned,
)
from properties.requirement import Requirement, at_least
from properties.smt.queries import AnySize, Bounded
from properties.subjects import Allocated
from strategies.case import Case

_TWO = "our two-agent procedure"
_ANY = "our procedure for any number of agents"
#: A proof on regions takes a fixed number of agents.
FEW_AGENTS = (2, 3)


class RepairedTwoAgents(TwoAgents):
    """The repaired two-agent procedure on a feasible allocation."""

    name = "RepairedTwoAgents"

    def procedure(self) -> TwoAgentTrace:
        return repaired_two_agents(self.oracle, (0, 1), self.start, self.ties)

    def steps(self) -> Iterator[str]:
        yield "This is Procedure 1 with the repaired split."
        yield from super().steps()


class Half(Allocated):
    """The procedure for any number of agents on a feasible allocation."""

    name = "Half"

    def __init__(self, oracle: Oracle, case: Case, ties: Ties) -> None:
        super().__init__(oracle, case, ties)
        self.trace = trace = half_efx(oracle, self.start, ties)
        shared = any(bundle & ~own for bundle, own in zip(trace.interim, self.start))
        self.branch = ("shared" if shared else "kept apart") + (", second loop" if trace.second_loop else "")

    @property
    def path(self) -> str:
        return f"{self.branch} / {len(self.start)} agents / {min(len(self.trace.first_loop), 8)} rounds"

    def steps(self) -> Iterator[str]:
        return narrate_half(self.narrator, self.trace)

    def pictured(self) -> Bundles:
        return self.trace.result


repaired2_returns = claim(
    "repaired2-returns",
    "The repaired two-agent procedure always finds a perfect matching.",
    on=RepairedTwoAgents,
    where=_TWO,
    kind="repair",
    query=AnySize("theories.two"),
)(finds_matching)

repaired2_efx = claim(
    "repaired2-efx",
    "What the repaired two-agent procedure returns is feasible and EFx.",
    on=RepairedTwoAgents,
    where=_TWO,
    kind="repair",
    premise=returned,
    query=AnySize("theories.two"),
)(feasible_and_efx)

repaired2_values = claim(
    "repaired2-values",
    "In the repaired two-agent procedure one agent loses nothing, and the other keeps at least half.",
    on=RepairedTwoAgents,
    where=_TWO,
    kind="repair",
    premise=returned,
    query=AnySize("theories.two"),
)(one_keeps_all_and_one_half)

repaired2_unallocated = claim(
    "repaired2-unallocated",
    "After the repaired two-agent procedure nobody envies the unmatched bundle.",
    on=RepairedTwoAgents,
    where=_TWO,
    kind="repair",
    premise=returned,
    query=AnySize("theories.two"),
)(nobody_envies_unmatched)

repaired2_nsw = claim(
    "repaired2-nsw",
    "The repaired two-agent procedure keeps at least √½ of the Nash welfare of its input.",
    on=RepairedTwoAgents,
    where=_TWO,
    kind="repair",
    premise=returned,
    relies_on=("repaired2-values", "thm2-arithmetic-nsw"),
    query=AnySize("theories.two_nsw"),
)(keeps_root_half)


@claim(
    "half-efx",
    "What the procedure for any number of agents returns is feasible and strong EFx.",
    on=Half,
    where=_ANY,
    kind="repair",
    query=AnySize("theories.loops", agents=FEW_AGENTS, besides=Bounded("half.strong_efx", goods=6)),
)
def half_strong_efx(run: Half) -> Iterator[Requirement]:
    yield from run.feasible(run.trace.result)
    for (agent, own), (_, other) in permutations(enumerate(run.trace.result), 2):
        yield run.no_strong_envy(agent, own, other)


@claim(
    "half-values",
    "If its first loop leaves k bundles inside an agent's input bundle, she ends with 1/(k + 1) of its value or more.",
    on=Half,
    where=_ANY,
    kind="repair",
    query=AnySize("theories.loops", agents=FEW_AGENTS),
)
def half_values(run: Half) -> Iterator[Requirement]:
    for agent, (old, new) in enumerate(zip(run.start, run.trace.result)):
        parts = 1 + sum(1 for bundle in run.trace.interim if bundle and not bundle & ~old)
        has, had = run.oracle.value(agent, new), run.oracle.value(agent, old)
        yield at_least(
            parts * has, had, "{parts} · v_{i}({New}) ≥ v_{i}({Old})", parts=parts, i=agent, New=new, Old=old
        )


@claim(
    "half-nsw",
    "The procedure for any number of agents keeps at least half the Nash welfare of its input.",
    on=Half,
    where=_ANY,
    kind="repair",
    relies_on=("half-values",),
    query=AnySize("theories.loops_nsw", agents=FEW_AGENTS),
)
def half_nsw(run: Half) -> Iterator[Requirement]:
    yield run.efficient(run.trace.result, run.start, Fraction(1, 2 ** len(run.start)))


@claim(
    "half-unallocated",
    "After the procedure for any number of agents nobody envies the unallocated goods, taken together.",
    on=Half,
    where=_ANY,
    kind="repair",
    query=AnySize("theories.loops", can_fail_from=1, agents=FEW_AGENTS),
)
def half_unallocated(run: Half) -> Iterator[Requirement]:
    rest = run.instance.everything & ~union(run.trace.result)
    for agent, own in enumerate(run.trace.result):
        yield run.no_envy(agent, own, rest)
