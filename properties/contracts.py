"""All that a proof for any number of goods knows of the bundles that an oracle picks."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import permutations

from fairness.backends.oracle import Oracle
from fairness.bundles import Bundle, Bundles, union
from properties.axioms import Parts
from properties.law import best_good, disjoint_within, law
from properties.requirement import Requirement, any_of, at_least, equal, more_than, must
from properties.smt.queries import Executed
from strategies.case import Case
from strategies.dice import Dice
from strategies.general import bundled_market
from strategies.sources import SMALL, markets_in_kinds


def _few_parts(dice: Dice, goods: int) -> Case:
    return bundled_market(dice, dice.pick((2, 3)), goods)


def _three_agents(dice: Dice, goods: int) -> Case:
    return bundled_market(dice, 3, goods)


class FewParts(Parts):
    """The same, with so few goods, or kinds of goods, that the oracle's searches end soon."""

    name = "FewParts"
    source = replace(Parts.source, name="three parts of few goods", build=_few_parts, sizes=(*SMALL, 8, 9))

    def optimum(self) -> tuple[Sequence[int], Bundle, Bundles]:
        """Some agents, some goods, and a maximum Nash welfare allocation of these to those."""
        agents = range(len(self.instance.agents))[::-1]
        return agents, self.both, self.ties.choose("maximum Nash welfare", self.oracle.optima(agents, self.both))


class ThreeParts(FewParts):
    """The same, with three agents."""

    name = "ThreeParts"
    source = replace(
        FewParts.source,
        name="three parts, three agents",
        build=_three_agents,
        larger=markets_in_kinds(3, allocated=True),
    )
    agents = 3


def feasible(oracle: Oracle, agents: Sequence[int], bundles: Bundles) -> Iterator[Requirement]:
    for agent, own in zip(agents, bundles):
        yield at_least(oracle.instance.budgets[agent], oracle.cost(own), "B_{i} ≥ c({X})", i=agent, X=own)


def no_strong_envy(oracle: Oracle, bundles: Bundles) -> Iterator[Requirement]:
    for (agent, own), (_, other) in permutations(enumerate(bundles), 2):
        has, bar = oracle.value(agent, own), oracle.strong_threshold(agent, other)
        yield at_least(has, bar, "v_{i}({Own}) ≥ her strong threshold for {X}", i=agent, Own=own, X=other)


@law(
    "contract-best-subset",
    "A choice for Smax is an affordable subset that is worth vmax.",
    FewParts,
    lambda run: [(0, run.both, *run.ties.choose("best affordable subset", zip(run.oracle.best_subsets(0, run.both))))],
    Executed(goods=3),
)
def best_subset(oracle: Oracle, agent: int, bundle: Bundle, part: Bundle) -> Iterator[Requirement]:
    yield from disjoint_within([part], bundle)
    yield from feasible(oracle, [agent], (part,))
    text = "v_{i}({Part}) = vmax_{i}({X})"
    yield equal(oracle.value(agent, part), oracle.vmax(agent, bundle), text, i=agent, Part=part, X=bundle)


def _graph(run: Parts) -> list[tuple[int, Bundles, list[int]]]:
    bundles = run.first, run.second, run.rest
    return [(0, bundles, run.oracle.edges(0, bundles))]


@law(
    "contract-edges",
    "An agent is joined to just those bundles whose vmax reaches her strong thresholds for all of them.",
    Parts,
    _graph,
    Executed(goods=3),
)
def edges(oracle: Oracle, agent: int, bundles: Bundles, joined: Sequence[int]) -> Iterator[Requirement]:
    yield must(list(joined) == [k for k in range(len(bundles)) if k in joined], "the edges to be listed in order")
    bars = [oracle.strong_threshold(agent, bundle) for bundle in bundles]
    for position, bundle in enumerate(bundles):
        worth, fields = oracle.vmax(agent, bundle), {"i": agent, "X": bundle}
        if position in joined:
            yield from (at_least(worth, bar, "vmax_{i}({X}) ≥ each strong threshold", **fields) for bar in bars)
        else:
            higher = (more_than(bar, worth, "a strong threshold > vmax_{i}({X})", **fields) for bar in bars)
            yield any_of("a reason for the missing edge", *higher)


def _split(run: Parts) -> list[tuple[int, Bundle, Bundles, Bundle]]:
    return [(0, run.both, run.ties.choose("leximin++ split", run.oracle.leximin_splits(0, run.both)), run.first)]


@law(
    "contract-leximin",
    "Neither part of a leximin++ split, less a good, is better than the other part, and no split has two parts "
    "that are better than its worse one.",
    FewParts,
    _split,
    Executed(goods=3),
)
def leximin(oracle: Oracle, agent: int, bundle: Bundle, parts: Bundles, rival: Bundle) -> Iterator[Requirement]:
    yield from disjoint_within(parts, bundle, exactly=True)
    for part, other in permutations(parts):
        worth, text = oracle.vmax(agent, part), "vmax_{i}({Part}) ≥ her strong threshold for {X}"
        yield at_least(worth, oracle.strong_threshold(agent, other), text, i=agent, Part=part, X=other)
        beaten = (
            at_least(worth, oracle.vmax(agent, side), "vmax_{i}({Part}) ≥ vmax_{i}({X})", i=agent, Part=part, X=side)
            for side in (bundle & rival, bundle & ~rival)
        )
        yield any_of("no better split", *beaten)


@law(
    "contract-optimum",
    "A maximum Nash welfare allocation is feasible, and nobody can do better from her own bundle and the goods "
    "left over.",
    FewParts,
    lambda run: [run.optimum()],
    Executed(goods=3, among="two agents, "),
)
def optimum(oracle: Oracle, agents: Sequence[int], goods: Bundle, bundles: Bundles) -> Iterator[Requirement]:
    yield from disjoint_within(bundles, goods)
    yield from feasible(oracle, agents, bundles)
    for agent, own in zip(agents, bundles):
        free, text = own | goods & ~union(bundles), "v_{i}({Own}) ≥ vmax_{i}({X})"
        yield at_least(oracle.value(agent, own), oracle.vmax(agent, free), text, i=agent, Own=own, X=free)


@law(
    "contract-optimum-envy",
    "In a maximum Nash welfare allocation, an agent's vmax of another's bundle is at most four times her own value, "
    "plus her best affordable good there.",
    FewParts,
    lambda run: [run.optimum()],
    Executed(goods=3, among="two agents, "),
)
def optimum_envy(oracle: Oracle, agents: Sequence[int], _: Bundle, bundles: Bundles) -> Iterator[Requirement]:
    """Halve that best subset by round robin. She could have the half that its holder values less."""
    for (agent, own), (_, other) in permutations(zip(agents, bundles), 2):
        most = 4 * oracle.value(agent, own) + best_good(oracle, agent, other)
        text = "4 · v_{i}({Own}) + a good ≥ vmax_{i}({X})"
        yield at_least(most, oracle.vmax(agent, other), text, i=agent, Own=own, X=other)


@law(
    "contract-complete-efx",
    "A complete EFx allocation hands out all its goods, and each agent has her strong threshold for each other bundle.",
    FewParts,
    lambda run: [(run.both, run.ties.choose("complete EFx allocation", run.oracle.complete_efx(run.both)))],
    Executed(goods=3, among="two agents, "),
)
def complete_efx(oracle: Oracle, goods: Bundle, bundles: Bundles) -> Iterator[Requirement]:
    yield from disjoint_within(bundles, goods, exactly=True)
    yield from no_strong_envy(oracle, bundles)
