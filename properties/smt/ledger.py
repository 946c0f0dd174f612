"""From the solver's answers about one claim to its `Proof`. Nothing counts until the real procedure agrees."""

from __future__ import annotations

import heapq
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import takewhile

from fairness.backends.reference import BruteForce
from properties.claim import Claim, Verdict
from properties.evaluation import DisagreementError, confirm, evaluate_case
from properties.proof import Proof
from properties.smt.any_size import Attempt
from properties.smt.queries import AlongPaths, AnySize, Arithmetic, Bounded, Family, Query
from properties.smt.tasks import Answer, Goal, Task
from properties.smt.witnesses import Violation, premise_is_met, rounded
from strategies.case import Case
from strategies.domains import EVERYWHERE

# Beyond this many goods, one witness of the premise serves all sizes.
_PREMISE_GOODS = 4
# Proofs for any size start after the small sizes of the bounded queries, where most violations are.
_ANY_SIZE_RANK = 4.25
_PASSED = (Verdict.PROVED, Verdict.PROVED_IN_SCOPE)


def _up_to(goods: int) -> str:
    return "up to 1 good" if goods == 1 else f"up to {goods} goods"


def _too_few(needed: int, clean: int | None = None) -> Proof:
    return Proof(Verdict.VACUOUS, f"it cannot fail below {needed} goods", clean)


class Ledger:
    """The base for each kind of query. `goods` and `known` are as in `efxlab.engine.proving.prove_claims`."""

    def __init__(self, claim: Claim, query: Query, goods: int | None, known: int | None, seed: int) -> None:
        self.claim, self.query, self.goods, self.known, self.seed = claim, query, goods, known, seed
        self.error: str | None = None
        #: For each answer so far, how many of its queries cvc5 gave up on.
        self._unrechecked: list[int] = []

    def tasks(self) -> Iterator[tuple[float, Task]]:
        """Each with a rank, ascending. All claims' tasks start in the order of their ranks."""
        raise NotImplementedError

    def assumed(self) -> set[str]:
        """The ids of the axioms and contracts that its answers so far rest on."""
        return set()

    def planned(self) -> int:
        return sum(1 for _ in self.tasks())

    def wants(self, task: Task) -> bool:
        return self.error is None

    def record(self, task: Task, answer: Answer) -> Violation | None:
        """Take in an answer, and return the violation that it shows, if any."""
        self._unrechecked.append(answer.unrechecked)
        try:
            return self._record(task, answer)
        except DisagreementError as error:
            self.error = str(error)
            return None

    def proof(self, recheck: bool) -> Proof:
        if self.error is not None:
            return Proof(scope="an error in the Z3 stage", error=self.error)
        gave_up, asked = sum(self._unrechecked), recheck and self._unrechecked
        return replace(self._proof(), rechecked=not gave_up if asked else None, unrechecked=gave_up)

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
    """A calculation: one task."""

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
    """A search that can only refute."""

    query: AlongPaths
    _searched = 0
    _refuted_with = 0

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
        #: What proofs assume is tried on the concrete oracle too, which is the one that they stand for.
        self._sampled = claim.kind != "axiom"

    def _cubes(self, goods: int) -> list[Task]:
        cubes = [None] if isinstance(self.query, Family) else self.query.encoding(self.claim).cubes(goods)
        return [Task(self.claim.id, self.query, self.goal, goods, cube) for cube in cubes]

    def tasks(self) -> Iterator[tuple[float, Task]]:
        early = self.claim.exists or isinstance(self.query, Family)
        if not self._sampled:
            yield -1, Task(self.claim.id, self.query, "sample")
        for goods in takewhile(self._still_open, self.sizes):
            premise = [Task(self.claim.id, self.query, "premise", goods)] if self.known is None else []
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
        if task.goal == "sample" and answer.status == "unsat":
            self._sampled = True
        elif task.goal == "premise":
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
            return Proof(Verdict.REFUTED, f"by Z3, {size} goods{', and no fewer' if clean == size - 1 else ''}", clean)
        if clean is None:
            return Proof(scope="Z3 completed no size")
        scope = f"all reals, {self.query.among}{_up_to(clean)}"
        if self.known is not None:
            return Proof(scope=f"no counterexample among {scope}", clean_up_to=clean)
        if witnessed and self._sampled and (complete or self.goods is None):
            if clean < self.query.can_fail_from:
                return _too_few(self.query.can_fail_from, clean)
            return Proof(Verdict.PROVED_IN_SCOPE, scope, clean)
        if complete and all(self._premise.get(goods) is False for goods in done):
            return Proof(Verdict.VACUOUS, f"the premise cannot be met with up to {clean} goods", clean)
        return Proof(scope=f"Z3 did not finish; no violation among {scope}", clean_up_to=clean)

    def _existence(self, clean: int | None, exhausted: bool) -> Proof:
        if self._found is not None:
            size = len(self._found.instance.goods)
            scope = f"a witness of {size} goods{', and none has fewer' if clean == size - 1 else ''}"
            return Proof(Verdict.PROVED, scope, witness=self._found)
        if exhausted and isinstance(self.query, Bounded) and clean == self.query.at_most:
            return Proof(Verdict.REFUTED, f"Z3: no such instance among all reals, up to {clean} goods")
        return Proof(scope="no witness found" + ("" if clean is None else f" with up to {clean} goods"))


