"""A proof for any number of goods: no path through the real code ends badly, given the axioms and contracts."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import cache
from itertools import permutations
from typing import Any, Literal, NamedTuple

from properties.claim import Claim
from properties.law import best_good
from properties.smt.deciding import Session
from properties.smt.following import described, judge, namespaces
from properties.smt.forking import UnsupportedError, as_term, current, either, explore
from properties.smt.instantiating import facts
from properties.smt.region_oracle import History, RegionOracle, budget
from properties.smt.regions import EVERYTHING, Layout
from properties.smt.script import Form, write
from properties.smt.seeds import seeds
from properties.smt.solvers import Status
from properties.smt.standins import CoveredError, StandIns, standing_in
from properties.smt.terms import (
    FALSE,
    TRUE,
    Costly,
    Model,
    Term,
    Variable,
    evaluator,
    every,
    normal_form,
    some,
    variables,
)
from properties.smt.unknowns import named
from strategies.case import Case

#: Alternatives, each a list of comparisons.
Bridge = Callable[[Any], Iterable[Iterable[object]]]


@dataclass(frozen=True)
class Theory:
    """How to run a subject on regions."""

    #: For each loop or optimum, a function that assumes its contract instead.
    stand_ins: StandIns = field(default_factory=dict)
    #: For a claim about a product: linear bounds on the factors. They are a hint, and not trusted. The proof
    #: shows that one alternative holds at the end of each path, and that each implies the claim.
    bridge: Bridge | None = None
    #: Further contracts to assume of each maximum Nash welfare allocation.
    of_optima: tuple[Claim, ...] = ()
    #: Whether to follow the code under every naming of the agents in the formulas. A stand-in may then take one
    #: order of the agents to be that of their names, and paths that differ only in who is who become one.
    renames: bool = False


class Attempt(NamedTuple):
    """`open` means that the abstraction has a model, which need not be an instance."""

    outcome: Literal["closed", "open", "unknown"]
    #: Why it is not closed.
    reason: str = ""
    #: The branches on which the premise is satisfiable.
    branches: tuple[str, ...] = ()
    #: The ids of the laws used.
    assumed: tuple[str, ...] = ()
    paths: int = 0
    seeds: tuple[Case, ...] = ()


class _End(NamedTuple):
    """The end of a path that meets the premise, or that the code does not finish."""

    conditions: tuple[Term, ...]
    #: What must follow from them. With a bridge, `claimed` must follow from this in turn.
    goal: Term
    branch: str = ""
    claimed: Term = TRUE
    alternatives: tuple[Term, ...] = ()
    failure: str = ""


class _Proof:
    """One attempt: the paths, and the questions about them."""

    def __init__(self, session: Session, claim: Claim, theory: Theory, agents: int) -> None:
        assert claim.subject is not None
        self.session, self.claim, self.theory, self.subject = session, claim, theory, claim.subject
        self.agents = agents
        self.parameters = tuple((parameter.name, named(parameter.name)) for parameter in claim.subject.parameters)
        unknowns = (*map(budget, range(agents)), *(number for _, number in self.parameters))
        self.domain = every(as_term(number >= 0) for number in unknowns)
        self.assumed: set[str] = set()
        self.paths = 0
        self._history = History()
        self._namings = [*permutations(range(agents))] if theory.renames else [tuple(range(agents))]

    def case(self, oracle: RegionOracle) -> Any:
        bundles = oracle.deal(EVERYTHING, range(self.agents)) if self.subject.reads_allocation else None
        fields: Any = oracle.instance, bundles, self.parameters
        return Case(*fields)

    def _follow(self) -> _End | None:
        self._history = History(renamed=self.theory.renames, of_optima=self.theory.of_optima)
        names = current().choose(self._namings)
        oracle = RegionOracle(names, names, self._history)
        if (judged := judge(self.claim, oracle, self.case(oracle))) is None:
            return None
        if self.theory.bridge is None:
            return _End((), judged.holds, judged.run.branch)
        alternatives = tuple(_all(*map(as_term, bounds)) for bounds in self.theory.bridge(judged.run))
        return _End((), _any(*alternatives), judged.run.branch, judged.holds, alternatives)

    def ends(self) -> list[list[_End]]:
        """Grouped by their cuts, since paths with the same cuts need much the same axioms."""
        groups: dict[Layout, dict[Hashable, _End]] = {}
        for conditions, end in explore(self._follow):
            self.paths += 1
            if isinstance(end, CoveredError):
                end = None
            elif isinstance(end, Exception):
                end = _End((), FALSE, failure=described(end))
            if end is not None:
                same = frozenset(map(normal_form, conditions)), normal_form(end.goal), normal_form(end.claimed)
                group = groups.setdefault(self._history.layout, {})
                group.setdefault((same, end.branch), end._replace(conditions=conditions))
            # A path that misses the premise rests on its contracts too: they chose its regions.
            self.assumed |= self._history.assumed
        return [list(group.values()) for group in groups.values()]

    def ask(self, name: str, paths: list[tuple[Term, ...]], jointly: bool = False) -> tuple[Status, Model, Term]:
        """Whether the abstraction allows one of these paths."""
        formula = either(paths)
        known, used = facts(formula, self.agents, jointly)
        self.assumed |= used
        script = write(whole := every((self.domain, formula, known)), Form.RELAXED)
        return *self.session.ask(f"{name}-{self.agents}agents", script._replace(form=Form.REGIONS)), whole

    def violation(self, groups: list[list[_End]]) -> Attempt | None:
        for number, ends in enumerate(groups, 1):
            bad = [(*end.conditions, _not(end.goal)) for end in ends if end.goal is not TRUE]
            if not bad:
                continue
            status, model, _ = self.ask(f"any-size-violation{number}", bad)
            if status == "unknown":
                return Attempt("unknown", "Z3 gave no answer")
            if status == "sat":
                value = evaluator(model)
                taken = (end for end in ends if all(map(value, end.conditions)) and not value(end.goal))
                return self._open(next(taken, ends[0]))
        return None

    def _open(self, end: _End) -> Attempt:
        if end.failure:
            return Attempt("unknown", f"a path cannot be followed ({end.failure})")
        status, model, formula = self.ask("any-size-seed", [(*end.conditions, _not(end.goal))], jointly=True)
        shape = self.case(RegionOracle(self._namings[0], self._namings[0], History()))
        found = seeds(shape, formula, model) if status == "sat" else ()
        return Attempt("open", f"the axioms allow a violation on the branch '{end.branch}'", seeds=found)

    def gap(self, groups: list[list[_End]]) -> Attempt | None:
        """Whether some alternative of the bridge falls short of the claim, given what is known of the parameters."""
        for number, formula in enumerate(dict.fromkeys(self._gaps(groups)), 1):
            status, _ = self.session.ask(f"any-size-product{number}", write(formula))
            if status != "unsat":
                return Attempt("open" if status == "sat" else "unknown", "the bounds on the factors do not give it")
        return None

    def _gaps(self, groups: list[list[_End]]) -> Iterator[Term]:
        parameters = {number.term for _, number in self.parameters}
        only_parameters = cache(lambda condition: parameters.issuperset(variables(condition)))
        given = [as_term(number >= 0) for _, number in self.parameters]
        for end in (end for ends in groups for end in ends if end.claimed is not TRUE):
            known = _all(*given, *filter(only_parameters, end.conditions))
            yield from (_anonymous(_all(known, bounds, _not(end.claimed))) for bounds in end.alternatives)

    def branches(self, groups: list[list[_End]]) -> tuple[str, ...]:
        """Those on which a run may end well. Each must be satisfiable, or its proof shows nothing."""
        ways: dict[str, list[list[tuple[Term, ...]]]] = {}
        for ends in groups:
            for branch in dict.fromkeys(end.branch for end in ends if end.goal is not FALSE):
                ways.setdefault(branch, []).append([end.conditions for end in ends if end.branch == branch])
        for number, (branch, options) in enumerate(ways.items(), 1):
            answers = (self.ask(f"any-size-premise{number}-{k}", paths)[0] for k, paths in enumerate(options, 1))
            if "sat" not in answers:
                raise UnsupportedError(f"the premise was not shown satisfiable on the branch {branch!r}")
        return tuple(sorted(ways))


@cache
def _all(*parts: Term) -> Term:
    return every(parts)


@cache
def _any(*parts: Term) -> Term:
    return some(parts)


@cache
def _not(condition: Term) -> Term:
    return ~condition


@cache
def _rebuilt(op: str, *args: Term) -> Term:
    return Term(op, *args)


@cache
def _anonymous(formula: Term) -> Term:
    """With its variables numbered, so that formulas of one shape are one object and are asked once."""
    names: dict[Term, Term] = {old: named(f"x{k}").term for k, old in enumerate(variables(formula), 1)}

    def renamed(item: Term) -> Term:
        if isinstance(item, Costly):
            return renamed(item.exact())
        if isinstance(item, Variable):
            return names[item]
        return _rebuilt(item.op, *map(renamed, item.args)) if item.args else item

    return renamed(formula)


def attempt(session: Session, claim: Claim, theory: Theory, agents: int) -> Attempt:
    proof = _Proof(session, claim, theory, agents)
    try:
        with standing_in({best_good: RegionOracle.best_good, **theory.stand_ins}, *namespaces(claim)):
            groups = proof.ends()
            if failure := proof.gap(groups) or proof.violation(groups):
                return failure
            branches = proof.branches(groups)
    except UnsupportedError as error:
        return Attempt("unknown", str(error))
    return Attempt("closed", branches=branches, assumed=tuple(sorted(proof.assumed)), paths=proof.paths)
