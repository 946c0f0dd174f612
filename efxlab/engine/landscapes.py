"""A bench as the search sees it: each case is tested, and its slacks become points."""

from __future__ import annotations

import contextlib
from collections.abc import Hashable, Iterable, Iterator, Sequence
from functools import partial
from itertools import islice
from math import atanh, inf
from typing import NamedTuple

from efxlab.engine.bench import Bench
from fairness.backends import hasty_oracle
from fairness.backends.oracle import Oracle
from fairness.errors import LimitError
from fairness.ties import Choice, Following, every_tie_break
from properties.claim import Claim
from properties.evaluation import Assessment, assess, trial
from properties.excuses import NOT_FOR_SIZE
from properties.registry import Registry, beneath
from properties.subject import Subject
from strategies.case import Case
from strategies.dice import Dice
from strategies.kinds import confirmable, crossed
from strategies.map_elites import Point
from strategies.sampler import oracles, sample
from strategies.sources import Source
from strategies.tapes import Tape, TapeDice, spliced

# A batch of fresh cases from the builders.
_BUILT = 40
# One from numpy, where that is of use.
_SAMPLED = 110
# One in kinds.
_BUILT_IN_KINDS = 12
# Few goods are too few for a claim if no more than this share of its cases could have failed.
_HOPELESS = 0.05
# Checking so many claims on a case in kinds takes as long as the run.
_CLAIMS_PER_RUN = 6
# The odds that a built case is changed itself, and not by way of the builder's draws.
_EDITED = 5
# The odds that a neighbour in kinds takes a kind from another case.
_CROSSED = 12
# So many tie-breaks of a case are walked.
_WALKED = 12
# That takes several times as long as one run, so it is for cases whose score is this near to the lowest,
_NEAR = 0.1
# for those of up to so many goods,
_QUICK_GOODS = 40
# and for one in so many of the rest.
_WALK_ODDS = 6
# A case that could not have failed may well have a slack of 0. It is put so far behind.
_EXCUSED = 1.0
# A failing step has so many niches, by how badly it fails.
_DEPTHS = 8
# The odds that a step which has never failed is looked at.
_STEP_ODDS = 8


class _Note(NamedTuple):
    """What a point was measured on."""

    run: Subject
    claim: Claim


class _Benched:
    """What both landscapes share. Neither has a means to tune a case."""

    def __init__(self, bench: Bench, source: Source, focus: Sequence[Claim], max_goods: int | None) -> None:
        self.bench, self.source, self.focus = bench, source, focus
        self.max_goods = source.sizes[-1] if max_goods is None else max_goods

    def tuned(self, dice: Dice, point: Point) -> Case | None:
        return None


class FewGoods(_Benched):
    """A point for each requirement of each claim in focus.

    Requirements are kept apart because one that is always tight would otherwise hide the progress of the others.
    """

    @property
    def spent(self) -> bool:
        return self.bench.left <= 0

    def built(self, dice: Dice, count: int) -> list[Point]:
        return self.survey([self.source.draw(dice, self.max_goods) for _ in range(min(count, self.bench.left))])

    def fresh(self, dice: Dice) -> list[Point]:
        source, points = self.source, self.built(dice, _BUILT)
        if source.sampled:
            shape = dice.pick(source.sampled), source.size(dice, self.max_goods)
            points += self._tested(sample(dice.integer(0, 2**32), _SAMPLED, *shape, source.allocated))
        return points

    def neighbour(self, dice: Dice, point: Point, mate: Point) -> Case:
        return self.source.move(dice, point.case, self.max_goods, self.bench.domain)

    def survey(self, cases: Sequence[Case]) -> list[Point]:
        return self._tested(zip(cases, oracles(cases)))

    def too_few(self, points: Sequence[Point]) -> bool:
        """Whether, to judge by these points, some claim in focus needs more goods to have a chance to fail."""
        for claim in self.focus:
            runs = dict.fromkeys(point.note.run for point in points if point.note and point.note.claim is claim)
            if runs and claim.cannot_fail is not None:
                with contextlib.suppress(LimitError):
                    reasons = [reason for reason in map(claim.cannot_fail, runs) if reason not in NOT_FOR_SIZE]
                    if reasons and reasons.count(None) <= _HOPELESS * len(reasons):
                        return True
        return False

    def _tested(self, pairs: Iterable[tuple[Case, Oracle]]) -> list[Point]:
        points: list[Point] = []
        for case, oracle in pairs:
            if self.bench.left <= 0:
                break
            if reading := self.bench.test(case, oracle):
                run, path, before = reading.run, reading.run.path, len(points)
                for claim in self.focus:
                    if (seen := reading.assessments.get(claim.id)) is not None:
                        # A run holds its oracle's tables, so it is kept only where `too_few` may ask for it.
                        group, note = (claim.id, run.branch), claim.cannot_fail and _Note(run, claim)
                        points += [Point(run.case, it, group, (path, k), note) for k, it in enumerate(seen.slacks)]
                if len(points) == before:
                    points.append(Point(run.case, 1.0, None, path))
        return points


def _logarithmic(slack: float) -> float:
    """Half the logarithm of the ratio of a requirement's sides, on which far and near progress look alike."""
    return atanh(max(-0.999999999, min(slack, 0.999999999)))


