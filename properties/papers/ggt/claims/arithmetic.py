"""The calculations in the proofs. They are about a few real numbers, so Z3 decides them with no bound on size."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from properties.claim import Claim
from properties.papers.ggt.appendix import ANALYSES, Analysis, fraction, guarantee, numerators
from properties.smt.queries import Arithmetic

_RANGE = "s_i is the value of agent i's set-aside good. It may be any number from 0 up, and 0 < α ≤ 1."


def _case_analysis(lemma: int, analysis: Analysis) -> Iterator[Claim]:
    def about(name: str, statement: str, calculation: str, *arguments: object) -> Claim:
        query = Arithmetic(f"case_analyses.{calculation}", (lemma, *arguments))
        return Claim(f"lemma{lemma}-arithmetic-{name}", statement, f"Lemma {lemma}", "arithmetic", query=query)

    for number, row in enumerate(analysis.rows, 1):
        left = " · ".join(map(guarantee, range(3), row.shares, row.lost))
        statement = f"Row {number} of the appendix: {left} ≥ {fraction(numerators(row.shares), row.denominators)}."
        yield replace(about(f"row{number}", statement, "row", number), note=_RANGE)

    derived = tuple(factor for factor in numerators(analysis.rows[0].shares) if factor != (1, 0))
    constants = {"constant": analysis.stated} | ({} if derived == analysis.stated else {"derived": derived})
    kindest = f"lemma{lemma}-arithmetic-{[*constants][-1]}"
    yield replace(
        about(
            "coverage", "The rows cover every way to take three set-aside goods from the optimal bundles.", "coverage"
        ),
        note="Rows count up to a renaming of the agents, as the proof says." if analysis.symmetric else "",
        kinder=kindest,
    )
    for name, factors in constants.items():
        statement = (
            "However the set-aside goods lie, the bounds on the three agents multiply to at least "
            f"{fraction(factors, analysis.denominators)}, as the {'lemma' if name == 'constant' else 'proof'} says."
        )
        constant = about(name, statement, "constant", factors)
        yield replace(constant, note=_RANGE, kinder=None if constant.id == kindest else kindest)
    if analysis.limit is not None:
        who = " and ".join(str(agent + 1) for agent in analysis.poor)
        statement = f"For α ≤ {analysis.limit}, the bound on the value of agent {who} is at least α."
        yield about("alpha", statement.replace(f"agent {who}", f"agents {who}") if "and" in who else statement, "limit")


root_half = Claim(
    "thm2-arithmetic-nsw",
    "If one agent loses nothing and the other keeps half, the Nash welfare is at least √½ of what it was.",
    where="Theorem 2",
    kind="arithmetic",
    query=Arithmetic("arithmetic.root_half"),
)

case_analyses = [claim for lemma, analysis in ANALYSES.items() for claim in _case_analysis(lemma, analysis)]

theorem3_constant = Claim(
    "thm3-constant",
    "With α = 1/35 the constants of Lemmas 12 to 15 are all at least 1/171, and no α within their limits does better.",
    where="Theorem 3",
    kind="arithmetic",
    query=Arithmetic("case_analyses.theorem3"),
    relies_on=(
        *(f"lemma{lemma}-arithmetic-constant" for lemma in (12, 13, 14)),
        "lemma15-arithmetic-derived",
        *(f"lemma{lemma}-arithmetic-alpha" for lemma in (13, 14, 15)),
    ),
    note="It is checked with Lemma 15's constant both as stated and as derived. It does not check the lemmas.",
)

divisible_example = Claim(
    "divisible-example",
    "In the example with divisible goods the optimal product is 0.4 and the best envy-free one is 0.3375, "
    "so no envy-free allocation is better than 0.918-efficient.",
    where="Conclusion",
    kind="arithmetic",
    query=Arithmetic("arithmetic.divisible", (False,)),
    note="0.918 is taken as an exact bound.",
    kinder="divisible-example-digits",
)

divisible_example_digits = Claim(
    "divisible-example-digits",
    "In the example with divisible goods the optimal product is 0.4, the best envy-free one is 0.3375, "
    "and the ratio of Nash welfare begins with the digits 0.918.",
    where="Conclusion",
    kind="arithmetic",
    query=Arithmetic("arithmetic.divisible", (True,)),
)
