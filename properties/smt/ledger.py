"""From the solver's answers about one claim to its `Proof`. Nothing counts until the real procedure agrees."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import takewhile

from fairness.backends.reference import BruteForce
from fairness.ties import Choice
from properties.claim import Claim, Verdict
from properties.evaluation import DisagreementError, confirm, evaluate_case
from properties.proof import Proof
from properties.smt.queries import AlongPaths, Arithmetic, Bounded, Family, Query
from properties.smt.tasks import Answer, Goal, Task
from properties.smt.witnesses import premise_is_met, rounded
from strategies.case import Case

Violation = tuple[Case, tuple[Choice, ...]]

# Every branch of Procedure 1 can be taken with this many goods. Beyond it, one witness of the premise serves all sizes.
_PREMISE_GOODS = 4


class Ledger:
    """The base for each kind of query. `goods` and `known` are as in `efxlab.engine.proving.prove_claims`."""

    def __init__(self, claim: Claim, query: Query, goods: int | None, known: int | None, seed: int) -> None:
        self.claim, self.query, self.goods, self.known, self.seed = claim, query, goods, known, seed
        self.error: str | None = None
        self._confirmed: list[bool] = []

    def tasks(self) -> Iterator[tuple[float, Task]]:
        """Each with a rank, ascending. All claims' tasks start in the order of their ranks."""
        raise NotImplementedError

    def planned(self) -> int:
        return sum(1 for _ in self.tasks())

    def wants(self, task: Task) -> bool:
        return self.error is None

    def record(self, task: Task, answer: Answer) -> Violation | None:
        """Take in an answer, and return the violation that it shows, if any."""
        self._confirmed.append(answer.confirmed)
        try:
            return self._record(task, answer)
        except DisagreementError as error:
            self.error = str(error)
            return None

    def proof(self, recheck: bool) -> Proof:
        if self.error is not None:
            return Proof(scope="an error in the Z3 stage", error=self.error)
        return replace(self._proof(), rechecked=all(self._confirmed) if recheck and self._confirmed else None)

    def _record(self, task: Task, answer: Answer) -> Violation | None:
        raise NotImplementedError

    def _proof(self) -> Proof:
        raise NotImplementedError

    def _replay(self, answer: Answer) -> Violation:
        assert answer.case is not None
        choices = answer.choices
        if choices is None:
            evaluation = evaluate_case(self.claim, answer.case)
            if evaluation.outcome != "violated":
                raise DisagreementError(f"Z3's counterexample to {self.claim.id} does not replay: {answer.case}")
            choices = evaluation.choices
        confirm(self.claim, answer.case, choices)
        return answer.case, choices


class _Numbers(Ledger):
    _answer = Answer("unknown")

    def tasks(self) -> Iterator[tuple[float, Task]]:
        yield -2, Task(self.claim.id, self.query, "violation")

    def _record(self, task: Task, answer: Answer) -> None:
        self._answer = answer

    def _proof(self) -> Proof:
        if self._answer.status == "unknown":
            return Proof(scope="Z3 gave no answer in time")
        if self._answer.status == "sat":
            return Proof(Verdict.REFUTED, "by Z3, checked in exact fractions", details=self._answer.details)
        return Proof(Verdict.PROVED, self._answer.scope, details=self._answer.details)


class _Paths(Ledger):
    query: AlongPaths
    _searched, _refuted_with = 0, 0

    def tasks(self) -> Iterator[tuple[float, Task]]:
        goods = self.query.goods if self.goods is None else min(self.goods, self.query.goods)
        for path in range(self.query.paths if self.known is None else 0):
            yield 4.5 + path / 8, Task(self.claim.id, self.query, "violation", goods, (self.seed, path))

    def wants(self, task: Task) -> bool:
        return super().wants(task) and not self._refuted_with

    def _record(self, task: Task, answer: Answer) -> Violation | None:
        self._searched += 1
        if answer.status != "sat":
            return None
        violation = self._replay(answer)
        self._refuted_with = len(violation[0].instance.goods)
        return violation

    def _proof(self) -> Proof:
        if self._refuted_with:
            return Proof(Verdict.REFUTED, f"by Z3 on a planned path, {self._refuted_with} goods")
        if self.known is not None:
            return Proof(scope="a counterexample is known, so Z3 was not asked")
        return Proof(scope=f"no violation found on {self._searched} planned paths, which proves nothing")


