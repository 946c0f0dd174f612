"""CPU time to the first violation after a bug is planted: the default search against plain `@given`."""

from __future__ import annotations

import argparse
import math
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from statistics import median

from benchmarks.plain import plain_search
from properties import Claim
from tests.planted import BUGS, default_search, planted, seconds_to_find, watching

Search = Callable[[Sequence[Claim], int, float], object]


def _times(search: Search, position: int, seeds: int, limit: float) -> list[float]:
    """Infinite where the limit was reached."""
    bug = BUGS[position]
    claims = watching(bug)
    search(claims, 0, 0.05)  # imports and caches are not the search
    with planted(bug):
        return [seconds_to_find(claims, seed, limit, search) for seed in range(seeds)]


def _shown(seconds: float, limit: float) -> str:
    return f"> {limit:g} s" if seconds == math.inf else f"{seconds * 1000:,.0f} ms"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--limit", type=float, default=60, help="seconds for the default search")
    parser.add_argument("--baseline-limit", type=float, default=3, help="seconds for the baseline")
    args = parser.parse_args()
    ours, theirs = [], []
    print("| bug | default: median | slowest | plain: median | seeds missed |\n|---|--:|--:|--:|--:|")
    with ProcessPoolExecutor(2) as pool:
        jobs = [
            (
                pool.submit(_times, default_search, position, args.seeds, args.limit),
                pool.submit(_times, plain_search, position, args.seeds, args.baseline_limit),
            )
            for position in range(len(BUGS))
        ]
        for bug, (default, plain) in zip(BUGS, jobs):
            ours += (a := default.result())
            theirs += (b := plain.result())
            cells = _shown(median(a), args.limit), _shown(max(a), args.limit), _shown(median(b), args.baseline_limit)
            print(f"| {bug.name} | {' | '.join(cells)} | {b.count(math.inf)} |", flush=True)
    ratio = min(median(theirs), args.baseline_limit) / median(ours)
    print(
        f"\nOver all {len(ours)} runs the median is {_shown(median(ours), args.limit)} against "
        f"{_shown(median(theirs), args.baseline_limit)}: {ratio:.1f}×. The slowest is {_shown(max(ours), args.limit)}."
    )


if __name__ == "__main__":
    main()
