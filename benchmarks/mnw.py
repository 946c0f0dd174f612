"""Exact maximum Nash welfare against the usual baseline: Spliddit's log-linearised MILP with budget rows, in HiGHS.

python -m benchmarks.mnw             the speed targets
python -m benchmarks.mnw --solvers   also HiGHS and CP-SAT alone, each on a model with few tangents
"""

from __future__ import annotations

import argparse
import math
import os
import statistics
import time
from collections.abc import Callable

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import highspy

from fairness import Instance, solve
from fairness.solving.mnw.cp_sat import prove
from fairness.solving.mnw.matching import largest_matching
from fairness.solving.parts import Part
from fairness.solving.progress import Deadline, Record, values_of
from tests.solving.markets import uniform

# Goods for three agents, and the number of instances.
SIZES = ((8, 20), (14, 20), (20, 20), (40, 6))
# The speed-up to reach on every instance.
TARGET = 10
SOLVER_SECONDS = 20


def milp(instance: Instance, spacing: float = 1.0) -> int:
    """The product that HiGHS reaches, at its default tolerances.

    The logarithm lies below the chord from k to k + 1 for every odd k, or for k that grow by `spacing`.
    """
    model = highspy.Highs()
    model.silent()
    model.setOptionValue("threads", 1)
    model.setOptionValue("time_limit", SOLVER_SECONDS)
    holds = [[model.addBinary() for _ in instance.goods] for _ in instance.agents]
    for column in zip(*holds):
        model.addConstr(model.qsum(column) <= 1)
    logs = []
    for own, row, budget in zip(holds, instance.values, instance.budgets):
        model.addConstr(model.qsum(x * cost for x, cost in zip(own, instance.costs)) <= budget)
        value, log = model.addVariable(1, sum(row)), model.addVariable()
        model.addConstr(model.qsum(x * worth for x, worth in zip(own, row)) == value)
        k = 1
        while k <= sum(row):
            slope = math.log(k + 1) - math.log(k)
            model.addRow(-math.inf, math.log(k) - slope * k, 2, [log.index, value.index], [1, -slope])
            k = max(k + 2, int(k * spacing))
        logs.append(log)
    model.maximize(model.qsum(logs))
    return math.prod(
        sum(v for v, x in zip(row, model.vals(own)) if x > 0.5) for row, own in zip(instance.values, holds)
    )


def cp_sat(instance: Instance) -> int:
    part = Part(instance, range(len(instance.agents)), instance.everything)
    record = Record(part.market, largest_matching(part.market).bundles)
    prove(record, Deadline(SOLVER_SECONDS))
    return math.prod(values_of(instance, part.outward(record.bundles, record.bundles)))


def efxlab(instance: Instance) -> int:
    solution = solve(instance, method="mnw")
    if not solution.optimal:
        raise SystemExit(f"no proof for {instance}")
    return int(solution.product)


def timed(method: Callable[[Instance], int], instances: list[Instance]) -> tuple[list[float], list[int]]:
    seconds, products = [], []
    for instance in instances:
        start, runs = time.process_time(), 1
        products.append(method(instance))
        while time.process_time() - start < 0.05:  # one run of a millisecond is mostly noise
            method(instance)
            runs += 1
        seconds.append((time.process_time() - start) / runs)
    return seconds, products


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--solvers", action="store_true")
    rivals: dict[str, Callable[[Instance], int]] = {"baseline": milp}
    if parser.parse_args().solvers:
        rivals |= {"HiGHS": lambda instance: milp(instance, 1.02), "CP-SAT": cp_sat}
    for method in (efxlab, *rivals.values()):
        method(uniform(3, 8, 0))  # imports are not timed
    efxlab(uniform(3, 20, 0))

    print("size     method    mean CPU s  optimal  ÷ efxlab  least ÷  target")
    missed = False
    for goods, count in SIZES:
        instances = [uniform(3, goods, seed) for seed in range(count)]
        ours, optima = timed(efxlab, instances)
        print(f"3 × {goods:<4} efxlab    {statistics.mean(ours):10.4f}  {count:>4}/{count}")
        for name, method in rivals.items():
            theirs, products = timed(method, instances)
            if any(product > optimum for product, optimum in zip(products, optima)):
                raise SystemExit(f"{name} beats an allocation that efxlab calls optimal")
            ratio, least = sum(theirs) / sum(ours), min(a / b for a, b in zip(theirs, ours))
            verdict = f"{TARGET}× {'met' if least >= TARGET else 'MISSED'}" if name == "baseline" else ""
            missed |= name == "baseline" and least < TARGET
            found = sum(product == optimum for product, optimum in zip(products, optima))
            row = f"{statistics.mean(theirs):10.4f}  {found:>4}/{count:<2}  {ratio:7.1f}×  {least:6.1f}×  {verdict}"
            print(f"{'':8} {name:9} {row}", flush=True)
    return int(missed)


if __name__ == "__main__":
    raise SystemExit(main())
