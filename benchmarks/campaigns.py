"""Whole campaigns: two workers against one, and peak memory against a run a tenth as long."""

from __future__ import annotations

import argparse
import contextlib
import subprocess
import sys
import tempfile
import time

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
    parser.add_argument("--cases", type=int, default=900_000)
    cases = parser.parse_args().cases
    print("| cases | workers | seconds | peak memory |\n|--:|--:|--:|--:|")
    rows = []
    for count, jobs in ((cases, 1), (cases, 2), (cases // 10, 2)):
        rows.append(row := _campaign(count, jobs))
        print(f"| {count:,} | {jobs} | {row[0]:.1f} | {row[1]:.0f} MB |", flush=True)
    print(f"\nTwo workers give {rows[0][0] / rows[1][0]:.2f}× one.")
    print(f"A run ten times as long takes {rows[1][1] / rows[2][1]:.2f}× the memory.")


if __name__ == "__main__":
    main()
