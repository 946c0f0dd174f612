"""Whole campaigns: two workers against one, and peak memory against a run a tenth as long."""

from __future__ import annotations

import argparse
import contextlib
import subprocess
import sys
import tempfile
import time
from statistics import median

import psutil


def _campaign(cases: int, jobs: int) -> tuple[float, float]:
    """Seconds from start to exit, and the peak of the resident memory of all its processes, in MB."""
    command = [sys.executable, "-m", "efxlab", "fuzz", "thm2-efx", "--json", f"--cases={cases}", f"--jobs={jobs}"]
    with tempfile.TemporaryDirectory() as folder:
        start, peak = time.monotonic(), 0
        process = psutil.Popen(command, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        while True:
            with contextlib.suppress(psutil.TimeoutExpired):
                assert process.wait(0.5) == 0
                return time.monotonic() - start, peak / 2**20
            with contextlib.suppress(psutil.NoSuchProcess):
                peak = max(peak, sum(each.memory_info().rss for each in (process, *process.children())))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=int, default=400_000)
    parser.add_argument("--rounds", type=int, default=3, help="the rows take turns, and the median counts")
    args = parser.parse_args()
    plans = (args.cases, 1), (args.cases, 2), (args.cases // 10, 2)
    rounds = [[_campaign(*plan) for plan in plans] for _ in range(args.rounds)]
    rows = [[*map(median, zip(*runs))] for runs in zip(*rounds)]
    print("| cases | workers | seconds | peak memory |\n|--:|--:|--:|--:|")
    for (count, jobs), (seconds, memory) in zip(plans, rows):
        print(f"| {count:,} | {jobs} | {seconds:.1f} | {memory:.0f} MB |")
    print(f"\nTwo workers give {rows[0][0] / rows[1][0]:.2f}× one.")
    print(f"A run ten times as long takes {rows[1][1] / rows[2][1]:.2f}× the memory.")


if __name__ == "__main__":
    main()
