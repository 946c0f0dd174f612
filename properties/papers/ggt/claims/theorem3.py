"""Theorem 3: what Procedure 2 promises."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction

from fairness.backends.oracle import Oracle
from fairness.procedures.procedure2 import ALPHA
from properties.claim import claim
from properties.excuses import single_goods
from properties.papers.ggt import sources
from properties.papers.ggt.lemmas import too_few_goods
from properties.papers.ggt.three_agent_runs import ThreeAgents
from properties.requirement import Requirement, must
from properties.smt.queries import AlongPaths, Bounded
from properties.subjects import Optimum
from strategies.case import Case

_POWER = Fraction(1, 171**3)


def as_printed(run: ThreeAgents) -> bool:
    return run.positive and run.trace.alpha == ALPHA


def has_result(run: ThreeAgents) -> bool:
    return as_printed(run) and run.trace.result is not None


@claim(
    "thm3-returns",
    "Procedure 2 returns an allocation.",
    on=ThreeAgents,
    where="Theorem 3",
    kind="statement",
    premise=as_printed,
    relies_on=("lemma2", "lemma4", "proc4-terminates"),
    note="Procedure 4 swaps on mutual envy only.",
    repair="repaired3-returns",
)
def returns(run: ThreeAgents) -> Iterator[Requirement]:
    yield must(run.trace.result is not None, "each call of Procedure 1 to find a perfect matching")


@claim(
    "thm3-efx",
    "With α = 1/35, the final allocation of Procedure 2 is feasible and EFx.",
    on=ThreeAgents,
    where="Theorem 3",
    kind="statement",
    premise=has_result,
    relies_on=("lemma12-efx", "lemma13-efx", "lemma14-efx", "lemma15-efx", "thm3-step-set-aside", "thm3-few-goods"),
    note="Values can be normalised: every agent has a positive value at the optimum.",
    repair="repaired3-efx",
    query=AlongPaths("paths.final_efx", goods=12, paths=400),
)
def efx(run: ThreeAgents) -> Iterator[Requirement]:
    return run.efx(run.final)


@claim(
    "thm3-step-set-aside",
    "If the subroutine's allocation is feasible and EFx, it stays so when agents take their set-aside goods.",
    on=ThreeAgents,
    where="Theorem 3",
    kind="step",
    premise=lambda run: (
        has_result(run)
        and run.trace.returned not in (None, run.final)
        and all(requirement.holds for requirement in run.efx(run.returned))
    ),
    cannot_fail=single_goods(lambda run: run.final),
)
def choice_keeps_efx(run: ThreeAgents) -> Iterator[Requirement]:
    return run.efx(run.final)


@claim(
    "thm3-nsw",
    "With α = 1/35, the final allocation of Procedure 2 is 1/171-efficient.",
    on=ThreeAgents,
    where="Theorem 3",
    kind="statement",
    premise=has_result,
    cannot_fail=lambda run: too_few_goods(run, _POWER),
    relies_on=("lemma12-nsw", "lemma13-nsw", "lemma14-nsw", "lemma15-nsw", "thm3-constant"),
    repair="proc4-nsw",
)
def nsw(run: ThreeAgents) -> Iterator[Requirement]:
    yield run.efficient(run.final, run.trace.optimum, _POWER)


class FewGoods(Optimum):
    """Three agents, at most three goods, and a maximum Nash welfare allocation."""

    name = "FewGoods"
    source = sources.FEW_GOODS
    agents = 3

    @classmethod
    def refusal(cls, oracle: Oracle, case: Case) -> str | None:
        many = "it is about three goods or fewer" if case.instance.size > 3 else None
        return super().refusal(oracle, case) or many


def optimum_is_efx(run: FewGoods) -> Iterator[Requirement]:
    return run.efx(run.optimum)


few_goods = claim(
    "thm3-few-goods",
    "With three agents and at most three goods, a maximum Nash welfare allocation is EFx.",
    on=FewGoods,
    where="Theorem 3",
    kind="statement",
    note="Where not everyone can have a positive value, the optimum serves as many agents as it can.",
    kinder="thm3-few-goods-positive",
    query=Bounded("optimum.few_goods", goods=3, at_most=3),
)(optimum_is_efx)

few_goods_positive = claim(
    "thm3-few-goods-positive",
    "With at most three goods, a maximum Nash welfare allocation that gives three agents a positive value is EFx.",
    on=FewGoods,
    where="Theorem 3",
    kind="reading",
    premise=lambda run: run.positive,
    cannot_fail=single_goods(lambda run: run.optimum),
    query=Bounded("optimum.few_goods_positive", goods=3, at_most=3),
)(optimum_is_efx)
