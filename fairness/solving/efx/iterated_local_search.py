"""The EFx allocation with the most Nash welfare: iterated local search, and branch and bound for the proof."""

from __future__ import annotations

from contextlib import suppress
from random import Random

from fairness.backends.knapsack import SECOND, Effort, TooHardError
from fairness.bundles import Bundle, Bundles
from fairness.exact import Number
from fairness.instance import Instance
from fairness.judge import Judge
from fairness.solving.efx.greedy_repair import efx_envy, settle, trim
from fairness.solving.efx.guarantee import guaranteed, promised_share
from fairness.solving.logs import log_up
from fairness.solving.mnw.local_search import climb
from fairness.solving.mnw.optimum import Optimum
from fairness.solving.progress import Deadline, Record

# Attempts in a row that find nothing better, before mending gives up.
_PATIENCE = 300
# The proof treats each copy as a good of its own, which is hopeless beyond this many.
_MAX_LISTED_COPIES = 60


def fairest(optimum: Optimum, deadline: Deadline, least: float = SECOND) -> tuple[Bundles, bool]:
    """An EFx allocation, and whether it is proven to be the best one.

    Nobody envies its unallocated goods and it keeps the promised share of `optimum`, unless that takes
    both more than the time and, in one of the steps, more than the `least` work.
    """
    part, best = optimum.core()
    market, random = part.market, Random(0)
    judge = Judge(market, _effort(deadline, least))
    if not any(efx_envy(judge, best.bundles)):
        if best.proven:  # she who envied the unallocated goods could improve on it
            return optimum.bundles, optimum.crowd_proven
        record = Record(market, best.bundles)
    else:
        record = Record(market, settle(judge, trim(judge, best.bundles, random, 0, pick_ups=2 * _steps(market))))
        record.cap(max(best.ceiling, log_up(best.product)))
        if record.product < promised_share(len(market.agents)) * best.product:
            with suppress(TooHardError):
                bundles = guaranteed(_Hurried(market, _effort(deadline, least)), best.bundles)
                record.offer(tuple(judge.packed(i, bundle)[0] for i, bundle in enumerate(bundles)))
        _mend(record, best.bundles, deadline.share(0.3), random, patience=3)
        _prove(record, optimum, deadline.share(0.15, at_most=2))
        _mend(record, best.bundles, deadline.share(0.6), random, _PATIENCE)
        _prove(record, optimum, deadline.share(0.8))
    record.offer(settle(Judge(market, _effort(deadline, least)), record.bundles))
    proven = record.proven or record.product >= best.bound
    return part.outward(record.bundles, optimum.bundles), proven and optimum.crowd_proven


def _effort(deadline: Deadline, least: float = 0) -> Effort:
    """No single question takes more than about a tenth of the time."""
    return Effort(deadline.left, least, each=SECOND * max(deadline.left, 2) / 10)


def _steps(market: Instance) -> int:
    """The number of goods, where many copies count only as the halvings that they allow."""
    return sum(map(int.bit_length, market.counts)) if market.counts else market.size


class _Hurried(Judge):
    """Ends a procedure that knows no clock."""

    def value(self, agent: int, bundle: Bundle) -> Number:
        if self.effort.over:
            raise TooHardError
        return super().value(agent, bundle)


def _mend(record: Record, optimum: Bundles, deadline: Deadline, random: Random, patience: int) -> None:
    """Trim the optimum, or the record after some unfair gains, and climb again through EFx allocations."""
    failures, bundles = 0, record.bundles
    while failures < patience and not record.proven and not deadline.passed:
        judge = Judge(record.market, _effort(deadline))  # a fresh memo each time keeps memory flat
        if failures:
            start = optimum if random.random() < 0.3 else _shaken(record, random, deadline)
            bundles = trim(judge, start, random, random.choice((0.2, 0.7, 2)), random.randint(0, _steps(record.market)))
        bundles = _climb_fairly(judge, settle(judge, bundles), deadline, random)
        failures = 1 if record.offer(bundles) else failures + 1


def _shaken(record: Record, random: Random, deadline: Deadline) -> Bundles:
    moves = iter(range(random.choice((1, 2, 4, 8))))
    return climb(record.market, record.bundles, deadline, random, lambda *_: next(moves, None) is not None)


def _climb_fairly(judge: Judge, bundles: Bundles, deadline: Deadline, random: Random) -> Bundles:
    return climb(judge.instance, bundles, deadline, random, lambda old, new: not any(efx_envy(judge, new, old)))


def _prove(record: Record, optimum: Optimum, deadline: Deadline) -> None:
    from fairness.solving.efx.thresholds import Thresholds
    from fairness.solving.mnw.branch_and_bound import close_gap  # numpy is slow to import
    from fairness.solving.mnw.stages import priced

    if record.proven or deadline.passed or (record.market.kinds and record.market.size > _MAX_LISTED_COPIES):
        return
    if optimum.prices is None:
        optimum.prices = priced(Record(record.market, optimum.core()[1].bundles), deadline, Random(0), rounds=40)
    with suppress(TooHardError):
        close_gap(record, optimum.prices, deadline, Thresholds(record.market, _effort(deadline)))
