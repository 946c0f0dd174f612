"""Hypothesis strategies. Each builds its premise, so none filters or calls `assume`.

All of them cover zeros and ties, free and unaffordable goods, a cost equal to a budget, equal and very
unequal budgets, fractions, and numbers beyond 64 bits.
"""

from __future__ import annotations

from collections.abc import Callable

from hypothesis import strategies as st
from hypothesis.errors import InvalidArgument

from fairness.instance import Allocation, Instance
from strategies.case import Case
from strategies.dice import Dice
from strategies.domains import DomainLike, read_domain
from strategies.general import allocated_market, market
from strategies.tight import tight_market


class _DrawnDice(Dice):
    def __init__(self, draw: st.DrawFn) -> None:
        self._draw = draw

    def integer(self, low: int, high: int) -> int:
        return self._draw(st.integers(low, high))


@st.composite
def built(draw: st.DrawFn, build: Callable[[Dice], Case]) -> Case:
    """Any builder as a strategy."""
    return build(_DrawnDice(draw))


def check_sizes(least: int, min_goods: int, max_goods: int, agents: int = 1) -> None:
    if not least <= min_goods <= max_goods:
        raise InvalidArgument(f"expected {least} ≤ min_goods ≤ max_goods, got {min_goods} and {max_goods}")
    if agents < 1:
        raise InvalidArgument(f"expected at least one agent, got {agents}")


def as_pair(case: Case) -> tuple[Instance, Allocation]:
    return case.instance, Allocation.unchecked(case.instance, case.bundles or ())


def instances(
    agents: int = 2, *, min_goods: int = 0, max_goods: int = 6, equal_budgets: bool = False, domain: DomainLike = None
) -> st.SearchStrategy[Instance]:
    """Instances with this many agents, inside a domain such as "no-budgets,identical-values".

    >>> from hypothesis import find
    >>> find(instances(domain="binary-values,positive-values", min_goods=2), lambda _: True).values
    ((1, 1), (1, 1))
    """
    check_sizes(0, min_goods, max_goods, agents)
    within = read_domain(domain, "domain")
    if equal_budgets:
        within &= read_domain("equal-budgets")

    def build(dice: Dice) -> Case:
        goods = dice.integer(min_goods, max_goods)
        if dice.one_in(4):
            return within.project(tight_market(dice, agents, goods))
        return within.project(market(dice, agents, goods, equal_budgets))

    return built(build).map(lambda case: case.instance)


def allocated_instances(
    agents: int = 2, *, min_goods: int = 0, max_goods: int = 6, domain: DomainLike = None
) -> st.SearchStrategy[tuple[Instance, Allocation]]:
    """Instances inside the domain, each with a feasible allocation."""
    check_sizes(0, min_goods, max_goods, agents)
    cases = built(lambda dice: allocated_market(dice, agents, dice.integer(min_goods, max_goods)))
    return cases.map(read_domain(domain, "domain").project).map(as_pair)
