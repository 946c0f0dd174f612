"""The algorithms of fairpyx 0.1, taken as they are, against what their documentation or their papers guarantee."""

import json
import subprocess

import pytest

from tests.beside_fairpyx import python_with_fairpyx

pytestmark = pytest.mark.slow

MATROIDS, MAXIMIN_AWARE = ".dror_feldman_segalhalevi", ".chan_chen_li_wu_maximin_aware"


def run(folder, command, algorithm, flags):
    arguments = [command, "--algorithm", f"fairpyx.algorithms{algorithm}", *flags.split(), "--jobs", "1", "--json"]
    return subprocess.run(
        [python_with_fairpyx(), "-m", "efxlab", *arguments], cwd=folder, capture_output=True, text=True, check=False
    )


def violations(folder, algorithm, flags, cases=200):
    """By what was expected. All else has to survive."""
    rows = json.loads(run(folder, "fuzz", algorithm, f"{flags} --cases {cases}").stdout)["claims"]
    assert {row["verdict"] for row in rows} <= {"survived", "refuted"}
    return {row["id"].rpartition("-")[2]: row["counterexample"] for row in rows if row["counterexample"]}


@pytest.mark.parametrize(
    ("algorithm", "flags"),
    [
        (":round_robin", "--agents 3 --expect ef1 --expect complete"),
        (":bidirectional_round_robin", "--agents 3 --expect ef1 --expect complete"),
        (":iterated_maximum_matching", "--agents 3 --expect ef1"),
        (":fair_division_under_cardinality_constraints", "--agents 3 --expect ef1 --expect complete"),
        (f"{MATROIDS}:per_category_round_robin", "--domain unit-costs,equal-budgets --expect ef1"),
        (f"{MATROIDS}:capped_round_robin", "--domain unit-costs --expect ef1"),
        (f"{MATROIDS}:per_category_capped_round_robin", "--domain unit-costs,identical-values --expect ef1"),
        (f"{MATROIDS}:iterated_priority_matching", "--domain unit-costs,binary-values --agents 3 --expect ef1"),
    ],
)
def test_the_guarantee_survives(tmp_path, algorithm, flags):
    assert violations(tmp_path, algorithm, flags) == {}


def test_utilitarian_matching_is_optimal_but_crashes_if_nobody_has_room(tmp_path):
    found = violations(tmp_path, ":utilitarian_matching", "--domain unit-costs --expect usw")
    assert list(found) == ["returns"] and "KeyError" in found["returns"]["violation"]
    assert set(found["returns"]["budgets"].values()) == {0}


def test_allocating_by_matching_divides_by_zero(tmp_path):
    found = violations(tmp_path, f"{MAXIMIN_AWARE}:alloc_by_matching", "--agents 3 --expect complete")
    assert list(found) == ["returns"] and "ZeroDivisionError" in found["returns"]["violation"]


def test_the_high_multiplicity_algorithm_gives_up_efficiency_for_envy_freeness(tmp_path):
    flags = "--goods 3 --expect ef --expect pareto"
    assert list(violations(tmp_path, ":high_multiplicity_fair_allocation", flags, cases=30)) == ["pareto"]


def test_worst_finds_the_tight_ratio_of_round_robin(tmp_path):
    done = run(tmp_path, "worst", ":round_robin", "--goods 4 --expect mms --cases 300")
    assert json.loads(done.stdout)["claims"][0]["exact"] == "1/2"


def test_an_argument_that_cannot_be_supplied_is_bad_input(tmp_path):
    done = run(tmp_path, "fuzz", ":hffd", "--cases 1")
    assert done.returncode == 2 and "it also needs thresholds" in done.stderr
