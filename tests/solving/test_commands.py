"""`efxlab solve` and `efxlab check`, as a user meets them."""

import io
import json
import signal
import subprocess
import sys
import time
from fractions import Fraction
from pathlib import Path

import pytest

from efxlab.cli import main
from efxlab.cli.views.allocations import shown
from fairness import Instance, instance_to_json
from tests.solving.markets import contested, uniform

EXAMPLES = Path(__file__).parents[2] / "examples"
THEOREM1 = {"valuations": [["1/2", "1/2", 0], [1.01, 1.01, 1]], "costs": [0.5, 0.5, 1], "budgets": [1, 1]}


@pytest.fixture
def efxlab(capsys, monkeypatch):
    """Run a command on a document that comes through standard input."""

    def run(command, document, *flags):
        data = instance_to_json(document) if isinstance(document, Instance) else document
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(json.dumps(data).encode())))
        status = main([command, "-", *flags])
        out, err = capsys.readouterr()
        return status, json.loads(out) if "--json" in flags and out else out, err

    return run


@pytest.mark.parametrize("name", ["studio.csv", "grants.csv", "estate.json", "flat.instance"])
def test_what_solve_prints_passes_check(name, efxlab, capsys):
    assert main(["solve", str(EXAMPLES / name), "--json"]) == 0
    solution = json.loads(capsys.readouterr().out)
    assert solution.keys() >= {"allocation", "values", "unallocated", "efx", "nsw", "ratio", "method"}
    status, audit, err = efxlab("check", solution, "--json")
    assert (status, err, audit["efx"], audit["values"]) == (0, "", True, solution["values"])


def test_solve_explains_envy_and_the_ratio(efxlab):
    status, out, _ = efxlab("solve", THEOREM1)
    assert status == 0 and "0.7106 of the optimum" in out and "No EFx allocation has more" in out
    assert "optimal" not in out
    _, out, _ = efxlab("solve", THEOREM1, "--method", "mnw")
    assert "is not EFx" in out and "still worth 1.01 to her, more than her own 1" in out
    _, out, _ = efxlab("solve", {"valuations": [[5], [3]]})
    assert "agent 2 envies agent 1" in out and "single good" in out and "At most 1 of the 2" in out
    _, out, _ = efxlab("solve", {"valuations": [[2, 2, 3], [5, 5, 1]]})
    assert "worth 4 against her 3" in out and "is worth more than 2" in out


def test_an_unproven_result_is_not_called_optimal(efxlab):
    _, out, _ = efxlab("solve", uniform(10, 200, 0), "--time", "0.05")
    assert "upper bound" in out and "optimal" not in out
    _, data, _ = efxlab("solve", uniform(10, 200, 0), "--time", "0.05", "--json")
    assert (data["efx"], data["optimal"], data["ratio_against"]) == (True, False, "upper bound")
    status, out, err = efxlab("solve", contested(10, 200, 0), "--time", "0.05", "--method", "best-efx")
    assert (status, out, err.count("\n")) == (3, "", 1)


@pytest.mark.parametrize(
    ("valuations", "costs", "budgets", "warning"),
    [
        ([[6, 0, 7, 1], [1, 5, 3, 3]], [2, 1, 1, 1], [2, 4], "from 11 to 5"),
        ([[6, 9, 7, 0], [1, 4, 3, 3]], [2, 3, 1, 1], [2, 5], "promises √½"),
        ([[6, 1, 9, 7], [0, 1, 4, 5]], [5, 2, 7, 3], [5, 13], "gets stuck"),
    ],
)
def test_the_paper_method_warns_of_broken_promises(valuations, costs, budgets, warning, efxlab):
    instance = Instance(valuations, costs, budgets)
    status, data, err = efxlab("solve", instance, "--method", "paper", "--json")
    assert status == 0 and warning in err and warning in " ".join(data["warnings"])
    _, data, err = efxlab("solve", instance, "--json")
    assert data["efx"] and data["ratio"] ** 2 >= 0.5 and not err


def test_the_paper_method_is_quiet_when_all_is_well(efxlab):
    assert efxlab("solve", THEOREM1, "--method", "paper")[::2] == (0, "")
    assert efxlab("solve", uniform(3, 8, 0), "--method", "paper")[::2] == (0, "")


