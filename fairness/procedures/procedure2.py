"""Procedure 2 (EFx-3A), as printed."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import permutations
from typing import NamedTuple, TypeAlias

from fairness.backends.oracle import Oracle
from fairness.bundles import Bundle, Bundles
from fairness.exact import Number
from fairness.parameters import PARAMETER_KEYS
from fairness.procedures.procedure3 import SetAsideTrace, set_aside
from fairness.procedures.procedure4 import EqualBudgetTrace, efx_equal_budgets
from fairness.procedures.procedure5 import UnequalBudgetTrace, efx_unequal_budgets
from fairness.ties import Ties

ALPHA = Fraction(1, 35)
PARAMETER_KEYS.add("alpha")  # an instance file may set α under this key

RemainingCase: TypeAlias = Callable[[Oracle, tuple[int, ...], Bundle, Sequence[bool], Ties], UnequalBudgetTrace]


class ThreeAgentTrace(NamedTuple):
    """One run. Tuples other than `agents` are indexed by the instance's own agent numbers."""

    #: "few-goods", "equal-budgets", or the exit of Procedure 5.
    branch: str
    #: The agents in increasing order of budget.
    agents: tuple[int, ...]
    alpha: Number
    optimum: Bundles
    #: The final allocation, or None when a subroutine did not return.
    result: Bundles | None
    aside: SetAsideTrace | None = None
    #: m_i(B_1) over the remaining goods, not normalised.
    monopolies: tuple[Number, ...] = ()
    equal: EqualBudgetTrace | None = None
    unequal: UnequalBudgetTrace | None = None
    #: What the subroutine returned, before the agents may take their set-aside goods instead.
    returned: Bundles | None = None


def budget_orders(oracle: Oracle) -> list[tuple[int, ...]]:
    """Every way to list the three agents in increasing order of budget."""
    budgets = oracle.instance.budgets
    return [(i, j, k) for i, j, k in permutations(range(3)) if budgets[i] <= budgets[j] <= budgets[k]]


def efx_three_agents(
    oracle: Oracle,
    alpha: Number,
    ties: Ties,
    one_sided: bool = False,
    remaining_case: RemainingCase = efx_unequal_budgets,
) -> ThreeAgentTrace:
    """Run Procedure 2. On three goods or fewer the paper takes a maximum Nash welfare allocation.

    `one_sided` is passed on to Procedure 4. Another `remaining_case` takes the place of Procedure 5.
    """
    instance = oracle.instance
    budgets = instance.budgets
    agents = ties.choose("order of equal budgets", budget_orders(oracle), of_agents=True)
    optimum = ties.choose("maximum Nash welfare", oracle.optima(range(3), instance.everything))
    if instance.size <= 3:
        return ThreeAgentTrace("few-goods", agents, alpha, optimum, optimum)

    aside = set_aside(oracle, optimum, ties)
    reduced = oracle.with_budgets([budgets[agents[0]]] * 3)
    monopolies = tuple([reduced.vmax(i, aside.remaining) for i in range(3)])
    below_alpha = [m * alpha.denominator < alpha.numerator * unit for m, unit in zip(monopolies, aside.scales)]
    equal = unequal = returned = result = None
    if not below_alpha[agents[1]] and not below_alpha[agents[2]]:
        equal = efx_equal_budgets(reduced, aside.remaining, ties, one_sided)
        branch, returned = "equal-budgets", equal.result
    else:
        unequal = remaining_case(oracle, agents, aside.remaining, below_alpha, ties)
        branch = unequal.exit
        if unequal.result is not None:
            returned = tuple([unequal.result[unequal.agents.index(i)] for i in range(3)])
    if returned is not None:
        offers = zip(range(3), aside.goods, returned)
        result = tuple([good if oracle.value(i, good) > oracle.value(i, own) else own for i, good, own in offers])
    return ThreeAgentTrace(branch, agents, alpha, optimum, result, aside, monopolies, equal, unequal, returned)
