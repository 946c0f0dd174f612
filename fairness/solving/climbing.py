"""Local search: an agent takes one good, and perhaps gives one up, whenever that raises the product."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from random import Random

from fairness.bundles import Bundle, Bundles, members
from fairness.instance import Instance
from fairness.solving.progress import Deadline, values_of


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