class _Sizes(Ledger):
    """Bounded queries and families. A size is done when all its cubes are unsat."""

    query: Bounded | Family

    def __init__(self, claim: Claim, query: Bounded | Family, goods: int | None, known: int | None, seed: int) -> None:
        super().__init__(claim, query, goods, known, seed)
        top = query.goods
        if isinstance(query, Bounded) and goods is not None:
            top = max(goods, top) if claim.exists else goods  # a witness settles the claim at any size
            top = top if query.at_most is None else min(top, query.at_most)
        self.sizes = range(top if isinstance(query, Family) else 0, top + 1 if known is None else min(top + 1, known))
        self.goal: Goal = "example" if claim.exists else "violation"
        self._unsat: Counter[int] = Counter()
        #: For each size, whether the premise can be met there; and the smallest case that meets the goal.
        self._premise: dict[int, bool] = {}
        self._found: Case | None = None

    def _cubes(self, goods: int) -> list[Task]:
        cubes = [None] if isinstance(self.query, Family) else self.query.load().cubes(goods)
        return [Task(self.claim.id, self.query, self.goal, goods, cube) for cube in cubes]

    def tasks(self) -> Iterator[tuple[float, Task]]:
        early = self.claim.exists or isinstance(self.query, Family)
        for goods in takewhile(self._still_open, self.sizes):
            premise = [Task(self.claim.id, self.query, "premise", goods)] * (self.known is None)
            yield from ((-1 if early else goods, task) for task in (*premise, *self._cubes(goods)))

    def planned(self) -> int:
        """Sizes that no run will reach are left out: even counting their cubes would take long."""
        return sum(len(self._cubes(goods)) + (self.known is None) for goods in self.sizes[:30])

    def _still_open(self, goods: int) -> bool:
        return self.error is None and (self._found is None or goods < len(self._found.instance.goods))

    def wants(self, task: Task) -> bool:
        if task.goal == "premise" and task.goods > _PREMISE_GOODS and any(self._premise.values()):
            return False
        return self._still_open(task.goods)

    def _record(self, task: Task, answer: Answer) -> Violation | None:
        if answer.status == "unknown":
            return None
        if task.goal == "premise":
            if answer.status == "unsat" or premise_is_met(self.claim, answer.case, task.goods):
                self._premise[task.goods] = answer.status == "sat"
        elif answer.status == "unsat":
            self._unsat[task.goods] += 1
        elif task.goal == "example":
            assert answer.case is not None
            if not self._bears_out(answer.case):
                raise DisagreementError(f"Z3's witness for {self.claim.id} does not replay: {answer.case}")
            self._found = next(filter(self._bears_out, rounded(answer.case)))
        else:
            violation = self._replay(answer)
            self._found = violation[0]
            return violation
        return None

    def _bears_out(self, case: Case) -> bool:
        return evaluate_case(self.claim, case, oracle=BruteForce(case.instance)).outcome == "holds"

    def _proof(self) -> Proof:
        done = [*takewhile(lambda goods: self._unsat[goods] == len(self._cubes(goods)), self.sizes)]
        clean = done[-1] if done else None
        complete, witnessed = len(done) == len(self.sizes), any(map(self._premise.get, done))
        if self.claim.exists:
            return self._existence(clean, complete and witnessed)
        if isinstance(self.query, Family):
            if self._found is not None:
                return Proof(Verdict.REFUTED, f"by Z3, among {self.query.scope}")
            return Proof(Verdict.PROVED, self.query.scope) if witnessed else Proof(scope="Z3 did not settle it")
        if self._found is not None:
            size = len(self._found.instance.goods)
            return Proof(Verdict.REFUTED, f"by Z3, {size} goods{', and no fewer' * (clean == size - 1)}", clean)
        if clean is None:
            return Proof(scope="Z3 completed no size")
        scope = f"all reals, {self.query.among}up to {clean} good{'s' * (clean != 1)}"
        if self.known is not None:
            return Proof(scope=f"no counterexample among {scope}", clean_up_to=clean)
        if witnessed and (complete or self.goods is None):
            if clean < self.query.can_fail_from:
                return Proof(Verdict.VACUOUS, f"it cannot fail below {self.query.can_fail_from} goods", clean)
            return Proof(Verdict.PROVED_IN_SCOPE, scope, clean)
        if complete and all(self._premise.get(goods) is False for goods in done):
            return Proof(Verdict.VACUOUS, f"the premise cannot be met with up to {clean} goods", clean)
        return Proof(scope=f"Z3 did not finish; no violation among {scope}", clean_up_to=clean)

    def _existence(self, clean: int | None, exhausted: bool) -> Proof:
        if self._found is not None:
            size = len(self._found.instance.goods)
            scope = f"a witness of {size} goods{', and none has fewer' * (clean == size - 1)}"
            return Proof(Verdict.PROVED, scope, witness=self._found)
        if exhausted and isinstance(self.query, Bounded) and clean == self.query.at_most:
            return Proof(Verdict.REFUTED, f"Z3: no such instance among all reals, up to {clean} goods")
        return Proof(scope="no witness found" + ("" if clean is None else f" with up to {clean} goods"))


def open_ledger(claim: Claim, goods: int | None, known: int | None, seed: int) -> Ledger:
    query = claim.query
    if isinstance(query, Bounded | Family):
        return _Sizes(claim, query, goods, known, seed)
    assert isinstance(query, Arithmetic | AlongPaths)
    return (_Numbers if isinstance(query, Arithmetic) else _Paths)(claim, query, goods, known, seed)
