"""The awkward code in ../shared, each file with the verdicts that it asks for."""

import pytest

import efxlab as library
from tests.support import ROOT

from .support import verdicts

FOLDER = ROOT.parent / "shared" / "awkward-code"
pytestmark = pytest.mark.shared


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        ("changes_the_run", "survived refuted"),
        ("float_bound", "unknown"),
        ("infinite_slack", "survived"),
        ("large_cases", "unknown survived"),
        ("same_name", "refuted survived refuted refuted"),
        ("slips", "refuted refuted unknown vacuous"),
        ("stale_cache", "unknown"),
        ("truthy", "unknown unknown refuted"),
        ("two_folders/a/claims_a two_folders/b/claims_b", "survived refuted"),
    ],
)
def test_claims(files, expected):
    results = library.fuzz(claims=[FOLDER / f"{name}.py" for name in files.split()], cases=200, jobs=1)
    assert list(verdicts(results).values()) == expected.split()


@pytest.mark.parametrize(
    ("file", "options", "expected"),
    [
        ("coin_flip", {}, "refuted survived"),
        ("own_pool", {"cases": 4, "call_time": 60}, "survived survived"),
        ("positions", {"domain": "no-budgets", "expect": "ef1"}, "survived survived"),
        ("two_errors", {}, "survived refuted"),
        ("in_a_package/mylab/method", {}, "survived survived"),
    ],
)
def test_algorithms(file, options, expected):
    results = library.fuzz(algorithm=f"{FOLDER / file}.py:allocate", **{"cases": 200, "jobs": 1, **options})
    assert list(verdicts(results).values()) == expected.split()
