"""The printed procedures, by name. They break some of their promises: to allocate, use `solve`."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Generic, TypeVar

from fairness.backends import oracle_for
from fairness.backends.oracle import Oracle
from fairness.bundles import Bundles
from fairness.envy import budget_violation
from fairness.errors import InputError
from fairness.exact import brief, to_number
from fairness.instance import Allocation, Instance
from fairness.procedures.narration import ProcedureNarrator
from fairness.procedures.procedure1 import TwoAgentTrace, efx_two_agents
from fairness.procedures.procedure2 import ALPHA, ThreeAgentTrace, efx_three_agents
from fairness.procedures.procedure4 import EqualBudgetTrace, efx_equal_budgets
from fairness.ties import FIRST, Ties

Trace = TypeVar("Trace")


@dataclass(frozen=True)
class Run(Generic[Trace]):
    """One run of a procedure. `allocation` is None when it got stuck; `steps` tells the trace in words."""

    allocation: Allocation | None
    trace: Trace
    steps: tuple[str, ...]


def _oracle(instance: Instance, procedure: int, agents: int) -> Oracle:
    if len(instance.agents) != agents:
        raise InputError(f"Procedure {procedure} takes {agents} agents, not {len(instance.agents)}")
    return oracle_for(instance)


def _named(instance: Instance, bundles: Bundles | None) -> Allocation | None:
    return None if bundles is None else Allocation.unchecked(instance, bundles)


def procedure1(instance: Instance, allocation: object = None, *, ties: Ties = FIRST) -> Run[TwoAgentTrace]:
    """EFx-2A, from a feasible allocation; by default from one of maximum Nash welfare."""
    oracle = _oracle(instance, 1, 2)
    if allocation is None:
        start = ties.choose("maximum Nash welfare", oracle.optima((0, 1), instance.everything))
    elif over := budget_violation(instance, allocation):
        raise InputError(f"allocation[{brief(over.agent)}]: costs {over.cost}, over the budget of {over.budget}")
    else:
        start = Allocation(instance, allocation).bundles
    trace = efx_two_agents(oracle, (0, 1), start, ties)
    bundles = None if trace.result is None else (trace.bundle(0), trace.bundle(1))
    return Run(_named(instance, bundles), trace, tuple(ProcedureNarrator(oracle).two_agents(trace)))


def procedure2(instance: Instance, alpha: object = ALPHA, *, ties: Ties = FIRST) -> Run[ThreeAgentTrace]:
    """EFx-3A. Its trace holds those of Procedures 3, 4 and 5."""
    oracle = _oracle(instance, 2, 3)
    trace = efx_three_agents(oracle, to_number(alpha, "alpha"), ties)
    return Run(_named(instance, trace.result), trace, tuple(ProcedureNarrator(oracle).three_agents(trace)))


def procedure4(instance: Instance, *, ties: Ties = FIRST) -> Run[EqualBudgetTrace]:
    """The equal-budget procedure on its own, for any number of agents."""
    if len(set(instance.budgets)) > 1:
        raise InputError("budgets: Procedure 4 needs them all equal")
    oracle = oracle_for(instance)
    trace = efx_equal_budgets(oracle, instance.everything, ties)
    return Run(_named(instance, trace.result), trace, tuple(ProcedureNarrator(oracle).equal_budgets(trace)))
