"""`check` on Pisinger's hard knapsacks, beside OR-Tools' knapsack solver and HiGHS. Times are seconds of CPU.

python -m benchmarks.knapsacks [--seed N] [--rivals SECONDS]

One agent holds all goods of a class. The other can afford a part of them, and has a good of her own whose value is
set where a verdict turns: at her optimum, just below it, and at the optimum less its worst or its best good. The
rivals only solve the one knapsack. A rival that has no proof after its time counts with that time.
"""

from __future__ import annotations

import argparse
import os
import time
from collections.abc import Callable
from functools import partial
from itertools import product
from typing import TypeVar

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from benchmarks.pisinger import CLASSES, Good, goods_of
from fairness import Allocation, Instance, smax
from fairness.notions import NOTIONS
from fairness.solving.audit import audit

T = TypeVar("T")

SIZES = (50, 200, 1000)
TOPS = (10**4, 10**7)
TARGET = 5


def timed(task: Callable[[], T]) -> tuple[T, float]:
    start = time.process_time()
    return task(), time.process_time() - start


def packed(goods: list[Good], capacity: int) -> list[int]:
    """The values of the goods in the best subset."""
    costs, values = zip(*goods)
    return [values[int(good) - 1] for good in smax(Instance([values], costs, [capacity]), "1")]


def check(goods: list[Good], capacity: int, own: int) -> list[bool | None]:
    costs, values = zip(*goods)
    instance = Instance([[*values, own], [0] * (len(goods) + 1)], [*costs, capacity], [capacity, sum(costs)])
    allocation = Allocation.unchecked(instance, [1 << len(goods), (1 << len(goods)) - 1])
    return [finding.holds for finding in audit(allocation, [NOTIONS[name] for name in ("efx", "ef1", "ef")], 30)]


def or_tools(goods: list[Good], capacity: int, seconds: float) -> tuple[int, bool]:
    """Its branch and bound, which unlike its dynamic programme needs no table over the capacity."""
    from ortools.algorithms.python.knapsack_solver import KnapsackSolver, SolverType

    solver = KnapsackSolver(SolverType.KNAPSACK_MULTIDIMENSION_BRANCH_AND_BOUND_SOLVER, "")
    solver.set_time_limit(seconds)
    solver.init([value for _, value in goods], [[cost for cost, _ in goods]], [capacity])
    return solver.solve(), solver.is_solution_optimal()


def highs(goods: list[Good], capacity: int, seconds: float) -> tuple[int, bool]:
    """With no gap allowed. A subset that fits only within its tolerances is no answer."""
    import highspy

    model = highspy.Highs()
    model.silent()
    for option, setting in (("threads", 1), ("time_limit", seconds), ("mip_rel_gap", 0.0), ("mip_abs_gap", 0.5)):
        model.setOptionValue(option, setting)
    taken = [model.addBinary() for _ in goods]
    model.addConstr(model.qsum(x * cost for x, (cost, _) in zip(taken, goods)) <= capacity)
    model.maximize(model.qsum(x * value for x, (_, value) in zip(taken, goods)))
    chosen = [good for good, x in zip(goods, model.vals(taken)) if x > 0.5]
    if sum(cost for cost, _ in chosen) > capacity:
        return 0, False
    return sum(value for _, value in chosen), model.getModelStatus() == highspy.HighsModelStatus.kOptimal


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--rivals", type=float, default=TARGET, metavar="SECONDS", help="0 leaves them out")
    args = parser.parse_args()
    rivals = (or_tools, highs) if args.rivals else ()
    check(goods_of("subset sum", 50, 10**7, 0), 10**8, 10**8 - 1)  # imports are not timed
    print(f"{'class':32}slowest check   optima" + "".join(f"{rival.__name__:>10}  proven" for rival in rivals))
    missed = False
    for name in CLASSES:
        slowest, ours, theirs, proofs = 0.0, 0.0, [0.0] * len(rivals), [0] * len(rivals)
        for count, top in product(SIZES, TOPS):
            goods = goods_of(name, count, top, args.seed)
            capacity = sum(cost for cost, _ in goods) * (50, 25, 75)[args.seed % 3] // 100
            values, seconds = timed(partial(packed, goods, capacity))
            best, ours = sum(values), ours + seconds
            for own in (best, best - 1, best - min(values), best - max(values)):
                verdicts, seconds = timed(partial(check, goods, capacity, own))
                if verdicts[-1] is (own < best):
                    raise SystemExit(f"{name}, {count} goods: the check contradicts the optimum")
                slowest, missed = max(slowest, seconds), missed or None in verdicts or seconds > TARGET
            for k, rival in enumerate(rivals):
                (value, proven), seconds = timed(partial(rival, goods, capacity, args.rivals))
                if value > best:
                    raise SystemExit(f"{name}, {count} goods: {rival.__name__} beats the optimum")
                theirs[k] += seconds
                proofs[k] += proven and value == best
        columns = "".join(f"{s:10.2f}{n:6}/{len(SIZES) * len(TOPS)}" for s, n in zip(theirs, proofs))
        print(f"{name:32}{slowest:13.2f}{ours:9.2f}{columns}", flush=True)
    print(f"Every check settled within {TARGET} s: {'MISSED' if missed else 'met'}")
    return int(missed)


if __name__ == "__main__":
    raise SystemExit(main())
