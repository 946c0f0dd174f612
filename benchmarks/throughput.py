"""Premise-meeting cases per second of CPU: the bulk engine against plain `@given`, at the same size."""

from __future__ import annotations

import argparse
import itertools
import time
from dataclasses import replace
from functools import partial

from benchmarks.plain import plain_search
from efxlab.engine.tasks import Shard
from properties import Claim, builtin_claims

ROWS = (("thm2-efx", 5), ("lemma7-affordable", 5), ("lemma14-efx", 8), ("thm3-efx", 6), ("thm3-efx", 12))
# The two sides take so many turns, so that a change in the machine's load hits both.
_TURNS = 8


def _bulk(claim: Claim, goods: int, turn: int, seconds: float) -> int:
    """Only cases of exactly this size count, though mutation makes some smaller ones."""
    assert claim.subject is not None
    source, premise = replace(claim.subject.source, sizes=(goods,)), claim.premise
    subject = type("Sized", (claim.subject,), {"source": source})
    sized = replace(claim, subject=subject, premise=lambda run: run.instance.size == goods and premise(run))
    hits, deadline, ids = 0, time.process_time() + seconds, (claim.id,)
    for seed in itertools.takewhile(lambda _: time.process_time() < deadline, itertools.count()):
        shard = Shard(ids, f"{turn}/{seed}", source.pace, "bulk", (), ids, max_goods=goods)
        hits += shard.perform({**builtin_claims(), claim.id: sized}, 0).tallies[claim.id].premise_hits
    return hits


def _rates(claim: Claim, goods: int, seconds: float) -> list[float]:
    searches = partial(_bulk, claim, goods), partial(plain_search, [claim], sizes=[goods])
    hits, spent = [0, 0], [0.0, 0.0]
    for search in searches:
        search(_TURNS, 0.1)  # imports and caches are not the search
    for turn, (side, search) in itertools.product(range(_TURNS), enumerate(searches)):
        start = time.process_time()
        hits[side] += search(turn, seconds / _TURNS)
        spent[side] += time.process_time() - start
    return [count / cpu for count, cpu in zip(hits, spent)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--time", type=float, default=8, help="seconds for each cell")
    seconds = parser.parse_args().time
    print("| claim | goods | bulk | plain `@given` | ratio |\n|---|--:|--:|--:|--:|")
    for id, goods in ROWS:
        rates = _rates(builtin_claims()[id], goods, seconds)
        ratio = f"{rates[0] / rates[1]:,.1f}×" if rates[1] else "∞"
        print(f"| `{id}` | {goods} | {rates[0]:,.0f} | {rates[1]:,.1f} | {ratio} |", flush=True)


if __name__ == "__main__":
    main()
