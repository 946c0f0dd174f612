"""Envy as a decision. Whether some subset beats an agent's own is often far easier to settle than which is best."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from math import inf
from typing import Literal, TypeAlias

from fairness.backends.fast import FastOracle, Tables, _Memo
from fairness.backends.knapsack import BoundedKnapsack, Effort, Knapsack, TooHardError
from fairness.backends.knapsack.effort import PYTHON_STEP
from fairness.bundles import Bundle
from fairness.exact import Number
from fairness.instance import Instance
from fairness.lots import held, take, total

Question: TypeAlias = Literal["ef", "efx", "ef1"]
#: An affordable subset and the good that it loses.
Witness: TypeAlias = tuple[Bundle, Bundle]

_NONE: Witness = (0, 0)
# Without a witness against the second there is none against the first.
_STRICTER: dict[Question, Question] = {"efx": "ef", "ef1": "efx"}
# The strongest witness takes up to a knapsack per good. Beyond this size, the first that turns up will do.
_LARGE_BUNDLE = 60


class Judge(FastOracle):
    """An oracle that reads bundles kind by kind, remembers its decisions, and keeps to an `Effort`.

    >>> judge = Judge(Instance([[6, 8, 7]], costs=[2, 3, 3], budgets=[6]))
    >>> judge.witness("ef", 0, 0b111, own=14), judge.witness("ef", 0, 0b111, own=15)
    ((6, 0), (0, 0))
    """

    def __init__(self, instance: Instance, effort: Effort | None = None) -> None:
        self.effort, plain = effort or Effort(), instance.one_each
        cost, *values = (_Memo(partial(self._total, row)) for row in (plain.costs, *plain.values))
        self.tables = Tables(cost, values, None)
        super().__init__(instance, self.tables, self._knapsack)
        self._found: dict[tuple[Question, int, Bundle], Witness] = {}
        #: The lowest own value that is known to leave no witness.
        self._cleared: dict[tuple[Question, int, Bundle], Number] = {}
        #: The work that did not suffice.
        self._failed: dict[tuple[Question, int, Bundle, Number], float] = {}

    def _total(self, row: Sequence[Number], bundle: Bundle) -> Number:
        self.effort.spent += 4 * PYTHON_STEP + len(row) // 4 + (self.instance.size >> 7)
        return total(self.instance, row, bundle)

    def _knapsack(self, instance: Instance, agent: int) -> Knapsack:
        if instance.kinds is None:
            return Knapsack(instance.costs, instance.budgets[agent], instance.values[agent], self.effort)
        return BoundedKnapsack(instance, agent, self.effort)

    def affords(self, agent: int, bundle: Bundle) -> bool:
        return self.cost(bundle) <= self.instance.budgets[agent]

    def cover(self, agent: int, bundle: Bundle) -> tuple[Number, Bundle]:
        """An upper bound on vmax that takes no search, and the goods that it draws on."""
        return self._knapsacks[agent].cover(bundle)

    def packed(self, agent: int, bundle: Bundle) -> tuple[Bundle, bool]:
        """Her best affordable subset of the goods that she values, as far as the effort goes; and if it is proven."""
        try:
            return self._knapsacks[agent].best(bundle), True
        except TooHardError as error:
            return error.found or 0, False

    def witness(self, question: Question, agent: int, bundle: Bundle, own: Number) -> Witness:
        """A witness that beats this value, or (0, 0) if there is none. Raises `TooHardError` if that stays open."""
        if self.value(agent, bundle) <= own:
            return _NONE
        if self.affords(agent, bundle):
            found = bundle, 0 if question == "ef" else self._lost(question, agent, bundle)
            return found if self.worth(agent, found) > own else _NONE
        key = question, agent, bundle
        if self.worth(agent, found := self._found.get(key, _NONE)) > own:
            return found
        if self._cleared.get(key, inf) <= own:
            return _NONE
        if self._failed.get((*key, own), -1) >= self.effort.each:
            raise TooHardError
        try:
            found = self._search(question, agent, bundle, own)
        except TooHardError:
            self._failed[*key, own] = self.effort.each
            raise
        if found[0]:
            self._found[key] = found
        else:
            self._cleared[key] = own
        return found

    def worth(self, agent: int, witness: Witness) -> Number:
        return self.value(agent, witness[0] & ~witness[1])

    def _lost(self, question: Question, agent: int, bundle: Bundle) -> Bundle:
        if not bundle & (bundle - 1):
            return bundle
        row = self.instance.one_each.values[agent]
        kind = (max if question == "ef1" else min)(held(self.instance, bundle), key=row.__getitem__)
        return take(self.instance, bundle, kind, 1)

    def _search(self, question: Question, agent: int, bundle: Bundle, own: Number) -> Witness:
        knapsack = self._knapsacks[agent]
        if question == "ef":
            return knapsack.ef_witness(bundle, own)
        try:
            subset, _ = self.witness(_STRICTER[question], agent, bundle, own)
        except TooHardError:
            pass
        else:
            if not subset:
                return _NONE
            found = subset, self._lost(question, agent, subset)
            if bundle.bit_count() > _LARGE_BUNDLE and self.worth(agent, found) > own:
                return found
        return (knapsack.ef1_witness if question == "ef1" else knapsack.efx_witness)(bundle, own)


class Decider(FastOracle):
    """Answers the envy notions of the table, for agents who need only that no threshold exceeds their `bars`.

    A threshold comes back as the worth of a witness above the bar, or as 0. So it is on the right side of the
    bar, though it may be too low. Questions that stay open count as 0 too, and their agents are `undecided`.
    """

    def __init__(self, judge: Judge, bars: Sequence[Number], undecided: set[int] | None = None) -> None:
        super().__init__(judge.instance, judge.tables)
        self._judge, self._bars = judge, bars
        self.undecided = set() if undecided is None else undecided
        self._variants: dict[tuple[Number, ...], Decider] = {}

    def witness(self, question: Question, agent: int, bundle: Bundle) -> Witness:
        try:
            return self._judge.witness(question, agent, bundle, self._bars[agent])
        except TooHardError:
            self.undecided.add(agent)
            return _NONE

    def with_budgets(self, budgets: Sequence[Number]) -> Decider:
        if (key := tuple(budgets)) not in self._variants:
            judge = Judge(self.instance.with_budgets(key), self._judge.effort)
            self._variants[key] = Decider(judge, self._bars, self.undecided)
        return self._variants[key]

    def vmax(self, agent: int, bundle: Bundle) -> Number:
        return self.value(agent, self.witness("ef", agent, bundle)[0])

    def best_subsets(self, agent: int, bundle: Bundle) -> Iterator[Bundle]:
        yield self.witness("ef", agent, bundle)[0]

    def efx_witness(self, agent: int, bundle: Bundle) -> Witness:
        return self.witness("efx", agent, bundle)

    def efx_threshold(self, agent: int, bundle: Bundle) -> Number:
        return self._judge.worth(agent, self.witness("efx", agent, bundle))

    def ef1_threshold(self, agent: int, bundle: Bundle) -> Number:
        return self._judge.worth(agent, self.witness("ef1", agent, bundle))

    def efk_threshold(self, agent: int, bundle: Bundle, count: int) -> Number:
        easy = self._judge.cover(agent, bundle)[0] <= self._bars[agent]
        return 0 if easy else super().efk_threshold(agent, bundle, count)
