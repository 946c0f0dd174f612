"""The audit behind `check` and `solve`: every notion against the brute-force oracle, and what stays unknown."""

import json
from random import Random

import pytest

from benchmarks.pisinger import goods_of
from fairness import Allocation, Instance, instance_to_json
from fairness.backends.reference import BruteForce
from fairness.notions import NOTIONS, notion
from fairness.solving.audit import audit
from tests.solving.markets import awkward, uniform

GRADED = [*(name for name, row in NOTIONS.items() if row.graded), "ef2"]
SPELLINGS = [*NOTIONS, "ef2", *(f"{name}>=2/3" for name in GRADED), "efx>=3/2", "mms>=5/4"]
ESTATE = {
    "valuations": {"ann": {"rug": 4, "pot": 3, "cup": 3}, "bob": {"rug": 1, "pot": 1, "cup": 1}},
    "allocation": {"ann": ["pot"], "bob": ["rug", "cup"]},
}


def allocated(seed):
    """A feasible allocation; every third has counts."""
    random, instance = Random(seed), awkward(seed)
    if seed % 3 == 0:
        rows, costs = [row[:3] for row in instance.values], instance.costs[:3]
        instance = Instance(rows, costs, instance.budgets, [random.randint(1, 2) for _ in costs])
    bundles, spare = [0] * len(instance.agents), list(instance.budgets)
    for good, cost in enumerate(instance.costs):
        if cost <= spare[agent := random.randrange(len(bundles))]:
            bundles[agent], spare[agent] = bundles[agent] | 1 << good, spare[agent] - cost
    return Allocation.unchecked(instance, bundles)


def test_every_notion_agrees_with_brute_force():
    notions, seen = list(map(notion, SPELLINGS)), set()
    for seed in range(45):
        allocation = allocated(seed)
        slow = BruteForce(allocation.instance.expanded())
        for finding in audit(allocation, notions, 600):
            expected = [each.shortfall.demand[2:4] for each in finding.notion.shortfalls(slow, allocation.bundles)]
            assert finding.complete
            assert [each.shortfall.demand[2:4] for each in finding.violations] == expected, (seed, finding.notion)
            assert all(each.sentence and json.dumps(each.to_json()) for each in finding.violations)
            seen.add((finding.notion.name, finding.holds))
    assert {name for name in NOTIONS if {(name, True), (name, False)} <= seen} >= NOTIONS.keys() - {"feasible", "ef1"}


@pytest.fixture
def run(efxlab, tmp_path):
    def run(command, document, *flags):
        (tmp_path / "in.json").write_text(json.dumps(document))
        return efxlab(command, "in.json", *flags)

    return run


@pytest.mark.parametrize(
    ("expected", "status"), [("ef1", 0), ("efx", 1), ("efx>=3/4", 0), ("efx>=0.76", 1), ("mms>=0.75", 0), ("mms", 1)]
)
def test_what_is_expected_sets_the_status(expected, status, run):
    done, spelt = run("check", ESTATE, "--expect", expected, "--json"), str(notion(expected))
    assert (done.status, done.json[spelt], done.json["efx"]) == (status, not status, False)
    assert (spelt in {each["notion"] for each in done.json["violations"]}) == bool(status)


def test_an_expectation_presupposes_feasibility(run):
    done = run("check", ESTATE | {"costs": [1, 1, 1], "budgets": [1, 1]}, "--expect", "complete")
    assert done.status == 1 and "Feasible: no" in done.out and "Complete: yes" in done.out


def test_an_unknown_notion_is_bad_input(run):
    assert "--expect: expected " in run("check", ESTATE, "--expect", "fair").error


def test_solve_audits_its_result(run):
    done = run("solve", {"valuations": [[5], [3]]}, "--expect", "ef", "--expect", "complete", "--json")
    assert (done.status, done.json["verdicts"]) == (1, {"ef": False, "complete": True})


@pytest.mark.parametrize("command", ["solve", "check"])
def test_without_budgets_none_are_shown(command, run):
    done = run(command, ESTATE, *(f"--expect={each}" for each in SPELLINGS))
    assert "ann" in done.out and not any(word in done.out.lower() for word in ("cost", "budget", "afford"))


def test_output_keeps_the_kinds(run):
    shop = {"valuations": {"ann": {"chair": 1}, "bob": {"chair": 2}}, "counts": {"chair": 601}}
    solved = run("solve", shop, "--json").json
    assert sorted(held["chair"] for held in solved["allocation"].values()) == [300, 301]
    assert run("check", solved).status == 0 and "300 × chair" in run("solve", shop).out
    done = run("check", shop | {"allocation": {"ann": {"chair": 5}, "bob": {"chair": 450}}}, "--json")
    assert done.json["unallocated"] == {"chair": 146} and done.json["envy_unallocated"] == ["ann"]
    assert [done.json["violations"][0][key] for key in ("subset", "good")] == [{"chair": 450}, "chair"]


def test_a_long_product_can_be_read_again(run):
    solved = run("solve", {"valuations": [[10**300, 0], [0, 10**300]]}, "--json").json
    assert int(solved["product"]) == 10**600 and run("check", solved).status == 0


def test_what_the_time_does_not_settle_is_unknown(run):
    costs = [cost for cost, _ in goods_of("subset sum", 70, 10**21, 0)]
    budget = sum(costs) // 2
    document = {
        "valuations": [[*costs, budget - 1], [0] * 71],
        "costs": [*costs, budget],
        "budgets": [budget, sum(costs)],
        "allocation": [[71], list(range(1, 71))],
    }
    done = run("check", document, "--time", "0.1", "--json")
    assert (done.status, done.json["efx"], done.json["ef"], done.json["unsettled"]) == (0, True, None, ["ef"])
    done = run("check", document, "--time", "0.1", "--expect", "ef")
    assert done.status == 3 and "Envy-free: unknown" in done.out and "for agent 1" in done.out


def test_a_bound_confirms_welfare_and_an_allocation_refutes_it(run):
    solved = run("solve", instance_to_json(uniform(3, 30, 0)), "--json").json
    assert run("check", solved, "--expect", "nsw>=1/2").status == 0
    solved["allocation"]["1"] = solved["allocation"]["1"][:1]
    assert run("check", solved, "--expect", "nsw>=0.9").status == 1
