"""The search for a simpler failing case. It knows cases and passes, and nothing about claims."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterable
from enum import IntEnum
from itertools import islice
from typing import TypeAlias

from counterexamples import passes
from counterexamples.order import complexity
from fairness.exact import as_integers
from strategies.case import Case
from strategies.dice import RandomDice
from strategies.domains import EVERYWHERE, Domain
from strategies.edits import rows_of, with_rows
from strategies.kinds import mutate_kinds
from strategies.mutation import mutate


class Failure(IntEnum):
    """Under which tie-breaks a case fails. Lower is better."""

    ALWAYS = 0
    SOMETIMES = 1


#: (case, the weakest failure of interest) → how it fails, or None.
Judge: TypeAlias = Callable[[Case, Failure], Failure | None]


class Reducer:
    """Keeps the best case seen: failing under every tie-break comes first, then `complexity`.

    Its choices are seeded, so unless the clock runs out the result depends on the input alone.
    """

    def __init__(self, case: Case, failure: Failure, judge: Judge, seconds: float, domain: Domain = EVERYWHERE) -> None:
        self.best, self.failure = case, failure
        self._judge, self._domain = judge, domain
        self._deadline = time.monotonic() + seconds
        self._dice = RandomDice(0)
        self._rejected: set[Case] = set()

    @property
    def out_of_time(self) -> bool:
        return time.monotonic() >= self._deadline

    def reduce(self, greedy: Iterable[passes.Pass], patience: int) -> None:
        """Apply the passes until none helps. Up to `patience` random steps look for a way on from there."""
        every = tuple(greedy)
        self.run([passes.clear_denominators])
        self._break_ties()
        self.shed(patience)
        self.run(every)
        while self._break_ties() or self._wander(patience // 4):
            self.run(every)

    def shed(self, patience: int, enough: int = 0) -> None:
        """Work on the number of goods alone, until it is down to `enough` or stays put."""
        self.run(passes.FEWER_GOODS)
        while self.best.instance.size > enough and (self._break_ties() or self._wander(patience)):
            self.run(passes.FEWER_GOODS)

    def run(self, chosen: Iterable[passes.Pass]) -> None:
        before = None
        while before is not self.best:
            before = self.best
            for one in chosen:
                self._sweep(one)

    def _sweep(self, one: passes.Pass) -> None:
        """After a success the pass goes on from the same position, since what came before has just failed."""
        position = 0
        while True:
            for candidate in map(self._domain.project, islice(one(self.best), position, None)):
                if self.out_of_time:
                    return
                if complexity(candidate) < complexity(self.best) and self._attempt(candidate):
                    break
                position += 1
            else:
                return

    def _fails(self, case: Case, weakest: Failure) -> Failure | None:
        if case in self._rejected or self.out_of_time:
            return None
        failure = self._judge(case, weakest)
        if failure is None and weakest == self.failure:
            self._rejected.add(case)
        return failure

    def _attempt(self, candidate: Case, weakest: Failure | None = None) -> bool:
        failure = self._fails(candidate, self.failure if weakest is None else weakest)
        if failure is not None:
            self.best, self.failure = candidate, failure
        return failure is not None

    def _break_ties(self) -> bool:
        """Nudge the values apart, which settles most ties one way or another."""
        for attempt in range(0 if self.failure == Failure.ALWAYS else 40):
            money, *values = rows_of(self.best)
            scale, spread = 8 * len(money), (1, 3, 8)[attempt % 3]
            nudged = [[scale * v + self._dice.integer(0, spread) for v in as_integers(row)] for row in values]
            if self._attempt(self._domain.project(with_rows(self.best, [money, *nudged])), Failure.ALWAYS):
                return True
        return False

    def _wander(self, steps: int) -> bool:
        """Walk among the failing neighbours, in search of one that can spare a good or needs no tie."""
        here, goods = self.best, self.best.instance.size
        for _ in range(steps):
            if self.out_of_time:
                break
            there = (mutate_kinds if here.instance.kinds else mutate)(self._dice, here, goods, self._domain)
            if (failure := self._fails(there, self.failure)) is None:
                continue
            if failure < self.failure or complexity(there)[:2] < complexity(self.best)[:2]:
                self.best, self.failure = there, failure
                return True
            here = there
            for one in passes.FEWER_GOODS:
                if smaller := list(one(here)):
                    candidate = self._domain.project(self._dice.pick(smaller))
                    if complexity(candidate)[:2] < complexity(self.best)[:2] and self._attempt(candidate):
                        return True
        return False
