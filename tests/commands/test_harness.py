"""verify, prove, fuzz, claims, evaluate, minimize and replay, as a user calls them."""

import json
import os
import pty
import shutil
from pathlib import Path

import pytest

from counterexamples import Archive
from tests.support import CLAIMS, launch, shipped

# Far more than any of these runs needs: each ends by itself.
NO_HURRY = ("--time", 600)


def written(data, name="case.json"):
    Path(name).write_text(json.dumps(data))
    return name


def test_verify_finds_minimises_stores_and_then_expects_its_findings(efxlab):
    run = efxlab("verify", "thm2-values", "lemma7", "--fresh", "--archive", "found", *NO_HURRY, "--json")
    assert run.status == 1
    for row in run.json["claims"]:
        assert (row["verdict"], row["new"], row["certified_smallest"]) == ("refuted", True, True)
        assert (len(row["counterexample"]["costs"]), row["counterexample"]["ties"]) == (4, "all")
        assert row["cases"] >= row["premise_hits"] > 0
    before = Archive("found").load()
    again = efxlab("verify", "thm2-values", "lemma7", "--fresh", "--archive", "found", *NO_HURRY)
    assert (again.status, Archive("found").load()) == (0, before)
    assert all(text in again.out for text in ("Procedure 1 starts", "The claim needs", "refuted", "certified smallest"))


def test_a_known_refutation_is_expected_and_writes_nothing(efxlab):
    run = efxlab("verify", "lemma7", "lemma15-arithmetic-constant", *NO_HURRY, "--json")
    assert (run.status, [row["verdict"] for row in run.json["claims"]]) == (0, ["refuted", "refuted"])
    assert os.listdir() == []


def test_a_run_over_all_claims_ends_in_one_screen(efxlab):
    run = efxlab("verify", "--time", 3)
    lines = (run.out + run.err).splitlines()
    assert len(lines) <= 60 and max(map(len, run.out.splitlines())) <= 100
    assert [line.split()[1] for line in lines if line.startswith(("Theorem ", "Lemma "))] == [
        str(number) for number in (*range(1, 4), *range(1, 16))
    ]
    assert "Unknown: " in run.out and "--verbose" in run.out


def test_a_run_with_no_time_passes_nothing(efxlab):
    run = efxlab("verify", "thm2-efx", "lemma2", "--time", 0.001, "--json")
    assert (run.status, {row["verdict"] for row in run.json["claims"]}) == (3, {"unknown"})


def test_a_stored_file_that_no_longer_reproduces_is_no_refutation(efxlab):
    os.mkdir("found")
    written({**shipped("thm2-values")[0].to_json(), "claim": "thm2-efx"}, "found/forged.json")
    run = efxlab("fuzz", "thm2-efx", "--archive", "found", "--cases", 100, "--json")
    assert (run.status, run.claims["thm2-efx"]["verdict"]) == (1, "survived")
    assert "forged.json no longer reproduces" in run.err
    replayed = efxlab("replay", "found", shipped("lemma2")[1], "lemma7", "--json")
    assert (replayed.status, replayed.json["reproduced"], replayed.json["failed"]) == (1, 2, 1)


def test_a_bound_that_cannot_fail_is_vacuous(efxlab):
    run = efxlab("fuzz", "thm3-nsw", "--goods", 12, "--cases", 100, "--json")
    row = run.claims["thm3-nsw"]
    assert row["verdict"] == "vacuous"
    assert "514 goods; worst ratio seen" in row["scope"]
    assert sum(row["welfare"]["histogram"]) == row["premise_hits"]
    assert sum(run.json["branches"]["ThreeAgents"].values()) == 100


def test_prove_speaks_for_z3_alone(efxlab):
    small = efxlab("prove", "lemma2", "--goods", 3, *NO_HURRY, "--json")
    assert (small.status, small.claims["lemma2"]["verdict"]) == (0, "proved-in-scope")
    assert "the archive has one with 4 goods" in small.err
    run = efxlab("prove", "lemma2", "--goods", 4, "--fresh", *NO_HURRY, "--json")
    found = run.claims["lemma2"]["counterexample"]
    assert (run.status, found["found"]) == (1, {"by": "z3", "minimised": True})
    assert efxlab("replay", "--fresh").status == 0


def test_campaigns_do_not_overwrite_each_other(efxlab):
    for seed in (1, 2):
        assert efxlab("fuzz", "lemma1", "--cases", 50, "--seed", seed).status == 0
    assert "already holds a campaign" in efxlab("fuzz", "lemma1", "--out", "efxlab-campaign").error
    assert "has the seed 2" in efxlab("fuzz", "--resume", "--seed", 1).error
    assert "other claims" in efxlab("fuzz", "--resume", "lemma2").error
    assert efxlab("fuzz", "--resume", "--cases", 80, "--json").claims["lemma1"]["cases"] == 80
    state = json.loads(Path("efxlab-campaign/campaign.json").read_text())
    for damage, message in (({"format": 9}, "newer efxlab"), ({"progress": {}}, "damaged"), ({"ids": 3}, "damaged")):
        written(state | damage, "efxlab-campaign/campaign.json")
        assert message in efxlab("fuzz", "--resume", "--out", "efxlab-campaign").error


