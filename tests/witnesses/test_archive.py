import json
import os
from dataclasses import replace

import pytest

from counterexamples import Archive, Counterexample, read_counterexample, replay
from efxlab.evidence.findings import Findings
from fairness import InputError, read_document
from fairness.ties import Choice
from strategies.edits import Good, goods_of, rows_of, with_goods, with_rows
from tests.support import CLAIMS, SHIPPED, shipped

SMALL, _ = shipped("thm2-values")
DOUBLED = replace(SMALL, case=with_rows(SMALL.case, [[2 * x for x in row] for row in rows_of(SMALL.case)]))
LARGER = replace(SMALL, case=with_goods(SMALL.case, [*goods_of(SMALL.case), Good(-1, 9, (1, 1))]))


def test_files_come_back_whole_and_are_instance_files(tmp_path):
    for found in SHIPPED.values():
        path = Archive(tmp_path).store(found)
        assert read_counterexample(path) == Counterexample.from_json(found.to_json()) == found
        assert read_document(path).instance == found.instance


def test_a_scaled_copy_is_the_same_finding_and_the_simpler_one_stays(tmp_path):
    archive = Archive(tmp_path)
    assert len({archive.store(found) for found in (DOUBLED, SMALL, DOUBLED)}) == 1
    assert list(archive.load().values()) == [SMALL]


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    path = Archive(tmp_path).store(DOUBLED)
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match=path.name):
        Archive(tmp_path).store(SMALL)
    assert list(tmp_path.iterdir()) == [path]
    assert read_counterexample(path) == DOUBLED


def test_a_claims_id_cannot_steer_the_path(tmp_path):
    assert Archive(tmp_path).store(replace(SMALL, claim="../../<b>é/")).parent == tmp_path


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format": 3}, "format: version 3 is from a newer efxlab"),
        ({"format": None}, "format: expected the version"),
        ({"claim": 3}, "claim: expected an id"),
        ({"ties": "most"}, "ties: expected"),
        ({"alpha": -1}, "alpha: must not be negative"),
        ({"choices": {}}, "choices: expected a list"),
        ({"choices": [{"tie": "x"}]}, r"choices\[0\]: expected"),
        ({"choices": [{"tie": "x", "bundles": [["9"]]}]}, r"choices\[0\]: unknown good '9'"),
    ],
)
def test_a_damaged_file_is_named_with_place_and_cause(tmp_path, change, message):
    (tmp_path / "bad.json").write_text(json.dumps({**SMALL.to_json(), **change}))
    with pytest.raises(InputError, match=rf"bad\.json: {message}"):
        Archive(tmp_path).load()


def test_replay_takes_nothing_on_trust():
    assert replay(CLAIMS["thm2-efx"], SMALL).current is None
    assert replay(CLAIMS["thm1-exists"], SMALL).current is None
    tied, _ = shipped("lemma6")
    assert "every tie-break" in replay(CLAIMS["lemma6"], replace(tied, ties="all")).problem
    repaired = replay(CLAIMS["lemma6"], replace(tied, choices=(Choice("?", (99,)),), violation="nonsense"))
    assert repaired == (tied, None)


def test_a_run_replaces_only_its_own_worse_findings(tmp_path):
    ours = Findings(tmp_path / "ours")
    for found in (LARGER, DOUBLED, SMALL, LARGER, DOUBLED):
        ours.offer(found)
    assert (list(ours.archive.load().values()), ours.new) == ([SMALL], {"thm2-values"})

    theirs = Findings(tmp_path / "theirs")
    theirs.known[theirs.archive.store(LARGER)] = LARGER
    theirs.offer(SMALL)
    assert (len(theirs.archive.load()), theirs.new) == (2, set())


def test_a_smaller_witness_that_needs_a_tie_is_kept_beside_a_larger_one(tmp_path):
    findings = Findings(tmp_path)
    findings.offer(replace(SMALL, ties="some"))
    findings.offer(LARGER)
    assert [(found.goods, found.ties) for _, found in findings.of("thm2-values")] == [(5, "all"), (4, "some")]
