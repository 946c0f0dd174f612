"""The repaired procedures on the brute-force oracle, under many tie-breaks."""

from itertools import islice
from random import Random

import pytest

from fairness import Instance, every_tie_break
from fairness.backends.fast import FastOracle
from fairness.backends.reference import BruteForce
from fairness.procedures.repaired1 import minimal_envied_sets
from properties.evaluation import trial
from properties.registry import builtin_claims
from strategies.case import Case
from tests.solving.markets import Truth, awkward

REPAIRS = [claim for claim in builtin_claims().values() if claim.id.startswith(("repaired2-", "half-"))]


@pytest.fixture(scope="module")
def cases():
    random, instances = Random(0), [instance for instance in map(awkward, range(70)) if len(instance.goods) <= 6]
    ranked = [(instance, Truth(instance).ranked) for instance in instances]
    return [Case(instance, start) for instance, every in ranked for start in (every[0], random.choice(every))]


@pytest.mark.parametrize("claim", [claim for claim in REPAIRS if claim.fuzzable], ids=lambda claim: claim.id)
def test_repair_claims_hold(claim, cases):
    branches = set()
    for case in cases:
        oracle = BruteForce(case.instance)
        if claim.subject.refusal(oracle, case) is None:
            for result, _ in islice(every_tie_break(lambda ties, o=oracle, c=case: trial(claim, o, c, ties)), 4):
                assert result.assessment is not None and not result.violated, (case, result.conclusion())
                assert list(result.run.steps())
                branches.add(result.run.branch)
    assert len(branches) >= 3


def test_every_minimal_envied_set_is_listed_once():
    oracle = FastOracle(Instance([[4, 2, 2, 9], [0, 1, 1, 0]], [1, 1, 1, 5], [2, 2]))
    assert sorted(minimal_envied_sets(oracle, {0: 4}, 0b1111)) == [0b0011, 0b0101]
    assert sorted(minimal_envied_sets(oracle, {0: 4, 1: 0}, 0b1111)) == [0b0010, 0b0100]
