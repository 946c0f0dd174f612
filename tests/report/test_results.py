"""Reading and merging saved results. Nothing in a file is believed if it can be checked."""

import json
from collections import Counter
from dataclasses import replace
from pathlib import Path

import pytest

from counterexamples import Archive
from efxlab.cli import main
from efxlab.evidence.reading import read_results
from efxlab.evidence.tally import BINS, Welfare
from efxlab.report import merged_results
from fairness.errors import InputError
from fairness.instance import Instance
from properties import builtin_claims
from properties.claim import Verdict
from properties.proof import Proof
from strategies.case import Case

from .support import lost_value, row, save

ID = "thm2-values"


def merged(*paths, id: str = ID) -> dict:
    return next(row for row in merged_results(paths, "archive")["claims"] if row["id"] == id)


def in_scope(goods: int) -> Proof:
    return Proof(Verdict.PROVED_IN_SCOPE, f"up to {goods}", goods)


def full_row() -> dict:
    found = lost_value()
    seen = Welfare(0.5, 0.75, found.case, [1] * BINS)
    proof = Proof(Verdict.REFUTED, "by Z3", 3, ("a detail",), rechecked=True)
    counts = {"cases": 90, "premise_hits": 40, "violations": 2, "max_goods": 6, "excuses": Counter(small=3)}
    return row(ID, found, proof=proof, welfare=seen, least_slack=0.25, closest=found.case, **counts)


def test_a_row_is_read_back_whole():
    assert merged(save("a.json", full_row())) == full_row() | {"severity": "result"}


def test_the_output_of_a_real_run_is_read_back_whole(capsys):
    main(["fuzz", "thm2-nsw", "--cases", "40", "--jobs", "1", "--out", "campaign", "--archive", "archive", "--json"])
    printed = Path("printed.json")
    printed.write_text(capsys.readouterr().out, encoding="utf-16")
    (original,) = json.loads(printed.read_bytes())["claims"]
    again = merged("campaign", printed, "campaign/results.json", id="thm2-nsw")
    assert original["cases"] >= 40
    assert [again[key] for key in ("cases", "premise_hits", "welfare")] == [
        original[key] for key in ("cases", "premise_hits", "welfare")
    ]


def test_tallies_and_branches_add_up():
    a = save("a.json", full_row(), branches={"TwoAgents": {"loop": 1}})
    b = save("b.json", full_row(), seed=2, branches={"TwoAgents": {"loop": 2, "swap": 4}})
    total = merged(a, b)
    assert (total["cases"], total["premise_hits"], total["cannot_fail"]) == (180, 80, {"small": 6})
    assert total["welfare"]["histogram"] == [2] * BINS
    assert merged_results([a, b], "archive")["branches"] == {"TwoAgents": {"loop": 3, "swap": 4}}


def test_no_run_counts_twice_even_inside_a_merged_file():
    a, b, c = (save(f"{seed}.json", row(ID, cases=seed), seed=seed) for seed in (1, 10, 100))
    for name, parts in (("ab.json", [a, b]), ("bc.json", [b, c])):
        Path(name).write_text(json.dumps(merged_results(parts, "archive")))
    assert merged(a, a, save("copy.json", row(ID, cases=1), seconds=9))["cases"] == 1
    assert merged(a, "ab.json", b, c)["cases"] == 111
    with pytest.raises(InputError, match=r"bc\.json: runs: some are in ab\.json too"):
        merged("ab.json", "bc.json")


@pytest.mark.parametrize("order", [1, -1])
def test_the_strongest_answer_counts(order):
    proofs = [in_scope(4), in_scope(6), Proof(scope="timed out", clean_up_to=7)][::order]
    total = merged(*(save(f"{k}.json", row(ID, proof=proof)) for k, proof in enumerate(proofs)))
    assert (total["verdict"], total["scope"], total["z3"]["clean_up_to"]) == ("proved-in-scope", "up to 6", 7)


def test_one_run_certifies_what_the_archive_holds():
    name = Archive("archive").store(lost_value()).name
    assert not merged(save("a.json", row(ID, proof=in_scope(2))))["certified_smallest"]
    assert merged("a.json", save("b.json", row(ID, proof=in_scope(3))))["certified_smallest"]
    assert merged_results([], "archive")["files"] == {ID: [name]}


def test_runs_that_contradict_each_other_settle_nothing():
    id = next(claim.id for claim in builtin_claims().values() if claim.subject is None)
    a, b = (save(f"{verdict}.json", row(id, proof=Proof(verdict))) for verdict in (Verdict.PROVED, Verdict.REFUTED))
    assert [merged(*paths, id=id)["verdict"] for paths in ([a], [b], [a, b])] == ["proved", "refuted", "unknown"]


