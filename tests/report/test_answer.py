"""The summary says what the verdicts bear out, and no more. The verdicts here are made up."""

from dataclasses import replace

import pytest

from efxlab.evidence.merging import merge
from efxlab.evidence.tally import Tally
from efxlab.evidence.verdicts import Evidence
from efxlab.report.as_markdown import as_markdown
from efxlab.report.document import compose
from efxlab.report.dossier import Dossier
from efxlab.report.outline import Outline
from efxlab.report.standing import headline
from properties.claim import Claim, Verdict
from properties.proof import Proof

from .support import lost_value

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
        tally = Tally(cases=5, premise_hits=5) if verdict == "survived" else Tally()
        proof = None if verdict == "survived" else Proof(Verdict(verdict), "made up")
        made.evidence[IDS[name]], made.exhibits[IDS[name]] = Evidence((), tally, proof, fuzzable=False), []
    return made


def said(made: Dossier) -> str:
    return headline(made, Outline(made).places[0])


WORDING = "fails as worded, with no known counterexample to its kindest reading"
UNSETTLED = "is not refuted, but not every part has been put to a real test"
GAP = "; its proof relies on a refuted claim"


@pytest.mark.parametrize(
    ("verdicts", "expected"),
    [
        ("main=proved second=proved", "stands in each part checked"),
        ("main=proved second=proved-in-scope", "holds up to the sizes that Z3 covered"),
        ("main=proved-in-scope second=survived", "survived testing, which is not a proof"),
        ("main=proved second=vacuous", UNSETTLED),
        ("main=survived second=unknown", UNSETTLED),
        ("main=proved step=refuted", "stands in each part checked" + GAP),
        ("main=proved lemma=refuted", "stands in each part checked" + GAP),
        ("main=proved kinder=refuted step=vacuous", "stands in each part checked"),
        ("main=refuted", "fails as printed"),
        ("main=refuted second=proved", "partly fails as printed"),
        ("main=refuted kinder=survived", WORDING),
        ("main=refuted kinder=refuted kindest=proved-in-scope", WORDING),
        ("main=refuted kinder=refuted kindest=refuted", "fails as printed"),
        ("main=refuted kinder=vacuous", "fails as printed"),
        ("main=refuted kinder=unknown", "fails as printed"),
        ("main=refuted kinder=proved", "fails as worded, and is proved under its kindest reading"),
        ("main=refuted kinder=proved second=survived", f"partly {WORDING}"),
        ("main=refuted kinder=survived step=refuted", WORDING + GAP),
        ("main=refuted repair=survived", "fails for the printed procedure, and has a repair"),
        ("main=refuted repair=vacuous", "fails as printed"),
        ("main=refuted repair=refuted", "fails as printed"),
        ("main=refuted repair=proved second=refuted", "fails as printed"),
    ],
)
def test_headline(verdicts, expected):
    assert said(dossier(**dict(pair.split("=") for pair in verdicts.split()))) == expected


@pytest.mark.parametrize(("ties", "words"), [("all", ""), ("some", " under some tie-breaks")])
def test_a_failure_that_needs_a_tie_says_so(ties, words):
    made = dossier(main="unknown")
    made.evidence[IDS["main"]] = Evidence((replace(lost_value(), ties=ties),))
    assert said(made) == "fails as printed" + words


@pytest.mark.parametrize(
    ("other", "verdict", "sentence"),
    [
        ("kinder", "refuted", "The kindest reading does not save it"),
        ("kinder", "proved", "The kindest reading saves it"),
        ("kinder", "proved-in-scope", "The kindest reading saves it at the sizes covered"),
        ("kinder", "survived", "The kindest reading may save it"),
        ("kinder", "vacuous", "Whether the kindest reading saves it is open"),
        ("repair", "survived", "Repair, by another procedure"),
        ("repair", "unknown", "The proposed repair is untested"),
        ("repair", "refuted", "The proposed repair fails too"),
    ],
)
def test_a_way_out_is_offered_only_as_far_as_it_holds(other, verdict, sentence):
    def answer(main: str) -> str:
        return as_markdown(compose(dossier(main=main, **{other: verdict}))).partition("## Verdicts")[0]

    assert f"{sentence}: `{IDS[other]}` **{verdict}**" in answer("refuted")
    assert sentence not in answer("survived")


def test_a_broken_proof_is_traced_to_its_places():
    text = as_markdown(compose(dossier(main="survived", step="refuted", lemma="refuted")))
    assert f"In the proof: The step. `{IDS['step']}` **refuted**" in text
    assert "It relies on refuted claims of Lemma 1." in text
    assert "into 2 claims: 1 refuted, 1 survived." in text
