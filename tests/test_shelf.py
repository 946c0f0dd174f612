"""The paper is on a shelf: generic code does not know it, and a second paper is one more folder."""

import ast
import json
import re
import subprocess
import sys
from pathlib import Path

import pytest

from efxlab.evidence.blame import PACKAGES
from tests.support import ROOT

SHELVES = ("properties/papers/", "fairness/procedures/", "strategies/procedures/")
# Two lists of public names, and a table of Greek letters.
LISTS = ("fairness/__init__.py", "strategies/__init__.py", "efxlab/report/as_latex.py")
PAPER = """
from fractions import Fraction

from properties import at_least, claim
from properties.paper import Paper
from properties.subject import Subject
from strategies import sources
from strategies.case import Parameter

SHARE = Parameter("share", Fraction(1, 3), "σ")
PAPER = Paper("On Best Goods", "nobody", modules=(__name__,))


class BestGood(Subject):
    source = sources.markets(2)
    parameters = (SHARE,)


@claim("best-good", "One good has a share σ of the value.", on=BestGood, where="Theorem 1", kind="statement")
def best_good(run):
    values = run.instance.values[0]
    yield at_least(max(values, default=0), SHARE.of(run.case) * sum(values), "the best good ≥ σ · all")
"""


def test_a_second_paper_is_one_folder_with_a_parameter_of_its_own(tmp_path):
    for package in PACKAGES:  # a copy of the source, in links
        for file in (path for path in (ROOT / package).rglob("*") if path.is_file() and path.suffix != ".pyc"):
            (link := tmp_path / file.relative_to(ROOT)).parent.mkdir(parents=True, exist_ok=True)
            link.symlink_to(file)
    (tmp_path / "properties/papers/best").mkdir()
    (tmp_path / "properties/papers/best/__init__.py").write_text(PAPER, encoding="utf-8")

    def efxlab(*arguments):
        done = subprocess.run([sys.executable, "-Bm", "efxlab", *arguments], cwd=tmp_path, capture_output=True)
        assert done.stderr == b"" or arguments[0] == "fuzz"
        return done.stdout.decode()

    (row,) = json.loads(efxlab("fuzz", "best-good", "--cases=300", "--jobs=1", "--json"))["claims"]
    assert (row["verdict"], row["severity"], row["fewest_goods"]) == ("refuted", "result", 4)
    (tmp_path / "case.json").write_text(json.dumps({"valuations": [[5, 4, 3, 1], [1] * 4], "share": "2/3"}))
    smaller = json.loads(efxlab("minimize", "best-good", "case.json", "--json"))
    assert (smaller["share"], len(smaller["costs"])) == ("2/3", 2)
    efxlab("report", "--fresh", "--out", "report.md")
    report = (tmp_path / "report.md").read_text(encoding="utf-8")
    assert "On Best Goods" in report and "σ = 2/3" in report


def words(path: Path):
    """Its text, without the examples in its docstrings. `solve` may import a procedure, as any user may."""
    text = path.read_text(encoding="utf-8")
    holders = (ast.Module, ast.FunctionDef, ast.ClassDef)
    for node in (node for node in ast.walk(ast.parse(text)) if isinstance(node, holders)):
        text = text.replace("".join((ast.get_docstring(node, clean=False) or "").partition(">>>")[1:]), "")
    return text.replace("from fairness.procedures.procedure", "") if "solving" in path.parts else text


@pytest.mark.parametrize("package", PACKAGES)
def test_generic_code_knows_no_alpha_lemma_or_procedure_number(package):
    paths = (path for path in (ROOT / package).rglob("*.py"))
    generic = [path for path in paths if not path.relative_to(ROOT).as_posix().startswith(SHELVES + LISTS)]
    pattern = re.compile(r"α|\balpha\b|\b(?:lemma|thm|theorem|procedure) ?\d", re.IGNORECASE)
    assert generic
    assert {str(path.relative_to(ROOT)): found for path in generic if (found := pattern.findall(words(path)))} == {}
