"""The units of work. A task is plain data, and its result depends on nothing else but the code under test."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, TypeAlias

from counterexamples.record import Counterexample
from counterexamples.replaying import Replay, replay
from counterexamples.shrinking import first_witness, shrink
from efxlab.engine.bench import Bench, Harvest, Sighting
from efxlab.own.algorithm import AlgorithmRun
from efxlab.own.subjects import is_own
from fairness.ties import Choice
from properties.evaluation import Outcome, evaluate_case
from properties.registry import Registry
from strategies.case import Case

Engine: TypeAlias = Literal["bulk", "hypothesis"]


@dataclass(frozen=True)
class Shard:
    """Test some cases against claims that share a subject."""

    ids: tuple[str, ...]
    seed: str
    cases: int
    engine: Engine = "bulk"
    #: The claims whose violations are wanted, and those among them that the search steers toward.
    hunted: tuple[str, ...] = ()
    focus: tuple[str, ...] = ()
    #: Promising cases from earlier shards.
    starts: tuple[Case, ...] = ()
    max_goods: int | None = None

    def perform(self, registry: Registry, seconds: float) -> Harvest:
        bench = Bench([registry[id] for id in self.ids], self.hunted, self.cases, self.seed, seconds)
        self.fill(bench, registry)
        return bench.harvest()

    def fill(self, bench: Bench, registry: Registry) -> None:
        first = registry[self.ids[0]]
        if self.engine == "hypothesis":
            from efxlab.engine.drawing import cases_for, run_hypothesis

            run_hypothesis(bench, self.seed, cases_for(first, self.max_goods), self.focus)
        if is_own(first, AlgorithmRun):
            from efxlab.engine.worst_search import search_ratios

            search_ratios(bench, self.seed, self.focus, self.starts, self.max_goods)
        elif first.strategy is None:
            from efxlab.engine.bulk import run_bulk

            run_bulk(bench, self.seed, self.focus, self.starts, self.max_goods, registry)


@dataclass(frozen=True)
class Confirm:
    """Have brute force confirm a violation."""

    sighting: Sighting
    found: dict[str, object]

    @property
    def ids(self) -> tuple[str, ...]:
        return (self.sighting.claim,)

    def perform(self, registry: Registry, seconds: float) -> Counterexample:
        seen = self.sighting
        return first_witness(registry[seen.claim], seen.case, seen.choices, self.found, seconds)


@dataclass(frozen=True)
class Shrink:
    """Make a counterexample smaller."""

    start: Counterexample

    @property
    def ids(self) -> tuple[str, ...]:
        return (self.start.claim,)

    def perform(self, registry: Registry, seconds: float) -> Counterexample:
        return shrink(registry[self.start.claim], self.start, seconds)


@dataclass(frozen=True)
class Recheck:
    """Replay a stored counterexample."""

    stored: Counterexample

    @property
    def ids(self) -> tuple[str, ...]:
        return (self.stored.claim,)

    def perform(self, registry: Registry, seconds: float) -> Replay:
        return replay(registry[self.stored.claim], self.stored)


@dataclass(frozen=True)
class Evaluate:
    """The outcome on one case, the tie-breaks that gave it, how many were tried, and the conclusion."""

    ids: tuple[str, ...]
    case: Case

    def perform(self, registry: Registry, seconds: float) -> tuple[Outcome, tuple[Choice, ...], int, str]:
        evaluation = evaluate_case(registry[self.ids[0]], self.case, seconds=seconds)
        return evaluation.outcome, evaluation.choices, evaluation.walked, evaluation.conclusion


#: `seconds` bounds any shrinking, and a shard of the user's code.
Task: TypeAlias = Shard | Confirm | Shrink


@dataclass(frozen=True)
class Failed:
    """A task that raised, with the cause in one line."""

    cause: str
    #: Whether all that went wrong is that a violation did not happen again.
    unrepeated: bool = False
