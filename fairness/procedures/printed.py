"""The printed procedures as a method of `solve`, with what they promise."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from math import prod

from fairness.backends.fast import FastOracle
from fairness.bundles import Bundles
from fairness.errors import InputError
from fairness.exact import Number
from fairness.instance import Instance
from fairness.procedures.procedure1 import efx_two_agents
from fairness.procedures.procedure2 import ALPHA, efx_three_agents
from fairness.ties import FIRST

# By number of agents: the promised share of the optimum's product, and the ratio that it amounts to.
_PROMISES = {2: (Fraction(1, 2), "√½"), 3: (Fraction(1, 171**3), "1/171")}


def refuse_other_sizes(instance: Instance) -> None:
    if len(instance.agents) not in _PROMISES:
        raise InputError(
            f"the paper's procedures take 2 or 3 agents, not {len(instance.agents)}; method auto takes any"
        )


def missed_share(values: Sequence[Number], best_product: Number, ratio: float) -> list[str]:
    """A warning if these values have less of the best product than is promised. `ratio` is only shown."""
    share, promised = _PROMISES[len(values)]
    if prod(values) >= share * best_product:
        return []
    return [f"the paper promises {promised} of the optimal Nash welfare, but this has {ratio:.4f}"]


def as_printed(instance: Instance, optimum: Bundles) -> tuple[Bundles, list[str]]:
    """The procedure's output, and the broken promises that only its trace shows."""
    oracle = FastOracle(instance)
    stuck = "the printed procedure gets stuck and returns nothing; this is the allocation that it started from"
    if len(optimum) == 3:
        three = efx_three_agents(oracle, ALPHA, FIRST)
        return (three.optimum, [stuck]) if three.result is None else (three.result, [])
    two = efx_two_agents(oracle, (0, 1), optimum, FIRST)
    if two.result is None:
        return optimum, [stuck]
    bundles = two.bundle(0), two.bundle(1)
    changes = [(oracle.value(i, optimum[i]), oracle.value(i, bundles[i])) for i in (0, 1)]
    if any(2 * new < old for old, new in changes) or all(new < old for old, new in changes):
        facts = " and ".join(f"from {old} to {new}" for old, new in changes)
        return bundles, [f"the paper promises that one agent loses nothing and the other half at most; they go {facts}"]
    return bundles, []
