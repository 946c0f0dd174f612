"""Each stored counterexample is a test. EFXLAB_ARCHIVE names a folder of your own to test as well."""

import json
import os
from fractions import Fraction

import pytest

from counterexamples import Archive, Counterexample, replay
from counterexamples.folders import readable_json
from efxlab.evidence.stored import RECORDED
from fairness.backends import oracle_for
from properties.evaluation import evaluate_case
from strategies.edits import rows_of, with_rows
from tests.second_reading import Paper
from tests.support import CLAIMS, SHIPPED, shipped

STORED = SHIPPED | (Archive(os.environ["EFXLAB_ARCHIVE"]).load() if "EFXLAB_ARCHIVE" in os.environ else {})
#: Failures known from an independent reading, with the goods that they need under every tie-break.
KNOWN = {
    "thm1-instance-pareto": 3,
    **dict.fromkeys(("lemma2", "lemma3", "thm2-values", "thm2-nsw", "thm2-nsw-optimal", "lemma7", "lemma8"), 4),
    "lemma2-positive": 5,
    "lemma3-step-envier": 5,
    "thm2-unallocated-all": 4,
    "lemma13-step-strong-efx": 3,
    "lemma13-efx": 6,
    "lemma14-efx": 8,
    "thm3-efx": 12,
    "lemma15-step-envy-2-1": 9,
    "lemma15-step-reaches-alpha": 39,
}
#: The same, of those that are known to fail under some tie-breaks.
KNOWN_WITH_TIES = {"lemma11": 15, "lemma12-nsw": 1300, "thm3-nsw": 1300}


@pytest.mark.parametrize("path", STORED, ids=lambda path: path.stem)
def test_it_reproduces(path):
    stored = STORED[path]
    assert replay(CLAIMS[stored.claim], stored) == (stored, None)


@pytest.mark.parametrize("path", SHIPPED, ids=lambda path: path.stem)
def test_it_is_stored_in_its_one_form(path):
    assert path == Archive().path_for(SHIPPED[path])
    assert path.read_text(encoding="utf-8") == readable_json(SHIPPED[path].to_json())
    assert SHIPPED[path].found["minimised"]


def test_the_recorded_run_holds_no_counterexample_that_is_not_shipped():
    """The report would show it, unreplayable by name and untested here."""
    rows = json.loads(RECORDED.read_text(encoding="utf-8"))["claims"]
    recorded = [Counterexample.from_json(row["counterexample"]) for row in rows if row["counterexample"]]
    assert recorded
    assert [found.claim for found in recorded if Archive().path_for(found) not in SHIPPED] == []


@pytest.mark.parametrize("id", KNOWN)
def test_known_failures_are_rediscovered(id):
    found, _ = shipped(id)
    assert found.ties == "all"
    assert found.goods <= KNOWN[id]


@pytest.mark.parametrize("id", KNOWN_WITH_TIES)
def test_known_failures_on_many_goods_are_rediscovered_at_the_papers_alpha(id):
    found, _ = shipped(id)
    assert found.goods <= KNOWN_WITH_TIES[id]
    assert not found.case.parameters


@pytest.mark.parametrize("path", [p for p, f in SHIPPED.items() if len(f.instance.agents) == 3], ids=lambda p: p.stem)
def test_it_survives_normalising(path):
    """The paper divides values by v_i(OPT_i). That can change a later optimum that serves only some agents."""
    found = SHIPPED[path]
    oracle = oracle_for(found.instance)
    units = [
        oracle.value(i, own) or 1 for i, own in enumerate(next(oracle.optima(range(3), found.instance.everything)))
    ]
    money, *values = rows_of(found.case)
    normalised = with_rows(found.case, [money, *([Fraction(v, unit) for v in row] for row, unit in zip(values, units))])
    assert evaluate_case(CLAIMS[found.claim], normalised).outcome == "violated"


@pytest.mark.slow
def test_a_second_reading_of_the_paper_confirms_that_theorem3s_procedure_fails():
    found, _ = shipped("thm3-efx")
    paper = Paper.of(found.instance)
    assert {paper.is_efx(final) for _, final in paper.procedure2(Fraction(1, 35))} == {False}
