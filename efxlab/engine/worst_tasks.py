"""The tasks of `worst`: a shard that keeps its lowest ratios, measuring known cases, and polishing the lowest."""

from __future__ import annotations

import contextlib
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import islice, pairwise
from typing import NamedTuple

from counterexamples import passes
from counterexamples.reducer import Failure, Reducer
from efxlab.engine.bench import Bench, Reading
from efxlab.engine.tasks import Shard
from efxlab.engine.worst_ratios import measure, overspent
from efxlab.evidence.worst import Low, Start, front_of
from efxlab.own.algorithm import AlgorithmRun
from fairness.backends import hasty_oracle, oracle_for, second_opinion
from fairness.backends.oracle import Oracle
from fairness.demands import Ratio
from fairness.errors import LimitError
from fairness.exact import Number
from fairness.ties import InvalidChoiceError, Scripted, Ties, every_tie_break
from properties.claim import Claim
from properties.evaluation import DisagreementError
from properties.registry import Registry
from strategies.case import Case
from strategies.edits import rows_of, with_rows
from strategies.kinds import confirmable

# While polishing, so many tie-breaks are tried for one that keeps the ratio.
_WALKED = 16
# Random steps in search of an instance that can spare a good.
_PATIENCE = 60
# Brute force takes about a second here.
_CONFIRMED_GOODS = 12
# Rounding tries each whole number up to this as the largest value.
_ROUNDED = 40
_ROUND_SCALES = (10, 100, 1000, 10**4, 10**5)
# A ratio that is only approached makes numbers grow without end. Above this they may cost the ratio so much of itself.
_LARGE = 10**4
_UNSEEN = Fraction(1, 10**4)


class _Gauge(Bench):
    """A bench for one claim, which remembers the closest case of each size."""

    def __init__(self, claim: Claim, shard: Shard, seconds: float) -> None:
        super().__init__([claim], (), shard.cases, shard.seed, seconds)
        self._claim, self._end = claim, time.monotonic() + seconds
        self._closest: dict[int, tuple[float, Case, Ties]] = {}

    def test(self, case: Case, oracle: Oracle, ties: Callable[[], Ties] | None = None) -> Reading | None:
        reading = super().test(case, oracle, ties)
        if reading and (seen := reading.assessments.get(self._claim.id)):
            score, case = seen.welfare[0] if seen.welfare else seen.slack, reading.run.case
            if seen.failed is not None and overspent(reading.run):
                score = -1
            if (rival := self._closest.get(case.instance.size)) is None or score < rival[0]:
                self._closest[case.instance.size] = score, case, (ties or self._ties)()
        if time.monotonic() > self._end:
            self.left = 0
        return reading

    def lows(self) -> Iterator[Low]:
        """Exactly, of those that are closer than all with fewer goods."""
        record = float("inf")
        for _, (score, case, ties) in sorted(self._closest.items()):
            if score < record:
                with contextlib.suppress(LimitError):
                    if low := measure(self._claim, oracle_for(case.instance), case, ties):
                        record = score
                        yield low


class Yield(NamedTuple):
    """What a `Descend` sends back."""

    front: list[Low]
    cases: int
    failed_calls: int
    error: str | None


@dataclass(frozen=True)
class Descend:
    """Run a shard on one claim, past any violation."""

    shard: Shard

    @property
    def ids(self) -> tuple[str, ...]:
        return self.shard.ids

    def perform(self, registry: Registry, seconds: float) -> Yield:
        claim = registry[self.ids[0]]
        gauge = _Gauge(claim, self.shard, seconds)
        self.shard.fill(gauge, registry)
        tally = gauge.harvest().tallies[claim.id]
        failed = tally.cases - tally.premise_hits - tally.stopped if issubclass(gauge.subject, AlgorithmRun) else 0
        return Yield(front_of(gauge.lows()), tally.cases, failed, tally.error)


@dataclass(frozen=True)
class Remeasure:
    """The ratios of cases from files, as the code gives them today."""

    id: str
    starts: tuple[Start, ...]

    @property
    def ids(self) -> tuple[str, ...]:
        return (self.id,)

    def perform(self, registry: Registry, seconds: float) -> Yield:
        lows = []
        for case, choices in self.starts:
            with contextlib.suppress(InvalidChoiceError, LimitError):
                lows.append(measure(registry[self.id], oracle_for(case.instance), case, Scripted(choices)))
        return Yield(front_of(filter(None, lows)), 0, 0, None)


