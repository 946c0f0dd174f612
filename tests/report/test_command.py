"""`efxlab report`: what goes in, what comes out, and the commands that it recommends."""

import json
import re
import shlex
import shutil
from pathlib import Path

import pytest

from counterexamples import Archive
from efxlab.cli import main
from efxlab.evidence.findings import stored
from properties import builtin_claims
from properties.claim import Verdict
from properties.proof import Proof
from tests.support import SHIPPED

from .support import OWN_CODE, OWN_ID, Page, lost_value, report, row, save


def section(text: str, id: str) -> str:
    return re.split(r"\n#+ ", text.partition(f": `{id}` **")[2])[0]


def commands(text: str) -> list[list[str]]:
    return [shlex.split(line)[1:] for line in re.findall(r"^efxlab replay .*", text, re.MULTILINE)]


def test_the_default_report_covers_every_claim(capsys):
    assert main(["report", "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert sum(printed["verdicts"].values()) == len(builtin_claims())
    html = Path(printed["path"]).read_text(encoding="utf-8")
    page = Page(html)
    ids, links = page.values("id"), page.values("href")
    assert len(ids) == len(set(ids))
    assert {f"claim-{id}" for id in builtin_claims()} <= set(ids)
    assert {f"case-{found.claim}" for found in stored(None, False).values()} <= set(ids)
    assert {link.removeprefix("#") for link in links} <= set(ids)
    assert not page.values("src") and not re.search(r"https?:|url\(|@import", html)
    nodes = [it["href"] for tag, it in page.tags if tag == "a" and it.get("class", "").startswith("node")]
    assert {"#place-theorem-1", "#place-theorem-2", "#place-theorem-3", "#place-lemma-11"} <= set(nodes)
    assert "the recorded run" in html


def test_fresh_knows_nothing(capsys):
    text = report("--fresh", "--json", out="report.md")
    assert json.loads(capsys.readouterr().out)["verdicts"] == {"unknown": len(builtin_claims())}
    assert "No saved run was read" in text and "recorded run" not in text and "## Counterexamples" not in text


def test_the_run_against_a_mere_step_is_left_to_the_command_that_the_report_names(efxlab):
    id = "lemma14-step-other-bundle"
    Path("efxlab-findings").mkdir()
    for file in SHIPPED:
        if file.name.startswith(id):
            shutil.copy(file, "efxlab-findings")
    text = section(report("--fresh", out="report.md"), id)
    assert "The claim needs" in text and "efxlab replay" in text and "Procedure 3 lists" not in text
    assert efxlab("replay", id, "--fresh").out.count("Procedure 3 lists") == 2


def test_a_counterexample_can_be_followed_from_its_section():
    Archive("efxlab-findings").store(lost_value())
    text = section(report("--fresh", out="report.md"), "thm2-values")
    assert "| value to agent 2 | 0 | 0 | 2 | 1 |" in text
    assert "1. Procedure 1 starts: agent 1 has {1, 2, 3}" in text
    assert "2 · v_1({1}) ≥ v_1({1, 2, 3}), but 2 < 3." in text
    assert "The input: agent 2 EFx-envies agent 1." in text and "The output: agent 1 envies agent 2." in text
    assert "joined to" in text
    assert "however ties are broken." in text and "Z3 excludes" not in text
    save("z3.json", row("thm2-values", proof=Proof(clean_up_to=3)))
    assert "Z3 excludes a witness with fewer goods" in report("--fresh", "--results", "z3.json", out="report.md")


def test_a_calculation_is_refuted_with_its_numbers():
    id = next(claim.id for claim in builtin_claims().values() if claim.subject is None)
    save("z3.json", row(id, proof=Proof(Verdict.REFUTED, "by Z3", details=("Take 3 for 4.",))))
    text = section(report("--fresh", "--results", "z3.json", out="report.md"), id)
    assert "1. Take 3 for 4." in text and f"efxlab prove {id}" in text


@pytest.mark.parametrize("shipped", [False, pytest.param(True, marks=pytest.mark.slow)])
def test_the_replay_commands_work(shipped, awkward_names, capsys):
    first, *_, last = commands(report(*([] if shipped else awkward_names), out="report.md"))
    for command in (first, last):
        capsys.readouterr()
        assert main([*command, "--json"]) == 0
        assert json.loads(capsys.readouterr().out)["reproduced"] >= 1


def test_a_finding_on_an_algorithm_is_replayed_with_its_code(tmp_path):
    Path("grab.py").write_text("def grab(instance):\n    return {instance.agents[0]: list(instance.goods)}\n")
    Path("efxlab-findings").mkdir()
    found = {"format": 1, "claim": "grab.grab-efx", "valuations": [[1, 1], [1, 1]]}
    Path("efxlab-findings/a.json").write_text(json.dumps(found))
    (command,) = commands(report("--fresh", "--algorithm", f"{tmp_path}/grab.py:grab", out="report.md"))
    assert command == ["replay", "efxlab-findings/a.json", "--algorithm", "grab.py:grab"]
    assert main(command) == 0


def test_a_counterexample_that_is_only_in_results_can_be_saved_and_replayed():
    save("run.json", row("thm2-values", lost_value()))
    text = report("--fresh", "--results", "run.json", out="report.md")
    (command,) = commands(text)
    Path(command[1]).write_text(re.findall(r'^\{"format".*', text, re.MULTILINE)[0])
    assert main(command) == 0


def test_a_stale_counterexample_is_flagged_and_not_shown(capsys):
    path = Archive("efxlab-findings").store(lost_value())
    path.write_text(json.dumps(lost_value().to_json() | {"allocation": {"1": ["1"], "2": ["3"]}}))
    text = report("--fresh", out="report.md", status=1)
    assert f"`{path.name}`: what it holds on `thm2-values` no longer reproduces." in text
    assert "no longer reproduces" in capsys.readouterr().err
    assert "## Counterexamples" not in text


def test_findings_never_load_code(capsys):
    Path("mine.py").write_text("open('loaded', 'w').close()\n" + OWN_CODE, encoding="utf-8")
    Path("efxlab-findings").mkdir()
    theirs = lost_value().to_json() | {"claim": "mine.allocate-efx", "found": {"claims": "mine.py"}}
    Path("efxlab-findings/a.json").write_text(json.dumps(theirs))
    save("run.json", row(OWN_ID, cases=1))
    text = report("--fresh", "--results", "run.json", "--json", out="report.md")
    assert json.loads(capsys.readouterr().out)["unloaded"] == ["mine.allocate-efx", OWN_ID]
    assert "the findings on 2 unknown claims, `mine.allocate-efx`" in text
    assert not Path("loaded").exists()


def test_a_users_claim_does_not_speak_for_the_paper(awkward_names):
    Path(next(Path("my findings").glob("thm2-*"))).unlink()
    text = report(*awkward_names, out="report.md")
    assert "## Your claims: 1 refuted" in text and "Theorem 2 **open: unknown**" in text


def test_runs_with_one_seed_count_once():
    flags = ["--fresh", "--results", str(save("a.json", row("lemma1", cases=1))), "--results", "b.json"]
    for seed, total in ((1, 2), (2, 3)):
        save("b.json", row("lemma1", cases=2), seed=seed)
        text = report(*flags, out="report.md")
        assert f"never met in {total} cases" in text and ("runs with one seed" in text) == (seed == 1)


def test_markdown_holds_nothing_of_the_machine(tmp_path):
    Archive("findings").store(lost_value())
    save("campaign/results.json", row("lemma1", cases=3))
    near = report("--fresh", "--archive", "findings", "--results", "campaign", out="report.md")
    far = report("--fresh", "--archive", f"{tmp_path}/findings", "--results", f"{tmp_path}/campaign", out="report.md")
    assert near == far and str(tmp_path) not in far


@pytest.mark.parametrize(
    ("flags", "name", "opening"),
    [
        ([], "efxlab-report.html", "<!DOCTYPE html>"),
        (["--format", "latex"], "efxlab-report.tex", "\\documentclass"),
        (["--out", "new/A.MD"], "new/A.MD", "# Findings"),
        (["--out", "mail.html", "--format", "markdown"], "mail.html", "# Findings"),
    ],
)
def test_the_format_and_the_name_follow_each_other(flags, name, opening):
    assert main(["report", "--fresh", "--brief", *flags]) == 0
    assert Path(name).read_text(encoding="utf-8").lstrip().startswith(opening)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--out .", "--out: . is not an ordinary file"),
        ("--out run/x.html", "--out: run is not a folder"),
        ("--out a.pdf", "--out: a report is not a .pdf file"),
        ("--out run --results run", "--out: run is also named by --results"),
        ("--archive absent", "--archive: absent is not a folder"),
    ],
)
def test_bad_flags_write_nothing(flags, message, capsys):
    before = save("run").read_text()
    assert main(["report", *flags.split()]) == 2
    assert message in capsys.readouterr().err
    assert [path.read_text() for path in Path().iterdir()] == [before]


@pytest.mark.slow
def test_the_findings_page_matches_the_archive_and_the_recorded_run():
    page = Path(__file__).parents[2] / "docs" / "findings.md"
    hint = "write it again with: efxlab report --brief --out docs/findings.md"
    assert report("--brief", out="report.md") == page.read_text(encoding="utf-8"), hint
    assert len(page.read_text(encoding="utf-8").splitlines()) < 150
