"""One piece of work for a solver process. Tasks and answers are plain data, so they cross process borders."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import Literal, NamedTuple, TypeAlias

from fairness.ties import Choice
from properties.smt.calculation import work_through
from properties.smt.deciding import Session
from properties.smt.problem import Cube, Problem
from properties.smt.queries import AlongPaths, Arithmetic, Family, Query
from properties.smt.solvers import Status
from strategies.case import Case

#: What a model would be: a run that violates the claim, that bears out an existence claim, or that meets the premise.
Goal: TypeAlias = Literal["violation", "example", "premise"]


class Task(NamedTuple):
    claim: str
    query: Query
    goal: Goal
    goods: int = 0
    #: None for all cubes of that size. Along paths, the seed and the number of the path.
    cube: Cube | None = None

    def __str__(self) -> str:
        return self.claim if isinstance(self.query, Arithmetic) else f"{self.claim}, {self.goods} goods"


class Answer(NamedTuple):
    status: Status
    #: With "sat", unless the query is arithmetic or only a relaxation.
    case: Case | None = None
    #: The tie choices, if they are known.
    choices: tuple[Choice, ...] | None = None
    scope: str = ""
    details: tuple[str, ...] = ()
    #: Whether cvc5 confirmed everything that it was asked.
    confirmed: bool = True


def _problems(task: Task) -> Iterator[tuple[Cube, Problem]]:
    encoding = task.query.load()
    if isinstance(task.query, Family):
        yield (), encoding()
    else:
        for cube in encoding.cubes(task.goods) if task.cube is None else [task.cube]:
            yield cube, encoding.problem(cube)


def _search(session: Session, task: Task) -> Answer:
    undecided = False
    for cube, problem in _problems(task):
        name = "-".join(map(str, (task.goal, f"{task.goods}goods", *cube)))
        status, model = session.decide(name, getattr(problem, task.goal), problem.facts)
        if status == "sat" and problem.case is not None:
            return Answer(status, problem.case(model))
        if status == "sat" and task.goal == "premise":
            return Answer(status)
        undecided |= status != "unsat"
    return Answer("unknown" if undecided else "unsat")


def perform(task: Task, export: Path | None = None, recheck: bool = False) -> Answer:
    session = Session(export and export / task.claim, recheck)
    if isinstance(task.query, Arithmetic):
        calculation = task.query.load()(*task.query.arguments)
        status, details = work_through(session, calculation)
        answer = Answer(status, scope=calculation.scope, details=details)
    elif isinstance(task.query, AlongPaths):
        found = task.query.load()(session, task.goods, task.cube)
        answer = Answer("unknown") if found is None else Answer("sat", *found)
    else:
        answer = _search(session, task)
    return answer._replace(confirmed=session.confirmed)
