"""What the repair of Procedure 5 promises, and the constant that holds for Procedure 4."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction

from fairness.exact import Number
from fairness.procedures.procedure2 import ThreeAgentTrace, efx_three_agents
from fairness.procedures.repaired5 import LARGEST_ALPHA, repaired_unequal_budgets
from properties.claim import claim
from properties.papers.ggt.claims.trimming import under_equal_budgets
from properties.papers.ggt.lemmas import set_asides_prevent_envy, too_few_goods
from properties.papers.ggt.queries import ENVY_FROM
from properties.papers.ggt.three_agent_runs import ThreeAgents
from properties.requirement import Requirement, must
from properties.smt.queries import AnySize

_WHERE = "our repair of Procedure 5"
_NOTE = "It speaks of the runs of Procedure 2 that reach Procedure 5, from an optimum that is positive for all."


class RepairedThreeAgents(ThreeAgents):
    """Procedure 2, with the repair in place of Procedure 5."""

    name = "RepairedThreeAgents"

    def procedure(self, alpha: Number) -> ThreeAgentTrace:
        return efx_three_agents(self.oracle, alpha, self.ties, remaining_case=repaired_unequal_budgets)

    def steps(self) -> Iterator[str]:
        yield "This is Procedure 2 with the repaired Procedure 5."
        yield from super().steps()


def reaches_repair(run: ThreeAgents) -> bool:
    return run.positive and run.trace.unequal is not None and run.trace.alpha <= LARGEST_ALPHA


@claim(
    "repaired3-returns",
    f"For α ≤ {LARGEST_ALPHA}, the repaired Procedure 5 always returns an allocation.",
    on=RepairedThreeAgents,
    where=_WHERE,
    kind="repair",
    premise=reaches_repair,
    note=_NOTE,
    query=AnySize("theories.three", can_fail_from=ENVY_FROM),
)
def returns(run: ThreeAgents) -> Iterator[Requirement]:
    yield must(run.trace.result is not None, "a perfect matching for agents 2 and 3")


@claim(
    "repaired3-efx",
    f"For α ≤ {LARGEST_ALPHA}, the final allocation after the repaired Procedure 5 is feasible and EFx.",
    on=RepairedThreeAgents,
    where=_WHERE,
    kind="repair",
    premise=reaches_repair,
    cannot_fail=set_asides_prevent_envy,
    note=_NOTE,
    query=AnySize("theories.three", can_fail_from=ENVY_FROM),
)
def efx(run: ThreeAgents) -> Iterator[Requirement]:
    return run.efx(run.final)


def _power(run: ThreeAgents) -> Number:
    return Fraction(1 - 4 * run.trace.alpha, 140)


@claim(
    "repaired3-nsw",
    f"For α ≤ {LARGEST_ALPHA}, the final allocation after the repaired Procedure 5 is ∛((1 − 4α)/140)-efficient.",
    on=RepairedThreeAgents,
    where=_WHERE,
    kind="repair",
    premise=reaches_repair,
    cannot_fail=lambda run: too_few_goods(run, _power(run)),
    note=_NOTE,
    query=AnySize("theories.three_nsw", can_fail_from=16),
)
def nsw(run: ThreeAgents) -> Iterator[Requirement]:
    yield run.efficient(run.final, run.trace.optimum, _power(run))


def factor(envied: int) -> int:
    """After Procedure 4, an agent who envies so many others has 1/factor of her monopoly value, or more.

    Write f for her final value, which is at least that of any one good. Her trimmed bundle is worth at most
    (3 + envied) · f, her bundle in the optimum under equal budgets 3 · (that + f), and her monopoly 9 · that + 2f.

    >>> factor(0), factor(1), factor(2)
    (110, 137, 164)
    """
    return 9 * 3 * (3 + envied + 1) + 2


# The worst case is a cycle of envy, with all three set-aside goods in the poorest agent's optimal bundle.
_DIVISOR = (factor(1) + 3) * factor(1) ** 2


def _equal_budgets_power(run: ThreeAgents) -> Number:
    return Fraction(run.trace.alpha**2, _DIVISOR)


@claim(
    "proc4-nsw",
    f"After Procedure 4, the final allocation is ∛(α²/{_DIVISOR})-efficient.",
    on=ThreeAgents,
    where="our constant for Procedure 4",
    kind="repair",
    premise=under_equal_budgets,
    cannot_fail=lambda run: too_few_goods(run, _equal_budgets_power(run)),
    note="It takes the place of Lemma 12's α²/4050. At α = 1/35 it is a little more than 1/1477 of the Nash welfare.",
    query=AnySize("theories.four_nsw", can_fail_from=414),
)
def equal_budgets_nsw(run: ThreeAgents) -> Iterator[Requirement]:
    yield run.efficient(run.final, run.trace.optimum, _equal_budgets_power(run))
