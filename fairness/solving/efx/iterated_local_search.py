"""The EFx allocation with the most Nash welfare: iterated local search, and branch and bound for the proof."""

from __future__ import annotations

from random import Random

from fairness.bundles import Bundles, bundle_of, members
from fairness.instance import Instance
from fairness.solving.efx.greedy_repair import Judge, efx_envy, settle, trim
from fairness.solving.efx.guarantee import guaranteed, promised_share
from fairness.solving.logs import log_up
from fairness.solving.mnw.local_search import climb
from fairness.solving.mnw.optimum import Optimum
from fairness.solving.progress import Deadline, Record

# Attempts in a row that find nothing better, before mending gives up.
_PATIENCE = 300


def fairest(optimum: Optimum, deadline: Deadline) -> tuple[Bundles, bool]:
    """An EFx allocation, and whether it is proven to be the best one.

    Whatever the deadline, nobody envies its unallocated goods and it keeps the promised share of `optimum`.
    """
    part, best = optimum.core()
    market, random = part.market, Random(0)
    oracle = Judge(market)
    if not any(efx_envy(oracle, best.bundles)):
        record = Record(market, best.bundles)
        record.cap(best.ceiling)
    else:
        record = Record(market, settle(oracle, trim(oracle, best.bundles, random, 0, pick_ups=2 * len(market.goods))))
        record.cap(max(best.ceiling, log_up(best.product)))
        if record.product < promised_share(len(market.agents)) * best.product:
            record.offer(_lean(market, guaranteed(oracle, best.bundles)))
        _mend(record, best.bundles, deadline.share(0.3), random, patience=3)
        _prove(record, optimum, deadline.share(0.15, at_most=2))
        _mend(record, best.bundles, deadline.share(0.6), random, _PATIENCE)
        _prove(record, optimum, deadline)
    record.offer(settle(oracle, record.bundles))
    proven = record.proven or (best.proven and record.product == best.product)
    return part.outward(record.bundles, optimum.bundles), proven and optimum.crowd_proven


def _lean(market: Instance, bundles: Bundles) -> Bundles:
    return tuple(bundle_of(g for g in members(bundle) if row[g]) for row, bundle in zip(market.values, bundles))


def _mend(record: Record, optimum: Bundles, deadline: Deadline, random: Random, patience: int) -> None:
    """Trim the optimum, or the record after some unfair gains, and climb again through EFx allocations."""
    failures, bundles = 0, record.bundles
    while failures < patience and not record.proven and not deadline.passed:
        oracle = Judge(record.market)  # a fresh memo each time keeps memory flat
        if failures:
            start = optimum if random.random() < 0.3 else _shaken(record, random, deadline)
            bundles = trim(
                oracle, start, random, random.choice((0.2, 0.7, 2)), random.randint(0, len(record.market.goods))
            )
        bundles = _climb_fairly(oracle, settle(oracle, bundles), deadline, random)
        failures = 1 if record.offer(bundles) else failures + 1


def _shaken(record: Record, random: Random, deadline: Deadline) -> Bundles:
    moves = iter(range(random.choice((1, 2, 4, 8))))
    return climb(record.market, record.bundles, deadline, random, lambda *_: next(moves, None) is not None)


def _climb_fairly(oracle: Judge, bundles: Bundles, deadline: Deadline, random: Random) -> Bundles:
    return climb(oracle.instance, bundles, deadline, random, lambda old, new: not any(efx_envy(oracle, new, old)))


def _prove(record: Record, optimum: Optimum, deadline: Deadline) -> None:
    from fairness.solving.efx.thresholds import Thresholds
    from fairness.solving.mnw.branch_and_bound import close_gap  # numpy is slow to import
    from fairness.solving.mnw.stages import priced

    if record.proven or deadline.passed:
        return
    if optimum.prices is None:
        optimum.prices = priced(Record(record.market, optimum.core()[1].bundles), deadline, Random(0), rounds=40)
    close_gap(record, optimum.prices, deadline, Thresholds(record.market))
