"""The stages of the search for maximum Nash welfare, in a market where everybody can be served."""

from __future__ import annotations

from math import comb
from random import Random

from fairness.bundles import members, union
from fairness.solving.mnw.branch_and_bound import close_gap
from fairness.solving.mnw.lagrangian import Auction, Prices
from fairness.solving.mnw.local_search import climb, draft
from fairness.solving.mnw.number_partitioning import agreed, only_sums_matter, partition
from fairness.solving.mnw.rounding import round_divisible
from fairness.solving.parts import Part
from fairness.solving.progress import Deadline, Record

# Agents times goods. Beyond this CP-SAT finds nothing in minutes, and takes gigabytes.
_MAX_MODEL = 20_000
# Agents times goods. Up to here it is mostly quicker to search under rough prices than to refine them.
_SMALL = 130
# Loading OR-Tools takes about this many seconds.
_SOLVER_START = 1.0


def search(record: Record, deadline: Deadline) -> Prices | None:
    """Improve the record and try to prove it. Cheap stages come first; each skips a proven record."""
    market, random, prices = record.market, Random(0), None
    size = len(market.agents) * len(market.one_each.costs)
    if market.kinds:
        round_divisible(record, deadline.share(0.3))
        record.offer(climb(market, record.bundles, deadline.share(0.4), random))
    if (alike := agreed(market)) and only_sums_matter(market):
        alike = False
        if not market.kinds:
            record.offer(draft(market, record.bundles))
        partition(record, deadline.share(0.9 if len(market.agents) == 1 else 0.7))
    if not market.kinds and not record.proven and size <= _SMALL:
        rough = Auction(record, rough=True).run(1, deadline.share(0.05))
        close_gap(record, rough, deadline.share(0.05, at_most=0.5), hasty=True)
    if not market.kinds and not record.proven:
        prices = priced(record, deadline.share(0.3 if size <= _MAX_MODEL else 0.8), random, rounds=20 + size)
        close_gap(record, prices, deadline.share(0.1, at_most=3))
    if alike:
        partition(record, deadline.share(0.2))
    if prices:
        _regroup(record, deadline.share(0.7), random)
        close_gap(record, prices, deadline.share(0.4))
    if not record.proven and size <= _MAX_MODEL and deadline.left > _SOLVER_START:
        from fairness.solving.mnw.cp_sat import prove

        prove(record, deadline)
    return prices


def priced(record: Record, deadline: Deadline, random: Random, rounds: int) -> Prices:
    """Prices that cap the record, and the best allocation that they and local search suggest."""
    record.offer(climb(record.market, draft(record.market, record.bundles), deadline.share(0.1), random))
    prices = Auction(record).run(min(rounds, 1500), deadline.share(0.8))
    record.offer(climb(record.market, record.bundles, deadline, random))
    return prices


def _regroup(record: Record, deadline: Deadline, random: Random) -> None:
    """Large neighbourhood search: two or three agents share out their goods and the unallocated ones anew."""
    market, agents = record.market, len(record.bundles)
    failures, patience = 0, min(comb(agents, 3), 400)
    while agents > 3 and failures < patience and not record.proven and not deadline.passed:
        group = random.sample(range(agents), random.choice((2, 3, 3)))
        free = members(market.everything & ~union(record.bundles))
        goods = union(record.bundles[i] for i in group) | union(1 << g for g in random.sample(free, min(len(free), 60)))
        part = Part(market, group, goods)
        inner, soon = Record(part.market, part.inward(record.bundles)), deadline.share(1, at_most=0.3)
        close_gap(inner, priced(inner, soon, random, rounds=80), soon)
        failures = 0 if record.offer(part.outward(inner.bundles, record.bundles)) else failures + 1
