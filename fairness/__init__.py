"""Fair allocation of indivisible goods under budgets, in exact arithmetic."""

from fairness.definitions import efx_graph, leximin_split, max_nash_welfare, monopoly_value, smax, vmax
from fairness.envy import (
    Envy,
    Overspend,
    budget_violation,
    ef1_violation,
    ef_violation,
    efx_violation,
    pareto_improvement,
    strong_efx_violation,
)
from fairness.errors import InputError, LimitError
from fairness.files import Document, instance_to_json, read_document
from fairness.instance import Allocation, Instance
from fairness.procedures.runs import Run, procedure1, procedure2, procedure4
from fairness.solving.methods import solve
from fairness.solving.solution import Solution
from fairness.ties import Ties, every_tie_break

__all__ = [
    "Allocation",
    "Document",
    "Envy",
    "InputError",
    "Instance",
    "LimitError",
    "Overspend",
    "Run",
    "Solution",
    "Ties",
    "budget_violation",
    "ef1_violation",
    "ef_violation",
    "efx_graph",
    "efx_violation",
    "every_tie_break",
    "instance_to_json",
    "leximin_split",
    "max_nash_welfare",
    "monopoly_value",
    "pareto_improvement",
    "procedure1",
    "procedure2",
    "procedure4",
    "read_document",
    "smax",
    "solve",
    "strong_efx_violation",
    "vmax",
]
