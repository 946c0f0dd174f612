"""Which of two cases is simpler, and when two are the same up to names and units."""

from __future__ import annotations

import hashlib
from itertools import permutations

from fairness.exact import as_integers
from strategies.case import Case
from strategies.edits import goods_of, rows_of, with_agents, with_rows

# With more agents their orders are too many to try, and a renamed copy may be stored a second time.
_PERMUTED_AGENTS = 6


def complexity(case: Case) -> tuple[object, ...]:
    """Fewer kinds, then fewer goods; then fewer agents, default parameters, whole and small numbers, a tidy order.

    Without counts each good is a kind.
    A free good or a budget of zero counts against a case, since a reader might dismiss it as degenerate.
    """
    numbers = [number for row in rows_of(case) for number in row]
    return (
        len(case.instance.one_each.costs),
        case.instance.size,
        len(case.instance.agents),
        len(case.parameters),
        sum(number.denominator != 1 for number in numbers),
        case.instance.one_each.costs.count(0) + case.instance.budgets.count(0),
        sum(number.numerator + number.denominator for number in numbers),
        case.instance.budgets,
        [good.nameless for good in goods_of(case)],
    )


def fingerprint(case: Case, claim: str = "") -> str:
    """Equal for cases that differ only in names, order, the unit of money and each agent's unit of value."""
    scaled = with_rows(case, [as_integers(row) for row in rows_of(case)])
    agents = range(len(case.instance.agents))
    orders = permutations(agents) if len(agents) <= _PERMUTED_AGENTS else [agents]
    renamed = (with_agents(scaled, order) for order in orders)
    least = min((other.instance.budgets, sorted(good.nameless for good in goods_of(other))) for other in renamed)
    parameters = [f"{name}={value}" for name, value in case.parameters]
    return hashlib.sha256(repr((claim, least, parameters, case.bundles is None)).encode()).hexdigest()[:12]
