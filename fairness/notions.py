"""The table of fairness and efficiency notions, which `check`, `solve`, `--expect` and the claims all read.

A notion is a list of demands `has ≥ needs`. It asks only an `Oracle`, so any oracle can answer it.
Under budgets an agent values other goods than her own by vmax, and every notion presupposes a feasible allocation.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import permutations
from math import prod
from typing import TypeAlias

from fairness import witnesses
from fairness.backends.oracle import Oracle
from fairness.bundles import Bundle, Bundles, members
from fairness.demands import Demand, Ratio
from fairness.errors import InputError
from fairness.exact import Number, brief, number_to_json, tidy, to_number
from fairness.witnesses import Explain, Shortfall, Witness, unallocated, valued_goods

Demands: TypeAlias = Callable[[Oracle, Bundles], Iterable[Demand]]


@dataclass(frozen=True)
class Notion:
    """A row of the table, with the `share` of it that is expected. `str` gives its one spelling."""

    name: str
    #: Completes "The allocation is …".
    title: str
    #: At full strength, and feasibility aside.
    demands: Demands
    explain: Explain
    #: Whether it comes in degrees, as `NOTION>=R`.
    graded: bool = True
    #: None if no R was given, which expects all of it.
    factor: Number | None = None

    @property
    def share(self) -> Number:
        return 1 if self.factor is None else self.factor

    def __str__(self) -> str:
        return self.name if self.factor is None else f"{self.name}>={self.factor}"

    def __reduce__(self) -> tuple[Callable[[str], Notion], tuple[str]]:
        return notion, (str(self),)

    @property
    def label(self) -> str:
        """The title with the share, as in "3/4-MMS"."""
        if self.name in _WELFARE:
            return self.title if self.share == 1 else f"worth at least {self.share} of the {_WELFARE[self.name]}"
        return self.title if self.share == 1 else f"{self.share}-{self.title}"

    def shortfalls(self, oracle: Oracle, bundles: Bundles) -> Iterator[Violation]:
        """Each of its own demands that is not met, whether or not the allocation is feasible."""
        for demand in self.demands(oracle, bundles):
            if demand.has < demand.scaled(self.share):
                yield Violation(self, Shortfall(oracle, bundles, demand, self.share))

    def violations(self, oracle: Oracle, bundles: Bundles) -> Iterator[Violation]:
        """The overspent budgets if there are any, and otherwise the shortfalls."""
        overspent = list(NOTIONS["feasible"].shortfalls(oracle, bundles))
        return iter(overspent) if overspent else self.shortfalls(oracle, bundles)

    def tightest(self, oracle: Oracle, bundles: Bundles) -> Demand | None:
        """The demand of which the least share is met, and one that needs nothing only if all do."""
        least = None
        for demand in self.demands(oracle, bundles):
            if least is None or not least.needs or demand.has * least.needs < least.has * demand.needs:
                least = demand
        return least

    def ratio(self, oracle: Oracle, bundles: Bundles) -> Ratio | None:
        """The largest R for which `NOTION>=R` holds, feasibility aside. None if nobody needs anything."""
        demand = self.tightest(oracle, bundles)
        return Ratio(tidy(Fraction(demand.has, demand.needs)), demand.degree) if demand and demand.needs else None


@dataclass(frozen=True)
class Violation:
    """A demand that is not met. Its witness is searched for only when it is asked for."""

    notion: Notion
    shortfall: Shortfall

    @cached_property
    def witness(self) -> Witness:
        return self.notion.explain(self.shortfall)

    @property
    def sentence(self) -> str:
        demand, needed = self.shortfall.demand, f"It needs {self.witness.words}"
        if self.notion.name in YES_OR_NO:
            return f"{needed}."
        return f"{needed}, but {demand.has} < {demand.scaled(self.notion.share)}."

    def to_json(self) -> dict[str, object]:
        demand, agents = self.shortfall.demand, self.shortfall.oracle.instance.agents
        found: dict[str, object] = {"notion": "budget" if self.notion.name == "feasible" else str(self.notion)}
        for key, agent in (("agent", demand.agent), ("toward", demand.toward)):
            if agent is not None:
                found[key] = agents[agent]
        if self.notion.graded:
            found["own_value"] = number_to_json(demand.has)
            found["other_value"] = number_to_json(demand.needs)
            found["needs"] = number_to_json(demand.scaled(self.notion.share))
        return found | self.witness.facts


def _toward_each(threshold: Callable[[Oracle, int, Bundle], Number]) -> Demands:
    """Each agent has at least this, of each other agent's bundle."""

    def demands(oracle: Oracle, bundles: Bundles) -> Iterator[Demand]:
        for i, j in permutations(range(len(bundles)), 2):
            yield Demand(oracle.value(i, bundles[i]), threshold(oracle, i, bundles[j]), i, j)

    return demands


def _for_each(threshold: Callable[[Oracle, int, Bundles], Number], plus_one: bool = False) -> Demands:
    """Each agent has at least this; with `plus_one`, once she adds the best good that she does not hold."""

    def demands(oracle: Oracle, bundles: Bundles) -> Iterator[Demand]:
        for i, own in enumerate(bundles):
            has, row = oracle.value(i, own), oracle.instance.values[i]
            if plus_one:
                has = has + max([row[g] for g in members(oracle.instance.everything & ~own)], default=0)
            yield Demand(has, threshold(oracle, i, bundles), i)

    return demands


