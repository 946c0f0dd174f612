"""One claim on one case: under one tie-break, under all of them, and once more by brute force."""

from __future__ import annotations

import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

from fairness.backends import oracle_for, second_opinion
from fairness.backends.oracle import Oracle
from fairness.errors import InputError, LimitError
from fairness.exact import to_number
from fairness.instance import Allocation, Instance
from fairness.ties import Choice, InvalidChoiceError, Scripted, Ties, every_tie_break
from properties.claim import Claim
from properties.requirement import Requirement
from properties.subject import Subject
from strategies.case import PARAMETERS, Case

Outcome: TypeAlias = Literal["holds", "violated", "not-applicable", "unknown"]
TieScope: TypeAlias = Literal["all", "some", "unknown"]

# A run takes up to a millisecond at the sizes we fuzz, so a full walk stays within seconds.
MAX_TIE_BREAKS = 20_000


class DisagreementError(LimitError):
    """Two of our own implementations contradict each other. No verdict can be given."""


class Assessment(NamedTuple):
    """A claim on a run that meets its premise."""

    failed: Requirement | None
    #: How close each requirement came to failing, up to the first that did.
    slacks: list[float]
    welfare: tuple[float, float] | None

    @property
    def slack(self) -> float:
        return min(self.slacks, default=1.0)


def assess(claim: Claim, run: Subject) -> Assessment | None:
    """None when the premise is not met."""
    if (claim.domain.names or claim.agents or claim.goods is not None) and not claim.speaks_of(run.instance):
        return None
    if claim.premise is not None and not claim.premise(run):
        return None
    assert claim.check is not None
    slacks, welfare = [], None
    for requirement in claim.check(run):
        welfare = requirement.welfare or welfare
        slacks.append(requirement.slack)
        if not requirement.holds:
            return Assessment(requirement, slacks, welfare)
    return Assessment(None, slacks if claim.slack is None else [float(claim.slack(run))], welfare)


class Trial(NamedTuple):
    run: Subject
    assessment: Assessment | None

    @property
    def violated(self) -> bool:
        return self.assessment is not None and self.assessment.failed is not None

    @property
    def cause(self) -> str:
        return self.assessment.failed.cause if self.assessment and self.assessment.failed is not None else ""

    def conclusion(self) -> str:
        if self.assessment is None:
            return "This run does not meet the claim's premise."
        if self.assessment.failed is None:
            return "This run meets every requirement of the claim."
        return self.assessment.failed.failure(self.run.narrator)


def trial(claim: Claim, oracle: Oracle, case: Case, ties: Ties) -> Trial:
    """One run, on a case that the claim's subject does not refuse."""
    assert claim.subject is not None
    run = claim.subject(oracle, case, ties)
    return Trial(run, assess(claim, run))


@dataclass(frozen=True)
class Evaluation:
    """`ties` says whether the outcome is the same under all tie-breaks, or only under some."""

    outcome: Outcome
    ties: TieScope
    #: A violating run if there is one; else one that meets the premise; else any.
    shown: Trial | None = None
    choices: tuple[Choice, ...] = ()
    walked: int = 0
    refusal: str | None = None

    @property
    def steps(self) -> list[str]:
        return list(self.shown.run.steps()) if self.shown else []

    @property
    def conclusion(self) -> str:
        return self.shown.conclusion() if self.shown else f"The claim does not apply: {self.refusal}."


def _outside(claim: Claim, instance: Instance) -> str:
    if claim.agents not in (None, len(instance.agents)):
        return f"it is about {claim.agents} agents, and the instance has {len(instance.agents)}"
    if claim.goods is not None and instance.size > claim.goods:
        return f"it is about up to {claim.goods} goods, and the instance has {instance.size}"
    return f"the instance lies outside its domain, {claim.domain}"


