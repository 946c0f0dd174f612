"""`solve` in an environment that also has fairpyx, and so an older numpy and OR-Tools."""

import json
import os
import subprocess

import pytest

from fairness import instance_to_json, solve
from tests.beside_fairpyx import python_with_fairpyx
from tests.solving.markets import in_kinds, money, uniform
from tests.support import ROOT

pytestmark = pytest.mark.slow


def run(*arguments, given=None):
    options = {"input": given, "capture_output": True, "text": True, "env": {**os.environ, "PYTHONPATH": str(ROOT)}}
    done = subprocess.run([python_with_fairpyx(), *arguments], check=False, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_pip_keeps_the_version_that_was_asked_for():
    assert run("-c", "import importlib.metadata as m; print(m.version('fairpyx'))").strip() == "0.1"


@pytest.mark.parametrize(
    "instance",
    [uniform(3, 10, 0), uniform(3, 30, 0), money(3, 100, 0), in_kinds(3, 4, 200, 0)],
    ids=["tables", "prices", "money", "kinds"],
)
def test_the_same_optimum(instance):
    given = json.dumps(instance_to_json(instance))
    found = json.loads(run("-m", "efxlab", "solve", "-", "--method=mnw", "--time=300", "--json", given=given))
    assert found["optimal"] and found["product"] == solve(instance, method="mnw", time=300).product


def test_a_fairpyx_instance_reaches_or_tools():
    code = """
import sys, fairpyx, fairness
from fairness.solving.mnw import optimum, stages
optimum._TABLED_GOODS, stages.close_gap = {}, lambda *_, **__: None
rows = {"ann": {"rug": 9, "pot": 2, "cup": 4}, "bob": {"rug": 8, "pot": 5, "cup": 3}}
solution = fairness.solve(fairpyx.Instance(valuations=rows), method="mnw")
print(solution.optimal, solution.product, "ortools.sat.python.cp_model" in sys.modules)
"""
    assert run("-c", code).split() == ["True", "72", "True"]
