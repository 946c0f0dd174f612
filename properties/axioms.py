"""All that a proof for any number of goods knows of values, costs, vmax and the thresholds of envy."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

from fairness.backends.oracle import Oracle
from fairness.bundles import Bundle, union
from fairness.exact import Number
from fairness.ties import Ties
from properties.law import affords, best_good, law
from properties.requirement import Requirement, at_least, equal
from properties.smt.queries import Executed
from properties.subject import Subject
from strategies.case import Case
from strategies.general import bundled_market
from strategies.sources import SMALL, Source, markets_in_kinds

#: What adds up over disjoint bundles.
SUMS: dict[str, Callable[[Oracle, int, Bundle], Number]] = {
    "value": lambda oracle, agent, bundle: oracle.value(agent, bundle),
    "cost": lambda oracle, _, bundle: oracle.cost(bundle),
    "count": lambda _, __, bundle: bundle.bit_count(),
}
# Beyond what Z3 and brute force reach. Larger cases come in kinds.
_LARGE = (9, 12, 16, 24, 40)


def _maxima(oracle: Oracle, agent: int, bundle: Bundle) -> dict[str, Number]:
    return {
        "vmax": oracle.vmax(agent, bundle),
        "the EFx threshold": oracle.efx_threshold(agent, bundle),
        "the strong threshold": oracle.strong_threshold(agent, bundle),
        "the best good": best_good(oracle, agent, bundle),
    }


class Parts(Subject):
    """The goods in three parts: the first two agents' bundles, affordable or not, and the rest."""

    name = "Parts"
    source = Source(
        "three parts",
        lambda dice, goods: bundled_market(dice, 2, goods),
        SMALL + _LARGE,
        pace=400,
        allocated=True,
        larger=markets_in_kinds(2, 3, allocated=True),
        grows=True,
    )
    reads_allocation = True

    @classmethod
    def refusal(cls, oracle: Oracle, case: Case) -> str | None:
        lacking = "it is about the given bundles of two agents" if len(case.bundles or ()) < 2 else None
        return lacking or super().refusal(oracle, case)

    def __init__(self, oracle: Oracle, case: Case, ties: Ties) -> None:
        super().__init__(oracle, case, ties)
        self.first, self.second, *_ = case.bundles or ()
        self.both = self.first | self.second
        self.rest = case.instance.everything & ~self.both

    def steps(self) -> Iterator[str]:
        yield f"The parts are {', '.join(map(self.narrator.goods, (self.first, self.second, self.rest)))}."


@law(
    "axiom-additive",
    "Value, cost and the number of goods are never negative, and add up over disjoint bundles.",
    Parts,
    lambda run: [(name, 0, (run.first, run.second, run.rest)) for name in SUMS],
    Executed(goods=3),
)
def additive(oracle: Oracle, name: str, agent: int, parts: Sequence[Bundle]) -> Iterator[Requirement]:
    each, whole = [SUMS[name](oracle, agent, part) for part in parts], union(parts)
    yield equal(SUMS[name](oracle, agent, whole), sum(each), "the {name} of {X} to add up", name=name, X=whole)
    for number, part in zip(each, parts):
        yield at_least(number, 0, "a {name} of {X} that is not negative", name=name, X=part)


@law(
    "axiom-few-goods",
    "A bundle of less than one good has no goods, no value and no cost. One of at most one good draws no EFx-envy.",
    Parts,
    lambda run: [(0, run.first)],
    Executed(goods=2),
)
def few_goods(oracle: Oracle, agent: int, bundle: Bundle) -> Iterator[Requirement]:
    if bundle.bit_count() < 1:
        for name, number in SUMS.items():
            yield equal(number(oracle, agent, bundle), 0, "the {name} of no goods to be 0", name=name)
    if bundle.bit_count() <= 1:
        yield equal(oracle.strong_threshold(agent, bundle), 0, "a strong threshold of 0 for {X}", X=bundle)


