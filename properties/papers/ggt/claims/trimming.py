"""Lemma 9: what is left of a bundle after Procedure 4 has dropped its least dense goods."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import NamedTuple

from fairness.bundles import union
from fairness.exact import Number
from properties.claim import Claim, claim
from properties.excuses import IDENTITY, RESTATES, Excuse, excuse
from properties.papers.ggt.lemmas import Floor, Lemma, ids, nothing_to_reach
from properties.papers.ggt.three_agent_runs import ThreeAgents
from properties.requirement import Requirement, at_least
from properties.smt.queries import Bounded

_THIRD = Fraction(1, 3)


def under_equal_budgets(run: ThreeAgents) -> bool:
    return run.branch == "equal-budgets"


class _Trim(NamedTuple):
    """The proof's quantities for one agent who dropped something. Costs are shares of the budget."""

    optimum: Number
    safety: Number
    dropped_value: Number
    dropped_cost: Fraction
    kept_value: Number
    kept_cost: Fraction
    last_value: Number
    last_cost: Fraction

    @property
    def density(self) -> Fraction:
        """ρ*."""
        return self.safety / self.last_cost

    @property
    def first_bound(self) -> Fraction:
        return (1 - _THIRD) * self.density + self.safety

    @property
    def second_bound(self) -> Fraction:
        return self.optimum - self.density / 3 + self.safety


def _trims(run: ThreeAgents) -> Iterator[tuple[int, _Trim]]:
    trace, oracle, budget = run.trace.equal, run.oracle, run.instance.budgets[run.one]
    assert trace is not None
    for agent, removed in enumerate(trace.removed):
        if removed:
            parts = union(removed), trace.trimmed[agent], removed[-1]
            (a, b, c), (x, y, z) = ([oracle.value(agent, p) for p in parts], [oracle.cost(p) for p in parts])
            shares = Fraction(x, budget), Fraction(y, budget), Fraction(z, budget)
            yield agent, _Trim(a + b, run.safety(agent), a, shares[0], b, shares[1], c, shares[2])


def _one_each(run: ThreeAgents) -> bool:
    assert run.trace.equal is not None
    return all(union(removed).bit_count() <= 1 for removed in run.trace.equal.removed)


_ONLY_THE_LAST = excuse("nobody drops more than the last good", _one_each)


def _line(
    name: str,
    statement: str,
    formula: str,
    sides: Callable[[_Trim], tuple[Number, Number]],
    cannot_fail: Excuse[ThreeAgents] | None = None,
) -> Claim:
    """One inequality of the proof, larger side first."""
    text = formula + " for agent {i}, who drops R and keeps X, where ℓ is the last good dropped, costs are shares "
    text += "of the budget and ρ* = v(s)/c(ℓ) = {density}"
    return Lemma(9, "After Procedure 4", under_equal_budgets).step(
        name,
        statement,
        lambda run: (at_least(*sides(trim), text, i=agent, density=trim.density) for agent, trim in _trims(run)),
        when=lambda run: run.trace.equal is not None and any(run.trace.equal.removed),
        cannot_fail=cannot_fail,
    )


steps = [
    _line(
        "density",
        "The last good dropped, ℓ, is no denser than ρ* = v(s)/c(ℓ).",
        "ρ* ≥ v(ℓ)/c(ℓ)",
        lambda t: (t.density, t.last_value / t.last_cost),
    ),
    _line(
        "dropped-value",
        "The dropped goods are worth at most ρ* times their cost.",
        "c(R) · ρ* ≥ v(R)",
        lambda t: (t.dropped_cost * t.density, t.dropped_value),
        _ONLY_THE_LAST,
    ),
    _line(
        "dropped-cost",
        "The dropped goods cost at most 1 − 1/n + c(ℓ) of the budget.",
        "2/3 + c(ℓ) ≥ c(R)",
        lambda t: (1 - _THIRD + t.last_cost, t.dropped_cost),
        _ONLY_THE_LAST,
    ),
    _line(
        "first-bound",
        "The dropped goods are worth at most (1 − 1/n)ρ* + v(s).",
        "2ρ*/3 + v(s) ≥ v(R)",
        lambda t: (t.first_bound, t.dropped_value),
        _ONLY_THE_LAST,
    ),
    _line(
        "kept-value",
        "The goods kept are worth at least ρ* times their cost.",
        "v(X) ≥ c(X) · ρ*",
        lambda t: (t.kept_value, t.kept_cost * t.density),
    ),
    _line(
        "kept-cost",
        "The goods kept cost at least 1/n − c(ℓ) of the budget.",
        "c(X) + c(ℓ) ≥ 1/3",
        lambda t: (t.kept_cost + t.last_cost, _THIRD),
        excuse(RESTATES),
    ),
    _line(
        "second-bound",
        "The dropped goods are worth at most v(OPT) − ρ*/n + v(s).",
        "v(OPT) − ρ*/3 + v(s) ≥ v(R)",
        lambda t: (t.second_bound, t.dropped_value),
    ),
    _line(
        "smaller-bound",
        "The smaller of the two bounds is at most (1 − 1/n)v(OPT) + v(s).",
        "2v(OPT)/3 + v(s) ≥ the smaller bound on v(R)",
        lambda t: ((1 - _THIRD) * t.optimum + t.safety, min(t.first_bound, t.second_bound)),
        excuse(IDENTITY),
    ),
]


def _floors(run: ThreeAgents) -> Iterator[Floor]:
    trace = run.trace.equal
    assert trace is not None
    for i in range(3):
        best, safety = run.oracle.value(i, trace.optimum[i]), run.safety(i)
        yield Floor(i, trace.trimmed[i], Fraction(best, 3) - safety, f"v(OPT)/3 − v(s) = {best}/3 − {safety}")


@claim(
    "lemma9",
    "After dropping goods in Procedure 4, each agent has at least v(OPT)/n − v(s).",
    on=ThreeAgents,
    where="Lemma 9",
    kind="statement",
    premise=under_equal_budgets,
    cannot_fail=lambda run: nothing_to_reach(_floors(run)),
    relies_on=("lemma7-affordable", *ids(steps)),
    note="OPT is the optimum of the remaining goods under the reduced budgets, and n is 3.",
    query=Bounded("procedure4.lemma9", goods=9, can_fail_from=7),
)
def lemma9(run: ThreeAgents) -> Iterator[Requirement]:
    return (floor.requirement(run) for floor in _floors(run))
