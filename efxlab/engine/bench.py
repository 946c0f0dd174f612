"""The test bench: where both engines bring their cases. One run of a procedure serves all claims about it."""

from __future__ import annotations

import math
import time
from collections import Counter
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field
from itertools import islice
from random import Random
from typing import NamedTuple

from efxlab.engine.distinct import Mark, key_of
from efxlab.evidence.blame import Hang, describe
from efxlab.evidence.tally import BINS, Tally
from efxlab.own.subjects import SEED, UsersCode, is_own
from fairness.backends import hasty_oracle
from fairness.backends.oracle import Oracle
from fairness.errors import LimitError
from fairness.ties import FIRST, Choice, RandomTies, Recorder, Ties, every_tie_break
from properties.claim import Claim
from properties.evaluation import Assessment, assess, trial
from properties.subject import Subject
from strategies.case import Case

# One case in so many has its ties broken at random.
_RANDOM_TIES = 5
# A claim may fail on every other case. Only so many of a shard's violations are looked at more closely.
_EXAMINED = 12
# So many tie-breaks are walked to see whether a violation needs one.
_WALKED = 48
# A shard with a time limit and a new violation ends after this long, so that the violation is confirmed soon.
_HURRY_SECONDS = 0.2


class Sighting(NamedTuple):
    """A violation that brute force has yet to confirm."""

    claim: str
    case: Case
    choices: tuple[Choice, ...]
    #: Whether it was seen to fail under every tie-break.
    always: bool
    cause: str = ""

    @property
    def goods(self) -> int:
        return self.case.instance.size


@dataclass
class Harvest:
    """All that a shard sends back."""

    tallies: dict[str, Tally]
    branches: Counter[str] = field(default_factory=Counter)
    #: Per claim and cause: the smallest violation, and the smallest that needs no tie.
    sightings: list[Sighting] = field(default_factory=list)
    #: For the user's code, per claim: what became of each distinct case.
    marks: dict[str, dict[int, Mark]] = field(default_factory=dict)


class Reading(NamedTuple):
    """What a search learns from one case."""

    run: Subject
    #: For each claim whose premise the run meets.
    assessments: dict[str, Assessment]


