"""The summary says what the verdicts bear out, and no more. The verdicts here are made up."""

import re

import pytest

from efxlab.evidence.merging import merge
from efxlab.evidence.severity import severities
from efxlab.evidence.stored import recorded_rows
from efxlab.evidence.tally import Tally
from efxlab.evidence.verdicts import Evidence
from efxlab.report.as_html import as_html
from efxlab.report.as_markdown import as_markdown
from efxlab.report.document import compose
from efxlab.report.dossier import Dossier
from efxlab.report.survey import Survey
from properties import builtin_claims
from properties.claim import Claim, Verdict
from properties.proof import Proof

from .support import Page

# Ids of efxlab's own, since any other counts as a user's.
IDS = {"main": "lemma1", "second": "lemma2", "kinder": "lemma3", "kindest": "lemma4", "repair": "lemma5"}
IDS |= {"step": "lemma6", "lemma": "lemma7"}
CLAIMS = {
    "main": {"kind": "statement", "kinder": IDS["kinder"], "repair": IDS["repair"], "relies_on": (IDS["lemma"],)},
    "second": {"kind": "statement"},
    "kinder": {"kind": "reading", "kinder": IDS["kindest"]},
    "kindest": {"kind": "reading", "kinder": IDS["kinder"]},
    "step": {"kind": "step"},
    "lemma": {"kind": "statement", "where": "Lemma 1"},
    "repair": {"kind": "repair", "where": "our procedure"},
}


def dossier(**verdicts: str) -> Dossier:
    """Of the claims named."""
    made = Dossier({}, merge([]))
    for name, verdict in verdicts.items():
        made.registry[IDS[name]] = Claim(IDS[name], f"The {name}.", **{"where": "Theorem 9", **CLAIMS[name]})
        tally = Tally(cases=5, premise_hits=5, max_goods=6) if verdict == "survived" else Tally()
        proof = None if verdict == "survived" else Proof(Verdict(verdict), "made up", 4)
        made.evidence[IDS[name]], made.exhibits[IDS[name]] = Evidence((), tally, proof, fuzzable=False), []
    return made


@pytest.mark.parametrize(
    ("verdicts", "expected"),
    [
        ("main=proved second=proved", ("stands", "proved", None)),
        ("main=proved second=proved-in-scope", ("stands", "Z3, up to 4 goods", None)),
        ("main=proved-in-scope second=survived", ("stands", "tested to 6 goods", None)),
        ("main=proved second=vacuous", ("open", "vacuous", None)),
        ("main=survived second=unknown", ("open", "unknown", None)),
        ("main=proved step=refuted", ("stands", "proved", "proof")),
        ("main=refuted", ("falls", "as a whole", "result")),
        ("main=refuted second=proved", ("falls", "in 1 of 2 claims", "result")),
        ("main=refuted kinder=survived", ("stands", "tested to 6 goods", "wording")),
        ("main=refuted kinder=refuted kindest=proved", ("stands", "proved", "wording")),
        ("main=refuted kinder=refuted kindest=refuted", ("falls", "as a whole", "result")),
        ("main=refuted kinder=vacuous", ("falls", "as a whole", "result")),
        ("main=refuted kinder=unknown", ("falls", "as a whole", "result")),
        ("main=refuted kinder=proved step=refuted", ("stands", "proved", "proof")),
        ("main=refuted repair=proved", ("falls", "as a whole", "result")),
    ],
)
def test_standing(verdicts, expected):
    made = dossier(**dict(pair.split("=") for pair in verdicts.split()))
    survey = Survey(made.registry, made.evidence)
    standing = survey.standing(survey.place_of[IDS["main"]])
    assert (standing.outcome, standing.strength, standing.severity) == expected


@pytest.mark.parametrize("verdict", list(Verdict))
def test_a_repair_is_offered_only_if_it_holds(verdict):
    def answer(main: str) -> str:
        return as_markdown(compose(dossier(main=main, repair=verdict))).partition("## What rests")[0]

    assert ("The repair." in answer("refuted")) == (verdict in ("proved", "proved-in-scope", "survived"))
    assert "The repair." not in answer("survived")


@pytest.mark.parametrize(("verdict", "label"), [("proved", "✓ proved"), ("proved-in-scope", "≤ 4 goods")])
def test_a_bounded_result_is_never_pictured_as_a_proof(verdict, label):
    (picture,) = re.findall("<svg.*?</svg>", as_html(compose(dossier(main=verdict))), re.DOTALL)
    page = Page(picture)
    assert (f"node {verdict}" in page.values("class"), label in page.texts) == (True, True)
    assert ("✓ proved" in page.texts) == (verdict == "proved")


def test_the_severities_of_the_recorded_run():
    weights = severities(builtin_claims(), {id: Verdict(row["verdict"]) for id, row in recorded_rows().items()})
    expected = {"thm2-nsw": "result", "thm3-efx": "result", "lemma12-step-alpha": "proof"}
    assert (expected | {"lemma7": "wording", "thm3-few-goods": "wording"}).items() <= weights.items()
