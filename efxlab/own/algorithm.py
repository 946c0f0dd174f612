"""The claims that `--algorithm` and `--expect` make about a user's function."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import permutations
from typing import ClassVar

from efxlab.own.sandbox import Sandbox
from efxlab.own.source import SourceFile
from fairness.backends.oracle import Oracle
from fairness.bundles import Bundles
from fairness.errors import InputError
from fairness.exact import brief, to_number
from fairness.notation import Notation, printable
from fairness.ties import Ties
from properties.claim import Claim
from properties.requirement import Requirement, must
from properties.subject import Subject
from strategies import sources
from strategies.case import Case

_NSW = "nsw>="


class AlgorithmRun(Subject):
    """One call of the function. A subclass is made for each algorithm."""

    sandbox: ClassVar[Sandbox]
    seconds: ClassVar[float]

    @classmethod
    def refusal(cls, oracle: Oracle, case: Case) -> str | None:
        """`agents` steers the search; a stored finding may have another number of them."""
        return None

    def __init__(self, oracle: Oracle, case: Case, ties: Ties) -> None:
        super().__init__(oracle, case, ties)
        self.branch, self.result, self.detail = self.sandbox.call(case.instance, self.seconds)
        self.returned, self.hung = self.branch == "returns", self.branch == "hang"

    def steps(self) -> Iterator[str]:
        if self.returned:
            yield f"The algorithm returns: {self.narrator.valued(self.result)}."
        else:
            yield f"The call ends in a {'malformed result' if self.branch == 'malformed' else self.branch}."

    def pictured(self) -> Bundles | None:
        return self.result or None


def _pairwise(run: AlgorithmRun, test: Callable[[int, int, int], Requirement]) -> Iterator[Requirement]:
    yield from run.feasible(run.result)
    for (agent, own), (_, other) in permutations(enumerate(run.result), 2):
        yield test(agent, own, other)


def _pareto(run: AlgorithmRun) -> Iterator[Requirement]:
    yield from run.feasible(run.result)
    better = run.oracle.improvement(run.result)

    def words(_: Notation) -> str:
        return f"the result not to be dominated by the allocation where {run.narrator.valued(better or ())}"

    yield must(better is None, words)


def _nsw(run: AlgorithmRun, ratio: str) -> Iterator[Requirement]:
    yield from run.feasible(run.result)
    agents = range(len(run.result))
    best = next(run.oracle.optima(agents, run.instance.everything))
    yield run.efficient(run.result, best, to_number(ratio, "--expect") ** len(agents))


_PROPERTIES: dict[str, tuple[str, Callable[[AlgorithmRun], Iterable[Requirement]]]] = {
    "feasible": ("within the budgets", lambda run: run.feasible(run.result)),
    "ef": ("feasible and envy-free", lambda run: _pairwise(run, run.no_envy)),
    "ef1": ("feasible and EF1", lambda run: _pairwise(run, run.no_ef1_envy)),
    "efx": ("feasible and EFx", lambda run: run.efx(run.result)),
    "pareto": ("feasible and Pareto-efficient", _pareto),
}


def read_expectation(text: str) -> str:
    """A value of `--expect` in its one spelling."""
    plain = "".join(text.lower().replace("≥", ">=").split())
    if plain.startswith(_NSW):
        ratio = to_number(plain.removeprefix(_NSW), "--expect nsw>=RATIO")
        if not 0 < ratio <= 1:
            raise InputError(f"--expect nsw>=RATIO: the ratio must be above 0 and at most 1, got {brief(ratio)}")
        return f"{_NSW}{ratio}"
    if plain not in _PROPERTIES:
        raise InputError(f"--expect: expected {', '.join(_PROPERTIES)} or 'nsw>=RATIO', got {brief(text)}")
    return plain


@dataclass(frozen=True)
class Algorithm:
    file: SourceFile
    function: str
    expectations: tuple[str, ...]
    agents: int = 2
    seconds: float = 2.0

    @property
    def prefix(self) -> str:
        """How the ids of its claims begin."""
        return f"{self.file.stem}.{self.function}-"

    def including(self, ids: Iterable[str]) -> Algorithm:
        """With the expectations that these claim ids stand for."""
        named = [id.removeprefix(self.prefix) for id in ids if id.startswith(self.prefix)]
        more = [read_expectation(text) for text in named if text in _PROPERTIES or text.startswith(_NSW)]
        return replace(self, expectations=(*dict.fromkeys((*self.expectations, *more)),))

    def claims(self) -> list[Claim]:
        class Hasty(AlgorithmRun):
            sandbox, seconds = Sandbox(self.file, self.function), self.seconds / 20
            agents, source = self.agents, sources.markets(self.agents)

        class YourAlgorithm(Hasty):
            seconds, hasty = self.seconds, Hasty

        name = printable(self.function)
        claims = [self._claim(YourAlgorithm, expectation) for expectation in self.expectations]
        returns = Claim(
            f"{self.prefix}returns",
            f"{name} returns an allocation, without a crash and in time.",
            subject=YourAlgorithm,
            check=lambda run: [
                must(run.returned, "an allocation from the function ({why})", why=printable(run.detail))
            ],
        )
        return [*claims, returns]

    def _claim(self, subject: type[AlgorithmRun], expectation: str) -> Claim:
        claim = Claim(self.prefix + expectation, "", subject=subject, premise=lambda run: run.returned)
        said = f"What {printable(self.function)} returns is"
        if expectation in _PROPERTIES:
            words, check = _PROPERTIES[expectation]
            return replace(claim, statement=f"{said} {words}.", check=check)
        ratio = expectation.removeprefix(_NSW)
        return replace(
            claim,
            statement=f"{said} feasible, with at least {ratio} of the maximum Nash welfare.",
            check=lambda run: _nsw(run, ratio),
            cannot_fail=_zero_optimum,
        )


def _zero_optimum(run: AlgorithmRun) -> str | None:
    """Asked of runs that passed, in which a value of zero means that the optimum has one too."""
    return None if all(map(run.oracle.value, range(len(run.result)), run.result)) else "the optimum is zero"
