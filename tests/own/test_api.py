"""The commands as functions, from a script and from a notebook's cell."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

import efxlab as library
from fairness import InputError
from properties import AnyInstance, claim
from tests.report.support import Page
from tests.support import shipped

from .support import verdicts, write

SCRIPT = """
import efxlab
from properties import AnyInstance, claim, must

open("runs", "a").write("x")
MOST = 2

@claim("few", "There are few goods.", on=AnyInstance)
def few(run):
    yield must(len(run.instance.goods) < MOST, "few goods")

def grab(instance):
    return {instance.agents[0]: instance.goods}

print(efxlab.fuzz(few, cases=32, jobs=1).claims["few"].counterexample.goods)
print(efxlab.replay(few, jobs=1).summary)
print(efxlab.fuzz(grab, cases=32, jobs=1).to_json()["claims"][0]["verdict"])
"""


@pytest.mark.parametrize("how", [["script.py"], ["-c", "exec(compile(open('script.py').read(), '<cell>', 'exec'))"]])
def test_code_without_a_module_or_a_main_guard_runs_once_and_silently(how):
    write("script.py", SCRIPT)
    done = subprocess.run([sys.executable, *how], capture_output=True, text=True, timeout=120)
    assert (done.stdout.splitlines(), done.stderr) == (["2", "1 reproduced, 0 failed, 0 skipped", "refuted"], "")
    assert Path("runs").read_text() == "x"


def test_a_command_prints_what_its_function_returns(efxlab):
    results = library.fuzz("lemma1", "lemma7", cases=50, jobs=1, seed=4)
    printed = efxlab("fuzz", "lemma1", "lemma7", "--cases", 50, "--jobs", 1, "--seed", 4, "--json")
    assert json.loads(json.dumps(results.to_json()["claims"])) == printed.json["claims"]
    assert verdicts(results) == {"lemma1": "survived", "lemma7": "refuted"}
    assert "lemma7: refuted (4 goods" in repr(results)


def test_a_notebook_gets_html_in_which_text_stays_text():
    marked = claim("<i>$x$</i>", "<script>a & b</script>", on=AnyInstance)(lambda run: not run.instance.goods)
    page = Page(library.fuzz(marked, cases=16, jobs=1)._repr_html_())
    assert {marked.id, marked.statement} <= set(page.texts)
    assert not {"i", "script"} & {tag for tag, _ in page.tags}


@pytest.mark.parametrize(
    ("named", "options", "error", "message"),
    [
        ("lema2", {}, InputError, "did you mean 'lemma2'"),
        (3, {}, InputError, "expected claim ids, claims or a function"),
        ("lemma2", {"time": -1}, InputError, "time: expected a positive number"),
        ("lemma2", {"jobs": True}, InputError, "jobs: expected a whole number"),
        ("lemma2", {"cases": 5}, TypeError, "unexpected keyword argument 'cases'"),
    ],
)
def test_bad_arguments(named, options, error, message):
    with pytest.raises(error, match=message):
        library.verify(named, **options)


def test_a_damaged_file_is_named_and_the_rest_is_replayed(efxlab):
    write("found/a.json", '{"format": 1, "claim"')
    write("found/b.json", shipped("lemma7")[1].read_text())
    run = efxlab("replay", "found", "--json")
    assert (run.status, run.json["reproduced"], run.json["damaged"], "a.json: line 1" in run.err) == (2, 1, 1, True)
