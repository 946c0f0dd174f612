"""How reliably `verify` finds the paper's errors from an empty archive, seed by seed. Times are on the wall clock."""

from __future__ import annotations

import argparse
import json
import math
import signal
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path
from statistics import median

#: Errors with small witnesses: the claims, the time limit, and the most goods that a witness may have.
SMALL = (("lemma2 lemma3 thm2-values thm2-nsw", 45, 4), ("thm3-efx", 50, 12))
#: Errors that need many goods or a rare run, and the time limit for each.
DEEP = ("lemma15-step-envy-2-1", "lemma11", "lemma15-step-reaches-alpha", "lemma12-nsw", "thm3-nsw")
DEEP_SECONDS = 120


def _verify(claims: str, seconds: int, seed: int, folder: str) -> subprocess.Popen[bytes]:
    flags = ["--fresh", "--json", "--jobs=2", f"--time={seconds}", f"--seed={seed}", "--archive=found"]
    command = [sys.executable, "-m", "efxlab", "verify", *claims.split(), *flags]
    return subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)


def _whole_run(claims: str, seconds: int, seed: int) -> dict:
    with tempfile.TemporaryDirectory() as folder:
        return json.loads(_verify(claims, seconds, seed, folder).communicate()[0])


def _until_stored(claim: str, seed: int) -> float:
    """The seconds until a confirmed counterexample is in the archive. The run is then stopped, unminimised."""
    with tempfile.TemporaryDirectory() as folder:
        start, process = time.monotonic(), _verify(claim, DEEP_SECONDS, seed, folder)
        while process.poll() is None and not any(Path(folder, "found").glob("*.json")):
            time.sleep(0.1)
        seconds = time.monotonic() - start
        process.send_signal(signal.SIGINT)
        (row,) = json.loads(process.communicate()[0])["claims"]
        return seconds if row["verdict"] == "refuted" else math.inf


def _small(seeds: range) -> None:
    print("| claims | limit | seeds that refute all | … small, under every tie-break | median run |")
    print("|---|--:|--:|--:|--:|")
    for claims, seconds, goods in SMALL:
        runs = [_whole_run(claims, seconds, seed) for seed in seeds]
        witnesses = [[row["counterexample"] for row in run["claims"]] for run in runs]
        small = sum(
            all(w and "counts" not in w and len(w["costs"]) <= goods and w["ties"] == "all" for w in run)
            for run in witnesses
        )
        typical = median(run["seconds"] for run in runs)
        cells = f"{sum(map(all, witnesses))} of {len(seeds)}", f"{small}, at most {goods} goods", f"{typical:.0f} s"
        print(f"| `{claims}` | {seconds} s | {' | '.join(cells)} |", flush=True)
    branches = sum((Counter(run["branches"]["ThreeAgents"]) for run in runs), Counter())
    print("\nBranches:", ", ".join(f"{name} {count / branches.total():.1%}" for name, count in branches.most_common()))


def _deep(claims: list[str], seeds: range) -> None:
    print("| claim | seeds that refute it | median | slowest |\n|---|--:|--:|--:|")
    for claim in claims:
        times = [_until_stored(claim, seed) for seed in seeds]
        shown = [f"{it:.0f} s" if math.isfinite(it) else f"> {DEEP_SECONDS} s" for it in (median(times), max(times))]
        print(f"| `{claim}` | {sum(map(math.isfinite, times))} of {len(seeds)} | {' | '.join(shown)} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("claims", nargs="*", help="time only these, until a counterexample is stored")
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--small", action="store_true", help="only the errors with small witnesses")
    args = parser.parse_args()
    if not args.claims:
        _small(range(args.seeds))
    if not args.small:
        _deep(args.claims or list(DEEP), range(args.seeds))


if __name__ == "__main__":
    main()
