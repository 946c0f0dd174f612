"""The side of `prove --algorithm` where the user's function runs: its paths at one size, a batch at a time."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from itertools import islice
from pathlib import Path
from typing import NamedTuple, TypeAlias

from efxlab.engine.tracing_watch import HANGS, RANDOM, Watch
from efxlab.own import calling
from efxlab.own.sandbox import Outcome
from efxlab.own.source import Packed, SourceFile
from fairness.bundles import Bundles
from fairness.exact import Number
from fairness.notions import Notion
from properties.evaluation import DisagreementError
from properties.smt.deciding import Session
from properties.smt.script import write
from properties.smt.solvers import Status
from properties.smt.terms import Model, Term, evaluator, every, some
from properties.smt.tracing.paths import EFFORT, Trail, every_path
from properties.smt.tracing.shortfalls import Instances
from strategies.domains import Domain

#: The arguments of `Instance.unchecked`. A module of hers may have taken the name that an `Instance` is pickled under.
Numbers: TypeAlias = tuple[Sequence[Number], Sequence[Number], Sequence[Sequence[Number]]]

# One query covers this many paths. With fewer, starting Z3 would take most of the time.
_BATCH = 48
# A call on unknowns gets this many times the time of one on plain numbers, and its process twice that.
_SLOWER = 2


class Setting(NamedTuple):
    """What is the same at all sizes."""

    code: SourceFile | Packed
    function: str
    agents: int
    domain: Domain
    call_seconds: float
    #: The file for `Watch`.
    note: str
    #: For each claim, the folder for its queries. Under None, that for the queries that all of them need.
    exports: Mapping[str | None, Path]
    recheck: bool


@dataclass
class Report:
    """What is known of one size."""

    #: Whether every path has been run, and how many have.
    done: bool = False
    paths: int = 0
    #: Whether some path returns an allocation, and whether some does not.
    returns: bool = False
    fails: bool = False
    #: For a claim, or under None for all of them, the first reason why these paths prove nothing.
    doubts: dict[str | None, str] = field(default_factory=dict)
    #: The first line whose rounding was ignored, and the line that forks most.
    rounding: str | None = None
    busiest: str | None = None
    #: The claims that some function would violate at this size.
    can_fail: set[str] = field(default_factory=set)
    #: From the last batch: an instance that violates this claim, or under None one to try on all of them.
    suspects: dict[str | None, Numbers] = field(default_factory=dict)
    #: Whether cvc5 confirmed all that it was asked.
    confirmed: bool = True


_setting: Setting
_watch: Watch


def prepare(setting: Setting) -> None:
    global _setting, _watch
    _setting, _watch = setting, Watch(setting.function, setting.note)
    calling.prepare(setting.code, setting.function)


def advance(goods: int, expected: Mapping[str, Notion]) -> Report:
    """One more batch at this size. `expected` has the claims that are still open, by id, and may only shrink."""
    return _survey(goods).advance(expected)


class _Survey:
    """The paths at one size."""

    def __init__(self, goods: int) -> None:
        self._goods, self._report = goods, Report()
        self._instances = Instances(_setting.domain, _setting.agents, goods)
        self._forks: Counter[tuple[str, int]] = Counter()
        self._trails = every_path(self._instances.given, self._forks)
        self._followed: list[list[Term]] = []

    def advance(self, expected: Mapping[str, Notion]) -> Report:
        report, count = self._report, 0
        report.suspects.clear()
        returning: list[tuple[Bundles, list[Term]]] = []
        for trail in islice(self._trails, _BATCH):
            count += 1
            outcome = self._run(trail)
            report.rounding = report.rounding or trail.rounding
            if _setting.exports or _setting.recheck:
                self._followed.append(trail.conditions)
            if trail.doubt is None and outcome.kind == "returns":
                report.returns = True
                returning.append((outcome.bundles, trail.conditions))
                continue
            report.fails = True
            report.suspects.setdefault(None, self._numbers(trail.model))
            if trail.doubt is not None:
                report.doubts.setdefault(None, trail.doubt)
            if outcome.kind == "hang":  # and so might each of the others
                self._trails.close()
        report.paths, report.done = report.paths + count, count < _BATCH
        report.busiest = next((place for (place, _), _ in self._forks.most_common(1)), None)
        for id, notion in expected.items():
            self._check(id, notion, returning)
            if report.done and self._can_fail(notion):
                report.can_fail.add(id)
        if report.done and self._followed and not report.doubts:
            self._check_cover()
        return report

    def _run(self, trail: Trail) -> Outcome:
        """On unknowns, and then on the model's plain numbers, which must end alike."""
        seconds = _setting.call_seconds * _SLOWER

        def traced(for_chance: bool) -> Outcome:
            with _watch.over(trail, 2 * seconds, for_chance):
                return Outcome(*calling.call(self._instances.traced(), 0, seconds))

        outcome = trail.follow(lambda: traced(False), _watch.line)
        if outcome.drew and trail.doubt is None:
            trail.follow(lambda: traced(True), _watch.line)
            trail.note(RANDOM)
        if outcome.kind == "hang":
            trail.note(HANGS)
        if trail.doubt is None and trail.real:
            with _watch.backstop(2 * seconds):
                plain = Outcome(*calling.call(self._instances.plain(trail.model), 0, seconds))
            if plain._replace(detail="") != outcome._replace(detail=""):
                trail.doubt = self._difference(trail)
        elif outcome.kind != "returns":
            trail.note("Z3 cannot tell whether any numbers lead to the failure there")
        return outcome

    def _difference(self, trail: Trail) -> str:
        if trail.rounding:
            return f"{trail.rounding}: the rounding of floats changes its result; use Fraction"
        return f"{_watch.line()}: it ends otherwise on plain numbers; does it remember earlier calls, or use 'is'?"

    def _numbers(self, model: Model) -> Numbers:
        instance = self._instances.plain(model)
        return instance.costs, instance.budgets, instance.values

    def _check(self, id: str, notion: Notion, returning: Sequence[tuple[Bundles, list[Term]]]) -> None:
        """All paths in one query, and one by one where that takes products."""

        def violation(paths: Sequence[tuple[Bundles, list[Term]]]) -> Term:
            ways = defaultdict(list)
            for bundles, conditions in paths:
                ways[bundles].append(every(conditions))
            return some(some(ways[bundles]) & self._instances.shortfall(notion, bundles) for bundles in ways)

        name = f"violation-{self._goods}goods-{self._report.paths}"
        status, model = self._decide(id, name, violation(returning), products=False)
        if status == "unknown":
            for k, path in enumerate(returning):
                status, model = self._decide(id, f"{name}-{k}", violation([path]))
                if status == "unknown":
                    self._report.doubts.setdefault(id, "Z3 could not decide a question about products")
                if status == "sat":
                    break
        if status == "sat":
            self._report.suspects[id] = self._numbers(model)

    def _decide(self, id: str | None, name: str, formula: Term, products: bool = True) -> tuple[Status, Model]:
        session, formula = Session(_setting.exports.get(id), _setting.recheck), self._instances.given & formula
        status, model = session.decide(name, formula, complete=False)
        if status == "unknown" and products:
            status, model = session.ask(name, write(formula), EFFORT)
        self._report.confirmed &= session.confirmed
        return "unknown" if status == "sat" and not evaluator(model)(formula) else status, model

    def _can_fail(self, notion: Notion) -> bool:
        shortfalls = (self._instances.shortfall(notion, bundles) for bundles in self._instances.allocations())
        return any(Session().decide("", self._instances.given & each)[0] == "sat" for each in shortfalls)

    def _check_cover(self) -> None:
        """With this query, a reader of the others need not trust the search for paths."""
        status, _ = self._decide(None, f"cover-{self._goods}goods", every(~every(path) for path in self._followed))
        if status == "sat":
            raise DisagreementError(f"some instance of {self._goods} goods takes none of the paths that were followed")
        self._report.confirmed &= status == "unsat"


_survey = cache(_Survey)
