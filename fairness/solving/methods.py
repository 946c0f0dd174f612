"""`solve`: choose a method, run it, and check what comes out."""

from __future__ import annotations

import math
from dataclasses import replace
from fractions import Fraction
from numbers import Real
from typing import get_args

from fairness.backends.fast import FastOracle
from fairness.backends.optima import welfare
from fairness.bundles import Bundles, union
from fairness.errors import InputError, LimitError
from fairness.exact import brief, tidy
from fairness.instance import Allocation, Instance
from fairness.procedures.printed import as_printed, missed_share, refuse_other_sizes
from fairness.solving.audit import Audit, audit
from fairness.solving.efx.guarantee import promised_share
from fairness.solving.efx.iterated_local_search import fairest
from fairness.solving.mnw.optimum import Optimum
from fairness.solving.progress import Deadline
from fairness.solving.solution import Method, Solution


def solve(
    instance: object, costs: object = None, budgets: object = None, *, method: Method = "auto", time: float = 30.0
) -> Solution:
    """Allocate the goods of an `Instance`, or of valuations, costs and budgets in any shape that it takes.

    auto:     feasible and EFx, nobody envies the unallocated goods, and Nash welfare is as high as the
              search can make it: at least √½ of the optimum for two agents and ½ for more.
    mnw:      maximum Nash welfare, EFx or not.
    best-efx: the EFx allocation with the most Nash welfare; a `LimitError` if that cannot be proven.
    paper:    the printed procedure for two or three agents; `warnings` names each promise that it breaks.

    After `time` seconds the search goes on from the best allocation found, which then stands in for the
    optimum, and `ratio` is measured against an upper bound.
    """
    if method not in get_args(Method):
        raise InputError(f"method: expected one of {', '.join(get_args(Method))}, got {brief(method)}")
    if isinstance(time, bool) or not isinstance(time, Real | float) or not 0 < float(time) < math.inf:
        raise InputError(f"time: expected a positive number of seconds, got {brief(time)}")
    deadline = Deadline(0.95 * float(time))  # the rest is for the final check
    if not isinstance(instance, Instance):
        instance = Instance(instance, costs, budgets)
    elif costs is not None or budgets is not None:
        raise InputError("an Instance has its own costs and budgets; give no others beside it")
    if method == "paper":
        refuse_other_sizes(instance)

    optimum = Optimum(instance, deadline if method == "mnw" else deadline.share(0.65))
    if method == "mnw":
        return _described(method, optimum, optimum.bundles, False)[0]
    if method == "paper":
        return _paper(optimum)
    bundles, proven = fairest(optimum, deadline)
    if method == "best-efx" and not proven:
        raise LimitError(
            f"no EFx allocation of {len(instance.goods)} goods to {len(instance.agents)} agents could be proven the "
            f"best within the limits on size and time ({time:g} s); method auto returns the best one found"
        )
    solution, findings = _described(method, optimum, bundles, proven)
    _require_promises(solution, findings, optimum)
    return solution


def _described(method: Method, optimum: Optimum, bundles: Bundles, best_efx: bool) -> tuple[Solution, Audit]:
    """The solution, checked afresh on the caller's own numbers."""
    instance = optimum.instance
    oracle, allocation = FastOracle(instance), Allocation.unchecked(instance, bundles)
    findings = audit(allocation, oracle)
    if findings.overspent or sum(bundles) != union(bundles):
        raise LimitError("efxlab failed its own check: the allocation is not feasible")
    servable, product = welfare(oracle, range(len(bundles)), optimum.bundles)
    values = {agent: tidy(oracle.value(i, bundles[i])) for i, agent in enumerate(instance.agents)}
    bound, efx = tidy(product * optimum.headroom), not findings.efx
    solution = Solution(method, allocation, values, efx, findings.ef, servable, bound, optimum.proven, best_efx)
    return replace(solution, best_efx=best_efx or (efx and solution.optimal)), findings


def _require_promises(solution: Solution, findings: Audit, optimum: Optimum) -> None:
    needed = promised_share(solution.servable) * solution.bound / optimum.headroom
    for broken, fault in (
        (findings.efx, "it is not EFx"),
        (findings.tempted, "somebody envies the unallocated goods"),
        (solution.served < solution.servable or solution.product < needed, "it has too little Nash welfare"),
    ):
        if broken:
            raise LimitError(f"efxlab failed its own check of the allocation: {fault}")


def _paper(optimum: Optimum) -> Solution:
    bundles, warnings = as_printed(optimum.instance, optimum.bundles)
    solution, findings = _described("paper", optimum, bundles, False)
    if findings.efx:
        envy = findings.efx[0]
        warnings.append(f"the paper promises EFx, but agent {brief(envy.agent)} EFx-envies agent {brief(envy.toward)}")
    if solution.servable == len(bundles):
        warnings += missed_share(
            list(solution.values.values()), solution.bound / Fraction(optimum.headroom), solution.ratio
        )
    return replace(solution, warnings=tuple(warnings))