def evaluate_case(
    claim: Claim,
    case: Case,
    limit: int = MAX_TIE_BREAKS,
    oracle: Oracle | None = None,
    seconds: float | None = None,
) -> Evaluation:
    """Walk through the tie-breaks until the outcome is settled. An unfinished walk is never a pass."""
    if claim.subject is None:
        raise InputError(f"{claim.id} is about numbers, not instances: try 'efxlab prove {claim.id}'")
    if not claim.speaks_of(case.instance):
        return Evaluation("not-applicable", "all", refusal=_outside(claim, case.instance))
    asked = oracle or oracle_for(case.instance)
    if refusal := claim.subject.refusal(asked, case):
        return Evaluation("not-applicable", "all", refusal=refusal)
    deadline = None if seconds is None else time.monotonic() + seconds
    first: dict[Outcome, tuple[Trial, tuple[Choice, ...]]] = {}
    walked, complete = 0, False
    try:
        for result, choices in every_tie_break(lambda ties: trial(claim, asked, case, ties)):
            walked += 1
            outcome: Outcome = "violated" if result.violated else "holds" if result.assessment else "not-applicable"
            first.setdefault(outcome, (result, choices))
            if "violated" in first and len(first) > 1:
                return Evaluation("violated", "some", *first["violated"], walked)
            if walked > limit or (deadline is not None and time.monotonic() > deadline):
                break
        else:
            complete = True
    except LimitError:
        if not first:
            raise
    outcome = "violated" if "violated" in first else "holds" if "holds" in first else "not-applicable"
    if not complete:
        return Evaluation(outcome if outcome == "violated" else "unknown", "unknown", *first[outcome], walked)
    return Evaluation(outcome, "all", *first[outcome], walked)


def evaluate(claim: Claim, instance: Instance, allocation: object = None, **parameters: object) -> Evaluation:
    """A claim on one instance, under every tie-break.

    `allocation` is the procedure's input, where there is one, and `parameters` are those of the claim's subject.

    >>> from properties import Optimum, claim
    >>> efx = claim("optimum-efx", "Maximum Nash welfare is EFx.", on=Optimum)(lambda run: run.efx(run.optimum))
    >>> evaluate(efx, Instance([[3, 1, 1], [2, 2, 1]])).outcome
    'holds'
    """
    return evaluate_case(claim, case_for(claim, instance, allocation, known_parameters(parameters)))


def known_parameters(given: Mapping[str, object]) -> Mapping[str, object]:
    """Keywords as they are, unless one names no parameter of any subject."""
    for name in given.keys() - PARAMETERS.keys():
        raise TypeError(f"unexpected keyword argument {name!r}; the parameters are: {', '.join(PARAMETERS)}")
    return given


def case_for(
    claim: Claim, instance: Instance, allocation: object = None, parameters: Mapping[str, object] | None = None
) -> Case:
    """A case with just those inputs that the claim reads."""
    subject = claim.subject or Subject
    bundles = Allocation(instance, allocation).bundles if subject.reads_allocation and allocation is not None else None
    case = Case(instance, bundles)
    for parameter in subject.parameters:
        if parameters and parameter.name in parameters:
            case = parameter.set(case, to_number(parameters[parameter.name], parameter.name))
    return case


def brute_force_trial(claim: Claim, case: Case, choices: Sequence[Choice]) -> Trial | None:
    """The run with these choices on the reference oracle; None if it refuses the case or a choice."""
    assert claim.subject is not None
    oracle = second_opinion(case.instance)
    if claim.subject.refusal(oracle, case):
        return None
    try:
        return trial(claim, oracle, case, Scripted(choices))
    except InvalidChoiceError:
        return None


def confirm(claim: Claim, case: Case, choices: Sequence[Choice]) -> Trial:
    """Repeat a violation by brute force. If that fails, the fault is ours and not the claim's."""
    second = brute_force_trial(claim, case, choices)
    if second is None or not second.violated:
        raise DisagreementError(f"brute force does not confirm a violation of {claim.id} on {case}")
    return second
