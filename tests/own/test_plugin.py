"""`pytest --efxlab-archive`, in a project of the user's."""

import json
import re
import subprocess
import sys
from pathlib import Path

from tests.support import shipped

from .support import write


def ran(*flags):
    """The status, the outcome of each test by its file's name, and all output."""
    command = [sys.executable, "-m", "pytest", "-p", "efxlab.plugin", "-rA", "-v", *flags]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120)
    lines = [line for line in done.stdout.splitlines() if "%]" in line]
    outcomes = {re.findall(r"::(\w+)", line)[0]: re.findall("PASSED|FAILED|SKIPPED", line)[0] for line in lines}
    return done.returncode, outcomes, done.stdout + done.stderr


def store_a_fault():
    write("found/hers.json", json.dumps({"format": 1, "claim": "mine.f-ef1", "valuations": [[1, 1], [1, 1]]}))


def test_one_test_for_each_file_under_xdist_and_no_code_is_loaded():
    write("found/true.json", shipped("lemma7")[1].read_text())
    write("found/forged.json", json.dumps(shipped("thm2-values")[0].to_json() | {"claim": "thm2-efx"}))
    write("found/cut.json", "{")
    write("mine.py", "open('loaded', 'w')")
    write("test_mine.py", "def test_other():\n    assert True\n")
    store_a_fault()
    status, outcomes, out = ran("--efxlab-archive", "found", "-n", "2")
    assert outcomes == {
        "true": "PASSED",
        "forged": "FAILED",
        "cut": "FAILED",
        "hers": "SKIPPED",
        "test_other": "PASSED",
    }
    assert (status, Path("loaded").exists(), "no longer reproduces" in out) == (1, False, True)


def test_an_algorithms_fault_passes_only_once_it_is_fixed():
    store_a_fault()
    for body, outcome, told in (
        ("{'1': instance.goods}", "FAILED", "It still fails"),
        ("1 / 0", "FAILED", "cannot be shown to hold"),
        ("{'1': ['1'], '2': ['2']}", "PASSED", "1 passed"),
    ):
        write("mine.py", f"def f(instance):\n    return {body}\n")
        _, outcomes, out = ran("--efxlab-archive", "found", "--efxlab-algorithm", "mine.py:f")
        assert (outcomes, told in out) == ({"hers": outcome}, True)


def test_a_missing_folder_is_an_error():
    status, _, out = ran("--efxlab-archive", "absent")
    assert (status, "absent is not a folder" in out) == (4, True)


def test_other_runs_import_nothing_of_ours():
    heavy = "{'fairness', 'properties', 'numpy', 'efxlab.api'}"
    write("test_mine.py", f"import sys\ndef test_light():\n    assert not {heavy} & set(sys.modules)\n")
    assert ran()[:2] == (0, {"test_light": "PASSED"})
