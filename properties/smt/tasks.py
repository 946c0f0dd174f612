"""One piece of work for a solver process. Tasks and answers are plain data, so they cross process borders."""

from __future__ import annotations

import pickle
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Literal, NamedTuple, TypeAlias

from fairness.ties import Choice
from properties.claim import Claim
from properties.registry import builtin_claims
from properties.smt.any_size import Attempt, attempt
from properties.smt.calculation import work_through
from properties.smt.deciding import Session
from properties.smt.problem import Cube, Problem
from properties.smt.queries import AlongPaths, AnySize, Arithmetic, Bounded, Query
from properties.smt.solvers import Status
from properties.smt.witnesses import first_violation, sample
from strategies.case import Case
from strategies.domains import Domain

#: What a model would be: a run that violates the claim, that bears out an existence claim, or that meets the premise.
#: A "sample" asks no solver: it tries the claim on drawn instances.
Goal: TypeAlias = Literal["violation", "example", "premise", "sample"]


class Task(NamedTuple):
    """One question about one claim."""

    claim: str
    query: Query
    goal: Goal
    #: For a sample, the most goods, or 0 for no limit.
    goods: int = 0
    #: None for all cubes of that size. Along paths, the seed and the number of the path. For any size, the agents.
    cube: Cube | None = None

    def __str__(self) -> str:
        return f"{self.claim}, {self.goods} goods" if self.goods else self.claim


class Answer(NamedTuple):
    """What came of a task."""

    status: Status
    #: With "sat", unless the query is arithmetic or only a relaxation.
    case: Case | None = None
    #: The tie choices, if they are known.
    choices: tuple[Choice, ...] | None = None
    scope: str = ""
    #: Sentences on a calculation; or the branches on which a sample met the premise.
    details: tuple[str, ...] = ()
    #: How many answers cvc5 gave up on.
    unrechecked: int = 0
    attempt: Attempt | None = None


class Portable(NamedTuple):
    """A claim on its way to another process. One that is ours goes by its id, and any other with its code."""

    id: str
    domain: Domain
    code: bytes | None

    @classmethod
    def of(cls, claim: Claim) -> Portable:
        import cloudpickle

        ours = builtin_claims().get(claim.id)
        same = ours is not None and replace(ours, domain=claim.domain) == claim
        return cls(claim.id, claim.domain, None if same else cloudpickle.dumps(claim))

    def claim(self) -> Claim:
        arrived: Claim = builtin_claims()[self.id] if self.code is None else pickle.loads(self.code)
        return replace(arrived, domain=self.domain)


def _problems(task: Task, claim: Claim) -> Iterator[tuple[Cube, Problem]]:
    if isinstance(task.query, Bounded):
        encoding = task.query.encoding(claim)
        for cube in encoding.cubes(task.goods) if task.cube is None else [task.cube]:
            yield cube, encoding.problem(cube).within(claim.domain)
    else:
        yield (), task.query.load()().within(claim.domain)


def _search(session: Session, task: Task, claim: Claim) -> Answer:
    undecided = False
    for cube, problem in _problems(task, claim):
        name = "-".join(map(str, (task.goal, f"{task.goods}goods", *cube)))
        status, model = session.decide(name, getattr(problem, task.goal), problem.facts)
        if status == "sat" and problem.case is not None and claim.speaks_of((case := problem.case(model)).instance):
            return Answer(status, case)
        if status == "sat" and task.goal == "premise":
            return Answer(status)
        undecided |= status != "unsat"
    return Answer("unknown" if undecided else "unsat")


def _any_size(session: Session, task: Task, claim: Claim) -> Answer:
    """A model of the abstraction counts only once an instance made from it violates the claim."""
    (agents,) = task.cube or ()
    tried = attempt(session, claim, task.query.load(), int(agents))
    if violation := first_violation(claim, map(claim.domain.project, tried.seeds)):
        return Answer("sat", *violation)
    return Answer("unsat" if tried.outcome == "closed" else "unknown", attempt=tried)


def _answer(session: Session, task: Task, claim: Claim) -> Answer:
    if task.goal == "sample":
        branches, violation = sample(claim, task.goods or None)
        return Answer("sat", *violation) if violation else Answer("unsat", details=branches)
    if isinstance(task.query, AnySize):
        return _any_size(session, task, claim)
    if isinstance(task.query, Arithmetic):
        calculation = task.query.load()(*task.query.arguments)
        status, details = work_through(session, calculation)
        return Answer(status, scope=calculation.scope, details=details)
    if isinstance(task.query, AlongPaths):
        found = task.query.load()(session, task.goods, task.cube)
        return Answer("sat", *found) if found and claim.speaks_of(found[0].instance) else Answer("unknown")
    return _search(session, task, claim)


def perform(task: Task, claim: Claim | Portable, export: Path | None = None, recheck: bool = False) -> Answer:
    session = Session(export and export / task.claim, recheck)
    answer = _answer(session, task, claim if isinstance(claim, Claim) else claim.claim())
    return answer._replace(unrechecked=session.unrechecked)
