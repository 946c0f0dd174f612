"""Claims as people really write them. Each gets its right verdict, and costs no neighbour its own."""

import contextlib
import json
from pathlib import Path

import pytest

import efxlab as library
from counterexamples import Archive
from tests.support import launch

from .support import claims_file, verdicts, write

AWKWARD = """
def goods(run):
    return len(run.instance.goods)

def market(size):
    return Instance([range(1, size + 1)] * 2, range(2, size + 2), [70, 70])

def declare(id, check, on=AnyInstance, **more):
    claim(id, "A statement.", on=on, **more)(check)

declare("generator", lambda run: [must((False for _ in "x"), "all")])
declare("list", lambda run: [must([False], "all")])
declare("float", lambda run: [at_least(3 * (goods(run) / 3), goods(run), "thirds")])
declare("exits", lambda run: sys.exit(4))
declare("dies", lambda run: os._exit(5))
declare("nested", lambda run: [must(at_least(0, 1, "0 ≥ 1"), "inner")])
declare("bool", lambda run: goods(run) < 2)
declare("silent", lambda run: [])
declare("no-cases", lambda run: False, strategy=st.nothing())
declare("endless-slack", lambda run: True, slack=lambda run: math.inf if goods(run) else math.nan)
declare("one-case", lambda run: True, strategy=st.just(market(2)))
declare("too-large", lambda run: goods(run) < 25, on=Optimum, strategy=st.sampled_from([2, 40, 41]).map(market))
declare("noisy", lambda run: print("noise") or os.write(1, b"noise") > 0)
declare("meddles", lambda run: setattr(run, "start", (0, 0)) is None, on=Allocated)
declare("meddled-with", lambda run: not all(run.start), on=Allocated)
declare("random", lambda run: random.random() < 0.9)

first = {}
declare("remembers", lambda run: first.setdefault(goods(run), run.instance.values) == run.instance.values)

for most in (1, 99):
    @claim(f"below-{most}", "Few goods.", on=AnyInstance)
    def in_a_loop(run):
        yield must(goods(run) < most, "few goods")
"""


@pytest.fixture(scope="module")
def awkward(tmp_path_factory):
    with contextlib.chdir(folder := tmp_path_factory.mktemp("awkward")):
        results = library.fuzz(claims=claims_file(AWKWARD), cases=64, jobs=1)
        yield folder, results


@pytest.mark.parametrize(
    ("id", "verdict", "told"),
    [
        ("generator", "unknown", "mine.py, line 12: must: expected True or False, got a generator"),
        ("list", "unknown", "put all() or any() around it"),
        ("float", "unknown", "a float reached an exact comparison"),
        ("exits", "unknown", "mine.py, line 15: SystemExit"),
        ("dies", "unknown", "status 5"),
        ("nested", "refuted", "0 goods"),
        ("bool", "refuted", "2 goods"),
        ("silent", "vacuous", "it yields no requirement"),
        ("no-cases", "unknown", "its strategy gives no case"),
        ("endless-slack", "survived", "64 cases"),
        ("one-case", "survived", "1 case of"),
        ("too-large", "unknown", "2 cases stopped by a limit"),
        ("noisy", "survived", "64 cases"),
        ("meddles", "survived", "64 cases"),
        ("meddled-with", "refuted", "good"),
        ("random", "refuted", "good"),
        ("remembers", "unknown", "did not happen again in a fresh process"),
        ("below-1", "refuted", "1 good"),
        ("below-99", "survived", "64 cases"),
    ],
)
def test_verdict(awkward, id, verdict, told):
    result = awkward[1].claims[id]
    assert (result.verdict, told in result.scope) == (verdict, True), result


def test_what_is_stored_replays_and_holds_nothing_of_the_machine(awkward):
    folder, results = awkward
    stored = Archive(folder / "efxlab-findings").load()
    assert {found.claim for found in stored.values()} == {id for id, it in verdicts(results).items() if it == "refuted"}
    replays = library.replay(folder / "efxlab-findings", claims=folder / "mine.py", jobs=1)
    assert (replays.status, len(replays.files)) == (0, len(stored))
    assert not any(str(folder) in text for text in (json.dumps(results.to_json()), *map(Path.read_text, stored)))


def test_a_late_hang_is_no_pass_and_printing_spoils_no_json(tmp_path):
    file = claims_file("""
        print("loading"); os.write(1, b"loading")
        calls = []
        @claim("tires", "It never ends.", on=AnyInstance)
        def tires(run):
            calls.append(print("checking"))
            while len(calls) > 300:
                time.sleep(1)
            return True
        """)
    process = launch(tmp_path, "fuzz", "--claims", file, "--cases", 5000, "--call-time", 0.3, "--jobs", 1, "--json")
    out, err = process.communicate(timeout=120)
    (row,) = json.loads(out)["claims"]
    assert (row["verdict"], "still running" in err, process.returncode) == ("unknown", True, 2)


def test_each_file_sees_the_modules_beside_it():
    for folder, most in (("near", 99), ("far", 1)):
        write(f"{folder}/limits.py", f"MOST = {most}")
        check = "lambda run: len(run.instance.goods) < MOST"
        claims_file(f"from limits import MOST\nclaim('{folder}', '', on=AnyInstance)({check})", f"{folder}/claims.py")
    results = library.fuzz(claims=["near/claims.py", "far/claims.py"], cases=16, jobs=1)
    assert verdicts(results) == {"near": "survived", "far": "refuted"}


def test_results_on_code_that_has_changed_are_not_credited(efxlab):
    def reported(most):
        claims_file(f"claim('few', '', on=AnyInstance)(lambda run: len(run.instance.goods) < {most})")
        if not Path("efxlab-campaign").exists():
            library.fuzz(claims="mine.py", cases=16, jobs=1)
        return efxlab("report", "--fresh", "--claims", "mine.py", "--results", "efxlab-campaign", "--json").json

    assert reported(99)["verdicts"]["survived"] == 1
    changed = reported(1)
    assert ("survived" in changed["verdicts"], [row["claim"] for row in changed["outdated"]]) == (False, ["few"])
