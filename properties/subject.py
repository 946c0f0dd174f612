"""The subject of a claim: what is computed once per case and then read by every claim about it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import permutations
from math import prod
from typing import ClassVar, NamedTuple

from fairness.backends.oracle import Oracle
from fairness.bundles import Bundle, Bundles
from fairness.demands import Demand
from fairness.exact import Number
from fairness.instance import Allocation, Instance
from fairness.narrator import Narrator
from fairness.notation import Notation
from fairness.notions import YES_OR_NO, Notion, notion
from fairness.ties import Ties
from fairness.witnesses import Shortfall
from properties.requirement import Requirement, at_least, must
from strategies.case import Case, Parameter
from strategies.sources import Source


class Figure(NamedTuple):
    """One stage of a run, for a picture: an allocation, or with `edges` a graph that joins agents to bundles."""

    title: str
    bundles: Bundles
    #: By agent, the positions of the bundles that she is joined to.
    edges: Mapping[int, Sequence[int]] | None = None


class Subject:
    """The base of all subjects: an instance, and the requirements that many claims share.

    A subclass runs a procedure in `__init__`. It must ask `oracle` for every definition and `ties` for
    every choice, so that the harness can repeat the run by brute force and under other tie-breaks.
    """

    #: What stored results and campaigns call it. A subclass that declares none goes by its class name.
    name: ClassVar[str] = "Subject"
    #: Where cases come from, unless a claim names its own strategy.
    source: ClassVar[Source]
    #: The number of agents, where it is fixed.
    agents: ClassVar[int | None] = None
    #: Whether the case's allocation is read at all.
    reads_allocation: ClassVar[bool] = False
    #: The numbers that it reads from a case, beside the instance.
    parameters: ClassVar[tuple[Parameter, ...]] = ()

    #: A stand-in that gives up on a slow run sooner. The minimiser tries it first.
    hasty: ClassVar[type[Subject] | None] = None

    #: Whether this run took so long that a search should not risk another like it.
    hung = False
    #: Where the run went, for the table of branches.
    branch = "any"

    def __init_subclass__(cls) -> None:
        if "name" not in vars(cls):
            cls.name = cls.__name__

    def __init__(self, oracle: Oracle, case: Case, ties: Ties) -> None:
        self.oracle, self.case, self.ties = oracle, case, ties

    @classmethod
    def refusal(cls, oracle: Oracle, case: Case) -> str | None:
        """Why no run can be made on this case, or None if one can."""
        if cls.agents is not None and len(case.instance.agents) != cls.agents:
            return f"it is about {cls.agents} agents, and the instance has {len(case.instance.agents)}"
        return None

    @property
    def instance(self) -> Instance:
        return self.case.instance

    @property
    def path(self) -> str:
        """The branch with its sub-branches. A case that takes a new path is worth mutating."""
        return self.branch

    def steps(self) -> Iterator[str]:
        """The run in words."""
        return iter(())

    def pinned(self) -> Case:
        """The case with any input that this run chose for itself written out."""
        return self.case

    def pictured(self) -> Bundles | None:
        """The allocation that a picture of this run should show, one bundle per agent."""
        return self.case.bundles

    def figures(self) -> Iterator[Figure]:
        """Each stage that a claim may speak of, since a later one can hide the violation."""
        if (bundles := self.pictured()) is not None:
            yield Figure("The allocation", bundles)

    @property
    def narrator(self) -> Narrator:
        return Narrator(self.oracle)

    @property
    def _budgeted(self) -> bool:
        return any(self.instance.one_each.costs)

    def named(self, bundles: Bundles) -> Allocation:
        return Allocation.unchecked(self.instance, bundles)

    def meets(self, expected: Notion | str, bundles: Bundles) -> Iterator[Requirement]:
        """Feasible, and all that a notion such as "mms>=3/4" asks of this allocation."""
        expected = notion(expected, "meets") if isinstance(expected, str) else expected
        yield from self.feasible(bundles)
        if expected.name != "feasible":
            for demand in expected.demands(self.oracle, bundles):
                yield self._requirement(expected, bundles, demand)

    def _requirement(self, expected: Notion, bundles: Bundles, demand: Demand) -> Requirement:
        def words(_: Notation) -> str:
            return expected.explain(Shortfall(self.oracle, bundles, demand, expected.share)).words

        has, needs = demand.has, demand.scaled(expected.share)
        if expected.name in YES_OR_NO:
            return must(has >= needs, words)
        welfare, scale = None, (expected.share**demand.degree, demand.degree)
        if demand.agent is None and isinstance(demand.needs, int | Fraction) and demand.needs:
            welfare = float(min(has, demand.needs * 2**64) / demand.needs) ** (1 / demand.degree), float(expected.share)
        return Requirement(has >= needs, has, "≥", needs, words, {}, welfare, scale=scale)

    def no_envy(self, agent: int, own: Bundle, other: Bundle) -> Requirement:
        left, right = self.oracle.value(agent, own), self.oracle.vmax(agent, other)
        return at_least(left, right, "v_{i}({Own}) ≥ vmax_{i}({Other})", i=agent, Own=own, Other=other)

    def no_efx_envy(self, agent: int, own: Bundle, other: Bundle) -> Requirement:
        def words(say: Notation) -> str:
            subset, good = self.oracle.efx_witness(agent, other)
            part = say.goods(subset) + ("" if subset == other else f" from {say.goods(other)}")
            cost = f" (she can afford {part}, at a cost of {self.oracle.cost(subset)})" if self._budgeted else ""
            name = say.name(agent)
            return f"v_{name}({say.goods(own)}) ≥ v_{name}({say.goods(subset)} ∖ {say.goods(good)}){cost}"

        return at_least(self.oracle.value(agent, own), self.oracle.efx_threshold(agent, other), words)

    def no_ef1_envy(self, agent: int, own: Bundle, other: Bundle, share: Number = 1) -> Requirement:
        """With a `share` below 1, this is EF1 up to that factor."""
        left, right = self.oracle.value(agent, own), share * self.oracle.ef1_threshold(agent, other)
        text = "v_{i}({Own}) ≥ {share}v_{i}(S ∖ its best good) for every S in {Other}"
        text += " that she can afford" if self._budgeted else ""
        return at_least(left, right, text, i=agent, Own=own, Other=other, share="" if share == 1 else f"{share} · ")

    def no_strong_envy(self, agent: int, own: Bundle, other: Bundle) -> Requirement:
        left, right = self.oracle.value(agent, own), self.oracle.strong_threshold(agent, other)
        text = "v_{i}({Own}) ≥ vmax_{i}({Other} ∖ g) for every good g there"
        return at_least(left, right, text, i=agent, Own=own, Other=other)

    def feasible(self, bundles: Bundles, agents: Sequence[int] | None = None) -> Iterator[Requirement]:
        """A full budget is no sign of danger, so only an overspent one is reported."""
        budgets = self.oracle.instance.budgets
        for agent, bundle in zip(agents or range(len(bundles)), bundles):
            if (cost := self.oracle.cost(bundle)) > budgets[agent]:
                yield at_least(budgets[agent], cost, "B_{i} ≥ c({Own})", i=agent, Own=bundle)

    def efx(self, bundles: Bundles, agents: Sequence[int] | None = None) -> Iterator[Requirement]:
        """Feasible and EFx. By default there is one bundle per agent of the instance."""
        yield from self.feasible(bundles, agents)
        for (agent, own), (_, other) in permutations(zip(agents or range(len(bundles)), bundles), 2):
            yield self.no_efx_envy(agent, own, other)

    def efficient(
        self, bundles: Bundles, benchmark: Bundles, power: Number, agents: Sequence[int] | None = None
    ) -> Requirement:
        """The product of values is at least `power` times the benchmark's; `power` is ρ to the n."""
        holders = agents or range(len(bundles))
        values, best = [*map(self.oracle.value, holders, bundles)], [*map(self.oracle.value, holders, benchmark)]
        reached, possible = prod(values), prod(best)

        def words(_: Notation) -> str:
            ours, theirs = (" · ".join(map(str, numbers)) for numbers in (values, best))
            return f"the product of values, {ours}, to be at least {power} of the benchmark's {theirs}"

        needed = Fraction(possible * power.numerator, power.denominator)
        ratios = shown_ratios(reached, possible, power, len(values))
        return Requirement(reached >= needed, reached, "≥", needed, words, {}, ratios, scale=(power, len(values)))


def shown_ratios(reached: Number, possible: Number, power: Number, agents: int) -> tuple[float, float] | None:
    """The ratio of Nash welfare reached and the one promised. For display only."""
    root = 1 / agents
    return (float(min(reached, possible * 2**64) / possible) ** root, max(0, power) ** root) if possible else None
