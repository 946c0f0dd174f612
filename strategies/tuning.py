"""Tuning the numbers along a fixed path: the worst instance on which an algorithm makes the same comparisons.

There the allocation stays the same, and so does the witness against it. The ratio is then a quotient of linear
forms over a cone, and a linear programme finds its least value. Floats only propose; the result is tested exactly.
Costs enter the ratio only through the room that they leave to the values, so the two are tuned in turns.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from fairness.backends.oracle import Oracle
from fairness.bundles import Bundle, Bundles, members
from fairness.demands import Demand
from fairness.instance import Instance
from fairness.notions import Notion
from fairness.witnesses import Shortfall
from strategies.case import Case
from strategies.dice import Dice
from strategies.domains import Domain
from strategies.edits import rows_of, with_rows
from strategies.simplex import Floats, minimise
from strategies.tracing import Comparison, Layout, Path

#: What the witness is worth in a tuned instance, where a near-tie is 1. Its many divisors keep the numbers whole.
SCALE = 5040
# The largest denominator that is cleared, and not rounded away.
_DENOMINATORS = 12
# Floats hold integers up to here with room to spare.
_LARGEST = 10**12
# The cost of each variable beside the ratio, which makes the numbers that do not matter small.
_TIDINESS = 1e-6
# A tuned case is snapped to the smallest scale, up to this one, on which each value is so close to an integer.
_SNAPPED = 40
_SNAP = 0.06

#: An agent's value for a bundle.
Term: TypeAlias = tuple[int, Bundle]


class Goal(NamedTuple):
    """Lower the sum of `has`, while each of `needs` stays as large. Terms come with weights."""

    has: list[tuple[Term, float]]
    needs: list[list[tuple[Term, float]]]
    #: Pairs of which the first must stay worth at least the second, for the witness to remain one.
    orders: list[tuple[Term, Term]]
    #: What must stay within its agent's budget, for the same reason.
    affordable: list[Term]


def _goal(notion: Notion, short: Shortfall, dice: Dice) -> Goal:
    oracle, instance, agent = short.oracle, short.oracle.instance, short.demand.agent
    facts: dict[str, Any] = notion.explain(short).facts
    if agent is None:
        ours = list(enumerate(short.bundles))
        theirs = list(enumerate(map(instance.bundle, facts["allocation"].values())))
        if short.demand.degree == 1:
            return Goal([(term, 1) for term in ours], [[(term, 1) for term in theirs]], [], theirs)
        # A product lies below its tangent. The rival's factors are held up one by one, each a little off.
        unit, spread = float(max(oracle.value(*term) for term in theirs)), dice.pick((0, 3, 25))
        has = [(term, unit / float(oracle.value(*term))) for term in ours]
        sways = [1 + x / 100 for x in dice.integers(-spread, spread, len(theirs))]
        return Goal(has, [[(t, sway * unit / float(oracle.value(*t)))] for t, sway in zip(theirs, sways)], [], theirs)
    own, orders, removed = short.bundles[agent], [], 0
    if "parts" in facts:
        needed = [short.best_subset(instance.bundle(part)) for part in facts["parts"]]
    elif "removed" in facts:
        subset, removed = instance.bundle(facts["subset"]), instance.bundle(facts["removed"])
        needed = [subset & ~removed]
        if notion.name[2:].isdigit():
            orders = [((agent, 1 << g), (agent, 1 << h)) for g in members(removed) for h in members(needed[0])]
    else:
        needed = [instance.bundle(facts["subset"])]
        if facts.get("good"):
            best = instance.bundle(facts["good"])
            orders = [((agent, best), (agent, 1 << g)) for g in members(instance.everything & ~own)]
            own |= best
    needs = [[((agent, part), 1.0)] for part in needed]
    return Goal([((agent, own), 1)], needs, orders, [(agent, part | removed) for part in needed])


def _budgets(instance: Instance, domain: Domain, first: int) -> list[int]:
    """Each agent's variable for her budget, numbered from `first`."""
    return [first + (0 if "equal-budgets" in domain else i) for i in range(len(instance.agents))]


