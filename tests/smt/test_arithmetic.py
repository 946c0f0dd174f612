"""The proofs' calculations: what Z3 says of them, and that it can say otherwise."""

import re
from fractions import Fraction
from pathlib import Path

import pytest

from properties.evaluation import DisagreementError
from properties.papers.ggt.appendix import ANALYSES
from properties.papers.ggt.formulas import arithmetic, case_analyses
from properties.smt.calculation import Calculation, Inequality, Step, work_through
from properties.smt.deciding import Session
from properties.smt.queries import Arithmetic
from properties.smt.tasks import Task, perform
from properties.smt.terms import TRUE, Variable
from tests.smt.support import CLAIMS

#: The claims that fail, with words that their explanation must hold.
FAILING = {
    "lemma13-arithmetic-coverage": ["(0, 1, 2), (0, 2, 1), (1, 1, 1).", "conclusion stands"],
    "lemma14-arithmetic-coverage": ["(0, 1, 2), (0, 2, 1).", "conclusion stands"],
    "lemma15-arithmetic-coverage": ["(0, 1, 2), (0, 2, 1), (1, 0, 2).", "Row 5", "conclusion stands"],
    "lemma15-arithmetic-constant": ["= 4/9555", "= 1/2205", "(1 − 11α)/(6·13·21)", "at least 1/171"],
    "divisible-example": ["√(27/32) = 0.918558", "0.919 is a true bound"],
}


def outcome(calculation):
    return work_through(Session(), calculation)


@pytest.mark.parametrize("id", [id for id, claim in CLAIMS.items() if isinstance(claim.query, Arithmetic)])
def test_verdict_and_explanation(id):
    answer = perform(Task(id, CLAIMS[id].query, "violation"), CLAIMS[id])
    assert answer.status == ("sat" if id in FAILING else "unsat")
    assert answer.details
    assert all(words in " ".join(answer.details) for words in FAILING.get(id, ()))


@pytest.mark.parametrize("lemma", ANALYSES)
def test_smaller_denominators_are_refuted(lemma, monkeypatch):
    analysis = ANALYSES[lemma]
    *head, last = analysis.rows[0].denominators
    row = analysis.rows[0]._replace(denominators=(*head, last - 1))
    *head, last = analysis.denominators
    monkeypatch.setitem(ANALYSES, lemma, analysis._replace(rows=(row,), denominators=(*head, last - 1)))
    factors = tuple((share.one, share.alphas) for share in row.shares)
    for calculation in (case_analyses.row(lemma, 1), case_analyses.constant(lemma, factors)):
        assert outcome(calculation)[0] == "sat"


def test_a_missing_row_is_noticed_up_to_renaming(monkeypatch):
    monkeypatch.setitem(ANALYSES, 12, ANALYSES[12]._replace(rows=ANALYSES[12].rows[:-1]))
    status, (words, _) = outcome(case_analyses.coverage(12))
    assert status == "sat"
    assert words.endswith(": (1, 1, 1).")


def test_a_full_list_of_rows_is_accepted(monkeypatch):
    analysis = ANALYSES[14]
    more = [analysis.rows[0]._replace(lost=lost) for lost in ((0, 1, 2), (0, 2, 1))]
    monkeypatch.setitem(ANALYSES, 14, analysis._replace(rows=(*analysis.rows, *more)))
    assert outcome(case_analyses.coverage(14))[0] == "unsat"


@pytest.mark.parametrize(
    "calculation",
    [
        lambda: case_analyses.limit(13, Fraction(1, 9)),
        lambda: case_analyses.limit(14, Fraction(1, 9)),
        lambda: case_analyses.limit(15, Fraction(1, 34)),
        lambda: case_analyses.theorem3(170),
        lambda: arithmetic.root_half(Fraction(51, 100)),
    ],
)
def test_a_stronger_constant_is_refuted(calculation):
    assert outcome(calculation())[0] == "sat"


def test_another_alpha_is_better_once_the_limit_is_lifted(monkeypatch):
    monkeypatch.setitem(ANALYSES, 15, ANALYSES[15]._replace(limit=Fraction(1, 30)))
    assert outcome(case_analyses.theorem3())[0] == "sat"


def test_contradictory_assumptions_prove_nothing():
    x = Variable("x")
    with pytest.raises(DisagreementError, match="contradict"):
        outcome(Calculation("", [Step([Inequality(x > x, x > 0, str)], "holds")]))


def test_a_false_remark_is_not_shown_and_does_not_count():
    false = Step([Inequality(TRUE, Variable("x") > 0, lambda _: "fails")], "holds", remark=True)
    assert outcome(Calculation("", [false])) == ("unsat", ())


@pytest.mark.shared
def test_the_rows_are_those_of_the_paper():
    """Each printed row is evaluated from its own LaTeX, at a point where no two coefficients can be confused."""
    text = (Path(__file__).parents[3] / "shared" / "paper.tex").read_text(encoding="utf-8")
    cases = re.findall(r"\\allowdisplaybreaks(.*?)\\end\{align", text, re.S)
    alpha, s = Fraction(1, 1009), Fraction(1, 1_000_003)

    def number(latex):
        latex = re.sub(r"v_\d\(\\setaside_\d\)", "s", latex).replace(r"\threshold", "a")
        latex = re.sub(r"\\frac\{(.*?)\}\{(.*?)\}", r"(\1)/F(\2)", re.sub(r"(\d)([as])", r"\1*\2", latex))
        return eval(latex.strip(" \n\\"), {"a": alpha, "s": s, "F": Fraction})

    for latex, analysis in zip(cases, ANALYSES.values(), strict=True):
        for printed, row in zip(latex.split(r"\NSW")[1:], analysis.rows, strict=True):
            _, left, right = printed.split(r"\geq&")
            tops = [share.one + share.alphas * alpha for share in row.shares]
            shares = [(t - (x.asides + k) * s) / x.divisor for t, x, k in zip(tops, row.shares, row.lost)]
            assert [*map(number, re.findall(r"\\left\((.*?), v_", left))] == shares
            assert [*map(number, right.split(r"\cdot"))] == [t / d for t, d in zip(tops, row.denominators)]
