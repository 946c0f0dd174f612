"""Premise-meeting cases per second of CPU: the bulk engine against plain `@given`, at the same size."""

from __future__ import annotations

import argparse
import itertools
import time
from dataclasses import replace

from benchmarks.plain import plain_search
from efxlab.engine.tasks import Shard
from properties import Claim, builtin_claims

ROWS = (("thm2-efx", 5), ("lemma7-affordable", 5), ("lemma14-efx", 8), ("thm3-efx", 6), ("thm3-efx", 12))


def _bulk(claim: Claim, goods: int, seconds: float) -> int:
    """Only cases of exactly this size count, though mutation makes some smaller ones."""
    assert claim.subject is not None
    source, premise = replace(claim.subject.source, sizes=(goods,)), claim.premise
    subject = type("Sized", (claim.subject,), {"source": source})
    sized = replace(claim, subject=subject, premise=lambda run: len(run.instance.goods) == goods and premise(run))
    hits, deadline, ids = 0, time.process_time() + seconds, (claim.id,)
    for seed in itertools.takewhile(lambda _: time.process_time() < deadline, itertools.count()):
        shard = Shard(ids, str(seed), source.pace, "bulk", (), ids)
        hits += shard.perform({claim.id: sized}, 0).tallies[claim.id].premise_hits
    return hits


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--time", type=float, default=4, help="seconds for each cell")
    seconds = parser.parse_args().time
    print("| claim | goods | bulk | plain `@given` | ratio |\n|---|--:|--:|--:|--:|")
    for id, goods in ROWS:
        claim, rates = builtin_claims()[id], []
        for search in (lambda s: _bulk(claim, goods, s), lambda s: plain_search([claim], 0, s, [goods])):  # noqa: B023
            search(0.1)
            start = time.process_time()
            rates.append(search(seconds) / (time.process_time() - start))
        ratio = f"{rates[0] / rates[1]:,.1f}×" if rates[1] else "∞"
        print(f"| `{id}` | {goods} | {rates[0]:,.0f} | {rates[1]:,.1f} | {ratio} |", flush=True)


if __name__ == "__main__":
    main()