class Bench:
    """Tests and counts the cases of one shard."""

    def __init__(
        self, claims: Sequence[Claim], hunted: Collection[str], cases: int, seed: str = "", seconds: float = math.inf
    ) -> None:
        """All claims share one subject and domain. Violations of the `hunted` ones are kept; the rest are counted.

        `seed` and `seconds` are for the user's code, which may be random or slow.
        """
        assert claims[0].subject is not None
        self.subject, self.domain = claims[0].subject, claims[0].domain
        #: How many more cases the shard has room for.
        self.left = cases
        self._cases = 0
        self._claims = [(claim, Tally()) for claim in claims]
        self._branches: Counter[str] = Counter()
        self._hunted = frozenset(hunted)
        self._smallest: dict[tuple[str, str, bool], Sighting] = {}
        self._examined: Counter[tuple[str, str]] = Counter()
        self._marks: dict[str, dict[int, Mark]] = {claim.id: {} for claim in claims if is_own(claim)}
        self._began, self._seconds = time.monotonic(), seconds
        self._seeds = Random(seed)
        #: Cases get seeds only once her code is seen to be random, so that other findings carry none.
        self._random = False

    def harvest(self) -> Harvest:
        for _, tally in self._claims:
            tally.cases = self._cases
        tallies = {claim.id: tally for claim, tally in self._claims}
        return Harvest(tallies, self._branches, list(self._smallest.values()), self._marks)

    def _ties(self) -> Ties:
        return FIRST if self._cases % _RANDOM_TIES else RandomTies(self._cases)

    def test(self, case: Case, oracle: Oracle, ties: Callable[[], Ties] | None = None) -> Reading | None:
        """Count one case. None if no run could be made of it, which is never a premise hit.

        `ties` makes the tie-breaker, and must make the same one each time.
        """
        if self.domain and (inside := self.domain.project(case)) is not case:
            case, oracle = inside, hasty_oracle(inside.instance)
        if not self._marks:
            return self._test(case, oracle, ties or self._ties)
        case = SEED.set(case, self._seeds.randrange(1, 2**32) if self._random else SEED.default)
        for marks in self._marks.values():
            marks.setdefault(key_of(case), Mark())
        reading = self._test(case, oracle, ties or self._ties)
        if not self._random and reading and isinstance(reading.run, UsersCode) and reading.run.drew():
            self._random = True
            if self.left > 0:  # a strategy may have no other case to give
                return self.test(case, oracle, ties)
        hurried = self._smallest and self._seconds < math.inf
        if time.monotonic() - self._began > (min(self._seconds, _HURRY_SECONDS) if hurried else self._seconds):
            self.left = 0
        return reading

    def _test(self, case: Case, oracle: Oracle, ties: Callable[[], Ties]) -> Reading | None:
        self.left -= 1
        self._cases += 1
        try:
            if self.subject.refusal(oracle, case):
                return None
            run = self.subject(oracle, case, ties())
        except (Exception, SystemExit, Hang) as error:
            for claim, tally in self._claims:
                self._blame(claim, tally, case, error)
            return None
        self._branches[run.branch] += 1
        assessments = {}
        for claim, tally in self._claims:
            try:
                if (assessment := assess(claim, run)) is not None:
                    self._count(claim, tally, run, assessment, ties)
                    assessments[claim.id] = assessment
            except (Exception, SystemExit, Hang) as error:  # one broken claim must not cost the others their verdicts
                self._blame(claim, tally, case, error)
        if run.hung:
            self.left = 0
        return Reading(run, assessments)

    def _mark(self, claim: Claim, case: Case, mark: Mark) -> None:
        if self._marks:
            self._marks[claim.id][key_of(case)] = mark

    def _blame(self, claim: Claim, tally: Tally, case: Case, error: BaseException) -> None:
        if isinstance(error, LimitError):
            tally.stopped += 1
            tally.limit = tally.limit or describe(error)
            self._mark(claim, case, Mark(stopped=True))
            return
        tally.error = tally.error or describe(error)
        if isinstance(error, Hang):
            self.left = 0

    def _count(self, claim: Claim, tally: Tally, run: Subject, seen: Assessment, ties: Callable[[], Ties]) -> None:
        case, failed = run.case, seen.failed
        excuse = claim.cannot_fail(run) if failed is None and claim.cannot_fail is not None else None
        tally.premise_hits += 1
        tally.max_goods = max(tally.max_goods, case.instance.size)
        if self._marks:
            self._mark(claim, case, Mark(True, excuse))
        if seen.welfare is not None:
            ratio, bound = seen.welfare
            tally.note_welfare(ratio, bound, run.pinned()).histogram[min(int(ratio * BINS), BINS - 1)] += 1
        if failed is not None:
            tally.violations += 1
            if claim.id in self._hunted:
                self._sight(claim, run, failed.cause, ties)
            return
        if excuse:
            tally.excuses[excuse] += 1
        tally.note_slack(seen.slack, case)

    def _sight(self, claim: Claim, run: Subject, cause: str, ties: Callable[[], Ties]) -> None:
        case, oracle, fault = run.case, run.oracle, (claim.id, cause)
        sure = self._smallest.get((*fault, True))
        if self._examined[fault] >= _EXAMINED or (sure and sure.goods <= case.instance.size):
            return
        self._examined[fault] += 1
        recorder, always = Recorder(ties()), True
        if not run.hung:
            trial(claim, oracle, case, recorder)
        if recorder.choices:
            walk = every_tie_break(lambda each: trial(claim, oracle, case, each))
            try:
                always = all(result.violated for result, _ in islice(walk, _WALKED)) and next(walk, None) is None
            except LimitError:
                always = False
        sighting = Sighting(claim.id, case, tuple(recorder.choices), always, cause)
        if sighting.goods < self._smallest.setdefault((*fault, always), sighting).goods:
            self._smallest[*fault, always] = sighting
