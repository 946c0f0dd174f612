"""From evidence to a verdict. Whatever the evidence does not establish is `unknown`."""

from __future__ import annotations

from collections import Counter
from collections.abc import Container, Iterable
from dataclasses import dataclass, field

from counterexamples.record import Counterexample
from efxlab.evidence.tally import Tally
from properties.claim import Claim, Verdict
from properties.excuses import AT_ANY_SIZE
from properties.proof import Proof

_TIES = {"all": "every tie-break", "some": "some tie-breaks", "unknown": "too many ties to walk"}


# If limits stop more of the cases than this, those that were judged are no fair sample.
_MOST_STOPPED = 0.1


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def goods(count: int) -> str:
    return _counted(count, "good")


def census(verdicts: Iterable[Verdict]) -> str:
    """Such as "2 refuted, 1 survived"."""
    counts = Counter(verdicts)
    return ", ".join(f"{counts[verdict]} {verdict}" for verdict in Verdict if counts[verdict])


def unless_undermined(proof: Proof | None, refuted: Container[str]) -> Proof | None:
    """A proof falls with any claim that it rests on."""
    for id in proof.rests_on if proof else ():
        if id in refuted:
            return Proof(scope=f"its proof rests on {id}, which is refuted")
    return proof


@dataclass(frozen=True)
class Evidence:
    """All that one run has on one claim."""

    #: Confirmed by brute force, best first.
    counterexamples: tuple[Counterexample, ...] = ()
    tally: Tally = field(default_factory=Tally)
    proof: Proof | None = None
    #: Whether instances can refute the claim, as opposed to Z3 alone.
    fuzzable: bool = True
    #: Whether the user chose its cases, by a strategy of her own. Then every one of them has to be judged.
    chosen: bool = False
    #: The domain that its cases were kept to.
    domain: str = ""

    @classmethod
    def on(cls, claim: Claim, counterexamples: Iterable[Counterexample], tally: Tally, proof: Proof | None) -> Evidence:
        return cls(tuple(counterexamples), tally, proof, claim.fuzzable, claim.strategy is not None, str(claim.domain))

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
        verdict, scope = self._judged()
        if self.tally.stopped:
            scope += f"; {_counted(self.tally.stopped, 'case')} stopped by a limit"
        if self.tally.stopped and verdict == Verdict.UNKNOWN:
            scope += f" ({self.tally.limit})"
        return verdict, scope

    def _judged(self) -> tuple[Verdict, str]:
        proof, tally = self.proof or Proof(), self.tally
        if self.best is not None:
            return Verdict.REFUTED, self._witnessed(self.best)
        if self.error:
            return Verdict.UNKNOWN, f"error: {self.error}"
        if tally.violations or (proof.verdict == Verdict.REFUTED and self.fuzzable):
            return Verdict.UNKNOWN, "a violation was seen, and the run ended before it was confirmed"
        if proof.verdict in (Verdict.REFUTED, Verdict.PROVED, Verdict.PROVED_IN_SCOPE):
            return proof.verdict, proof.scope
        if tally.stopped > (0 if self.chosen else _MOST_STOPPED * tally.cases):
            return Verdict.UNKNOWN, f"no violation in {_counted(tally.premise_hits, 'case')}"
        if tally.real_tests:
            of_which = f", {tally.real_tests:,} of which could have failed" if tally.excuses else ""
            cases = _counted(tally.premise_hits, "case")
            if tally.distinct is not None and tally.distinct < tally.premise_hits:
                cases += f" ({tally.distinct:,} distinct)"
            within = f" ({self.domain})" if self.domain else ""
            return Verdict.SURVIVED, f"{cases} of up to {goods(tally.max_goods)}{within}{of_which}"
        if tally.premise_hits:
            worst = f"; worst ratio seen {tally.welfare.worst:.3f}" if tally.welfare else ""
            ((reason, _),) = tally.excuses.most_common(1)
            return Verdict.VACUOUS, f"cannot fail{'' if reason in AT_ANY_SIZE else ' at these sizes'}: {reason}{worst}"
        if tally.cases:
            return Verdict.VACUOUS, f"the premise was never met in {_counted(tally.cases, 'case')}"
        return (proof.verdict, proof.scope) if self.proof else (Verdict.UNKNOWN, "not examined in this run")

    def _witnessed(self, best: Counterexample) -> str:
        parts = [goods(best.goods), _TIES[best.ties]]
        if self.fewest_goods != best.goods:
            parts.append(f"{self.fewest_goods} under some")
        if self.certified:
            parts.append("certified smallest")
        return ", ".join(parts)
