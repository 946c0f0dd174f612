import re
import subprocess
import sys

import pytest

from fairness import InputError
from fairness.backends.fast import FastOracle
from fairness.backends.reference import BruteForce
from fairness.ties import RandomTies, Recorder, Scripted
from properties.evaluation import assess
from properties.registry import beneath, index, select
from tests.support import CLAIMS, ROOT, drawn

SUBJECTS = list(dict.fromkeys(claim.subject for claim in CLAIMS.values() if claim.subject))


def test_links_between_claims_lead_somewhere_and_form_no_cycle():
    for claim in CLAIMS.values():
        assert {*claim.relies_on, claim.kinder, claim.repair} - {None} <= CLAIMS.keys(), claim.id
        assert all(claim.id not in CLAIMS[below].relies_on for below in [claim.id, *beneath(CLAIMS, claim.id)])


def test_every_step_is_relied_on():
    used = {id for claim in CLAIMS.values() for id in claim.relies_on}
    assert [claim.id for claim in CLAIMS.values() if claim.kind == "step" and claim.id not in used] == []


def test_every_statement_of_the_paper_has_a_claim():
    places = {claim.where for claim in CLAIMS.values()}
    assert places >= {f"Lemma {n}" for n in range(1, 16)} | {f"Theorem {n}" for n in (1, 2, 3)}


@pytest.mark.shared
def test_every_id_of_the_specification_exists():
    cells = re.findall(r"^\| (`.*?) \|", (ROOT.parent / "shared" / "claims.md").read_text(), re.MULTILINE)
    rows = [re.findall(r"`([^`]+)`", cell) for cell in cells]
    # A bare ending, as in `repaired3-returns`, `-efx`, stands for the row's first id with that ending.
    ids = [row[0].rpartition("-")[0] + id if id.startswith("-") else id for row in rows for id in row]
    assert {"thm3-nsw", "repaired3-efx"} <= set(ids)
    for id in ids:
        for number in ("12", "13", "14", "15"):
            assert select(CLAIMS, [id.replace("N", number).replace("…", "*")])


def test_selecting():
    assert [claim.id for claim in select(CLAIMS, ["lemma3", "lemma3*"])][:2] == ["lemma3", "lemma3-step-envier"]
    with pytest.raises(InputError, match="did you mean 'thm2-nsw'"):
        select(CLAIMS, ["thm2-nws"])
    with pytest.raises(InputError, match="two claims"):
        index([CLAIMS["lemma2"], type(CLAIMS["lemma2"])("lemma2", "")])


@pytest.mark.parametrize("subject", SUBJECTS, ids=lambda subject: subject.__name__)
def test_both_oracles_give_every_claim_the_same_answer(subject):
    compared = 0
    for seed, case in enumerate(drawn(subject.source, 40, max_goods=7)):
        fast, slow = FastOracle(case.instance), BruteForce(case.instance)
        assert subject.refusal(fast, case) == subject.refusal(slow, case)
        for claim in CLAIMS.values():
            if claim.subject is subject and not subject.refusal(fast, case):
                recorder = Recorder(RandomTies(seed))
                run = subject(fast, case, recorder)
                if first := assess(claim, run):
                    second = assess(claim, subject(slow, case, Scripted(recorder.choices)))
                    assert (first.slacks, first.failed is None) == (second.slacks, second.failed is None), claim.id
                    assert all(
                        requirement.failure(run.narrator) for requirement in claim.check(run) if not requirement.holds
                    )
                    assert all(step.endswith(".") for step in run.steps())
                    compared += 1
    assert compared


@pytest.mark.parametrize(
    ("code", "absent"),
    [
        ("import efxlab.cli", "hypothesis z3 numpy ortools rich"),
        ("import fairness", "hypothesis z3 ortools"),
        ("import properties; properties.builtin_claims()", "hypothesis z3"),
    ],
)
def test_heavy_libraries_are_imported_lazily(code, absent):
    script = f"{code}; import sys; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True, cwd=ROOT)
    assert not {*loaded.stdout.split()} & {*absent.split()}
