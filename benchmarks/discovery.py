"""How reliably `verify` finds the paper's errors from an empty archive, seed by seed."""

from __future__ import annotations

import argparse
import json
import subprocess
import sys
import tempfile
from collections import Counter
from statistics import median

#: The claims, the time limit, and the most goods that a witness may have.
TARGETS = (("lemma2 lemma3 thm2-values thm2-nsw", 45, 4), ("thm3-efx", 50, 12))


def _verify(claims: str, seconds: int, seed: int) -> dict:
    flags = ["--fresh", "--json", "--jobs=2", f"--time={seconds}", f"--seed={seed}"]
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "efxlab", "verify", *claims.split(), *flags]
        return json.loads(subprocess.run(command, cwd=folder, capture_output=True, check=False).stdout)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=10)
    seeds = parser.parse_args().seeds
    print("| claims | limit | seeds that refute all | … small, under every tie-break | median run |")
    print("|---|--:|--:|--:|--:|")
    for claims, seconds, goods in TARGETS:
        runs = [_verify(claims, seconds, seed) for seed in range(seeds)]
        witnesses = [[row["counterexample"] for row in run["claims"]] for run in runs]
        small = sum(all(w and len(w["costs"]) <= goods and w["ties"] == "all" for w in run) for run in witnesses)
        typical = median(run["seconds"] for run in runs)
        cells = f"{sum(map(all, witnesses))} of {seeds}", f"{small}, at most {goods} goods", f"{typical:.0f} s"
        print(f"| `{claims}` | {seconds} s | {' | '.join(cells)} |", flush=True)
    branches = sum((Counter(run["branches"]["ThreeAgents"]) for run in runs), Counter())
    print("\nBranches:", ", ".join(f"{name} {count / branches.total():.1%}" for name, count in branches.most_common()))


if __name__ == "__main__":
    main()
