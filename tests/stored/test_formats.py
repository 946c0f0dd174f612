"""Files as each released format wrote them. They are never regenerated: a new format gets a folder of its own."""

import shutil
from pathlib import Path

import pytest

FOLDERS = sorted(Path(__file__).parent.glob("format*"))
pytestmark = pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: folder.name)


def test_a_counterexample_replays(efxlab, folder):
    assert efxlab("replay", folder / "counterexample.json", "--json").json["reproduced"] == 1


def test_a_campaign_resumes_with_every_kind_of_task_pending(efxlab, folder):
    shutil.copytree(folder, "state")
    run = efxlab("fuzz", "--resume", "--out", "state", "--json")
    assert [(row["verdict"], row["cases"]) for row in run.json["claims"]] == [("refuted", 6500)] * 2
    assert len([*Path("found").glob("*.json")]) == 2


def test_results_make_a_report(efxlab, folder):
    assert efxlab("report", "--fresh", "--results", folder / "verify.json", "--out", "report.md").status == 0
    assert "`thm2-nsw` **refuted**" in Path("report.md").read_text()
