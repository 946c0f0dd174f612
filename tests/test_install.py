"""Installing into an empty environment, and running from another folder."""

import json
import shutil
import subprocess
import sys

import pytest

from tests.support import ROOT, SHIPPED


def run(*command, cwd):
    done = subprocess.run([*map(str, command)], cwd=cwd, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.mark.slow
@pytest.mark.parametrize("how", ["wheel", "git URL"])
def test_an_installed_efxlab_verifies(tmp_path, how):
    source, elsewhere, bin = tmp_path / "source", tmp_path / "elsewhere", tmp_path / "venv" / "bin"
    ignored = [line.rstrip("/") for line in (ROOT / ".gitignore").read_text().split()]
    shutil.copytree(ROOT, source, ignore=shutil.ignore_patterns(".git", *ignored))
    if how == "wheel":
        run(sys.executable, "-m", "build", "--outdir", tmp_path, cwd=source)
        (package,) = tmp_path.glob("*.whl")
    else:
        for step in (["init"], ["add", "."], ["commit", "--message=Test"]):
            run("git", "-c", "user.name=test", "-c", "user.email=test@example.invalid", *step, cwd=source)
        package = f"git+{source.as_uri()}"
    run(sys.executable, "-m", "venv", bin.parent, cwd=tmp_path)
    run(bin / "pip", "install", package, cwd=tmp_path)
    shutil.rmtree(source)
    elsewhere.mkdir()

    results = run(bin / "efxlab", "verify", "lemma2", "thm2-efx", "thm3-constant", "--time=40", "--json", cwd=elsewhere)
    assert [row["verdict"] for row in json.loads(results)["claims"]] == ["refuted", "proved", "proved"]
    assert json.loads(run(bin / "efxlab", "replay", "--json", cwd=elsewhere))["reproduced"] == len(SHIPPED)
    assert json.loads(run(bin / "efxlab", "solve", ROOT / "examples" / "grants.csv", "--json", cwd=elsewhere))["efx"]
    run(bin / "efxlab", "report", "--out", "report.html", cwd=elsewhere)
    greedy = f"{ROOT / 'examples' / 'greedy.py'}:allocate"
    assert "survived" in run(bin / "efxlab", "fuzz", "--algorithm", greedy, "--cases=100", cwd=elsewhere)
    plugins = "from importlib.metadata import entry_points; print(*(it.value for it in entry_points(group='pytest11')))"
    assert "efxlab.plugin" in run(bin / "python", "-c", plugins, cwd=elsewhere)
    assert {path.name for path in elsewhere.iterdir()} == {"report.html", "efxlab-campaign"}
