"""Local search: agents take single goods, and perhaps give one up, whenever that raises the product."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterator
from math import log
from random import Random

from fairness.bundles import Bundle, Bundles, members, union
from fairness.instance import Instance
from fairness.lots import held, take, total
from fairness.solving.progress import Deadline, values_of


def draft(market: Instance, bundles: Bundles) -> Bundles:
    """Agents take turns at adding the free good that is best for its cost. Quick enough to need no deadline."""
    costs, owned = market.costs, list(bundles)
    taken = set(members(union(bundles)))
    spare = [budget - sum(costs[g] for g in members(own)) for budget, own in zip(market.budgets, bundles)]

    def wishes(agent: int) -> Iterator[int]:
        # A turn is scarce too, so every good is charged a little on top of its cost.
        row, turn = market.values[agent], market.budgets[agent] * len(bundles) // (4 * len(costs)) + 1
        free = [g for g, value in enumerate(row) if value and g not in taken]
        free.sort(key=lambda g: log(costs[g] + turn) - log(row[g]))
        return (g for g in free if g not in taken and costs[g] <= spare[agent])

    queue = deque((agent, wishes(agent)) for agent in range(len(bundles)))
    while queue:
        agent, goods = queue.popleft()
        if (good := next(goods, None)) is not None:
            taken.add(good)
            owned[agent], spare[agent] = owned[agent] | 1 << good, spare[agent] - costs[good]
            queue.append((agent, goods))
    return tuple(owned)


def climb(
    market: Instance,
    bundles: Bundles,
    deadline: Deadline,
    random: Random,
    allowed: Callable[[Bundles, Bundles], bool] | None = None,
) -> Bundles:
    """Make improving moves until none is left. `allowed(before, after)` can veto each."""
    indexed = _State if market.kinds is None else _Stacks
    state = indexed(market, bundles)
    goods = state.turns(random)
    quiet = turn = 0
    while quiet < len(goods) and not deadline.passed:
        quiet, turn = quiet + 1, turn + 1
        for _, changes in sorted(state.moves(*goods[turn % len(goods)]), key=lambda move: -move[0]):
            after = tuple(changes.get(i, bundle) for i, bundle in enumerate(state.bundles))
            if allowed is None or allowed(state.bundles, after):
                state, quiet = indexed(market, after), 0
                break
            if deadline.passed:
                break
    return state.bundles


class _State:
    """An allocation, indexed for listing moves."""

    def __init__(self, market: Instance, bundles: Bundles) -> None:
        self.market, self.bundles = market, bundles
        self.goods = [members(bundle) for bundle in bundles]
        self.owner = {g: i for i, goods in enumerate(self.goods) for g in goods}
        self.values = values_of(market, bundles)
        self.spare = [b - sum([market.costs[g] for g in goods]) for b, goods in zip(market.budgets, self.goods)]

    def turns(self, random: Random) -> list[tuple[int, int]]:
        return [(good, 1) for good in random.sample(range(self.market.size), self.market.size)]

    def moves(self, good: int, _step: int) -> Iterator[tuple[int, dict[int, Bundle]]]:
        """The improving moves in which somebody takes this good: a rank, and the bundles that change."""
        costs, rows, giver = self.market.costs, self.market.values, self.owner.get(good)
        had = 1 if giver is None else self.values[giver]
        keeps = 1 if giver is None else had - rows[giver][good]
        for taker, row in enumerate(rows):
            if taker == giver or not row[good]:
                continue
            before, gets = self.values[taker] * had, self.values[taker] + row[good]
            short = costs[good] - self.spare[taker]
            for dropped in (None, *self.goods[taker]):
                if (0 if dropped is None else costs[dropped]) < short:
                    continue
                back = 0
                if dropped is not None and giver is not None and costs[dropped] - costs[good] <= self.spare[giver]:
                    back = int(rows[giver][dropped])
                after = (gets - (0 if dropped is None else row[dropped])) * (keeps + back)
                if after > before:
                    bit = 0 if dropped is None else 1 << dropped
                    changes = {taker: self.bundles[taker] ^ bit | 1 << good}
                    if giver is not None:
                        changes[giver] = self.bundles[giver] ^ 1 << good | (bit if back else 0)
                    yield after * 2**40 // before, changes


class _Stacks:
    """The same for goods in kinds, where a move takes 1, 2, 4, … copies. The last holder is the unallocated pool."""

    def __init__(self, market: Instance, bundles: Bundles) -> None:
        self.market, self.bundles = market, bundles
        self.piles = (*bundles, market.everything & ~union(bundles))
        self.held = [held(market, pile) for pile in self.piles]
        self.values = values_of(market, bundles)
        self.spare = [b - total(market, market.one_each.costs, own) for b, own in zip(market.budgets, bundles)]

    def turns(self, random: Random) -> list[tuple[int, int]]:
        """Kinds and steps, the long steps first."""
        turns = [(k, 1 << bit) for k, count in enumerate(self.market.counts or ()) for bit in range(count.bit_length())]
        return sorted(random.sample(turns, len(turns)), key=lambda turn: -turn[1])

    def moves(self, kind: int, step: int) -> Iterator[tuple[int, dict[int, Bundle]]]:
        for giver, stock in enumerate(self.held):
            if 2 * stock.get(kind, 0) > step:
                for taker, row in enumerate(self.market.one_each.values):
                    if taker != giver and row[kind]:
                        yield from self._trades(giver, taker, kind, min(step, stock[kind]))

    def _trades(self, giver: int, taker: int, kind: int, count: int) -> Iterator[tuple[int, dict[int, Bundle]]]:
        """The taker gives up as much of one other kind as her budget requires, or as makes up for the giver's loss."""
        market, costs, rows = self.market, self.market.one_each.costs, self.market.one_each.values
        pool = giver == len(rows)
        had, loss = (1, 0) if pool else (self.values[giver], count * rows[giver][kind])
        before, short = self.values[taker] * had, count * costs[kind] - self.spare[taker]
        options = [(kind, 0)] if short <= 0 else []
        for other, stock in self.held[taker].items():
            needed = 0 if short <= 0 else -(-short // costs[other]) if costs[other] else stock + 1
            fair = 0 if pool or not rows[giver][other] else max(loss // rows[giver][other], 1)
            options += [
                (other, n) for n in {needed, min(fair, stock)} if other != kind and max(needed, 1) <= n <= stock
            ]
        for other, dropped in options:
            back = 0 if pool or not rows[giver][other] else dropped
            if back and costs[other]:
                back = min(back, (self.spare[giver] + count * costs[kind]) // costs[other])
            gets = self.values[taker] + count * rows[taker][kind] - dropped * rows[taker][other]
            after = gets * (1 if pool else had - loss + back * rows[giver][other])
            if after > before:
                taken, own = take(market, self.piles[giver], kind, count), self.bundles[taker]
                changes = {taker: own & ~take(market, own, other, dropped) | taken}
                if not pool:
                    changes[giver] = self.bundles[giver] & ~taken | take(market, own, other, back)
                yield after * 2**40 // before, changes
