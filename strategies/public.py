"""Hypothesis strategies. Each builds its premise, so none filters or calls `assume`.

All of them cover zeros and ties, free and unaffordable goods, a cost equal to a budget, equal and very
unequal budgets, fractions, and numbers beyond 64 bits.
"""

from __future__ import annotations

from collections.abc import Callable, Collection

from hypothesis import strategies as st
from hypothesis.errors import InvalidArgument

from fairness.instance import Allocation, Instance
from strategies import three_agents, two_agents
from strategies.case import Case
from strategies.dice import Dice
from strategies.general import allocated_market, market


class _DrawnDice(Dice):
    def __init__(self, draw: st.DrawFn) -> None:
        self._draw = draw

    def integer(self, low: int, high: int) -> int:
        return self._draw(st.integers(low, high))


@st.composite
def built(draw: st.DrawFn, build: Callable[[Dice], Case]) -> Case:
    """Any builder as a strategy."""
    return build(_DrawnDice(draw))


def _check(least: int, min_goods: int, max_goods: int, agents: int = 1) -> None:
    if not least <= min_goods <= max_goods:
        raise InvalidArgument(f"expected {least} ≤ min_goods ≤ max_goods, got {min_goods} and {max_goods}")
    if agents < 1:
        raise InvalidArgument(f"expected at least one agent, got {agents}")


def _choices(given: str | None, known: Collection[str]) -> list[str]:
    if given is not None and given not in known:
        raise InvalidArgument(f"expected one of {', '.join(known)}; got {given!r}")
    return [*known] if given is None else [given]


def _pair(case: Case) -> tuple[Instance, Allocation]:
    return case.instance, Allocation.unchecked(case.instance, case.bundles or ())


def instances(
    agents: int = 2, *, min_goods: int = 0, max_goods: int = 6, equal_budgets: bool = False
) -> st.SearchStrategy[Instance]:
    """Instances with this many agents."""
    _check(0, min_goods, max_goods, agents)
    cases = built(lambda dice: market(dice, agents, dice.integer(min_goods, max_goods), equal_budgets))
    return cases.map(lambda case: case.instance)


def allocated_instances(
    agents: int = 2, *, min_goods: int = 0, max_goods: int = 6
) -> st.SearchStrategy[tuple[Instance, Allocation]]:
    """Instances, each with a feasible allocation."""
    _check(0, min_goods, max_goods, agents)
    return built(lambda dice: allocated_market(dice, agents, dice.integer(min_goods, max_goods))).map(_pair)


def procedure1_inputs(
    branch: str | None = None, *, min_goods: int = two_agents.MIN_GOODS, max_goods: int = 6
) -> st.SearchStrategy[tuple[Instance, Allocation]]:
    """Two agents and a feasible allocation that send Procedure 1 down a branch.

    `branch` is "loop", "leximin", "swap" or "already-efx"; by default any.
    """
    _check(two_agents.MIN_GOODS, min_goods, max_goods)
    branches = _choices(branch, two_agents.BRANCHES)
    return built(
        lambda dice: two_agents.through_branch(dice, dice.integer(min_goods, max_goods), dice.pick(branches))
    ).map(_pair)


def procedure2_inputs(
    path: str | None = None, *, min_goods: int = three_agents.MIN_GOODS, max_goods: int = 12
) -> st.SearchStrategy[Instance]:
    """Three agents, laid out around a planned path through Procedure 2, which most of them then take.

    `path` is "equal-budgets", "return1", "return2", "return3-keep", "return3-take", or "contested", where
    Procedure 1 has work to do on agents 2 and 3; by default any.
    """
    _check(three_agents.MIN_GOODS, min_goods, max_goods)
    paths = _choices(path, three_agents.PATHS)
    cases = built(lambda dice: three_agents.along_path(dice, dice.integer(min_goods, max_goods), dice.pick(paths)))
    return cases.map(lambda case: case.instance)
