"""The user's own algorithms and claims."""

import json
from pathlib import Path

import pytest

from counterexamples import Archive
from tests.support import ROOT

GREEDY = f"{ROOT / 'examples' / 'greedy.py'}:allocate"
QUICK = ("--jobs", 1, "--json")


def algorithm(body):
    Path("mine.py").write_text(f"import os, signal, sys\nprint('loading')\ndef f(instance):\n    {body}\n")
    return "--algorithm", "mine.py:f"


def claims(text):
    Path("mine.py").write_text(f"import strategies\nfrom properties import *\nprint('loading')\n{text}\n")
    return "--claims", "mine.py"


def test_the_greedy_example_is_refuted_and_replays_only_with_its_code(efxlab):
    expectations = [
        word for it in ("feasible", "ef", "ef1", "efx", "pareto", "NSW >= 0.5") for word in ("--expect", it)
    ]
    run = efxlab("fuzz", "--algorithm", GREEDY, *expectations, "--agents", 3, "--cases", 1500, *QUICK)
    verdicts = {id.removeprefix("greedy.allocate-"): row["verdict"] for id, row in run.claims.items()}
    assert run.status == 1
    assert verdicts == dict.fromkeys(("ef", "ef1", "efx", "pareto", "nsw>=1/2"), "refuted") | {
        "feasible": "survived",
        "returns": "survived",
    }
    assert len(run.claims["greedy.allocate-efx"]["counterexample"]["budgets"]) == 3
    assert efxlab("replay", "efxlab-findings", "--algorithm", GREEDY, "--json").json["reproduced"] == 5
    assert "name its code" in efxlab("replay", "efxlab-findings").error
    assert efxlab("replay", "--fresh", "--json").json["skipped"] == 5


def test_the_conjecture_example_survives_and_shows_how_close_it_came(efxlab):
    run = efxlab("fuzz", "--claims", ROOT / "examples" / "quarter_ef1.py", "--cases", 4000, *QUICK)
    (row,) = run.json["claims"]
    assert (run.status, row["verdict"]) == (0, "survived")
    assert 0 < row["least_slack"] < 0.4


@pytest.mark.parametrize(
    ("misdeed", "told"),
    [
        ("1 / 0", "mine.py, line 4: ZeroDivisionError"),
        ("sys.exit(3)", "SystemExit"),
        ("os._exit(7)", "status 7"),
        ("[print(x) for x in iter(int, 1) if x]", "still running"),
        ("[['1']]", "expected a mapping"),
        ("{'nobody': []}", "unknown agent 'nobody'"),
        ("{'1': ['1'], '2': ['1']}", "given twice"),
    ],
)
def test_a_crash_a_hang_or_a_malformed_result_is_a_minimised_finding(efxlab, misdeed, told):
    own = algorithm(f"return {misdeed} if len(instance.goods) > 1 else {{}}")
    run = efxlab("fuzz", *own, "--call-time", 1, "--cases", 3 if "_exit" in misdeed else 50, *QUICK)
    found = run.claims["mine.f-returns"]["counterexample"]
    assert (run.status, len(found["costs"])) == (1, 2)
    assert told in found["violation"]


def test_a_hang_that_ignores_the_alarm_is_ended_too(efxlab):
    own = algorithm("signal.signal(signal.SIGALRM, signal.SIG_IGN); sum(iter(int, 1))")
    Path("case.json").write_text('{"valuations": [[1]]}')
    assert "still running" in efxlab("evaluate", "mine.f-returns", "case.json", *own, "--call-time", 0.1).out


def test_a_mended_algorithm_no_longer_reproduces(efxlab):
    assert (
        efxlab("verify", *algorithm("return {'1': instance.goods}"), "--time", 600, "mine.f-feasible", *QUICK).status
        == 1
    )
    mended = algorithm("return {}")
    run = efxlab("replay", "efxlab-findings", *mended, "--json")
    assert (run.status, run.json["failed"], run.json["reproduced"]) == (1, 1, 0)


def test_own_claims_work_on_every_command(efxlab):
    own = claims(
        "@claim('few', 'Under <b>three</b> goods.', on=Allocated, strategy=strategies.allocated_instances(1))\n"
        "def few(run):\n    yield at_least(2, len(run.instance.goods), 'few goods')"
    )
    run = efxlab("fuzz", *own, "--cases", 100, *QUICK)
    assert (run.status, len(run.claims["few"]["counterexample"]["costs"])) == (1, 3)
    (path,) = Archive("efxlab-findings").load()
    assert efxlab("evaluate", "few", path, *own, "--json").json["outcome"] == "violated"
    assert efxlab("minimize", "few", path, *own, "--json").json["claim"] == "few"
    assert efxlab("replay", path, *own).status == 0
    assert "Under <b>three</b> goods." in efxlab("claims", "few", *own).out
    assert efxlab("prove", *own, "--json").claims["few"]["verdict"] == "unknown"
    assert "same, unchanged" in efxlab("fuzz", "--resume").error


def test_a_claim_that_raises_is_unknown_and_names_its_line(efxlab):
    own = claims("@claim('odd', '', on=Optimum)\ndef odd(run):\n    yield 1 / 0")
    run = efxlab("fuzz", *own, "--cases", 20, *QUICK)
    assert (run.status, run.claims["odd"]["verdict"]) == (2, "unknown")
    assert "mine.py, line 6: ZeroDivisionError" in run.err
    Path("case.json").write_text('{"valuations": [[1]]}')
    assert "mine.py, line 6: ZeroDivisionError" in efxlab("evaluate", "odd", "case.json", *own).err


def test_a_premise_that_is_never_met_is_no_pass(efxlab):
    own = claims("never = claim('never', '', on=Optimum, premise=lambda run: False)(lambda run: [])")
    assert efxlab("fuzz", *own, "--cases", 20, *QUICK).claims["never"]["verdict"] == "vacuous"


def test_an_archive_file_never_loads_code(efxlab):
    Path("mine.py").write_text("open('loaded', 'w')")
    data = {"format": 1, "claim": "mine.py:f", "valuations": [[1]], "found": {"algorithm": "mine.py:f"}}
    Path("found.json").write_text(json.dumps(data))
    assert efxlab("replay", "found.json").status == 2
    assert not Path("loaded").exists()


@pytest.mark.parametrize(
    ("text", "arguments", "message"),
    [
        ("", ("--claims", "absent.py"), "absent.py: No such file"),
        ("def f(:", ("--claims", "mine.py"), "mine.py, line 1: SyntaxError"),
        ("import nowhere", ("--algorithm", "mine.py:f"), "mine.py, line 1: ModuleNotFoundError"),
        ("x = 1", ("--claims", "mine.py"), "declares no claims"),
        ("x = 1", ("--algorithm", "mine.py:x"), "defines no function 'x'"),
        ("", ("--algorithm", "mine.py"), "expected FILE.py:FUNCTION"),
        ("", ("--algorithm", "mine.py:f", "--expect", "fair"), "--expect: expected feasible"),
        ("", ("--algorithm", "mine.py:f", "--expect", "nsw>=2"), "at most 1"),
        ("", ("--expect", "efx"), "name one with --algorithm"),
        ("from properties import *\nc = claim('lemma2', '', on=Optimum)(print)", ("--claims", "mine.py"), "is taken"),
        ("from properties import *\nc = claim('c', '', on=3)(print)", ("--claims", "mine.py"), "must be a subject"),
    ],
)
def test_bad_code_gets_one_line(efxlab, text, arguments, message):
    Path("mine.py").write_text(text)
    assert message in efxlab("fuzz", *arguments, "--cases", 1).error
