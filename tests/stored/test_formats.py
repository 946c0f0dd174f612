"""Files as each released format wrote them. They are never regenerated: a new format gets a folder of its own."""

import shutil
from pathlib import Path

import pytest

FOLDERS = sorted(Path(__file__).parent.glob("format*"))
every_format = pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: folder.name)


@every_format
def test_a_counterexample_replays(efxlab, folder):
    assert efxlab("replay", folder / "counterexample.json", "--json").json["reproduced"] == 1


@every_format
def test_a_campaign_resumes_with_every_kind_of_task_pending(efxlab, folder):
    shutil.copytree(folder, "state")
    run = efxlab("fuzz", "--resume", "--out", "state", "--json")
    assert [(row["verdict"], row["cases"]) for row in run.json["claims"]] == [("refuted", 6500)] * 2
    assert len([*Path("found").glob("*.json")]) == 2


@every_format
def test_results_make_a_report(efxlab, folder):
    assert efxlab("report", "--fresh", "--results", folder / "verify.json", "--out", "report.md").status == 0
    assert "`thm2-nsw` **refuted: result**" in Path("report.md").read_text()


def test_a_killed_campaign_on_own_code_goes_on_from_the_first_release(efxlab):
    shutil.copytree(Path(__file__).with_name("own_code1"), ".", dirs_exist_ok=True)
    code = ("--claims", "mine.py", "--algorithm", "mine.py:grab")
    assert efxlab("replay", "found", *code, "--json").json["reproduced"] == 3
    assert efxlab("report", "--fresh", "--results", "state", *code, "--json").json["verdicts"]["survived"] == 2
    run = efxlab("fuzz", "--resume", "--out", "state", *code, "--jobs", 1, "--json")
    assert {row["cases"] for row in run.json["claims"]} == {9000}
    assert [row["verdict"] for row in run.json["claims"]] == ["refuted", "survived", "refuted", "refuted", "survived"]
