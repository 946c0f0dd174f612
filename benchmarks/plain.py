"""The baseline of the fuzzing benchmarks: `@given` on uniform integers, as one would first write it."""

from __future__ import annotations

import contextlib
import time
from collections.abc import Sequence

from hypothesis import HealthCheck, Phase, assume, given, seed, settings
from hypothesis import strategies as st

from fairness import Instance
from fairness.backends import hasty_oracle
from fairness.bundles import bundle_of
from fairness.ties import FIRST
from properties import Claim
from properties.evaluation import assess
from strategies.case import Case


class _TimeUp(BaseException):
    pass


@st.composite
def _cases(draw: st.DrawFn, agents: Sequence[int], sizes: Sequence[int], allocated: bool) -> Case:
    n, m = draw(st.sampled_from(agents)), draw(st.sampled_from(sizes))

    def numbers(count: int, top: int) -> list[int]:
        return draw(st.lists(st.integers(0, top), min_size=count, max_size=count))

    costs, budgets, values = numbers(m, 100), numbers(n, 50 * m), [numbers(m, 100) for _ in range(n)]
    if not allocated:
        return Case(Instance.unchecked(costs, budgets, values))
    # Budgets are raised to cover the bundles: filtering instead would make the baseline several times slower.
    owners = numbers(m, n - 1)
    held = [[g for g in range(m) if owners[g] == i] for i in range(n)]
    budgets = [max(budget, sum(costs[g] for g in own)) for budget, own in zip(budgets, held)]
    return Case(Instance.unchecked(costs, budgets, values), tuple(map(bundle_of, held)))


def plain_search(claims: Sequence[Claim], start: int, seconds: float, sizes: Sequence[int] | None = None) -> int:
    """Check claims of one subject for so much CPU time, and return the premise hits of the first."""
    subject, hits, deadline = claims[0].subject, 0, time.process_time() + seconds
    assert subject is not None
    source = subject.source
    agents = [subject.agents] if subject.agents else source.sampled

    @seed(start)
    @settings(
        max_examples=10**9, database=None, deadline=None, phases=[Phase.generate], suppress_health_check=[*HealthCheck]
    )
    @given(_cases(agents, sizes or sorted(set(source.sizes)), source.allocated))
    def test(case: Case) -> None:
        nonlocal hits
        if time.process_time() > deadline:
            raise _TimeUp
        oracle = hasty_oracle(case.instance)
        assume(not subject.refusal(oracle, case))
        run = subject(oracle, case, FIRST)
        first, *_ = [assess(claim, run) for claim in claims]
        hits += first is not None

    with contextlib.suppress(_TimeUp):
        test()
    return hits
