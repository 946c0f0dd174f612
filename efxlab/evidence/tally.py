"""What has been seen of one claim. Tallies add up, and stay the same size however long a campaign runs."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field

from strategies.case import Case

#: The histogram of welfare ratios cuts [0, 1] into this many bins; the last also holds all above 1.
BINS = 40


@dataclass
class Welfare:
    """The ratios seen for a welfare bound. For display only."""

    worst: float
    #: What the claim promises for the worst case.
    bound: float
    case: Case
    histogram: list[int] = field(default_factory=lambda: [0] * BINS)


@dataclass
class Tally:
    cases: int = 0
    premise_hits: int = 0
    violations: int = 0
    #: Premise hits that could not have failed, by reason.
    excuses: Counter[str] = field(default_factory=Counter)
    #: The most goods in a case that met the premise.
    max_goods: int = 0
    #: The least slack of a case that did not fail, and the latest such case.
    least_slack: float | None = None
    closest: Case | None = None
    welfare: Welfare | None = None
    #: The first thing that went wrong in checking it.
    error: str | None = None
    #: Cases that a limit kept from being judged, and what stopped the first. They are no premise hits.
    stopped: int = 0
    limit: str | None = None
    #: For the user's code: at least so many of the premise hits differ from each other.
    distinct: int | None = None

    @property
    def real_tests(self) -> int:
        """The cases that met the premise and could have failed."""
        return self.premise_hits - self.excuses.total()

    def note_slack(self, slack: float | None, case: Case | None) -> None:
        if slack is not None and (self.least_slack is None or slack <= self.least_slack):
            self.least_slack, self.closest = slack, case

    def note_welfare(self, ratio: float, bound: float, case: Case) -> Welfare:
        if self.welfare is None:
            self.welfare = Welfare(ratio, bound, case)
        elif ratio < self.welfare.worst:
            self.welfare = Welfare(ratio, bound, case, self.welfare.histogram)
        return self.welfare

    def add(self, other: Tally) -> None:
        self.cases += other.cases
        self.premise_hits += other.premise_hits
        self.violations += other.violations
        self.excuses += other.excuses
        self.max_goods = max(self.max_goods, other.max_goods)
        self.error = self.error or other.error
        self.stopped += other.stopped
        self.limit = self.limit or other.limit
        if other.distinct is not None:  # two runs may have drawn the same cases
            self.distinct = max(self.distinct or 0, other.distinct)
        self.note_slack(other.least_slack, other.closest)
        if theirs := other.welfare:
            ours = self.note_welfare(theirs.worst, theirs.bound, theirs.case)
            ours.histogram = list(map(sum, zip(ours.histogram, theirs.histogram)))