def _layout(instance: Instance, domain: Domain, only: int | None, twins: bool) -> Layout:
    """Numbers that the domain keeps equal share a variable, and with `twins` so do those of identical agents.

    With `only`, other agents' values are constants.
    """
    variables: dict[object, int] = {}

    def variable(key: object) -> int:
        return variables.setdefault(key, len(variables))

    goods, agents = range(len(instance.costs)), range(len(instance.agents))
    values: list[list[int | None]]
    if "two-values" in domain:
        values = [[variable(value) for value in row] for row in instance.values]
    elif domain.one_row:
        values = [[variable(g) for g in goods]] * len(agents)
    else:
        first = [instance.values.index(row) for row in instance.values] if twins else agents
        values = [[variable((i, g)) if only is None or i == first[only] else None for g in goods] for i in first]
    if "values-are-costs" not in domain:
        return [[None] * (len(goods) + len(agents)), *values]
    return [[*values[0], *_budgets(instance, domain, len(variables))], *values]


def _money_layout(instance: Instance, domain: Domain) -> Layout:
    """Costs and budgets are the variables, and values are constants."""
    goods, agents = len(instance.costs), range(len(instance.agents))
    return [[*range(goods), *_budgets(instance, domain, goods)], *[[None] * goods for _ in agents]]


class _Programme:
    """The constraints on one layout. A last variable scales all constants, so that they form a cone."""

    def __init__(self, case: Case, layout: Layout) -> None:
        self.case, self.layout = case, layout
        pairs = (pair for row in zip(layout, rows_of(case)) for pair in zip(*row))
        known = {variable: float(number) for variable, number in pairs if variable is not None}
        self.start = np.array([known[variable] for variable in range(len(known))])
        self.rows: list[Floats] = []
        self.bounds: list[Floats] = []

    def form(self, terms: list[tuple[Term, float]]) -> Floats:
        form = np.zeros(len(self.start) + 1)
        for (agent, bundle), weight in terms:
            for good in members(bundle):
                if (variable := self.layout[1 + agent][good]) is not None:
                    form[variable] += weight
        return form

    def require(self, form: Floats, bound: float = 0) -> None:
        if form.any():
            self.rows.append(form[None])
            self.bounds.append(np.array([bound]))

    def afford(self, terms: list[Term]) -> None:
        """On a layout in which costs and budgets are variables."""
        money, goods = self.layout[0], len(self.case.instance.costs)
        for agent, bundle in terms:
            spare = np.zeros(len(self.start) + 1)
            spare[money[goods + agent]] = 1
            for good in members(bundle):
                spare[money[good]] -= 1
            self.require(spare)

    def follow(self, comparisons: list[Comparison]) -> None:
        if not comparisons:
            return
        slopes = np.zeros((len(comparisons), len(self.start)))
        for line, (slope, _, _) in zip(slopes, comparisons):
            for variable, x in slope:
                line[variable] = x
        sizes = np.abs(slopes).max(axis=1)
        slopes /= sizes[:, None]
        gaps = np.array([gap for _, gap, _ in comparisons]) / sizes
        constants = gaps - slopes @ self.start
        constants[np.abs(constants) < 1e-9 * self.start.max()] = 0
        # Where rounding could cross a border that the start is clear of, it is kept at a distance too.
        strict = np.array([strict for _, _, strict in comparisons]) | ((gaps > 0) & (slopes % 0.25).any(axis=1))
        binding = (slopes < 0).any(axis=1) | (constants <= 0)
        self.rows.append(np.column_stack([slopes, constants])[binding])
        self.bounds.append(strict[binding].astype(float))

    def solved(self, costs: Floats) -> Case | None:
        rows = np.vstack(self.rows)
        if (x := minimise(costs, rows, np.concatenate(self.bounds))) is None or x.max() > _LARGEST:
            return None
        whole = (k for k in range(1, _DENOMINATORS) if np.abs(k * x[:-1] - np.rint(k * x[:-1])).max() < 1e-3)
        x *= next(whole, 1)
        numbers, scale = np.rint(x[:-1]).astype(int).tolist(), x[-1]
        edited = rows_of(self.case)
        for position, (row, variables) in enumerate(zip(edited, self.layout)):
            for place, variable in enumerate(variables):
                if variable is not None:
                    row[place] = numbers[variable]
                elif position and scale:
                    row[place] = round(row[place] * scale)
        return with_rows(self.case, edited)


