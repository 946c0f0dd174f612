"""What Z3 established about one claim."""

from __future__ import annotations

from dataclasses import dataclass

from properties.claim import Verdict
from strategies.case import Case


@dataclass(frozen=True)
class Proof:
    """It starts as unknown, and must earn anything better."""

    verdict: Verdict = Verdict.UNKNOWN
    #: A few words for the verdict table, such as "all reals, up to 5 goods".
    scope: str = "Z3 was not asked"
    #: No instance with at most this many goods violates the claim. One more good, and a counterexample is smallest.
    clean_up_to: int | None = None
    #: Sentences that let a reader check an arithmetic verdict: the numbers, and the right constant.
    details: tuple[str, ...] = ()
    #: For an existence claim: the instance, checked by brute force.
    witness: Case | None = None
    #: Whether cvc5 confirmed every answer; None if it was not asked.
    rechecked: bool | None = None
    #: A fault of ours, such as a model that does not replay. The run reports it and ends with status 3.
    error: str | None = None
    #: The ids of the axioms and contracts that it assumes. If one of them is refuted, the proof falls.
    rests_on: tuple[str, ...] = ()
    #: Instances made from a model of the abstraction. They show nothing, but are good starts for a search.
    seeds: tuple[Case, ...] = ()
    #: How many answers cvc5 was asked to confirm, and gave up on.
    unrechecked: int = 0
