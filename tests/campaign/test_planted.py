import pytest

from benchmarks.mutants import mutants
from tests.planted import BUGS, Bug, Found, default_search, planted, watching


@pytest.mark.parametrize("bug", BUGS, ids=lambda bug: bug.name)
def test_the_default_search_finds_each_planted_bug(bug):
    claims = watching(bug)
    with planted(bug), pytest.raises(Found):
        default_search(claims, seed=0, seconds=120)


def test_each_bug_of_the_power_benchmark_still_fits_its_function():
    for bug in {change for _, change in mutants() if isinstance(change, Bug)}:
        original = bug.function.__code__
        with planted(bug):
            assert bug.function.__code__ is not original