def _domain_orders(instance: Instance, domain: Domain) -> Iterator[tuple[Term, Term]]:
    if "same-ranking" in domain:
        totals = [sum(column) for column in zip(*instance.values)]
        for low, high in pairwise(sorted(range(len(totals)), key=totals.__getitem__)):
            yield from (((i, 1 << high), (i, 1 << low)) for i in range(len(instance.agents)))


def snapped(case: Case) -> Case | None:
    """A tuned case with its near-ties made ties, if that leaves only small integers."""
    money, *values = rows_of(case)
    numbers = np.array(values, dtype=float)
    multiples = np.multiply.outer(np.arange(1, _SNAPPED + 1), numbers / (numbers.max() or 1))
    close = np.flatnonzero(np.abs(multiples - np.rint(multiples)).max(axis=(1, 2)) < _SNAP)
    return with_rows(case, [money, *np.rint(multiples[close[0]]).astype(int).tolist()]) if len(close) else None


class Tuner:
    """Tunes cases for one algorithm, which `follow` traces, and one notion."""

    def __init__(self, follow: Callable[[Case, Layout], Path | None], notion: Notion, domain: Domain) -> None:
        self._follow, self._notion, self._domain = follow, notion, domain
        #: Whether the algorithm has been seen to multiply or divide values. One agent's are then tuned at a time.
        self._multiplies = False
        #: Whether costs are free to move apart from the values.
        self._priced = not any(name in domain for name in ("no-budgets", "unit-costs", "values-are-costs"))

    def tuned(self, case: Case, oracle: Oracle, result: Bundles, demand: Demand, dice: Dice) -> Case | None:
        """A case on the same path, as far as tracing can tell, with the least ratio for this demand."""
        instance, domain = case.instance, self._domain
        if instance.kinds or not instance.goods or "binary-values" in domain or max(map(max, rows_of(case))) > _LARGEST:
            return None
        if not (demand.has and demand.needs and self._notion.graded):
            return None
        only = None
        if self._multiplies:
            only = dice.integer(0, len(instance.agents) - 1) if demand.agent is None else demand.agent
        goal = _goal(self._notion, Shortfall(oracle, result, demand, 1), dice)
        if self._priced and any(instance.costs):
            case = self._repriced(case, [*enumerate(result), *goal.affordable], dice) or case
        programme = _Programme(case, _layout(instance, domain, only, twins=dice.one_in(2)))
        if (path := self._follow(case, programme.layout)) is None:
            return None
        self._multiplies |= not path.linear
        programme.follow(path.comparisons)
        for terms in goal.needs:
            programme.require(programme.form(terms), SCALE)
        for high, low in (*goal.orders, *_domain_orders(instance, domain)):
            programme.require(programme.form([(high, 1), (low, -1)]))
        self._stay_inside(programme, goal)
        costs = programme.form(goal.has) + _TIDINESS * np.array(dice.integers(2, 6, len(programme.start) + 1))
        solved = programme.solved(costs) if programme.rows else None
        return solved and domain.project(solved)

    def _repriced(self, case: Case, affordable: list[Term], dice: Dice) -> Case | None:
        """The same values, at a random corner of the costs and budgets that keep the path. Corners are near-ties."""
        programme = _Programme(case, _money_layout(case.instance, self._domain))
        if (path := self._follow(case, programme.layout)) is None:
            return None
        programme.follow(path.comparisons)
        programme.afford(affordable)
        variables = len(programme.start) + 1
        programme.require((np.arange(variables) < case.instance.size).astype(float), SCALE)
        return programme.solved(np.array(dice.integers(1, 9, variables), dtype=float))

    def _stay_inside(self, programme: _Programme, goal: Goal) -> None:
        units = np.eye(len(programme.start) + 1)
        if "positive-values" in self._domain or self._notion.name == "efx+":
            for unit in units[:-1][programme.start > 0]:
                programme.require(unit, 1)
        if "values-are-costs" in self._domain:
            programme.afford(goal.affordable)