@law(
    "axiom-thresholds",
    "From 0 up come the EFx threshold, the strong one, vmax and the value. Vmax is the value if she can afford "
    "the bundle, and else the strong threshold. It exceeds the EFx threshold by at most her best affordable good.",
    Parts,
    lambda run: [(0, run.both)],
    Executed(goods=3),
)
def thresholds(oracle: Oracle, agent: int, bundle: Bundle) -> Iterator[Requirement]:
    vmax, efx, strong, best = _maxima(oracle, agent, bundle).values()
    value, fields = oracle.value(agent, bundle), {"i": agent, "X": bundle}
    yield at_least(efx, 0, "agent {i}'s EFx threshold for {X} ≥ 0", **fields)
    yield at_least(strong, efx, "agent {i}'s strong threshold for {X} ≥ her EFx threshold", **fields)
    yield at_least(vmax, strong, "vmax_{i}({X}) ≥ her strong threshold", **fields)
    yield at_least(value, vmax, "v_{i}({X}) ≥ vmax_{i}({X})", **fields)
    yield at_least(vmax, best, "vmax_{i}({X}) ≥ her best affordable good there", **fields)
    yield at_least(efx + best, vmax, "her EFx threshold and her best good together ≥ vmax_{i}({X})", **fields)
    if affords(oracle, agent, bundle):
        yield equal(vmax, value, "vmax_{i}({X}) = v_{i}({X})", **fields)
    else:
        yield equal(vmax, strong, "vmax_{i}({X}) = her strong threshold", **fields)


@law(
    "axiom-monotone",
    "More goods never lower vmax, either threshold, or the best affordable good.",
    Parts,
    lambda run: [(0, run.first, run.both)],
    Executed(goods=3),
)
def monotone(oracle: Oracle, agent: int, part: Bundle, bundle: Bundle) -> Iterator[Requirement]:
    smaller, text = _maxima(oracle, agent, part & bundle), "{name} of {X} ≥ that of {Part}, for agent {i}"
    for name, number in _maxima(oracle, agent, bundle).items():
        yield at_least(number, smaller[name], text, name=name, i=agent, X=bundle, Part=part & bundle)


@law(
    "axiom-subadditive",
    "The vmax of two bundles together is at most the sum of theirs.",
    Parts,
    lambda run: [(0, run.both, run.second | run.rest)],
    Executed(goods=3),
)
def subadditive(oracle: Oracle, agent: int, one: Bundle, other: Bundle) -> Iterator[Requirement]:
    apart, together = oracle.vmax(agent, one) + oracle.vmax(agent, other), oracle.vmax(agent, one | other)
    yield at_least(apart, together, "vmax_{i}({A}) + vmax_{i}({B}) ≥ that of both", i=agent, A=one, B=other)


@law(
    "axiom-affordable-part",
    "What an affordable bundle shares with any other is worth at most the vmax of that other.",
    Parts,
    lambda run: [(0, run.both, run.second | run.rest)],
    Executed(goods=3),
)
def affordable_part(oracle: Oracle, agent: int, bundle: Bundle, other: Bundle) -> Iterator[Requirement]:
    if affords(oracle, agent, bundle):
        shared, text = bundle & other, "vmax_{i}({X}) ≥ v_{i}({Part})"
        yield at_least(oracle.vmax(agent, other), oracle.value(agent, shared), text, i=agent, X=other, Part=shared)


@law(
    "axiom-budget",
    "A smaller budget never raises vmax, either threshold, or the best affordable good. If it still pays for the "
    "bundle, they stay the same.",
    Parts,
    lambda run: [(run.oracle.with_budgets(run.instance.budgets[::-1]), 0, run.both)],
    Executed(goods=2),
)
def smaller_budget(oracle: Oracle, poorer: Oracle, agent: int, bundle: Bundle) -> Iterator[Requirement]:
    if poorer.instance.budgets[agent] <= oracle.instance.budgets[agent]:
        smaller, text = _maxima(poorer, agent, bundle), "{name} of {X} not to rise when agent {i} has less to spend"
        for name, number in _maxima(oracle, agent, bundle).items():
            yield at_least(number, smaller[name], text, name=name, i=agent, X=bundle)
            if affords(poorer, agent, bundle):
                yield equal(number, smaller[name], "the same {name} of {X} for agent {i}", name=name, i=agent, X=bundle)
