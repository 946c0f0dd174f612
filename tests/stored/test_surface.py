"""Every name, argument, flag, claim id and JSON key of the first release is still there."""

import json
from fractions import Fraction
from pathlib import Path

from counterexamples import minimize
from properties import evaluate
from tests.support import CLAIMS, shipped

from .surface import surface

HERE = Path(__file__).parent


def test_names_arguments_flags_and_ids():
    gone = set((HERE / "released.txt").read_text().splitlines()) - set(surface())
    # α is one of a subject's `parameters`: a keyword as before, and no longer a flag on every subject.
    assert {line for line in gone if not line.endswith((".reads_alpha", "(alpha=)"))} == set()


def test_alpha_is_still_a_keyword():
    claim, instance = CLAIMS["lemma7"], shipped("lemma7")[0].instance
    assert evaluate(CLAIMS["thm3-efx"], instance, alpha="1/2").shown.run.case.alpha == Fraction(1, 2)
    assert minimize(claim, instance, alpha=Fraction(1, 35)).goods == instance.size


def test_the_keys_of_results(efxlab):
    old = json.loads((HERE / "format1" / "verify.json").read_text())
    new = efxlab("fuzz", "thm2-nsw", "--cases", 20, "--jobs", 1, "--json").json
    assert old.keys() <= new.keys()
    assert old["claims"][0].keys() <= new["claims"][0].keys()
    assert old["claims"][0]["counterexample"].keys() <= new["claims"][0]["counterexample"].keys()
