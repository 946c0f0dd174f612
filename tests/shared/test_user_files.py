"""Files as people save them, against the readings that go with them."""

import json
from fractions import Fraction

import pytest

from fairness import InputError, instance_to_json, read_document, solve
from tests.shared.test_public_data import SHARED

pytestmark = pytest.mark.shared

FOLDER = SHARED / "user-files"
EXPECTED = json.loads((FOLDER / "expected.json").read_text()) if FOLDER.exists() else {}


def proportions(valuations):
    return {
        agent: {good: Fraction(value) / sum(map(Fraction, row.values())) for good, value in row.items()}
        for agent, row in valuations.items()
    }


@pytest.mark.parametrize("name", [name for name, expected in EXPECTED.items() if "names" not in expected])
def test_the_reading(name):
    expected, found = dict(EXPECTED[name]), instance_to_json(read_document(FOLDER / name).instance)
    if expected.pop("scale", None):
        assert proportions(found.pop("valuations")) == proportions(expected.pop("valuations"))
    if "costs" not in expected:
        assert not any([*found.pop("costs").values(), *found.pop("budgets").values()])
    assert found == expected


@pytest.mark.parametrize("name", [name for name, expected in EXPECTED.items() if "names" in expected])
def test_the_doubt_is_named(name):
    try:
        said = [line for line in read_document(FOLDER / name).warnings if "nobody is constrained" not in line]
    except InputError as error:
        said = [str(error)]
    assert any(EXPECTED[name]["names"].lower() in line.replace(name, "").lower() for line in said)


def test_money_is_checked(efxlab):
    done = efxlab("check", FOLDER / "money-check.json", "--json")
    assert (done.status, done.json["efx"], done.json["unsettled"]) == (1, False, [])


def test_money_is_solved():
    solution = solve(read_document(FOLDER / "money-solve.json").instance, time=10)
    assert solution.efx and solution.ratio >= 0.99 and not solution.warnings
    assert solve(read_document(FOLDER / "agreed-values.json").instance, method="mnw", time=10).optimal