def test_a_file_cannot_refute_by_saying_so():
    harmless = replace(lost_value(), case=Case(Instance([[1, 0], [0, 1]]), (1, 2)), choices=())
    for lie in (row(ID) | {"verdict": "refuted"}, row(ID, proof=Proof(Verdict.REFUTED)), row(ID, harmless)):
        assert merged(save("a.json", lie))["verdict"] == "unknown"
    assert [stale["path"] for stale in merged_results(["a.json"], "archive")["stale"]] == ["a.json"]


def test_a_file_cannot_prove_by_saying_so():
    assert merged(save("a.json", row(ID) | {"verdict": "proved"}))["verdict"] == "unknown"


@pytest.mark.parametrize(
    ("witness", "verdict"),
    [
        (Case(Instance([[2, 2, 2, 3], [3, 2, 3, 3]], [1, 1, 1, 3], [3, 3])), "proved"),
        (Case(Instance([[1, 0], [0, 1]])), "unknown"),
        (None, "unknown"),
    ],
)
def test_an_existence_proof_needs_a_true_witness(witness, verdict):
    path = save("a.json", row("thm1-exists", proof=Proof(Verdict.PROVED, "a witness", witness=witness)))
    assert merged(path, id="thm1-exists")["verdict"] == verdict


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"cases": "9"}, "claims[0].cases: expected a whole number, got '9'"),
        ({"cases": True}, "claims[0].cases: expected a whole number, got True"),
        ({"cases": -1}, "claims[0].cases: expected a number from 0 to"),
        ({"premise_hits": 91}, "claims[0].premise_hits: expected a number from 0 to 90, got 91"),
        ({"cannot_fail": {"small": 41}}, "claims[0].cannot_fail: it counts more cases than the 40"),
        ({"z3": {"verdict": "survived"}}, "claims[0].z3.verdict: expected a verdict that Z3 can give"),
        ({"z3": {"verdict": "proved"}}, "claims[0].z3: the key 'scope' is missing"),
        ({"welfare": {"histogram": [1]}}, "claims[0].welfare.histogram: expected 40 counts, got 1"),
        ({"counterexample": {}}, "claims[0].counterexample: the key 'valuations' is missing"),
        ({"id": "lemma1"}, "claims[0].counterexample.claim: expected 'lemma1', got 'thm2-values'"),
    ],
)
def test_a_fault_is_named_with_its_place(change, message, capsys):
    save("a.json", full_row() | change)
    assert main(["report", "--fresh", "--results", "a.json"]) == 2
    error = capsys.readouterr().err
    assert error.startswith(f"efxlab: error: a.json: {message}") and error.count("\n") == 1
    assert not list(Path().glob("efxlab-report*"))


def test_faults_of_the_whole_file():
    Path("folder").mkdir()
    Path("cut.json").write_text('{"claims": [')
    expected = {
        Path("folder"): "not a campaign's folder",
        Path("cut.json"): "line 1, column 13: not valid JSON",
        Path("absent.json"): "No such file",
        Archive().path_for(lost_value()).relative_to(Archive().folder): "top level: there are no 'claims'",
        save("new.json", format=9): "format: version 9 is from a newer efxlab",
        save("twice.json", row(ID), row(ID)): r"claims\[1\].id: 'thm2-values' is listed twice",
    }
    Archive(".").store(lost_value())
    for path, message in expected.items():
        with pytest.raises(InputError, match=f"^{path}: {message}"):
            read_results(path)


def damaged(item):
    """Copies with one value replaced, or one key dropped."""
    yield from (None, "x", -1, 1.5, 10**400, [], [[]], {})
    if isinstance(item, dict):
        for key, inner in item.items():
            yield {other: value for other, value in item.items() if other != key}
            yield from (item | {key: worse} for worse in damaged(inner))
    elif isinstance(item, list) and item:
        yield from ([worse, *item[1:]] for worse in damaged(item[0]))


def test_any_damage_is_an_input_error_or_harmless():
    path, refused = save("a.json", full_row(), branches={"TwoAgents": {"loop": 1}}), 0
    for document in damaged(json.loads(path.read_text())):
        path.write_text(json.dumps(document))
        try:
            read_results(path)
        except InputError as error:
            assert str(error).startswith("a.json: ") and "\n" not in str(error)
            refused += 1
    assert refused > 500
