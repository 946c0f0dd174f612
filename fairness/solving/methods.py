"""`solve`: choose a method, run it, and check what comes out."""

from __future__ import annotations

import math
from dataclasses import replace
from fractions import Fraction
from numbers import Real
from typing import get_args

from fairness.backends.knapsack import SECOND
from fairness.backends.optima import welfare
from fairness.bundles import Bundles, union
from fairness.envy import efx_violation
from fairness.errors import InputError, LimitError
from fairness.exact import brief, tidy
from fairness.instance import Allocation, Instance
from fairness.judge import Judge
from fairness.notions import NOTIONS
from fairness.procedures.printed import as_printed, missed_share, refuse_other_sizes
from fairness.solving.audit import audit
from fairness.solving.efx.guarantee import promised_share
from fairness.solving.efx.iterated_local_search import fairest
from fairness.solving.mnw.optimum import Optimum
from fairness.solving.progress import Deadline
from fairness.solving.solution import Method, Solution

# With more copies than this, and ten or more of a kind on average, a longer search gains next to nothing.
_MANY_COPIES = 400
# So it gets a share of the time by the number of agents times kinds, and all of it from here on.
_PAIRS_FOR_FULL_TIME = 250
# Under a shorter limit than this, the steps that keep a promise go on beyond it, for up to a second's work each.
_SHORT = 2.0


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
    optimum, and `ratio` is measured against an upper bound. The result is EFx even then, and `warnings`
    names any other promise that could not be kept or checked in the time.

    >>> solve({"ann": {"piano": 9, "desk": 2}, "bob": {"piano": 5, "desk": 5}}).allocation
    Allocation({'ann': ('piano',), 'bob': ('desk',)})
    """
    if method not in get_args(Method):
        raise InputError(f"method: expected one of {', '.join(get_args(Method))}, got {brief(method)}")
    if isinstance(time, bool) or not isinstance(time, Real | float) or not 0 < float(time) < math.inf:
        raise InputError(f"time: expected a positive number of seconds, got {brief(time)}")
    end = Deadline(0.97 * float(time))
    deadline = end.share(0.93)  # the rest is for the final check
    if not isinstance(instance, Instance):
        instance = Instance(instance, costs, budgets)
    elif costs is not None or budgets is not None:
        raise InputError("an Instance has its own costs and budgets; give no others beside it")
    if method == "paper":
        refuse_other_sizes(instance)
    if instance.size > max(_MANY_COPIES, 10 * (kinds := len(instance.one_each.costs))):
        deadline = deadline.share(min(max(len(instance.agents) * kinds / _PAIRS_FOR_FULL_TIME, 0.2), 1))

    least = SECOND * max(1 - float(time) / _SHORT, 0.1)
    optimum = Optimum(instance, deadline if method == "mnw" else deadline.share(0.5 if instance.kinds else 0.65))
    if method == "mnw":
        return _described(method, optimum, optimum.bundles, end, least)
    if method == "paper":
        return _paper(optimum, end, least)
    bundles, proven = fairest(optimum, deadline, least)
    if method == "best-efx" and not proven:
        raise LimitError(
            f"no EFx allocation of {instance.size} goods to {len(instance.agents)} agents could be proven the "
            f"best within the limits on size and time ({time:g} s); method auto returns the best one found"
        )
    return _described(method, optimum, bundles, end, least, proven)


def _described(
    method: Method, optimum: Optimum, bundles: Bundles, end: Deadline, least: float, best_efx: bool = False
) -> Solution:
    """The solution, checked afresh on the caller's own numbers."""
    instance, promised = optimum.instance, method in ("auto", "best-efx")
    judge, allocation = Judge(instance), Allocation.unchecked(instance, bundles)
    notions = [NOTIONS[name] for name in ("feasible", "efx", "ef", *(["charity"] if promised else []))]
    feasible, efx, ef, *charity = audit(allocation, notions, end.left, least)
    if not feasible.holds or sum(bundles) != union(bundles):
        raise LimitError("efxlab failed its own check: the allocation is not feasible")
    if promised and efx.violations:
        raise LimitError("efxlab failed its own check of the allocation: it is not EFx")
    servable, product = welfare(judge, range(len(bundles)), optimum.bundles)
    values = {agent: tidy(judge.value(i, bundles[i])) for i, agent in enumerate(instance.agents)}
    bound = tidy(product * optimum.headroom)
    # The search has shown its own results to be EFx, by exact knapsacks for which it had more time.
    fair = True if promised else efx.holds
    solution = Solution(method, allocation, values, fair, tuple(ef.envy), servable, bound, optimum.proven, best_efx)
    doubts = [] if ef.complete else ["some envy may be missing from the list"]
    if fair is None:
        doubts.append("it is unknown whether the allocation is EFx")
    if promised and charity[0].holds is not True and (charity[0].violations or not solution.optimal):
        doubts.append(f"somebody {'envies' if charity[0].violations else 'may envy'} the unallocated goods")
    if promised and (solution.served < servable or solution.product < promised_share(servable) * product):
        doubts.append("the Nash welfare is below the guarantee")
    warnings = tuple(f"the limits on time ended the work early: {doubt}" for doubt in doubts)
    best_efx = best_efx or (bool(fair) and solution.optimal)
    return replace(solution, best_efx=best_efx, warnings=warnings, envy_complete=ef.complete)


def _paper(optimum: Optimum, end: Deadline, least: float) -> Solution:
    bundles, warnings = as_printed(optimum.instance, optimum.bundles)
    solution = _described("paper", optimum, bundles, end, least)
    if solution.efx is False:
        envy = efx_violation(optimum.instance, solution.allocation)
        assert envy is not None
        warnings.append(f"the paper promises EFx, but agent {brief(envy.agent)} EFx-envies agent {brief(envy.toward)}")
    if solution.servable == len(bundles):
        warnings += missed_share(
            list(solution.values.values()), solution.bound / Fraction(optimum.headroom), solution.ratio
        )
    return replace(solution, warnings=(*warnings, *solution.warnings))
