"""CPU time to the first violation from an empty archive, with and without the builders that aim at a known gap."""

from __future__ import annotations

import argparse
import math
from statistics import median
from unittest import mock

from fairness.backends import compiled  # noqa: F401  Loading it is not part of any search.
from properties import builtin_claims
from properties.papers.ggt.sources import through_procedure2
from tests.planted import alarmed, seconds_to_find

CLAIMS = ("thm3-efx", "lemma15-step-envy-2-1", "lemma11", "lemma15-step-reaches-alpha", "lemma12-nsw", "thm3-nsw")


def _cells(id: str, aimed: bool, seeds: range, limit: float) -> str:
    claim = builtin_claims()[id]
    with mock.patch.object(claim.subject, "source", through_procedure2(aimed)):
        times = [seconds_to_find([alarmed(claim)], seed, limit) for seed in seeds]
    shown = [f"{it:.1f} s" if math.isfinite(it) else f"> {limit:g} s" for it in (median(times), max(times))]
    return f"{sum(map(math.isfinite, times))} of {len(seeds)} | {' | '.join(shown)}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("claims", nargs="*", default=CLAIMS)
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--limit", type=float, default=200, help="CPU seconds for each search")
    parser.add_argument("--builders", choices=("all", "unaimed"), nargs="+", default=("all", "unaimed"))
    args = parser.parse_args()
    seeds = range(args.first, args.first + args.seeds)
    print("| claim | builders | seeds that refute it | median | slowest |\n|---|---|--:|--:|--:|")
    for id in args.claims:
        for builders in args.builders:
            print(f"| `{id}` | {builders} | {_cells(id, builders == 'all', seeds, args.limit)} |", flush=True)


if __name__ == "__main__":
    main()