class _Regions(Ledger):
    """Any number of goods. It takes an attempt that closes for each number of agents, and a real run of the premise."""

    query: AnySize

    def __init__(self, claim: Claim, query: AnySize, goods: int | None, known: int | None, seed: int) -> None:
        super().__init__(claim, query, goods, known, seed)
        assert claim.subject is not None
        fixed = claim.agents or claim.subject.agents
        assert fixed or query.agents, f"{claim.id}: name the numbers of agents to prove it for"
        self._agents = (fixed,) if fixed else query.agents
        self._all_agents = bool(fixed)
        self._attempts: dict[object, Attempt] = {}
        self._met: tuple[str, ...] | None = None
        self._found: Case | None = None
        self._besides = query.besides and _Sizes(claim, query.besides, goods, known, seed)
        self._vacuous = goods is not None and goods < query.can_fail_from

    def tasks(self) -> Iterator[tuple[float, Task]]:
        own = [Task(self.claim.id, self.query, "sample", self.goods or 0)]
        own += [Task(self.claim.id, self.query, "violation", cube=(agents,)) for agents in self._agents]
        if not self._vacuous:
            ranked = ((_ANY_SIZE_RANK, task) for task in own)
            yield from heapq.merge(ranked, self._besides.tasks() if self._besides else (), key=lambda pair: pair[0])

    def wants(self, task: Task) -> bool:
        if self._besides and task.query != self.query and not self._besides.wants(task):
            return False
        return self.error is None and self._found is None

    def assumed(self) -> set[str]:
        return {id for tried in self._attempts.values() for id in tried.assumed}

    def _record(self, task: Task, answer: Answer) -> Violation | None:
        if self._besides and task.query != self.query:
            return self._besides._record(task, answer)
        if answer.status == "sat":
            violation = self._replay(answer)
            self._found = violation[0]
            return violation
        if task.goal == "sample" and answer.status == "unsat":
            self._met = answer.details
        elif answer.attempt is not None:
            self._attempts[task.cube] = answer.attempt
        return None

    def _proof(self) -> Proof:
        if self._vacuous:
            return _too_few(self.query.can_fail_from)
        if self._found is not None:
            return Proof(Verdict.REFUTED, f"a real run on {self._found.instance.size} goods violates it")
        besides = self._besides._proof() if self._besides else Proof()
        if besides.verdict is Verdict.REFUTED:
            return besides
        attempts = [self._attempts.get((n,), Attempt("unknown", "Z3 gave no answer in time")) for n in self._agents]
        for tried in attempts:
            if tried.outcome != "closed":
                unproved = Proof(scope=f"not proved for any number of goods: {tried.reason}")
                return replace(besides if besides.verdict is Verdict.PROVED_IN_SCOPE else unproved, seeds=tried.seeds)
        branches = sorted({branch for tried in attempts for branch in tried.branches})
        if self._all_agents and (missed := set(self._met or ()).difference(branches)):
            return Proof(scope="an error in the Z3 stage", error=f"a real run takes {min(missed)!r}, and no path does")
        if not branches:
            return Proof(Verdict.VACUOUS, "no run meets the premise, with any number of goods")
        if not self._met:
            return Proof(scope="the axioms allow no violation, but no real run was seen to meet the premise")
        details = (
            f"The procedure's own code has {sum(tried.paths for tried in attempts):,} paths on regions.",
            f"The premise is satisfiable on each branch that can meet it: {'; '.join(branches)}.",
            f"Real runs met it on: {'; '.join(self._met)}.",
        )
        whole = self._all_agents and self.goods is None
        scope = "any number of goods" if self.goods is None else f"all reals, {_up_to(self.goods)}"
        if not self._all_agents:
            scope = f"{' or '.join(map(str, self._agents))} agents, {scope}"
        if besides.verdict is Verdict.PROVED_IN_SCOPE:
            scope += f"; any agents, {besides.scope}"
        clean = self.goods if self._all_agents else besides.clean_up_to
        return Proof(Verdict.PROVED if whole else Verdict.PROVED_IN_SCOPE, scope, clean, details)


def open_ledger(claim: Claim, goods: int | None, known: int | None, seed: int) -> Ledger:
    """Proofs use an axiom or a contract at every size and in every domain, so the user's limits do not narrow it."""
    if claim.kind == "axiom":
        claim, goods = replace(claim, domain=EVERYWHERE), None
    query = claim.query
    if isinstance(query, AnySize):
        return _Regions(claim, query, goods, known, seed)
    if isinstance(query, Bounded | Family):
        return _Sizes(claim, query, goods, known, seed)
    assert isinstance(query, Arithmetic | AlongPaths)
    return (_Numbers if isinstance(query, Arithmetic) else _Paths)(claim, query, goods, known, seed)


def settle(ledgers: Mapping[str, Ledger], id: str, recheck: bool) -> Proof:
    """A claim's proof, which stands only if all that it assumes, directly or not, has passed its own check."""
    proof, beneath = ledgers[id].proof(recheck), [id]
    for above in beneath:
        beneath += sorted(ledgers[above].assumed().difference(beneath)) if above in ledgers else []
    if proof.verdict not in _PASSED or not (rests_on := tuple(sorted(beneath[1:]))):
        return proof
    checks = {law: ledgers[law].proof(recheck) if law in ledgers else Proof() for law in rests_on}
    for law, check in sorted(checks.items(), key=lambda pair: pair[1].verdict is not Verdict.REFUTED):
        if check.verdict not in _PASSED or id in ledgers[law].assumed():
            fault = "is refuted" if check.verdict is Verdict.REFUTED else f"has not passed its check: {check.scope}"
            return Proof(scope=f"its proof rests on {law}, which {fault}", error=check.error)
    gave_up = proof.unrechecked + sum(check.unrechecked for check in checks.values())
    scope, rechecked = f"{proof.scope}; assumes {', '.join(rests_on)}", proof.rechecked and not gave_up
    return replace(proof, scope=scope, rests_on=rests_on, rechecked=rechecked, unrechecked=gave_up)
