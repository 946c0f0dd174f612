"""The claims that `--algorithm` and `--expect` make about a user's function."""

from __future__ import annotations

import contextlib
import functools
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import ClassVar

from efxlab.options import Options
from efxlab.own.objects import pack
from efxlab.own.sandbox import Sandbox
from efxlab.own.source import Packed, SourceFile
from efxlab.own.subjects import UsersCode, seed_of
from fairness.backends.oracle import Oracle
from fairness.bundles import Bundles
from fairness.demands import Demand
from fairness.errors import InputError
from fairness.exact import brief
from fairness.notation import printable
from fairness.notions import Notion, notion
from fairness.ties import Ties
from properties.claim import Claim
from properties.requirement import Requirement, all_of, must
from strategies.case import Case
from strategies.domains import Domain
from strategies.markets import tight_markets

# While minimising, a call that takes this part of its time is first taken for a hang.
_HASTE = 20


class AlgorithmRun(UsersCode):
    """One call of the function. A subclass is made for each algorithm."""

    sandbox: ClassVar[Sandbox]
    seconds: ClassVar[float]
    #: What each of its claims expects, by id.
    notions: ClassVar[Mapping[str, Notion]]

    @classmethod
    def refusal(cls, oracle: Oracle, case: Case) -> str | None:
        """`agents` steers the search; a stored finding may have another number of them."""
        return None

    def __init__(self, oracle: Oracle, case: Case, ties: Ties) -> None:
        super().__init__(oracle, case, ties)
        self.outcome = self.sandbox.call(case.instance.expanded(), seed_of(case), self.seconds)
        self.branch, self.result = self.outcome.kind, self.outcome.bundles
        self.returned, self.hung = self.branch == "returns", self.branch == "hang"
        self._tightest: dict[str, Demand | None] = {}

    def tightest(self, id: str) -> Demand | None:
        """Among the demands of this claim's notion, feasibility aside."""
        if id not in self._tightest:
            self._tightest[id] = self.notions[id].tightest(self.oracle, self.result)
        return self._tightest[id]

    def requirements(self, id: str) -> Iterator[Requirement]:
        """Only the tightest, so that a search has one slack to follow."""
        if overspent := list(self.feasible(self.result)):
            yield all_of(*overspent)
        elif self.notions[id].name != "feasible" and (demand := self.tightest(id)):
            yield self._requirement(self.notions[id], self.result, demand)

    def drew(self) -> bool:
        return self.outcome.drew

    def steps(self) -> Iterator[str]:
        if self.returned:
            yield f"The algorithm returns: {self.narrator.valued(self.result)}."
        else:
            yield f"The call ends in a {'malformed result' if self.branch == 'malformed' else self.branch}."

    def pictured(self) -> Bundles | None:
        return self.result or None


def _returns(run: AlgorithmRun) -> Iterator[Requirement]:
    requirement = must(run.returned, "an allocation from the function ({why})", why=printable(run.outcome.detail))
    yield requirement._replace(cause=run.outcome.cause)


def _zero_optimum(run: AlgorithmRun) -> str | None:
    """Asked of runs that passed, in which a value of zero means that the optimum has one too."""
    return None if all(map(run.oracle.value, range(len(run.result)), run.result)) else "the optimum is zero"


def _name_of(function: Callable[..., object]) -> str:
    inner = function.func if isinstance(function, functools.partial) else function
    return re.sub(r"\W", "", getattr(inner, "__name__", type(inner).__name__))


@dataclass(frozen=True)
class Algorithm:
    """Her function, and what she expects of it."""

    code: SourceFile | Packed
    function: str
    #: Each in the one spelling of its notion.
    expectations: tuple[str, ...]
    agents: int = 2
    seconds: float = 2.0
    knows_costs: bool = True

    @classmethod
    def named(cls, options: Options) -> Algorithm:
        """The one that the options name, once it is known to load."""
        given = options.algorithm
        expectations = tuple(dict.fromkeys(str(notion(text)) for text in options.expect or ["feasible"]))
        code: SourceFile | Packed
        if callable(given):
            function = _name_of(given)
            code = pack(given, f"the function {function}")
        else:
            name, _, function = str(given).rpartition(":")
            if not name or not function.isidentifier():
                raise InputError(f"--algorithm: expected FILE.py:FUNCTION or MODULE:FUNCTION, got {brief(given)}")
            code = SourceFile.read(name)
        agents, seconds = options.agents or cls.agents, options.call_time or cls.seconds
        return cls(code, function, expectations, agents, seconds, _sandbox(code, function).knows_costs())

    @property
    def prefix(self) -> str:
        """How the ids of its claims begin."""
        return f"{self.code.stem}.{self.function}-"

    def including(self, ids: Iterable[str]) -> Algorithm:
        """With the expectations that these claim ids stand for."""
        expectations = list(self.expectations)
        for id in ids:
            if id.startswith(self.prefix):
                with contextlib.suppress(InputError):
                    expectations.append(str(notion(id.removeprefix(self.prefix))))
        return replace(self, expectations=tuple(dict.fromkeys(expectations)))

    def claims(self, domain: Domain, goods: int | None) -> list[Claim]:
        """One for each expectation, and last the claim that it returns at all."""
        expected = {self.prefix + text: notion(text) for text in self.expectations}

        class Hasty(AlgorithmRun):
            sandbox = _sandbox(self.code, self.function)
            seconds = self.seconds / _HASTE
            notions = expected
            agents = self.agents
            source = tight_markets(self.agents, domain, goods)

        class Patient(Hasty):
            name = "YourAlgorithm"
            seconds = self.seconds
            hasty = Hasty

        function = printable(self.function)
        feasible = "" if "no-budgets" in domain else "feasible and "
        claims = [
            Claim(
                id,
                f"What {function} returns is {'' if each.name == 'feasible' else feasible}{each.label}.",
                subject=Patient,
                premise=lambda run: run.returned,
                check=functools.partial(AlgorithmRun.requirements, id=id),
                cannot_fail=_zero_optimum if each.name == "nsw" else None,
                domain=domain,
            )
            for id, each in expected.items()
        ]
        statement = f"{function} returns an allocation, without a crash and in time."
        return [*claims, Claim(f"{self.prefix}returns", statement, subject=Patient, check=_returns, domain=domain)]


@functools.lru_cache(maxsize=2)
def _sandbox(code: SourceFile | Packed, function: str) -> Sandbox:
    return Sandbox(code, function)
