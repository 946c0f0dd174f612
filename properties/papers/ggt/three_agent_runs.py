"""Runs of Procedures 2 to 5, and the forms of claim that recur in their proofs."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from functools import cache, cached_property
from itertools import count
from typing import ClassVar, NamedTuple, TypeAlias

from fairness.backends.oracle import Oracle
from fairness.bundles import Bundle, Bundles
from fairness.exact import Number
from fairness.procedures.procedure2 import ThreeAgentTrace, efx_three_agents
from fairness.procedures.procedure3 import SetAsideTrace, set_aside
from fairness.ties import Ties
from properties.claim import Claim
from properties.papers.ggt import sources
from properties.papers.ggt.queries import QUERIES
from properties.papers.ggt.runs import Narrated
from properties.requirement import Requirement, at_least, more_than
from properties.subject import Figure, Subject
from strategies.case import Case
from strategies.procedures.three_agents import ALPHA_PARAMETER


class _Preprocessed(Narrated):
    """What the proofs read after Procedure 3. Values stay in the instance's own units."""

    agents = 3
    aside: SetAsideTrace
    #: Whether values can be normalised: everyone has a positive value at the optimum.
    positive: bool

    @cached_property
    def recomputed(self) -> Bundles:
        """OPT from Lemma 8 on: maximum Nash welfare on the goods that Procedure 3 leaves."""
        return self.ties.choose("maximum Nash welfare of the rest", self.oracle.optima(range(3), self.aside.remaining))

    def opt(self, agent: int) -> Number:
        return self.oracle.value(agent, self.recomputed[agent])

    def safety(self, agent: int) -> Number:
        """v_i(s_i)."""
        return self.oracle.value(agent, self.aside.goods[agent])

    def _recomputation(self) -> Iterator[str]:
        if "recomputed" in vars(self):
            yield f"OPT, the maximum Nash welfare without the set-asides: {self.narrator.optimum(self.recomputed)}."


class SetAside(_Preprocessed):
    """Procedure 3 alone."""

    name = "SetAside"
    source = sources.SET_ASIDE

    @classmethod
    def refusal(cls, oracle: Oracle, case: Case) -> str | None:
        few = "Procedure 3 runs on four goods or more" if case.instance.size <= 3 else None
        return super().refusal(oracle, case) or few

    def __init__(self, oracle: Oracle, case: Case, ties: Ties) -> None:
        super().__init__(oracle, case, ties)
        optimum = ties.choose("maximum Nash welfare", oracle.optima(range(3), case.instance.everything))
        self.positive = all(map(oracle.value, range(3), optimum))
        self.aside = set_aside(oracle, optimum, ties)

    def steps(self) -> Iterator[str]:
        yield f"Maximum Nash welfare: {self.narrator.optimum(self.aside.optimum)}."
        yield from self.narrator.set_aside(self.aside)
        yield from self._recomputation()

    def figures(self) -> Iterator[Figure]:
        yield Figure("Maximum Nash welfare", self.aside.optimum)
        yield Figure("The set-aside goods", self.aside.goods)


class ThreeAgents(_Preprocessed):
    """Procedure 2, with its subroutines."""

    name = "ThreeAgents"
    source = sources.THREE_AGENTS
    parameters = (ALPHA_PARAMETER,)
    one_sided: ClassVar[bool] = False

    def __init__(self, oracle: Oracle, case: Case, ties: Ties) -> None:
        super().__init__(oracle, case, ties)
        self.trace = trace = self.procedure(ALPHA_PARAMETER.of(case))
        self.positive = all(map(oracle.value, range(3), trace.optimum))
        self.branch = trace.branch if self.positive else "zero optimum"
        #: The subroutine's allocation, and the final one. Empty bundles when there is none.
        self.returned, self.final = trace.returned or (0, 0, 0), trace.result or (0, 0, 0)
        #: The paper's agents 1, 2 and 3.
        self.one, self.two, self.three = (trace.unequal or trace).agents
        if trace.aside is not None:
            self.aside = trace.aside

    def procedure(self, alpha: Number) -> ThreeAgentTrace:
        return efx_three_agents(self.oracle, alpha, self.ties, self.one_sided)

    @property
    def path(self) -> str:
        trace = self.trace
        parts = [self.branch]
        if trace.equal:
            parts += ["-".join(str(len(agents)) for agents, _ in trace.equal.exchanges[:3]) or "no exchange"]
        if trace.unequal:
            parts += [run.branch for run in (trace.unequal.upper, trace.unequal.lower) if run]
            parts += ["reindexed"] * (trace.unequal.agents != trace.agents)
        parts.append("-".join(str(min(self.final[i].bit_count(), 3)) for i in (self.one, self.two, self.three)))
        return " / ".join(parts)

    def alpha(self, agent: int) -> Number:
        """α in this agent's units."""
        return self.trace.alpha * self.aside.scales[agent]

    def steps(self) -> Iterator[str]:
        yield from self.narrator.three_agents(self.trace)
        yield from self._recomputation()

    def pictured(self) -> Bundles:
        return self.trace.result or self.trace.optimum

    def figures(self) -> Iterator[Figure]:
        trace = self.trace
        yield Figure("Maximum Nash welfare", trace.optimum)
        if self.instance.kinds and trace.aside:  # a table at each stage, since nobody adds up copies at a glance
            yield Figure("The set-aside goods", trace.aside.goods)
            if equal := trace.equal:
                yield Figure("Maximum Nash welfare of the rest, under equal budgets", equal.optimum)
                yield Figure("After trimming", equal.trimmed)
                yield Figure("The complete EFx allocation of what is kept", equal.complete)
        if trace.returned is not None and trace.returned != trace.result:
            yield Figure("What the subroutine returns", trace.returned)
        if trace.result is not None:
            yield Figure("The final allocation", trace.result)


