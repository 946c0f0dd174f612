"""The Hypothesis engine. It generates and targets; shrinking is left to our own minimiser."""

from __future__ import annotations

import contextlib
import math
import tempfile
from collections.abc import Iterator, Sequence
from unittest import mock

import hypothesis
from hypothesis import strategies as st
from hypothesis.configuration import set_hypothesis_home_dir
from hypothesis.internal.conjecture import providers

from efxlab.engine.bench import Bench
from fairness.backends import hasty_oracle
from fairness.errors import InputError
from fairness.exact import brief
from fairness.instance import Instance
from properties.claim import Claim
from properties.evaluation import case_for
from strategies.case import Case
from strategies.public import built


def cases_for(claim: Claim, max_goods: int | None = None) -> st.SearchStrategy[Case]:
    """The claim's own strategy, or else its subject's builders."""
    subject = claim.subject
    assert subject is not None
    if claim.strategy is None:
        return built(lambda dice: subject.source.draw(dice, max_goods))
    if not isinstance(claim.strategy, st.SearchStrategy):
        raise InputError(f"strategy: expected a Hypothesis strategy, got {brief(claim.strategy)}")

    def as_case(drawn: object) -> Case:
        match drawn:
            case Instance():
                return case_for(claim, drawn)
            case (Instance() as instance, allocation):
                return case_for(claim, instance, allocation)
        raise InputError(f"strategy: expected an Instance, or one with an allocation, got {brief(drawn)}")

    return claim.strategy.map(as_case)


@contextlib.contextmanager
def _isolated() -> Iterator[None]:
    """Make the draws depend on the seed alone, and leave no cache in the user's folder.

    Hypothesis mixes in constants from whichever modules the process has imported, which differs from
    worker to worker. It has no setting for that, so its scan of them is stubbed.
    """
    scanned = getattr(providers, "_local_constants", None)
    with (
        tempfile.TemporaryDirectory() as home,
        mock.patch.object(providers, "_get_local_constants", lambda: scanned, create=True),
    ):
        set_hypothesis_home_dir(home)
        try:
            yield
        finally:
            set_hypothesis_home_dir(None)


def run_hypothesis(bench: Bench, seed: str, cases: st.SearchStrategy[Case], focus: Sequence[str]) -> None:
    """Fill the bench, with `target()` on the slack of the `focus` claims. It stops early if the strategy is spent."""

    @hypothesis.seed(seed)
    @hypothesis.settings(
        max_examples=bench.left,
        database=None,
        deadline=None,
        derandomize=False,
        phases=[hypothesis.Phase.generate, hypothesis.Phase.target],
        suppress_health_check=list(hypothesis.HealthCheck),  # premise hits are counted, so a poor strategy shows
        print_blob=False,
    )
    @hypothesis.given(cases)
    def explore(case: Case) -> None:
        if bench.left > 0 and (reading := bench.test(case, hasty_oracle(case.instance))):
            for id in focus:
                if id in reading.assessments and math.isfinite(slack := reading.assessments[id].slack):
                    hypothesis.target(-slack, label=id)

    with _isolated(), contextlib.suppress(hypothesis.errors.Unsatisfiable):
        explore()
