"""The manual's links and examples.

A `python` block must run. In a `console` block, each line after `$ ` must end with status 0, or with the one
that a closing comment names, and print the lines shown below it. `sh` blocks are not run.
"""

import importlib
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(python|console)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def squeezed(text):
    return " ".join(text.split())


@pytest.mark.slow
@pytest.mark.parametrize("page", [page for page in PAGES if BLOCK.search(page.read_text())], ids=lambda page: page.name)
def test_examples(page, tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    options = {"cwd": tmp_path, "env": {**os.environ, "PATH": path}, "capture_output": True, "text": True}
    for language, text in BLOCK.findall(page.read_text()):
        if language == "python":
            (tmp_path / "example.py").write_text(text)
            done = subprocess.run([sys.executable, "example.py"], check=False, **options)
            assert done.returncode == 0, done.stderr
            continue
        for command, *shown in map(str.splitlines, re.split(r"^\$ ", text, flags=re.MULTILINE)[1:]):
            done = subprocess.run(["bash", "-o", "pipefail", "-c", command], check=False, **options)
            assert done.returncode == int((re.findall(r"# status (\d+)$", command) or [0])[0]), (command, done.stderr)
            assert [line for line in shown if squeezed(line).strip("…") not in squeezed(done.stdout)] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        linked = page.parent / target if target else page
        text = "" if linked.is_dir() else linked.read_text()
        headings = [
            re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in re.findall(r"^#+ (.*)", text, re.M)
        ]
        assert not anchor or anchor in headings, f"{target}#{anchor}"


def test_the_readme_lists_every_page():
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in PAGES[0].read_text()] == []


@pytest.mark.parametrize("package", ["fairness", "strategies", "properties", "counterexamples"])
def test_every_public_name_exists_and_is_documented(package):
    module, manual = importlib.import_module(package), "".join(page.read_text() for page in PAGES)
    assert [name for name in module.__all__ if not (getattr(module, name) and f"`{name}" in manual)] == []
