"""A quality-diversity search (MAP-Elites): the worst case of each niche is kept, and the worst of those are varied."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from operator import attrgetter
from typing import Any, NamedTuple, Protocol

from strategies.case import Case
from strategies.dice import Dice

# A gain below this is no sign that a niche has more to give.
_PROGRESS = 1e-3
# The odds of a batch from the cases that measure nothing, once there are others.
_IDLE = 8
_SCORE = attrgetter("score")


class Point(NamedTuple):
    """A tested case, as one measure sees it. A case may give several points."""

    case: Case
    #: Lower is closer to failing.
    score: float
    #: Scores are compared only within a group, and each group gets the same effort. None is for cases that measure
    #: nothing, and are kept in case a neighbour does.
    group: Hashable
    #: Of a group's points in one niche, only the lowest is kept.
    niche: Hashable
    #: Whatever the landscape wants to remember of the test.
    note: Any = None


class Schedule(NamedTuple):
    """How a search divides its effort."""

    #: Neighbours per round.
    batch: int = 12
    #: The rounds of fresh cases at the start, and the odds of one later.
    opening: int = 4
    fresh: int = 4
    #: A parent's rank is a uniform number to this power: 1 picks any niche, and more prefers the lowest.
    greed: float = 2.0
    #: What each child that brings no progress adds to its parent's score, so that a dead end is left.
    fatigue: float = 0.0
    #: How many cases of a round are tuned.
    tuned: int = 0


class Landscape(Protocol):
    """What the search may do. Cases that say nothing give no points."""

    @property
    def spent(self) -> bool:
        """Whether to stop."""

    def fresh(self, dice: Dice) -> list[Point]:
        """Draw and test a batch of new cases."""

    def neighbour(self, dice: Dice, point: Point, mate: Point) -> Case:
        """A case like that of `point`, which may take something from the `mate` of any group."""

    def tuned(self, dice: Dice, point: Point) -> Case | None:
        """A case that should be worse in the same way, if there is a means to work one out."""

    def survey(self, cases: Sequence[Case]) -> list[Point]:
        """Test these."""


def _by_rank(dice: Dice, ranked: Sequence[Point], greed: float, count: int) -> list[Point]:
    return [ranked[int(len(ranked) * (x / 1000) ** greed)] for x in dice.integers(0, 999, count)]


class _Elites:
    """The lowest point of each niche. The later of two equals stays, so that the search drifts along a plateau."""

    def __init__(self, schedule: Schedule) -> None:
        self._schedule = schedule
        self.groups: dict[Hashable, dict[Hashable, Point]] = {}
        self._children: dict[tuple[Hashable, Hashable], int] = {}

    def add(self, points: Iterable[Point]) -> None:
        for point in points:
            _, score, group, niche, _ = point
            if (niches := self.groups.get(group)) is None:
                niches = self.groups[group] = {}
            rival = niches.get(niche)
            if rival is None or score <= rival.score:
                niches[niche] = point
                if rival is None or score < rival.score - _PROGRESS:
                    self._children[group, niche] = 0

    def parents(self, dice: Dice) -> list[Point]:
        """A batch from one group."""
        schedule, children = self._schedule, self._children
        measured = [niches for group, niches in self.groups.items() if group is not None]
        niches = dice.pick(measured if measured and not dice.one_in(_IDLE) else list(self.groups.values()))
        if not schedule.fatigue:
            return _by_rank(dice, sorted(niches.values(), key=_SCORE), schedule.greed, schedule.batch)
        ranked = sorted(niches.values(), key=lambda p: p.score + schedule.fatigue * children[p.group, p.niche])
        chosen = _by_rank(dice, ranked, schedule.greed, schedule.batch)
        for point in chosen:
            children[point.group, point.niche] += 1
        return chosen

    def mates(self, dice: Dice) -> list[Point]:
        points = list(dice.pick(list(self.groups.values())).values())
        return [dice.pick(points) for _ in range(self._schedule.batch)]


def search(landscape: Landscape, dice: Dice, schedule: Schedule, known: Iterable[Point] = ()) -> None:
    """Look for low scores until the landscape is spent. It is for the landscape to note what turns up."""
    elites, rounds = _Elites(schedule), 0
    elites.add(known)
    while not landscape.spent:
        rounds += 1
        if rounds <= schedule.opening or not elites.groups or dice.one_in(schedule.fresh):
            points = landscape.fresh(dice)
        else:
            couples = zip(elites.parents(dice), elites.mates(dice))
            points = landscape.survey([landscape.neighbour(dice, *couple) for couple in couples])
        elites.add(points)
        if schedule.tuned and points and not landscape.spent:
            group = dice.pick(points).group
            ranked = sorted([point for point in points if point.group == group], key=_SCORE)
            chosen = {id(point): point for point in _by_rank(dice, ranked, schedule.greed, schedule.tuned)}
            elites.add(landscape.survey([case for point in chosen.values() if (case := landscape.tuned(dice, point))]))