def test_resuming_restores_a_deleted_finding(efxlab):
    efxlab("fuzz", "lemma7", "--fresh", "--cases", 300)
    before = Archive("efxlab-findings").load()
    shutil.rmtree("efxlab-findings")
    assert efxlab("fuzz", "--resume", "--json").claims["lemma7"]["verdict"] == "refuted"
    assert Archive("efxlab-findings").load() == before


def test_a_terminal_gets_a_live_display(tmp_path):
    ours, theirs = pty.openpty()
    process = launch(tmp_path, "fuzz", "thm2-nsw", "--jobs", 1, stderr=theirs, env={**os.environ, "TERM": "xterm"})
    os.close(theirs)
    shown = b""
    try:
        while b"budgets" not in shown:
            shown += os.read(ours, 4096)
    finally:
        process.kill()
        process.communicate()
        os.close(ours)
    assert all(
        words in shown
        for words in (b"a second", b"premise hits", b"least slack", b"worst seen", b"leximin", b"4 goods")
    )


def test_claims_lists_and_shows_the_broken_steps_beneath(efxlab):
    assert [*efxlab("claims", "--json").claims] == [*CLAIMS]
    assert "lemma15-efx" in efxlab("claims", "lemma15-*").out
    (row,) = efxlab("claims", "thm3-efx", "--json").json["claims"]
    assert {"lemma15-step-halves", "lemma2"} <= {*row["broken_beneath"]}
    assert "lemma4" not in row["broken_beneath"]
    assert "lemma15-step-halves  refuted" in efxlab("claims", "thm3-efx").out
    assert "refuted" not in efxlab("claims", "thm3-efx", "--fresh").out


@pytest.mark.parametrize(
    ("id", "file", "expected"),
    [
        ("lemma2", "lemma2", (1, "violated", "all")),
        ("lemma6", "lemma6", (1, "violated", "some")),
        ("thm2-efx", "thm2-values", (0, "holds", "all")),
        ("lemma4", "lemma2", (0, "not-applicable", "all")),
        ("thm3-efx", "lemma2", (0, "not-applicable", "all")),
        ("thm1-exists", "thm1-instance-pareto", (0, "not-applicable", "all")),
    ],
)
def test_evaluate(efxlab, id, file, expected):
    run = efxlab("evaluate", id, shipped(file)[1], "--json")
    assert (run.status, run.json["outcome"], run.json["ties"]) == expected
    assert efxlab("evaluate", id, shipped(file)[1]).status == run.status


def test_minimize_stores_one_small_file_and_keeps_names_as_text(efxlab):
    data = shipped("thm2-values")[0].to_json()
    names = {"1": "[bold]ann\x1b[2J", "2": "bob"}
    big = {
        key: {names[agent]: item for agent, item in data[key].items()}
        for key in ("budgets", "valuations", "allocation")
    }
    run = efxlab("minimize", "thm2-values", written({**big, "costs": {**data["costs"], "yacht": 1000}}))
    assert (run.status, "[bold]ann\\x1b[2J" in run.out, "\x1b" in run.out) == (0, True, False)
    assert [found.goods for found in Archive("efxlab-findings").load().values()] == [4]
    assert "does not violate thm2-efx" in efxlab("minimize", "thm2-efx", "case.json").error


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("verify", "lema2"), "did you mean 'lemma2'?"),
        (("claims", "thm2-nws"), "did you mean 'thm2-nsw'?"),
        (("evaluate", "lemma2", "absent.json"), "absent.json: "),
        (("evaluate", "lemma2", "case.json"), "case.json: "),
        (("replay", "case.json"), "case.json: "),
        (("replay", "thm2-efx"), "no counterexample"),
        (("verify", "--archive", "case.json"), "not a folder"),
        (("verify", "--time", "-1"), "positive number"),
        (("fuzz", "--resume"), "no campaign"),
        (("fuzz", "thm3-constant"), "efxlab prove thm3-constant"),
        (("fuzz", "--scheduler", "8786"), "expected an address"),
        (("verify", "--jobs", "0"), "whole number"),
    ],
)
def test_bad_input_gets_one_line(efxlab, arguments, message):
    written({"valuations": [[1, -2]]})
    assert message in efxlab(*arguments).error


def test_a_pattern_leaves_out_what_cannot_be_fuzzed(efxlab):
    started = efxlab("fuzz", "thm2-[ae]*", "--cases", 50, "--jobs", 1, "--json")
    assert (started.status, [*started.claims]) == (0, ["thm2-efx"])
    assert efxlab("fuzz", "thm2-[ae]*", "--resume", "--cases", 100, "--jobs", 1).status == 0
    assert "efxlab prove thm2-arithmetic-nsw" in efxlab("fuzz", "thm2-a*").error