@pytest.mark.parametrize(
    ("allocation", "status", "verdicts"),
    [
        ([[1], [2, 3]], 0, (True, True, True, True)),
        ([[2, 4], [1]], 0, (True, False, True, True)),
        ([[2], [1, 4]], 1, (True, False, True, False)),
        ([[], [1, 2]], 1, (True, False, False, False)),
        ([[1], [2, 3, 4]], 1, (False, True, True, True)),
    ],
)
def test_check(allocation, status, verdicts, efxlab):
    document = {
        "valuations": [[5, 2, 2, 0], [3, 2, 2, 0]],
        "costs": [1] * 4,
        "budgets": [2, 2],
        "allocation": allocation,
    }
    found, data, _ = efxlab("check", document, "--json")
    assert (found, (data["feasible"], data["ef"], data["ef1"], data["efx"])) == (status, verdicts)
    broken = {notion for notion, holds in zip(("budget", "ef", "ef1", "efx"), verdicts) if not holds}
    assert {violation["notion"] for violation in data["violations"]} == broken
    found, out, _ = efxlab("check", document)
    assert found == status and f"EFx: {'yes' if verdicts[3] else 'no'}" in out


def test_witnesses_in_a_large_bundle_are_true(efxlab):
    instance = uniform(2, 150, 0)
    _, data, _ = efxlab("check", instance_to_json(instance) | {"allocation": [[1], [*range(2, 151)]]}, "--json")
    _, efx, ef1, _ = data["violations"]
    for witness, pick in ((efx, min), (ef1, max)):
        values = [instance.value("1", good) for good in witness["subset"]]
        assert instance.cost(witness["subset"]) <= instance.budget("1")
        assert witness["other_value"] == sum(values) - pick(values) > witness["own_value"]


@pytest.mark.parametrize(
    ("extra", "message"),
    [({}, "no 'allocation'"), ({"allocation": [[1], [1]]}, "given twice"), ({"budget": 3}, "did you mean")],
)
def test_bad_input_gets_one_line(extra, message, efxlab):
    status, out, err = efxlab("check", THEOREM1 | extra)
    assert (status, out, err.count("\n")) == (2, "", 1) and "standard input: " in err and message in err


@pytest.mark.parametrize("command", ["solve", "check"])
def test_names_stay_text(command, efxlab):
    good = "[/red]\x1b[2J"
    _, out, _ = efxlab(command, {"valuations": {"[bold]a\x07": {good: 2}, "b": {good: 3}}, "allocation": {"b": [good]}})
    assert "[bold]a\\x07" in out and "[/red]\\x1b[2J" in out and not {"\x1b", "\x07"} & set(out)


def test_welfare_beyond_floats_is_valid_json(efxlab):
    _, data, _ = efxlab("solve", {"valuations": [[10**399, 0], [0, 10**399]]}, "--json")
    assert data["nsw"] == "1E+399" and data["ratio"] == 1


def test_numbers_are_shown_exactly():
    numbers = [7, Fraction(241, 2), Fraction(1, 3), Fraction(1, 2**10), Fraction(10**40 + 1, 10)]
    assert [*map(shown, numbers)] == ["7", "120.5", "1/3", "0.0009765625", "1" + "0" * 39 + ".1"]


@pytest.mark.slow
def test_ctrl_c_stops_cp_sat(tmp_path):
    (tmp_path / "big.json").write_text(json.dumps(instance_to_json(uniform(10, 200, 0))))
    code = (
        "import sys; from efxlab.cli import main; from fairness.solving.mnw import cp_sat, stages\n"
        "stages._regroup = stages.close_gap = lambda *_: None\n"
        "real = cp_sat._solve_interruptibly\n"
        "cp_sat._solve_interruptibly = lambda *a: print('solving', file=sys.stderr, flush=True) or real(*a)\n"
        "sys.exit(main(['solve', 'big.json', '--time', '600', '--json']))"
    )
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", code], cwd=tmp_path, text=True, **pipes) as process:
        try:
            assert process.stderr.readline() == "solving\n"
            time.sleep(1)
            process.send_signal(signal.SIGINT)
            assert process.communicate(timeout=30) == ("", "efxlab: interrupted\n")
        finally:
            process.kill()
    assert process.returncode == 130
