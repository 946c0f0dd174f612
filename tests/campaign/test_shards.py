"""A campaign on the claims that still stand, as tests: `pytest -n auto` spreads its shards over the workers.

With `--hypothesis-profile long` there are fifty times as many, from a fresh seed. A violation is confirmed,
minimised and stored in ./efxlab-findings before its test fails.
"""

import os
from pathlib import Path

import pytest
from hypothesis import given, settings, target
from hypothesis import strategies as st

from counterexamples import Archive
from counterexamples.shrinking import first_witness, shrink
from efxlab.engine.drawing import cases_for
from efxlab.engine.plan import group_name
from efxlab.engine.tasks import Shard
from fairness.backends.fast import FastOracle
from fairness.ties import FIRST
from properties.evaluation import assess
from tests.support import CLAIMS, STANDING

GROUPS = {}
for standing in STANDING:
    GROUPS.setdefault(group_name(standing), []).append(standing)
SHARDS = settings().max_examples // 30
SEED = 0 if settings().derandomize else os.environ.get("PYTEST_XDIST_TESTRUNUID") or os.urandom(4).hex()
FINDINGS = Archive(Path("efxlab-findings").absolute())


@pytest.mark.parametrize("number", range(SHARDS))
@pytest.mark.parametrize("group", GROUPS)
def test_bulk_shard(group, number):
    ids = tuple(claim.id for claim in GROUPS[group])
    shard = Shard(ids, f"{SEED}/{number}", GROUPS[group][0].subject.source.pace, "bulk", ids, (ids[number % len(ids)],))
    harvest = shard.perform(CLAIMS, 0)
    stored = [
        FINDINGS.store(
            shrink(CLAIMS[id], first_witness(CLAIMS[id], case, choices, {"by": "pytest", "seed": shard.seed}))
        )
        for id, case, choices, *_ in harvest.sightings
    ]
    assert stored == []
    assert [(tally.violations, tally.error) for tally in harvest.tallies.values()] == [(0, None)] * len(ids)
    assert max(tally.premise_hits for tally in harvest.tallies.values()) > shard.cases / 10


@pytest.mark.parametrize("group", GROUPS)
@given(data=st.data())
def test_drawn_cases(group, data):
    claims = GROUPS[group]
    case = data.draw(cases_for(claims[0], max_goods=9))
    if not claims[0].subject.refusal(oracle := FastOracle(case.instance), case):
        run = claims[0].subject(oracle, case, FIRST)
        for claim in claims:
            if assessment := assess(claim, run):
                assert assessment.failed is None, f"{claim.id}: {assessment.failed.failure(run.narrator)}"
                target(-assessment.slack, label=claim.id)
