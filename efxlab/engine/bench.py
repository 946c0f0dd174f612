"""The test bench: where both engines bring their cases. One run of a procedure serves all claims about it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple

from efxlab.evidence.tally import BINS, Tally
from efxlab.own.errors import describe
from fairness.backends.fast import FastOracle
from fairness.errors import LimitError
from fairness.ties import FIRST, Choice, RandomTies, Recorder, Ties, every_tie_break
from properties.claim import Claim
from properties.evaluation import Assessment, assess, trial
from properties.subject import Subject
from strategies.case import Case

# One case in so many has its ties broken at random.
_RANDOM_TIES = 5
# A claim may fail on every other case. Only so many of a shard's violations are looked at more closely.
_EXAMINED, _WALKED = 12, 48


class Sighting(NamedTuple):
    """A violation that brute force has yet to confirm."""

    claim: str
    case: Case
    choices: tuple[Choice, ...]
    #: Whether it was seen to fail under every tie-break.
    always: bool

    @property
    def goods(self) -> int:
        return len(self.case.instance.goods)


@dataclass
class Harvest:
    """All that a shard sends back."""

    tallies: dict[str, Tally]
    branches: Counter[str] = field(default_factory=Counter)
    #: Per claim: the smallest violation, and the smallest that needs no tie.
    sightings: list[Sighting] = field(default_factory=list)


class Reading(NamedTuple):
    run: Subject
    #: For each claim whose premise the run meets.
    assessments: dict[str, Assessment]


class Bench:
    def __init__(self, claims: Sequence[Claim], hunted: Collection[str], cases: int) -> None:
        """All claims share one subject. Violations of the `hunted` ones are kept; the others' are only counted."""
        assert claims[0].subject is not None
        self.subject = claims[0].subject
        #: How many more cases the shard has room for.
        self.left = cases
        self._cases = 0
        self._claims = [(claim, Tally()) for claim in claims]
        self._branches: Counter[str] = Counter()
        self._smallest: dict[tuple[str, bool], Sighting] = {}
        self._examined = dict.fromkeys(hunted, 0)

    def harvest(self) -> Harvest:
        for _, tally in self._claims:
            tally.cases = self._cases
        tallies = {claim.id: tally for claim, tally in self._claims}
        return Harvest(tallies, self._branches, list(self._smallest.values()))

    def _ties(self) -> Ties:
        return FIRST if self._cases % _RANDOM_TIES else RandomTies(self._cases)

    def test(self, case: Case, oracle: FastOracle) -> Reading | None:
        """Count one case. None if no run could be made of it, which is never a premise hit."""
        self.left -= 1
        self._cases += 1
        try:
            if self.subject.refusal(oracle, case):
                return None
            run = self.subject(oracle, case, self._ties())
        except LimitError:
            return None
        self._branches[run.branch] += 1
        assessments = {}
        for claim, tally in self._claims:
            try:
                if (assessment := assess(claim, run)) is not None:
                    self._count(claim, tally, run, assessment)
                    assessments[claim.id] = assessment
            except LimitError:
                continue
            except Exception as error:  # one broken claim must not cost the others their verdicts
                tally.error = tally.error or describe(error)
        if run.hung:
            self.left = 0
        return Reading(run, assessments)

    def _count(self, claim: Claim, tally: Tally, run: Subject, assessment: Assessment) -> None:
        case = run.case
        tally.premise_hits += 1
        tally.max_goods = max(tally.max_goods, len(case.instance.goods))
        if assessment.welfare is not None:
            ratio, bound = assessment.welfare
            tally.note_welfare(ratio, bound, run.pinned()).histogram[min(int(ratio * BINS), BINS - 1)] += 1
        if assessment.failed is not None:
            tally.violations += 1
            self._sight(claim, run)
            return
        if claim.cannot_fail is not None and (excuse := claim.cannot_fail(run)):
            tally.excuses[excuse] += 1
        tally.note_slack(assessment.slack, case)

    def _sight(self, claim: Claim, run: Subject) -> None:
        case, oracle = run.case, run.oracle
        sure = self._smallest.get((claim.id, True))
        if self._examined.get(claim.id, _EXAMINED) >= _EXAMINED or (sure and sure.goods <= len(case.instance.goods)):
            return
        self._examined[claim.id] += 1
        recorder, always = Recorder(self._ties()), True
        if not run.hung:
            trial(claim, oracle, case, recorder)
            walk = every_tie_break(lambda ties: trial(claim, oracle, case, ties))
            always = all(result.violated for result, _ in islice(walk, _WALKED)) and next(walk, None) is None
        sighting = Sighting(claim.id, case, tuple(recorder.choices), always)
        if sighting.goods < self._smallest.setdefault((claim.id, always), sighting).goods:
            self._smallest[claim.id, always] = sighting
