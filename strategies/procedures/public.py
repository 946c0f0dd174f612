"""Hypothesis strategies that aim at one path through a procedure."""

from __future__ import annotations

from collections.abc import Collection

from hypothesis import strategies as st
from hypothesis.errors import InvalidArgument

from fairness.instance import Allocation, Instance
from strategies.procedures import three_agents, two_agents
from strategies.public import as_pair, built, check_sizes


def _choices(given: str | None, known: Collection[str]) -> list[str]:
    if given is not None and given not in known:
        raise InvalidArgument(f"expected one of {', '.join(known)}; got {given!r}")
    return [*known] if given is None else [given]


def procedure1_inputs(
    branch: str | None = None, *, min_goods: int = two_agents.MIN_GOODS, max_goods: int = 6
) -> st.SearchStrategy[tuple[Instance, Allocation]]:
    """Two agents and a feasible allocation that send Procedure 1 down a branch.

    `branch` is "loop", "leximin", "swap" or "already-efx"; by default any.
    """
    check_sizes(two_agents.MIN_GOODS, min_goods, max_goods)
    branches = _choices(branch, two_agents.BRANCHES)
    return built(
        lambda dice: two_agents.through_branch(dice, dice.integer(min_goods, max_goods), dice.pick(branches))
    ).map(as_pair)


def procedure2_inputs(
    path: str | None = None, *, min_goods: int = three_agents.MIN_GOODS, max_goods: int = 12
) -> st.SearchStrategy[Instance]:
    """Three agents, laid out around a planned path through Procedure 2, which most of them then take.

    `path` is "equal-budgets", "return1", "return2", "return3-keep", "return3-take", or "contested", where
    Procedure 1 has work to do on agents 2 and 3; by default any.
    """
    check_sizes(three_agents.MIN_GOODS, min_goods, max_goods)
    paths = _choices(path, three_agents.PATHS)
    cases = built(lambda dice: three_agents.along_path(dice, dice.integer(min_goods, max_goods), dice.pick(paths)))
    return cases.map(lambda case: case.instance)