class ManyGoods(_Benched):
    """Goods in kinds, where runs are few and each must count.

    Ties are broken as unkindly as a short walk can find. And since a result only fails where a step of its proof
    does, the lowest case is also kept for each failing step and each depth to which it fails.
    """

    def __init__(
        self, bench: Bench, source: Source, focus: Sequence[Claim], goods: int | None, registry: Registry, runs: int
    ) -> None:
        super().__init__(bench, source, focus, goods)
        below = {claim.id: [registry[id] for id in beneath(registry, claim.id)] for claim in focus}
        self._steps = {
            id: [step for step in claims if step.kind == "step" and step.subject is bench.subject]
            for id, claims in below.items()
        }
        self._failing: set[str] = set()
        self._seen: set[Case] = set()
        self._tapes: dict[Case, Tape] = {}
        self._lowest: dict[Hashable, float] = {}
        #: The work that is left, in runs. Where many claims ride along it ends well before the bench is full.
        self._effort = float(runs)

    @property
    def spent(self) -> bool:
        return self.bench.left <= 0 or self._effort <= 0

    def fresh(self, dice: Dice) -> list[Point]:
        return self.survey([self._built(dice, ()) for _ in range(_BUILT_IN_KINDS)])

    def _built(self, dice: Dice, tape: Tape) -> Case:
        recording = TapeDice(tape, dice)
        case = self.bench.domain.project(self.source.build(recording, self.max_goods))
        self._tapes[case] = tuple(recording.drawn)
        return case

    def neighbour(self, dice: Dice, point: Point, mate: Point) -> Case:
        case = point.case
        if case in self._tapes and not dice.one_in(_EDITED):
            return self._built(dice, spliced(dice, self._tapes[case]))
        if not case.instance.kinds:
            return case
        if mate.case.instance.kinds and dice.one_in(_CROSSED):
            case = crossed(dice, case, mate.case)
        return self.source.move(dice, case, self.max_goods, self.bench.domain)

    def survey(self, cases: Sequence[Case]) -> list[Point]:
        points: list[Point] = []
        for case in map(self.bench.domain.project, cases):
            if self.spent:
                break
            if case not in self._seen and case.instance.size <= self.max_goods and confirmable(case.instance):
                self._seen.add(case)
                points += self._unkindly_tested(case)
            else:
                self._effort -= 1 / _CLAIMS_PER_RUN
        return points

    def _unkindly_tested(self, case: Case) -> list[Point]:
        oracle = hasty_oracle(case.instance)
        points = self._tested(case, oracle, ())
        promising = [point for point in points if point.note]
        if case.instance.size > _QUICK_GOODS and len(self._seen) % _WALK_ODDS:
            promising = [point for point in promising if point.score < self._lowest.get(point.group, inf) + _NEAR]
        for claim in {point.note.claim.id: point.note.claim for point in promising}.values():
            if not self.spent and (choices := self._unkindest(claim, case, oracle)):
                points += self._tested(case, oracle, choices)
        for point in points:
            self._lowest[point.group] = min(point.score, self._lowest.get(point.group, inf))
        return points

    def _unkindest(self, claim: Claim, case: Case, oracle: Oracle) -> tuple[Choice, ...]:
        """Of the first few tie-breaks, one that is a violation or has the least slack; none if that is the default."""
        tried: list[tuple[tuple[bool, float], tuple[Choice, ...]]] = []
        with contextlib.suppress(LimitError):
            for result, choices in islice(every_tie_break(partial(trial, claim, oracle, case)), _WALKED):
                slack = sum(result.assessment.slacks) if result.assessment else inf
                tried.append(((not result.violated, slack), choices if tried else ()))
        return min(tried, key=lambda pair: pair[0])[1] if tried else ()

    def _tested(self, case: Case, oracle: Oracle, choices: Sequence[Choice]) -> list[Point]:
        reading = self.bench.test(case, oracle, partial(Following, choices))
        self._effort -= 1
        if reading is None:
            return []
        self._effort -= max(0, len(reading.assessments) - 1) / _CLAIMS_PER_RUN
        points: list[Point] = []
        for claim in self.focus:
            if (seen := reading.assessments.get(claim.id)) is not None:
                with contextlib.suppress(LimitError):
                    points += self._points(_Note(reading.run, claim), seen)
        return points or [Point(case, 1.0, None, reading.run.path)]

    def _points(self, note: _Note, seen: Assessment) -> Iterator[Point]:
        run, claim = note
        excused = seen.failed is None and claim.cannot_fail is not None and claim.cannot_fail(run)
        family = self._tapes.get(run.case, ())[:1]
        niches: list[Hashable] = [(family, run.path, run.instance.size.bit_length()), *self._gaps(claim, run)]
        for position, slack in enumerate(seen.slacks):
            score = _logarithmic(slack) + (_EXCUSED if excused else 0)
            yield from (Point(run.case, score, (claim.id, position), niche, note) for niche in niches)

    def _gaps(self, claim: Claim, run: Subject) -> Iterator[tuple[str, int]]:
        """The steps of its proof that fail on this run, and how badly."""
        for step in self._steps[claim.id]:
            due = step.id in self._failing or len(self._seen) % _STEP_ODDS == 0
            if due and (seen := assess(step, run)) is not None and seen.failed is not None:
                self._failing.add(step.id)
                yield step.id, int(-_DEPTHS * seen.failed.slack)
