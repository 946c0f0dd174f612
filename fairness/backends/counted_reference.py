"""The second opinion on goods in kinds: brute force over numbers of copies. It shares nothing with `counted`.

Every way to share the kinds that several agents want is tried. What an agent can add from the kinds that only
she wants is read off a table of the best value at each cost. There are no bounds, and no order by density.
"""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import product
from math import prod
from typing import TypeAlias

from fairness.backends.reference import BruteForce
from fairness.errors import LimitError
from fairness.exact import Number
from fairness.instance import Instance

_Numbers: TypeAlias = tuple[int, ...]
_Welfare: TypeAlias = tuple[int, Number]

# The bundles that one oracle may look at: about half a minute.
MAX_BUNDLES = 12_000_000


def _less(numbers: _Numbers, taken: _Numbers) -> _Numbers:
    return tuple([a - b for a, b in zip(numbers, taken)])


def _total(row: Sequence[Number], numbers: _Numbers) -> Number:
    return sum([x * n for x, n in zip(row, numbers)])


def _one(kind: int, kinds: int) -> _Numbers:
    return tuple([int(k == kind) for k in range(kinds)])


class CountedReference(BruteForce):
    """`BruteForce`, with one bundle standing for all that hold the same numbers of each kind."""

    def __init__(self, instance: Instance) -> None:
        super().__init__(instance)
        self._prices, self._rows = instance.one_each.costs, instance.one_each.values
        self._kinds = [2 ** (kind.first + kind.count) - 2**kind.first for kind in instance.kinds or ()]
        self._tables: dict[tuple[int, _Numbers], list[tuple[Number, Number]]] = {}
        self._looked_at = 0

    def _look_at(self, bundles: int) -> None:
        self._looked_at += bundles
        if self._looked_at > MAX_BUNDLES:
            raise LimitError("brute force cannot go through the ways to share these kinds")

    def _numbers(self, bundle: int) -> _Numbers:
        return tuple([(bundle & kind).bit_count() for kind in self._kinds])

    def _up_to(self, numbers: _Numbers) -> Iterator[_Numbers]:
        self._look_at(prod(n + 1 for n in numbers))
        return product(*(range(n + 1) for n in numbers))

    def _bundles(self, goods: int, holdings: Sequence[_Numbers]) -> tuple[int, ...]:
        bundles = []
        for numbers in holdings:
            own = 0
            for kind, number in zip(self._kinds, numbers):
                copies = goods & kind
                ends = range(copies.bit_length() + 1)
                own += copies % 2 ** (bisect_right(ends, number, key=lambda end: (copies % 2**end).bit_count()) - 1)
            bundles.append(own)
            goods -= own
        return tuple(bundles)

    def _singles(self, bundle: int) -> list[int]:
        return [copies & -copies for kind in self._kinds if (copies := bundle & kind)]

    def _subsets(self, bundle: int) -> Iterator[int]:
        for numbers in self._up_to(self._numbers(bundle)):
            self._look_at(10)  # as a bit mask it costs that much more
            yield self._bundles(bundle, [numbers])[0]

    def cost(self, bundle: int) -> Number:
        return _total(self._prices, self._numbers(bundle))

    def value(self, agent: int, bundle: int) -> Number:
        return _total(self._rows[agent], self._numbers(bundle))

    def _wanted(self, agent: int, numbers: _Numbers) -> _Numbers:
        budget = self.instance.budgets[agent]
        return tuple([n if v and c <= budget else 0 for n, v, c in zip(numbers, self._rows[agent], self._prices)])

    def _most(self, agent: int, numbers: _Numbers, money: Number) -> Number:
        """Her best value from these goods for so much money. Copies join the table in lots of 1, 2, 4, …."""
        numbers = self._wanted(agent, numbers)
        if _total(self._prices, numbers) <= money:
            return _total(self._rows[agent], numbers)
        if (agent, numbers) not in self._tables:
            table: list[tuple[Number, Number]] = [(0, 0)]
            for left, price, value in zip(numbers, self._prices, self._rows[agent]):
                lot = 1
                while lot := min(lot, left):
                    self._look_at(len(table))
                    both, table = sorted(table + [(c + lot * price, v + lot * value) for c, v in table]), []
                    for entry in both:
                        if entry[0] <= self.instance.budgets[agent] and (not table or entry[1] > table[-1][1]):
                            table += [entry] if not table or entry[0] > table[-1][0] else []
                            table[-1] = entry
                    left, lot = left - lot, 2 * lot
            self._tables[agent, numbers] = table
        table = self._tables[agent, numbers]
        return table[bisect_right(table, money, key=lambda entry: entry[0]) - 1][1]

    def _attaining(self, agent: int, numbers: _Numbers, money: Number, value: Number) -> Iterator[_Numbers]:
        """Every part of these goods that is worth `value`, the most that the money can buy."""
        kind = next((k for k, n in enumerate(numbers) if n), None)
        if kind is None:
            yield numbers
            return
        later = (*numbers[:kind], 0, *numbers[kind + 1 :])
        self._look_at(numbers[kind])
        for n in range(numbers[kind] + 1):
            spare, short = money - n * self._prices[kind], value - n * self._rows[agent][kind]
            if spare >= 0 and self._most(agent, later, spare) == short:
                yield from ((*r[:kind], n, *r[kind + 1 :]) for r in self._attaining(agent, later, spare, short))

    def vmax(self, agent: int, bundle: int) -> Number:
        return self._most(agent, self._numbers(bundle), self.instance.budgets[agent])

    def best_subsets(self, agent: int, bundle: int) -> Iterator[int]:
        return (part for (part,) in self.optima([agent], bundle))

    def efx_witness(self, agent: int, bundle: int) -> tuple[int, int]:
        pairs = []
        for good in self._singles(bundle):
            if (money := self.instance.budgets[agent] - self.cost(good)) >= 0:
                rest = self._wanted(agent, self._numbers(bundle - good))
                kept = next(self._attaining(agent, rest, money, self._most(agent, rest, money)))
                pairs.append((self._bundles(bundle - good, [kept])[0] + good, good))
        return max(pairs, key=lambda pair: self.value(agent, pair[0] - pair[1]), default=(0, 0))

    def leximin_splits(self, agent: int, bundle: int) -> Iterator[tuple[int, ...]]:
        whole, budget = self._numbers(bundle), self.instance.budgets[agent]
        splits = [(first, second) for first in self._up_to(whole) if first >= (second := _less(whole, first))]
        ranks = [sorted((self._most(agent, part, budget), sum(part)) for part in split) for split in splits]
        best = max(ranks)
        yield from (self._bundles(bundle, split) for split, rank in zip(splits, ranks) if rank == best)

    def optima(self, agents: Sequence[int], goods: int) -> Iterator[tuple[int, ...]]:
        stock, budgets = self._numbers(goods), self.instance.budgets
        turns = sorted(agents, key=lambda i: budgets[i])
        wants = {i: self._wanted(i, stock) for i in turns}
        shared = tuple([n if sum(wants[i][k] > 0 for i in turns) > 1 else 0 for k, n in enumerate(stock)])
        private = {i: tuple([0 if both else n for n, both in zip(wants[i], shared)]) for i in turns}

        @cache
        def worth(agent: int, share: _Numbers) -> Number:
            """What she can have with exactly this share; -1 if she cannot afford it."""
            money = budgets[agent] - _total(self._prices, share)
            return -1 if money < 0 else _total(self._rows[agent], share) + self._most(agent, private[agent], money)

        def options(turn: int, left: _Numbers) -> Iterator[tuple[_Welfare, _Numbers]]:
            for share in self._up_to(self._wanted(turns[turn], left)):
                if (value := worth(turns[turn], share)) >= 0:
                    served, total = best(turn + 1, _less(left, share))
                    yield (served + 1, total * value) if value else (served, total), share

        at_best: dict[_Numbers, Number] = {}  # for the last agent, over all parts of a share
        for share in self._up_to(self._wanted(turns[-1], shared)) if turns else ():
            smaller = [at_best[_less(share, _one(k, len(stock)))] for k, n in enumerate(share) if n]
            at_best[share] = max([worth(turns[-1], share), *smaller])

        @cache
        def best(turn: int, left: _Numbers) -> _Welfare:
            if turn == len(turns):
                return 0, 1
            if turn == len(turns) - 1:
                value = at_best[self._wanted(turns[turn], left)]
                return (1, value) if value else (0, 1)
            return max(welfare for welfare, _ in options(turn, left))

        def lean(turn: int, left: _Numbers) -> Iterator[dict[int, _Numbers]]:
            if turn == len(turns):
                yield {}
                return
            agent = turns[turn]
            for welfare, share in options(turn, left):
                if welfare == best(turn, left):
                    money = budgets[agent] - _total(self._prices, share)
                    for extra in self._attaining(
                        agent, private[agent], money, self._most(agent, private[agent], money)
                    ):
                        own = tuple([a + b for a, b in zip(share, extra)])
                        yield from ({agent: own, **rest} for rest in lean(turn + 1, _less(left, share)))

        def padded(held: dict[int, _Numbers], turn: int, left: _Numbers) -> Iterator[dict[int, _Numbers]]:
            """With goods that their holders do not value."""
            if turn == len(turns):
                yield held
                return
            agent = turns[turn]
            junk = tuple([0 if value else n for n, value in zip(left, self._rows[agent])])
            for extra in self._attaining(agent, junk, budgets[agent] - _total(self._prices, held[agent]), 0):
                more = {**held, agent: tuple([a + b for a, b in zip(held[agent], extra)])}
                yield from padded(more, turn + 1, _less(left, extra))

        def unallocated(held: dict[int, _Numbers]) -> _Numbers:
            return tuple([n - sum(own[k] for own in held.values()) for k, n in enumerate(stock)])

        # All lean optima come first, since a stored choice is mostly one of them.
        yield from (self._bundles(goods, [held[i] for i in agents]) for held in lean(0, shared))
        for held in lean(0, shared):
            others = (other for other in padded(held, 0, unallocated(held)) if other != held)
            yield from (self._bundles(goods, [other[i] for i in agents]) for other in others)

    def complete_efx(self, goods: int) -> Iterator[tuple[int, ...]]:
        stock, agents = self._numbers(goods), range(len(self._rows))

        def hopeless(held: list[_Numbers]) -> bool:
            """Whether somebody would EFx-envy a bundle even if she got all the kinds that are still to come."""
            for row, own in zip(self._rows, held):
                reach = _total(row, own + stock[len(own) :])
                for other in held:
                    if any(n and _total(row, other) - value > reach for n, value in zip(other, row)):
                        return True
            return False

        def extend(held: list[_Numbers]) -> Iterator[tuple[int, ...]]:
            if len(held[0]) == len(stock):
                yield self._bundles(goods, held)
                return
            copies = stock[len(held[0])]
            for deal in self._up_to((copies,) * (len(agents) - 1)):
                if sum(deal) <= copies:
                    self._look_at(5)
                    more = [(*own, n) for own, n in zip(held, (*deal, copies - sum(deal)))]
                    yield from () if hopeless(more) else extend(more)

        return extend([() for _ in agents])
