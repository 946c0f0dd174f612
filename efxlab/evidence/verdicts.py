"""From evidence to a verdict. Whatever the evidence does not establish is `unknown`."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field

from counterexamples.record import Counterexample
from efxlab.evidence.tally import Tally
from properties.claim import Verdict
from properties.proof import Proof

_TIES = {"all": "every tie-break", "some": "some tie-breaks", "unknown": "too many ties to walk"}


def goods(count: int) -> str:
    return f"{count} good{'s' * (count != 1)}"


def census(verdicts: Iterable[Verdict]) -> str:
    """Such as "2 refuted, 1 survived"."""
    counts = Counter(verdicts)
    return ", ".join(f"{counts[verdict]} {verdict}" for verdict in Verdict if counts[verdict])


@dataclass(frozen=True)
class Evidence:
    """All that one run has on one claim."""

    #: Confirmed by brute force, best first.
    counterexamples: tuple[Counterexample, ...] = ()
    tally: Tally = field(default_factory=Tally)
    proof: Proof | None = None
    #: Whether instances can refute the claim, as opposed to Z3 alone.
    fuzzable: bool = True

    @property
    def best(self) -> Counterexample | None:
        return self.counterexamples[0] if self.counterexamples else None

    @property
    def fewest_goods(self) -> int | None:
        return min((found.goods for found in self.counterexamples), default=None)

    @property
    def certified(self) -> bool:
        """Whether Z3 has shown that no counterexample has fewer goods than our smallest, under any tie-break."""
        clean = self.proof.clean_up_to if self.proof else None
        return clean is not None and clean + 1 == self.fewest_goods

    @property
    def final(self) -> bool:
        """Whether more cases could change neither the verdict nor the size of the witness."""
        if self.best is not None:
            return self.certified and self.best.ties == "all" and self.best.goods == self.fewest_goods
        return self.proof is not None and self.proof.verdict == Verdict.PROVED

    @property
    def error(self) -> str | None:
        """A fault in checking the claim, as opposed to a fault of the claim."""
        proof, fewest = self.proof or Proof(), self.fewest_goods
        clean = -1 if proof.clean_up_to is None else proof.clean_up_to
        if fewest is not None and (proof.verdict == Verdict.PROVED or clean >= fewest):
            return f"Z3 excludes a violation with {goods(fewest)}, yet brute force confirms one"
        return self.tally.error or proof.error

    def judge(self) -> tuple[Verdict, str]:
        """The verdict, and its scope in a few words."""
        proof, tally = self.proof or Proof(), self.tally
        if self.best is not None:
            return Verdict.REFUTED, self._witnessed(self.best)
        if self.error:
            return Verdict.UNKNOWN, f"error: {self.error}"
        if tally.violations or (proof.verdict == Verdict.REFUTED and self.fuzzable):
            return Verdict.UNKNOWN, "a violation was seen, and the run ended before it was confirmed"
        if proof.verdict in (Verdict.REFUTED, Verdict.PROVED, Verdict.PROVED_IN_SCOPE):
            return proof.verdict, proof.scope
        if tally.real_tests:
            of_which = f", {tally.real_tests:,} of which could have failed" if tally.excuses else ""
            return Verdict.SURVIVED, f"{tally.premise_hits:,} cases of up to {goods(tally.max_goods)}{of_which}"
        if tally.premise_hits:
            worst = f"; worst ratio seen {tally.welfare.worst:.3f}" if tally.welfare else ""
            return Verdict.VACUOUS, f"cannot fail at these sizes: {tally.excuses.most_common(1)[0][0]}{worst}"
        if tally.cases:
            return Verdict.VACUOUS, f"the premise was never met in {tally.cases:,} cases"
        return (proof.verdict, proof.scope) if self.proof else (Verdict.UNKNOWN, "not examined in this run")

    def _witnessed(self, best: Counterexample) -> str:
        parts = [goods(best.goods), _TIES[best.ties]]
        if self.fewest_goods != best.goods:
            parts.append(f"{self.fewest_goods} under some")
        return ", ".join(parts + ["certified smallest"] * self.certified)
