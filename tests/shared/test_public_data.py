"""Published data with known answers. It lives beside the repository, in ../shared."""

import json
from fractions import Fraction
from pathlib import Path

import pytest

from fairness import InputError, max_nash_welfare, nash, read_document, solve, vmax
from fairness.backends.fast import FastOracle

pytestmark = pytest.mark.shared

SHARED = Path(__file__).parents[3] / "shared"


@pytest.fixture(scope="module")
def known():
    """Each instance by name, with the most agents of positive value and the largest product of theirs."""
    answers = json.loads((SHARED / "instances.expected.json").read_text())
    return {
        name: (
            read_document(SHARED / "instances" / f"{name}.json").instance,
            (answer["agents_with_value"], Fraction(answer["max_product"])),
        )
        for name, answer in answers.items()
    }


def family(known, prefix):
    members = [(name, *entry) for name, entry in known.items() if name.startswith(prefix)]
    assert members
    return members


@pytest.mark.parametrize("prefix", ["spliddit-", "pabulib-", "knapsack-"])
def test_maximum_nash_welfare(prefix, known):
    for name, instance, expected in family(known, prefix):
        solution = solve(instance, method="mnw")
        assert solution.optimal and (solution.served, solution.product) == expected, name
        assert max_nash_welfare(instance) == solution.allocation, name


@pytest.mark.parametrize("prefix", ["spliddit-", "pabulib-"])
def test_the_optima_that_claims_use(prefix, known):
    for name, instance, expected in family(known, prefix):
        oracle, agents = FastOracle(instance), range(len(instance.agents))
        assert nash.welfare(oracle, agents, next(oracle.optima(agents, instance.everything))) == expected, name


def test_vmax(known):
    for name, instance, (_, expected) in family(known, "knapsack-"):
        assert vmax(instance, instance.agents[0]) == expected, name


def test_auto_is_as_good_as_best_efx(known):
    for name, instance, _ in family(known, ""):
        assert solve(instance).product == solve(instance, method="best-efx").product, name


def test_spliddit_files_as_published():
    paths = sorted((SHARED / "data" / "spliddit").glob("*.instance"))
    assert paths
    for path in paths:
        instance = read_document(path).instance
        assert path.name.startswith(f"{len(instance.agents)}_{len(instance.goods)}_")
        assert {*map(sum, instance.values)} == {1000}


def test_course_bids_are_refused_for_their_capacities():
    with pytest.raises(InputError, match=r"agent_capacities.*not modelled"):
        read_document(SHARED / "data" / "ariel_courses" / "ariel_5783_input.json")
