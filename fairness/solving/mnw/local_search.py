"""Local search: agents take single goods, and perhaps give one up, whenever that raises the product."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterator
from math import log
from random import Random

from fairness.bundles import Bundle, Bundles, members, union
from fairness.instance import Instance
from fairness.solving.progress import Deadline, values_of


def draft(market: Instance, bundles: Bundles) -> Bundles:
    """Agents take turns at adding the free good that is best for its cost. Quick enough to need no deadline."""
    costs, held = market.costs, list(bundles)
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
            held[agent], spare[agent] = held[agent] | 1 << good, spare[agent] - costs[good]
            queue.append((agent, goods))
    return tuple(held)


def climb(
    market: Instance,
    bundles: Bundles,
    deadline: Deadline,
    random: Random,
    allowed: Callable[[Bundles, Bundles], bool] | None = None,
) -> Bundles:
    """Make improving moves until none is left. `allowed(before, after)` can veto each."""
    state = _State(market, bundles)
    goods = random.sample(range(len(market.goods)), len(market.goods))
    quiet = turn = 0
    while quiet < len(goods) and not deadline.passed:
        quiet, turn = quiet + 1, turn + 1
        for _, changes in sorted(state.moves(goods[turn % len(goods)]), key=lambda move: -move[0]):
            after = tuple(changes.get(i, bundle) for i, bundle in enumerate(state.bundles))
            if allowed is None or allowed(state.bundles, after):
                state, quiet = _State(market, after), 0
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

    def moves(self, good: int) -> Iterator[tuple[int, dict[int, Bundle]]]:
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