Premise: TypeAlias = Callable[[ThreeAgents], bool]
Check: TypeAlias = Callable[[ThreeAgents], Iterable[Requirement]]


class Floor(NamedTuple):
    """A bundle should be worth this much to an agent; `formula` says how the amount comes about."""

    agent: int
    bundle: Bundle
    amount: Number
    formula: str

    def requirement(self, run: Subject, strict: bool = False) -> Requirement:
        compare, sign = (more_than, ">") if strict else (at_least, "≥")
        text = f"v_{{i}}({{X}}) {sign} {self.formula}"
        return compare(run.oracle.value(self.agent, self.bundle), self.amount, text, i=self.agent, X=self.bundle)


class Lemma(NamedTuple):
    """Declares the claims about one lemma's proof. Each inherits the lemma's premise."""

    number: int
    #: The premise in words, to open a sentence.
    situation: str
    premise: Premise

    def step(
        self,
        name: str,
        statement: str,
        check: Check,
        when: Premise | None = None,
        cannot_fail: Callable[[ThreeAgents], str | None] | None = None,
    ) -> Claim:
        premise = self.premise if when is None else lambda run: self.premise(run) and when(run)
        id, where = f"lemma{self.number}-step-{name}", f"Lemma {self.number}"
        return Claim(id, statement, where, "step", ThreeAgents, premise, check, cannot_fail=cannot_fail)

    def floor(
        self, name: str, statement: str, floors: Callable[[ThreeAgents], Iterable[Floor]], strict: bool = False
    ) -> Claim:
        """A step that bounds values from below."""
        return self.step(
            name,
            statement,
            lambda run: (floor.requirement(run, strict) for floor in floors(run)),
            cannot_fail=lambda run: nothing_to_reach(floors(run), strict),
        )

    def efx(self, largest_alpha: Number, relies_on: Iterable[str]) -> list[Claim]:
        """The lemma's EFx promise, of the subroutine's allocation and of the final one."""
        name, where = f"lemma{self.number}-efx", f"Lemma {self.number}"
        limit = "" if largest_alpha >= 1 else f", for α ≤ {largest_alpha}"

        def premise(run: ThreeAgents) -> bool:
            return self.premise(run) and run.trace.alpha <= largest_alpha

        return [
            Claim(
                name,
                f"{self.situation}, the allocation is feasible and EFx{limit}.",
                *(where, "statement", ThreeAgents, premise, lambda run: run.efx(run.returned)),
                query=QUERIES.get(name),
                relies_on=tuple(relies_on),
                note="As stated: before the agents may take their set-aside goods instead.",
                kinder=f"{name}-final",
                repair="half-efx",
            ),
            Claim(
                f"{name}-final",
                f"{self.situation}, the final allocation, set-aside goods included, is feasible and EFx{limit}.",
                *(where, "reading", ThreeAgents, premise, lambda run: run.efx(run.final)),
                query=QUERIES.get(f"{name}-final"),
                repair="half-efx",
            ),
        ]

    def nsw(self, formula: str, power: Callable[[Number], Number], relies_on: Iterable[str]) -> Claim:
        """The lemma's efficiency bound: the product of values is at least `power(α)` of the optimum's."""
        return Claim(
            f"lemma{self.number}-nsw",
            f"{self.situation}, the final allocation is ∛({formula})-efficient.",
            *(f"Lemma {self.number}", "statement", ThreeAgents, self.premise),
            check=lambda run: [run.efficient(run.final, run.trace.optimum, power(run.trace.alpha))],
            cannot_fail=lambda run: too_few_goods(run, power(run.trace.alpha)),
            query=QUERIES.get(f"lemma{self.number}-nsw"),
            relies_on=(*relies_on, f"lemma{self.number}-arithmetic-constant"),
            note="Measured after the agents have been offered their set-aside goods, as in the proof.",
            repair="half-nsw",
        )


def nothing_to_reach(floors: Iterable[Floor], strict: bool = False) -> str | None:
    if all(floor.amount < 0 if strict else floor.amount <= 0 for floor in floors):
        return "its lower bound is not positive on bundles this small"
    return None


@cache
def goods_needed(power: Number) -> int:
    """The fewest goods on which 3/m-efficiency does not already give this share of the optimal product."""
    return next(m for m in count(int((27 / power) ** (1 / 3)) - 1) if m**3 * power > 27)


def too_few_goods(run: ThreeAgents, power: Number) -> str | None:
    """A set-aside good is worth at least the best good of the optimal bundle (`lemma8-step-best-good`)."""
    if power <= 0:
        return "its bound is not positive for this α"
    if run.instance.size < (needed := goods_needed(Fraction(power))):
        return f"the set-aside goods alone meet this bound below {needed} goods"
    return None


def ids(claims: Iterable[Claim]) -> tuple[str, ...]:
    return tuple(claim.id for claim in claims)
