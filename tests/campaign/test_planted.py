import pytest

from tests.planted import BUGS, Found, default_search, planted, watching


@pytest.mark.parametrize("bug", BUGS, ids=lambda bug: bug.name)
def test_the_default_search_finds_each_planted_bug(bug):
    claims = watching(bug)
    with planted(bug), pytest.raises(Found):
        default_search(claims, seed=0, seconds=120)
