"""The whole Z3 stage at its default scopes, and how soon the search along paths refutes Theorem 3."""

from __future__ import annotations

import argparse
import os
import time
from collections import Counter

from efxlab.engine.proving import prove_claims
from properties.registry import builtin_claims
from properties.smt.queries import AlongPaths


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=5, help="searches along paths")
    parser.add_argument("--time", type=float, default=120, help="seconds for each row")
    parser.add_argument("--jobs", type=int, default=2)
    options = parser.parse_args()
    claims = builtin_claims().values()
    searches = [claim for claim in claims if isinstance(claim.query, AlongPaths)]
    rows = [("all other claims", [claim for claim in claims if claim not in searches], 0)]
    rows += [(f"`{claim.id}`, seed {seed}", [claim], seed) for claim in searches for seed in range(options.seeds)]
    print("| claims | wall | CPU | verdicts |\n|---|---|---|---|")
    for name, chosen, seed in rows:
        start, used = time.monotonic(), sum(os.times()[:4])
        proofs = prove_claims(chosen, seconds=options.time, jobs=options.jobs, seed=seed)
        wall, cpu = time.monotonic() - start, sum(os.times()[:4]) - used
        verdicts = ", ".join(f"{n} {verdict}" for verdict, n in Counter(p.verdict for p in proofs.values()).items())
        print(f"| {name} | {wall:.1f} s | {cpu:.1f} s | {verdicts} |", flush=True)


if __name__ == "__main__":
    main()