def _round_values(case: Case) -> Iterator[Case]:
    """All agents' values to one small scale, and then each row to its own. Near-ties become ties."""
    rows = rows_of(case)
    for chosen in (range(1, len(rows)), *([position] for position in range(len(rows)))):
        top = max([number for position in chosen for number in rows[position]], default=0)
        for scale in range(1, min(_ROUNDED + 1, int(top))):
            rounded = {k: [(2 * number * scale + top) // (2 * top) for number in rows[k]] for k in chosen}
            yield with_rows(case, [rounded.get(k, row) for k, row in enumerate(rows)])


def _round_apart(case: Case) -> Iterator[Case]:
    """As `_round_values`, but to powers of ten, and numbers that differ still do: a near-tie becomes a gap of 1."""
    rows = rows_of(case)
    for chosen in (range(1, len(rows)), *([position] for position in range(len(rows)))):
        levels = sorted({0, *(number for position in chosen for number in rows[position])})
        for scale in (scale for scale in _ROUND_SCALES if scale < levels[-1]):
            new: dict[Number, Number] = {0: 0}
            for lower, level in pairwise(levels):
                new[level] = max(new[lower] + 1, (2 * level * scale + levels[-1]) // (2 * levels[-1]))
            yield with_rows(case, [[new[x] for x in row] if k in chosen else row for k, row in enumerate(rows)])


class _Polisher:
    """Simplifies a case, for as long as its ratio does not rise."""

    def __init__(self, claim: Claim, start: Low, seconds: float) -> None:
        self._claim, self._lows = claim, {start.case: start}
        self._allowed: Ratio | None = None
        self._reducer = Reducer(start.case, Failure.ALWAYS, self._judge, seconds, claim.domain)

    @property
    def best(self) -> Low:
        return self._lows[self._reducer.best]

    def _judge(self, case: Case, _: Failure) -> Failure | None:
        oracle, best = (hasty_oracle if case.instance.kinds else oracle_for)(case.instance), self.best
        with contextlib.suppress(Exception):  # a user's claim need not be ready for every case that a pass proposes
            for low, _choices in islice(every_tie_break(lambda it: measure(self._claim, oracle, case, it)), _WALKED):
                if low and not (self._allowed or best.ratio) < low.ratio and low.violated >= best.violated:
                    self._lows[case] = low
                    return Failure.ALWAYS
        return None

    def polished(self) -> Low:
        self._reducer.run([_round_values, _round_apart])
        self._reducer.reduce([_round_values, *passes.FEWER_GOODS, *passes.SMALLER_NUMBERS], _PATIENCE)
        return self.best

    def trimmed(self) -> Low:
        """Smaller numbers, at a cost that does not show in four digits."""
        ratio = self.best.ratio
        self._allowed = Ratio(ratio.power * (1 + _UNSEEN) ** ratio.degree, ratio.degree)
        self._reducer.run([_round_values, _round_apart, *passes.SMALLER_NUMBERS])
        return self.best


@dataclass(frozen=True)
class Polish:
    """Turn the lowest case into small integers, and have a second oracle confirm its ratio."""

    id: str
    start: Low

    @property
    def ids(self) -> tuple[str, ...]:
        return (self.id,)

    def perform(self, registry: Registry, seconds: float) -> Low:
        claim = registry[self.id]
        low = _Polisher(claim, self.start, 0.7 * seconds).polished()
        if max([number.numerator for row in rows_of(low.case) for number in row]) > _LARGE:
            low = _Polisher(claim, low, 0.3 * seconds).trimmed()
        instance = low.case.instance
        if confirmable(instance) if instance.kinds else instance.size <= _CONFIRMED_GOODS:
            with contextlib.suppress(LimitError):
                return self._repeated(claim, low, second_opinion(instance))._replace(confirmed=True)
        return self._repeated(claim, low, oracle_for(instance))

    def _repeated(self, claim: Claim, low: Low, oracle: Oracle) -> Low:
        with contextlib.suppress(InvalidChoiceError):
            again = measure(claim, oracle, low.case, Scripted(low.choices), in_words=True)
            if again and again.ratio == low.ratio:
                return again
        raise DisagreementError(f"a second run does not confirm the ratio {low.ratio} of {self.id} on {low.case}")
