"""The search on a user's algorithm: toward the lowest ratio of each notion, by moves that keep ties and by tuning."""

from __future__ import annotations

import contextlib
from collections.abc import Sequence

from efxlab.engine.bench import Bench
from efxlab.own.algorithm import AlgorithmRun
from efxlab.own.subjects import seed_of
from fairness.backends import oracle_for
from fairness.errors import LimitError
from strategies.case import Case
from strategies.dice import Dice, RandomDice
from strategies.map_elites import Point, Schedule, search
from strategies.moves import move
from strategies.tracing import Layout, Path, trace
from strategies.tuning import Tuner, snapped

# A batch of new cases is small, since her function may be slow.
_FRESH = 12
_SCHEDULE = Schedule(batch=4, opening=6, fresh=6, greed=4, fatigue=0.003, tuned=3)
# A function that fails on traced numbers so many times in a row, as inside a solver, is no longer traced.
_UNTRACEABLE = 8


class _Ratios:
    """A point for each notion in focus. Its note is the run and the claim's id."""

    def __init__(self, bench: Bench, focus: Sequence[str], starts: Sequence[Case], max_goods: int | None) -> None:
        assert issubclass(bench.subject, AlgorithmRun)
        self._bench, self._subject = bench, bench.subject
        self._max_goods = self._subject.source.sizes[-1] if max_goods is None else max_goods
        notions = self._subject.notions
        graded = [id for id in focus if id in notions and notions[id].graded]
        self._tuners = {id: Tuner(self._follow, notions[id], bench.domain) for id in graded}
        self._lost_traces = 0
        #: Points of cases that were tested on the way to a tuned one.
        self._waiting: list[Point] = []
        self._starts = [start for start in starts if not start.instance.kinds]

    @property
    def spent(self) -> bool:
        return self._bench.left <= 0

    def fresh(self, dice: Dice) -> list[Point]:
        starts, self._starts = self._starts, []
        return self.survey(starts or [self._subject.source.draw(dice, self._max_goods) for _ in range(_FRESH)])

    def neighbour(self, dice: Dice, point: Point, mate: Point) -> Case:
        run, id = point.note
        agent = run.tightest(id).agent if id else None
        return move(dice, point.case, self._max_goods, self._bench.domain, agent)

    def tuned(self, dice: Dice, point: Point) -> Case | None:
        run, id = point.note
        tuned = None
        if id and self._lost_traces < _UNTRACEABLE and not self.spent:
            with contextlib.suppress(LimitError):
                tuned = self._tuners[id].tuned(point.case, run.oracle, run.result, run.tightest(id), dice)
        if tuned and (plain := snapped(tuned)):
            self._waiting = self.survey([self._bench.domain.project(plain)])
        return tuned

    def _follow(self, case: Case, layout: Layout) -> Path | None:
        subject = self._subject
        path = subject.sandbox.ask(trace, case.instance, layout, seconds=subject.seconds, seed=seed_of(case))
        self._lost_traces = self._lost_traces + 1 if path is None else 0
        return path

    def survey(self, cases: Sequence[Case]) -> list[Point]:
        points, self._waiting = self._waiting, []
        for case in cases:
            if self.spent:
                break
            reading = self._bench.test(case, oracle_for(case.instance))
            if reading and isinstance(run := reading.run, AlgorithmRun) and run.returned and case.instance.size:
                points += self._points(run, [id for id in self._tuners if id in reading.assessments])
        return points

    def _points(self, run: AlgorithmRun, ids: Sequence[str]) -> list[Point]:
        """Runs are kept apart by their size, by who is worst off, and by how many goods she gets."""
        points, sizes = [], [bundle.bit_count() for bundle in run.result]
        for id in ids:
            if (demand := run.tightest(id)) and demand.needs:
                ratio = float(min(demand.has, demand.needs * 2**32) / demand.needs) ** (1 / demand.degree)
                held = None if demand.agent is None else sizes[demand.agent]
                niche = run.instance.size, demand.agent, held
                points.append(Point(run.case, ratio, id, niche, (run, id)))
        return points or ([] if ids else [Point(run.case, 1.0, None, tuple(sizes), (run, None))])


def search_ratios(bench: Bench, seed: str, focus: Sequence[str], starts: Sequence[Case], max_goods: int | None) -> None:
    """Fill a bench for the user's algorithm. The search aims at the `focus` claims, and may begin at `starts`."""
    search(_Ratios(bench, focus, starts, max_goods), RandomDice(seed), _SCHEDULE)
