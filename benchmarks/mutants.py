"""For each claim that stands, a change that makes it false: a tighter constant, or a bug in its procedure.

A bound that can be met with equality is tightened by a tenth. A bound with room to spare loses its divisor.
Bugs for the bounds that cannot fail on few goods show only above that threshold.
"""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from fairness.backends import search
from fairness.backends.fast import FastOracle
from fairness.procedures import procedure1, procedure2, procedure4, procedure5, repaired5
from properties import Claim, Requirement, builtin_claims
from properties.registry import select
from tests.planted import BUGS, Bug


class Tighter(NamedTuple):
    """The smaller side of each comparison is multiplied by `factor`."""

    claims: str
    factor: Fraction | int

    @property
    def name(self) -> str:
        return f"bound × {self.factor}"

    def applied(self, claim: Claim) -> Claim:
        def tightened(old: Requirement) -> Requirement:
            if old.relation not in ("≥", ">") or old.right <= 0:
                return old
            right = old.right * self.factor
            return old._replace(right=right, holds=old.left > right or (old.left == right and old.relation == "≥"))

        return replace(claim, check=lambda run: map(tightened, claim.check(run)))


_TENTH = Fraction(11, 10)
_TIGHTER = [
    Tighter("lemma10 lemma9 lemma9-step-density lemma9-step-dropped-* lemma9-step-first-bound", _TENTH),
    Tighter("lemma11-step-first lemma11-step-second lemma11-step-third", _TENTH),
    Tighter("lemma1?-step-leftover-optimum lemma1?-step-cover-agent? lemma1?-step-*below-alpha", _TENTH),
    Tighter("lemma15-step-offer lemma15-step-split-efx lemma15-step-split-half lemma15-step-half-of-own", _TENTH),
    Tighter("lemma15-step-round-robin lemma15-step-picked lemma15-step-envy-1-2", _TENTH),
    Tighter("axiom-thresholds axiom-monotone axiom-subadditive axiom-affordable-part axiom-budget", _TENTH),
    Tighter("contract-[!r]* contract-round-robin contract-repaired2", _TENTH),
    Tighter("lemma15-step-half", 2),
    Tighter("lemma1?-step-fifth", 5),
    Tighter("lemma1?-step-sixth", 6),
    Tighter("lemma1?-step-ninth", 9),
    Tighter("lemma15-step-tenth", 10),
    Tighter("lemma15-step-twelfth", 12),
    # Half of the product is what two agents lose in the worst case.
    Tighter("lemma13-nsw", 144 // 2),
    Tighter("lemma14-nsw", 168 // 2),
    Tighter("lemma15-nsw", 1638 // 2),
    Tighter("repaired3-nsw", 140 // 2),
    # What is left is the ninth of each agent's value that trimming and sharing may cost.
    Tighter("proc4-nsw", 2627660 // 9**3),
    Tighter("cited-quarter-ef1", 4),
    Tighter("cited-leximin", _TENTH),
]

_KNOWN = {
    "EF1 tested in place of EFx": "thm2-efx repaired2-efx",
    "swap on one-sided envy": "repaired2-values repaired2-nsw lemma6-affordable",
    "worst matching for best": "*2-unallocated lemma1?-step-unmatched lemma15-step-split-rest *-split-sum-matched",
    "flipped test of the rest": "repaired2-returns repaired3-returns",
    "envied set not shrunk to the end": "half-efx",
    "owner has no first call": "half-values",
    "first loop pools all bundles": "half-nsw",
    "second loop skipped": "half-unallocated",
    "factor 2 dropped from the loop's test": "lemma5",
    "unaffordable favourites": "thm3-step-set-aside",
    "< for ≤ on the budget": "lemma7-affordable lemma7-step-matched",
    "no floor from the optimal bundle": "lemma8-restricted lemma8-step-best-good",
    "densest good dropped": "lemma9",
}

_EQUAL, _UNEQUAL = procedure4.efx_equal_budgets, procedure5.efx_unequal_budgets
_BUGS = [
    Bug("the easiest bundle sets the bar", "def4-matching", FastOracle.edges, "max([", "min(["),
    Bug("> for ≥ on an edge", "def4-favourite lemma1", FastOracle.edges, ">= bar", "> bar"),
    Bug("the empty bundle has a cost", "axiom-additive axiom-few-goods", FastOracle.cost, "[bundle]", "[bundle] or 1"),
    Bug("removed goods forgotten", "contract-removal-loop", procedure1.removal_loop, "removed | good", "good"),
    Bug(
        "one good split off in place of leximin++",
        "lemma4",
        procedure1.printed_split,
        "oracle.leximin_splits(envier, envied)",
        "[(envied & -envied, envied & (envied - 1))]",
    ),
    Bug("no envy allowed", "cited-complete-efx", search.complete_efx, " - least[j][i] > reach", " > reach"),
    Bug("swaps on any envy", "proc4-terminates-mutual", procedure4.exchange, "if one_sided or", "if True or"),
    Bug(
        "trimmed bundles kept as they are",
        "lemma11-step-efx lemma12-efx lemma12-efx-final",
        _EQUAL,
        "oracle.complete_efx(union(trimmed))",
        "[trimmed]",
    ),
    Bug("one bundle not pooled", "lemma11-step-cover", _EQUAL, "union(trimmed)", "union(trimmed[1:])"),
    Bug(
        "agent 1 overlooks a good",
        "lemma1?-step-monopoly lemma1?-step-envy-agent1",
        _UNEQUAL,
        "smax(oracle, one, goods,",
        "smax(oracle, one, goods & (goods - 1),",
    ),
    Bug("agent 2 picks X_1", "lemma15-step-split-affordable", _UNEQUAL, "smax(oracle, one,", "smax(oracle, two,"),
    Bug(
        "the envier overlooks a matched good",
        "lemma1?-step-left-out",
        procedure1.efx_two_agents,
        "agents[0], matched[0], ties",
        "agents[0], matched[0] & (matched[0] - 1), ties",
    ),
    Bug(
        "agent 3's bundle lost",
        "lemma1?-step-ninth lemma1?-step-envy-of-agent1 lemma13-efx-final lemma14-efx-final",
        _UNEQUAL,
        "upper.bundle(two), upper.bundle(three)",
        "upper.bundle(two), 0",
    ),
    Bug(
        "agent 1 never takes the offer",
        "lemma15-step-envy-1-3",
        procedure5.last_return,
        "< oracle.value(one, offer)",
        "< 0",
    ),
    Bug("agent 1 picks the worst", "repaired3-efx", repaired5.picks, "max(worth)", "min(worth)"),
    Bug(
        "only the set-aside goods handed out",
        "lemma13-nsw lemma14-nsw lemma15-nsw repaired3-nsw",
        procedure2.efx_three_agents,
        "oracle.value(i, good) > oracle.value(i, own)",
        "True",
    ),
]


def mutants() -> list[tuple[Claim, Tighter | Bug]]:
    """Each change with each claim that it is to break."""
    known = [bug._replace(claims=_KNOWN[bug.name]) for bug in BUGS if bug.name in _KNOWN]
    changes = [*_TIGHTER, *known, *_BUGS]
    return [(claim, change) for change in changes for claim in select(builtin_claims(), change.claims.split())]
