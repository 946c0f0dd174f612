"""The forms of claim that recur in the proofs about Procedures 4 and 5."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import lru_cache
from math import prod
from typing import NamedTuple, TypeAlias

from fairness.bundles import Bundle
from fairness.exact import Number
from properties.claim import Claim
from properties.excuses import Excuse, nothing_at_stake, single_goods
from properties.papers.ggt.queries import QUERIES
from properties.papers.ggt.three_agent_runs import ThreeAgents
from properties.requirement import Requirement, at_least, more_than
from properties.subject import Subject

Premise: TypeAlias = Callable[[ThreeAgents], bool]
Check: TypeAlias = Callable[[ThreeAgents], Iterable[Requirement]]

NOTHING_TO_REACH = "its lower bound is not positive on bundles this small"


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
        cannot_fail: Excuse[ThreeAgents] | None = None,
    ) -> Claim:
        """One line of the proof. By default a case is no evidence for it if nothing of value is at stake."""
        premise = self.premise if when is None else lambda run: self.premise(run) and when(run)
        id, where = f"lemma{self.number}-step-{name}", f"Lemma {self.number}"
        excused = cannot_fail or nothing_at_stake(check)
        return Claim(
            id, statement, where, "step", ThreeAgents, premise, check, cannot_fail=excused, query=QUERIES.get(id)
        )

    def floor(
        self, name: str, statement: str, floors: Callable[[ThreeAgents], Iterable[Floor]], strict: bool = False
    ) -> Claim:
        """A step that bounds values from below."""
        return self.step(
            name,
            statement,
            lambda run: (floor.requirement(run, strict) for floor in floors(run)),
            cannot_fail=lambda run: nothing_to_reach(floors(run)),
        )

    def efx(
        self, largest_alpha: Number, relies_on: Iterable[str], safe_in_the_end: Excuse[ThreeAgents] | None = None
    ) -> list[Claim]:
        """The lemma's EFx promise, of the subroutine's allocation and of the final one."""
        name, where = f"lemma{self.number}-efx", f"Lemma {self.number}"
        repair = "half-efx" if self.number == 12 else "repaired3-efx"
        limit = "" if largest_alpha >= 1 else f", for α ≤ {largest_alpha}"

        def premise(run: ThreeAgents) -> bool:
            return self.premise(run) and run.trace.alpha <= largest_alpha

        return [
            Claim(
                name,
                f"{self.situation}, the allocation is feasible and EFx{limit}.",
                *(where, "statement", ThreeAgents, premise, lambda run: run.efx(run.returned)),
                cannot_fail=single_goods(lambda run: run.returned),
                query=QUERIES.get(name),
                relies_on=tuple(relies_on),
                note="As stated: before the agents may take their set-aside goods instead.",
                kinder=f"{name}-final",
                repair=repair,
            ),
            Claim(
                f"{name}-final",
                f"{self.situation}, the final allocation, set-aside goods included, is feasible and EFx{limit}.",
                *(where, "reading", ThreeAgents, premise, lambda run: run.efx(run.final)),
                cannot_fail=safe_in_the_end or set_asides_prevent_envy,
                query=QUERIES.get(f"{name}-final"),
                repair=repair,
            ),
        ]

    def nsw(
        self,
        formula: str,
        power: Callable[[Number], Number],
        relies_on: Iterable[str],
        largest_alpha: Number | None = None,
    ) -> Claim:
        """The lemma's efficiency bound: the product of values is at least `power(α)` of the optimum's."""
        limit = "" if largest_alpha is None else f", for α ≤ {largest_alpha}"

        def premise(run: ThreeAgents) -> bool:
            return self.premise(run) and (largest_alpha is None or run.trace.alpha <= largest_alpha)

        return Claim(
            f"lemma{self.number}-nsw",
            f"{self.situation}, the final allocation is ∛({formula})-efficient{limit}.",
            *(f"Lemma {self.number}", "statement", ThreeAgents, premise),
            check=lambda run: [run.efficient(run.final, run.trace.optimum, power(run.trace.alpha))],
            cannot_fail=lambda run: too_few_goods(run, power(run.trace.alpha)),
            query=QUERIES.get(f"lemma{self.number}-nsw"),
            relies_on=(*relies_on, f"lemma{self.number}-arithmetic-constant"),
            note="Measured after the agents have been offered their set-aside goods, as in the proof.",
            repair="proc4-nsw" if self.number == 12 else "repaired3-nsw",
        )


def nothing_to_reach(floors: Iterable[Floor]) -> str | None:
    return None if any(floor.amount > 0 for floor in floors) else NOTHING_TO_REACH


def set_asides_prevent_envy(run: ThreeAgents) -> str | None:
    """Each agent ends with her set-aside good or better, so envy needs a bundle that beats it by more than a good."""
    threshold = run.oracle.efx_threshold
    at_risk = any(threshold(i, own) > run.safety(i) for i in range(3) for j, own in enumerate(run.final) if i != j)
    return None if at_risk else "the set-aside goods alone keep the agents from EFx-envy"


@lru_cache(maxsize=64)
def goods_needed(power: Number) -> int:
    """The fewest goods on which 3/m-efficiency does not already give this share of the optimal product.

    >>> from fractions import Fraction
    >>> goods_needed(Fraction(1, 171**3))
    514
    """
    cube, goods = 27 // power, 0
    for bit in reversed(range(cube.bit_length() // 3 + 1)):
        if (goods | 1 << bit) ** 3 <= cube:
            goods |= 1 << bit
    return goods + 1


def too_few_goods(run: ThreeAgents, power: Number) -> str | None:
    """A set-aside good is worth at least the best good of the optimal bundle (`lemma8-step-best-good`).

    Enough goods are not all it takes: the optimum's value must also be spread over them.
    """
    if power <= 0:
        return "its bound is not positive for this α"
    if run.instance.size < (needed := goods_needed(power)):
        return f"the set-aside goods alone meet this bound below {needed} goods"
    if prod(map(run.safety, range(3))) >= power * prod(run.aside.scales):
        return "the set-aside goods alone meet this bound"
    return None


def ids(claims: Iterable[Claim]) -> tuple[str, ...]:
    return tuple(claim.id for claim in claims)
