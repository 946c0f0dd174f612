"""CPU time to evaluate `thm3-nsw` on goods in kinds, and how it grows with the copies."""

from __future__ import annotations

import argparse
import time
from collections.abc import Callable
from functools import partial
from random import Random
from statistics import median, quantiles

from fairness import Instance, LimitError
from fairness.backends import oracle_for
from fairness.backends.counted import prices  # noqa: F401  Loading numpy is not part of any run.
from fairness.ties import FIRST
from properties import builtin_claims
from properties.evaluation import evaluate_case, trial
from strategies.case import Case

_GOODS = 2000
_KINDS = 9


def _drawn(seed: int, times: int) -> Case:
    """Most goods are in three kinds that one agent each values. The rest are in small kinds that any may want."""
    random = Random(seed)
    small = [random.randint(1, 15) for _ in range(random.randint(2, _KINDS - 3))]
    first = random.randint(10, 100)
    second = random.randint(100, _GOODS - 300)
    counts = [first, second, _GOODS - first - second - sum(small), *small]
    costs = [random.randint(1, 50) for _ in counts]
    values = [
        [random.randint(1, 100) if kind == agent else 0 for kind in range(3)]
        + [random.choice((0, random.randint(1, 100))) for _ in small]
        for agent in range(3)
    ]
    total = sum(cost * count for cost, count in zip(costs, counts))
    budgets = [random.randint(100, 600), *(random.randint(total // 4, total) for _ in range(2))]
    return Case(Instance(values, costs, [times * it for it in budgets], counts=[times * it for it in counts]))


def _milliseconds(work: Callable[[], object]) -> float:
    start = time.process_time()
    try:
        work()
    except LimitError:
        return float("inf")
    return 1000 * (time.process_time() - start)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--instances", type=int, default=100)
    parser.add_argument("--walk", type=float, default=0.5, help="seconds for the walk through all tie-breaks")
    args, claim = parser.parse_args(), builtin_claims()["thm3-nsw"]
    print("| goods | one run: median | nine in ten | slowest | all tie-breaks walked in time |\n|--:|--:|--:|--:|--:|")
    for times in (1, 10, 100):
        cases = [_drawn(seed, times) for seed in range(args.instances)]
        runs = [_milliseconds(partial(trial, claim, oracle_for(case.instance), case, FIRST)) for case in cases]
        cells = [f"{number:,.1f} ms" for number in (median(runs), quantiles(runs, n=10)[-1], max(runs))]
        walked = "–"
        if times == 1:
            outcomes = [evaluate_case(claim, case, seconds=args.walk).outcome for case in cases]
            walked = f"{len(cases) - outcomes.count('unknown')} of {len(cases)}"
        print(f"| {_GOODS * times:,} | {' | '.join(cells)} | {walked} |", flush=True)


if __name__ == "__main__":
    main()