def _proportional_share(oracle: Oracle, agent: int, bundles: Bundles) -> Number:
    return oracle.vmax(agent, oracle.instance.everything) * Fraction(1, len(bundles))


def _values(oracle: Oracle, bundles: Bundles) -> list[Number]:
    return [oracle.value(i, bundle) for i, bundle in enumerate(bundles)]


def _nash_welfare(oracle: Oracle, bundles: Bundles) -> list[Demand]:
    best = next(oracle.optima(range(len(bundles)), oracle.instance.everything))
    return [Demand(prod(_values(oracle, bundles)), prod(_values(oracle, best)), degree=len(bundles))]


def _budgets(oracle: Oracle, bundles: Bundles) -> list[Demand]:
    return [Demand(oracle.instance.budgets[i], oracle.cost(bundle), i) for i, bundle in enumerate(bundles)]


def _whether(holds: Callable[[Oracle, Bundles], bool]) -> Demands:
    return lambda oracle, bundles: [Demand(int(holds(oracle, bundles)), 1)]


def _up_to(count: int) -> Notion:
    demands = _toward_each(lambda o, i, other: o.efk_threshold(i, other, count))
    return Notion(f"ef{count}", f"EF{count}", demands, witnesses.envy_up_to(count))


_TABLE = (
    Notion("ef", "envy-free", _toward_each(lambda o, i, other: o.vmax(i, other)), witnesses.envy),
    Notion("ef1", "EF1", _toward_each(lambda o, i, other: o.ef1_threshold(i, other)), witnesses.envy_up_to(1)),
    Notion("efx", "EFx", _toward_each(lambda o, i, other: o.efx_threshold(i, other)), witnesses.efx_envy),
    Notion(
        "efx+",
        "EFx+",
        _toward_each(lambda o, i, other: o.efx_threshold(i, valued_goods(o, i, other))),
        witnesses.efx_plus_envy,
    ),
    Notion("prop", "proportional", _for_each(_proportional_share), witnesses.proportion),
    Notion("prop1", "PROP1", _for_each(_proportional_share, plus_one=True), witnesses.proportion_up_to_one),
    Notion("mms", "MMS", _for_each(lambda o, i, _: o.maximin_share(i)), witnesses.maximin_cut),
    Notion(
        "charity",
        "envy-free toward the unallocated goods",
        _for_each(lambda o, i, held: o.vmax(i, unallocated(o, held))),
        witnesses.charity,
    ),
    Notion("feasible", "within the budgets", _budgets, witnesses.overspending, graded=False),
    Notion("complete", "complete", _whether(lambda o, held: not unallocated(o, held)), witnesses.leftovers, False),
    Notion(
        "pareto", "Pareto-efficient", _whether(lambda o, held: not o.improvement(held)), witnesses.domination, False
    ),
    Notion("nsw", "of maximum Nash welfare", _nash_welfare, witnesses.nash_optimum),
    Notion(
        "usw",
        "of maximum utilitarian welfare",
        lambda o, held: [Demand(sum(_values(o, held)), o.best_sum())],
        witnesses.utilitarian_optimum,
    ),
)

#: By name. `notion` also knows ef2, ef3, ….
NOTIONS = {row.name: row for row in _TABLE}
#: Their one demand is 1 ≥ 1 or 0 ≥ 1, which is not worth showing.
YES_OR_NO = ("complete", "pareto")
#: Shares of an optimum, which nothing can exceed.
_WELFARE = {"nsw": "maximum Nash welfare", "usw": "maximum utilitarian welfare"}


def notion(text: str, place: str = "--expect") -> Notion:
    """Read `NOTION` or `NOTION>=R`. Errors name `place`.

    >>> print(notion("EFx ≥ 0.5"), notion("ef2>=1"), notion("mms>=3/4").label)
    efx>=1/2 ef2 3/4-MMS
    """
    name, sign, number = "".join(text.lower().replace("≥", ">=").split()).partition(">=")
    if match := re.fullmatch("ef([0-9]{1,6})", name):
        count = int(match[1])
        row = _up_to(count) if count > 1 else NOTIONS["ef1" if count else "ef"]
    elif name in NOTIONS:
        row = NOTIONS[name]
    else:
        known = ", ".join(dict.fromkeys(["feasible", *NOTIONS])).replace("ef1", "ef1, ef2, …")
        raise InputError(f"{place}: expected {known}, or 'NOTION>=RATIO' as in 'nsw>=1/2', got {brief(text)}")
    if not sign:
        return row
    if not row.graded:
        raise InputError(f"{place}: {name} either holds or fails, so it takes no ratio, got {brief(text)}")
    place = f"{place} {name}>=RATIO"
    share = to_number(number, place)
    if share == 0 or (share > 1 and name in _WELFARE):
        limit = " and at most 1" if name in _WELFARE else ""
        raise InputError(f"{place}: the ratio must be above 0{limit}, got {brief(share)}")
    # Stored claim ids spell it "nsw>=1".
    return row if share == 1 and name != "nsw" else replace(row, factor=share)
