"""The paper's other definitions, by name."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from fairness.backends.fast import FastOracle
from fairness.bundles import Bundle, union
from fairness.errors import InputError, LimitError
from fairness.exact import Number, to_number
from fairness.instance import Allocation, Instance
from fairness.solving.mnw.optimum import Optimum
from fairness.solving.progress import Deadline


def _bundle(instance: Instance, goods: Iterable[str] | None) -> Bundle:
    return instance.everything if goods is None else instance.bundle(goods)


def vmax(instance: Instance, agent: str, goods: Iterable[str] | None = None) -> Number:
    """The most that an agent can get from these goods (by default, all) within her budget."""
    return FastOracle(instance).vmax(instance.agent_number(agent), _bundle(instance, goods))


def smax(instance: Instance, agent: str, goods: Iterable[str] | None = None) -> tuple[str, ...]:
    """An affordable subset that attains `vmax`."""
    subsets = FastOracle(instance).best_subsets(instance.agent_number(agent), _bundle(instance, goods))
    return instance.names(next(subsets))


def monopoly_value(instance: Instance, agent: str, budget: object) -> Number:
    """The most that an agent could get from all goods with this budget."""
    oracle = FastOracle(instance).with_budgets([to_number(budget, "budget")] * len(instance.agents))
    return oracle.vmax(instance.agent_number(agent), instance.everything)


def efx_graph(instance: Instance, bundles: Sequence[Iterable[str]]) -> dict[str, list[int]]:
    """The EFx-feasibility graph: for each agent, the positions of the bundles she is joined to."""
    masks = tuple(map(instance.bundle, bundles))
    if sum(masks) != union(masks):
        raise InputError("bundles: a good is given twice")
    oracle = FastOracle(instance)
    return {agent: oracle.edges(i, masks) for i, agent in enumerate(instance.agents)}


def leximin_split(instance: Instance, agent: str, goods: Iterable[str] | None = None) -> tuple[tuple[str, ...], ...]:
    """The leximin++ split of these goods in two, under the agent's vmax."""
    splits = FastOracle(instance).leximin_splits(instance.agent_number(agent), _bundle(instance, goods))
    return tuple(map(instance.names, next(splits)))


def max_nash_welfare(instance: Instance) -> Allocation:
    """A feasible allocation with the most agents of positive value, and then the largest product.

    Raises `LimitError` if none is proven within a minute; `solve` can settle for less.
    """
    optimum = Optimum(instance, Deadline(60))
    if not optimum.proven:
        raise LimitError(f"maximum Nash welfare on {len(instance.goods)} goods could not be proven in time")
    return Allocation.unchecked(instance, optimum.bundles)
