"""Could each standing claim have failed? Make it false, give the search that claim alone, and see if it notices."""

from __future__ import annotations

import argparse
import contextlib
import math
from concurrent.futures import ProcessPoolExecutor
from fnmatch import fnmatchcase
from functools import partial
from statistics import median

from benchmarks.mutants import Tighter, mutants
from fairness.backends import compiled  # noqa: F401  Loading it is not part of any search.
from tests.planted import alarmed, planted, seconds_to_find


def _seconds(position: int, seeds: int, limit: float) -> list[float]:
    """CPU time to the first violation on each seed; infinite where the limit was reached."""
    claim, change = mutants()[position]
    tighter = isinstance(change, Tighter)
    claims = [alarmed(change.applied(claim) if tighter else claim)]
    with contextlib.nullcontext() if tighter else planted(change):
        return [seconds_to_find(claims, seed, limit) for seed in range(seeds)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("claims", nargs="*", default=["*"], help="ids or patterns")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--limit", type=float, default=10, help="CPU seconds for each search")
    parser.add_argument("--jobs", type=int, default=2)
    args = parser.parse_args()
    rows = {k: row for k, row in enumerate(mutants()) if any(fnmatchcase(row[0].id, p) for p in args.claims)}
    every: list[float] = []
    print("| claim | change | caught | median |\n|---|---|--:|--:|")
    with ProcessPoolExecutor(args.jobs) as pool:
        results = pool.map(partial(_seconds, seeds=args.seeds, limit=args.limit), rows)
        for (claim, change), times in zip(rows.values(), results):
            every += times
            caught, typical = sum(map(math.isfinite, times)), median(times)
            shown = f"{typical * 1000:,.0f} ms" if math.isfinite(typical) else f"> {args.limit:g} s"
            print(f"| `{claim.id}` | {change.name} | {caught}/{args.seeds} | {shown} |", flush=True)
    caught, ids = sum(map(math.isfinite, every)), {claim.id for claim, _ in rows.values()}
    print(
        f"\n{len(rows)} changes to {len(ids)} claims: {caught} of {len(every)} searches ({caught / len(every):.1%}) "
        f"catch theirs within {args.limit:g} s. The median is {median(every) * 1000:,.0f} ms."
    )


if __name__ == "__main__":
    main()
