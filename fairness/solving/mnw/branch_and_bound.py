"""Exact branch and bound: one listed bundle per agent, disjoint, with a small total loss."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from fairness.backends.tables import Table, exact_dtype
from fairness.bundles import Bundle, members
from fairness.solving.efx.thresholds import Thresholds
from fairness.solving.logs import UNIT
from fairness.solving.mnw.column_enumeration import Menu, list_bundles
from fairness.solving.mnw.lagrangian import Prices
from fairness.solving.progress import Deadline, Record

# Bundles times goods, over all agents: about 150 MB at the peak. Longer lists are too slow to join anyway.
_MAX_CELLS = 24_000_000
_MAX_MENU = 300_000
# Lists of this length are joined in milliseconds.
_HASTY_MENU = 2_000
# The gap that rough prices usually leave is this over the square of the number of goods.
_STRIDE = 30 * UNIT
# The search recurses once per agent.
_MAX_AGENTS = 200


class _OutOfTimeError(Exception):
    """Unwinds the recursion."""


def close_gap(
    record: Record, prices: Prices, deadline: Deadline, efx: Thresholds | None = None, hasty: bool = False
) -> None:
    """Improve the record and lower its ceiling, until it is proven or a limit is hit.

    Each round tries all allocations within a wider gap below the bound. With `efx`, only EFx ones count.
    If `hasty`, the steps are long and the lists must stay short.
    """
    market = record.market
    agents = range(len(market.agents))
    if not prices.packers[0].tabled or len(agents) > _MAX_AGENTS:
        return
    limit = min(_MAX_CELLS // (len(agents) * len(market.goods)), _HASTY_MENU if hasty else _MAX_MENU)
    least = [0] * len(agents)  # no bundle of hers has a smaller loss
    record.cap(prices.bound)
    gap = prices.bound - record.ceiling
    while not record.proven:
        whole = prices.bound - record.floor
        gap = min(
            whole,
            max(
                gap + gap // 3, gap + (_STRIDE // market.size**2 if hasty else min(whole // 12, UNIT // 100)), gap + 64
            ),
        )
        menus = []
        for i in agents:
            allowed = gap - sum(least) + least[i]
            menu = None if deadline.passed else list_bundles(market, prices, i, allowed, limit)
            if menu is None:
                return
            least[i] = menu.losses[0] if menu.losses else max(least[i], allowed)
            menus.append(menu)
        try:
            if all(menu.losses for menu in menus):
                _Tree(record, prices, menus, gap, deadline, efx).run()
        except _OutOfTimeError:
            return
        record.cap(prices.bound - gap - 1)


def _bits(flags: NDArray[np.bool_]) -> int:
    return int.from_bytes(np.packbits(flags, bitorder="little").tobytes(), "little")


class _Tree:
    """The bundles still open to an agent are the bits of one integer, in the order of her menu."""

    def __init__(
        self,
        record: Record,
        prices: Prices,
        menus: Sequence[Menu],
        gap: int,
        deadline: Deadline,
        efx: Thresholds | None,
    ) -> None:
        self.record, self.menus, self.deadline, self.efx = record, menus, deadline, efx
        self.bound, self.gap = prices.bound, gap
        self.prices: list[int] = prices.of_goods.tolist()
        self.holding = [[_bits(column) for column in menu.contents.T] for menu in menus]
        self.values: list[Table] = [
            np.array(menu.values, dtype=exact_dtype(int(sum(row)))) for menu, row in zip(menus, record.market.values)
        ]
        self.chosen: dict[int, Bundle] = {}
        self.has = [0] * len(menus)
        #: seen[j][i] are the thresholds of agent j's bundles in the eyes of agent i, where they are known.
        self.seen = [efx.of_all(menu.contents) if efx else [] for menu in menus]

    def run(self) -> None:
        priced = sorted((g for g, price in enumerate(self.prices) if price), key=lambda g: -self.prices[g])
        self._extend({i: (1 << len(menu.losses)) - 1 for i, menu in enumerate(self.menus)}, priced, 0)

    def _extend(self, options: dict[int, int], priced: list[int], loss: int) -> None:
        """`priced` are the goods that have a price and no owner yet, and are not yet counted in `loss`."""
        least = {i: self.menus[i].losses[(bits & -bits).bit_length() - 1] for i, bits in options.items()}
        spare = self.gap - loss - sum(least.values())
        if spare < 0:
            return
        for i, bits in options.items():
            options[i] = bits & ((1 << bisect_right(self.menus[i].losses, least[i] + spare)) - 1)
        needed = []
        for good in priced:
            takers = [i for i, bits in options.items() if bits & self.holding[i][good]]
            if not takers:
                loss, spare = loss + self.prices[good], spare - self.prices[good]
                if spare < 0:
                    return
                continue
            if len(takers) == 1 and self.prices[good] > spare:
                options[takers[0]] &= self.holding[takers[0]][good]
            needed.append(good)
        if options:
            self._branch(options, needed, loss, least)
        elif self.record.offer(tuple(self.chosen[i] for i in range(len(self.menus)))):
            self.gap = min(self.gap, self.bound - self.record.floor)

    def _branch(self, options: dict[int, int], priced: list[int], loss: int, least: dict[int, int]) -> None:
        agent = min(options, key=lambda i: options[i].bit_count())
        bits, menu = options.pop(agent), self.menus[agent]
        owed = sum(least[i] for i in options)
        while bits:
            k = (bits & -bits).bit_length() - 1
            bits &= bits - 1
            if loss + owed + menu.losses[k] > self.gap:
                return
            if self.deadline.passed:
                raise _OutOfTimeError
            bundle = _bits(menu.contents[k])
            goods, rest = members(bundle), {}
            for i, others in options.items():
                clashing, holding = 0, self.holding[i]
                for good in goods:
                    clashing |= holding[good]
                rest[i] = others ^ (others & clashing)
                if not rest[i]:
                    break
            else:
                if self.efx is None or self._fair(self.efx, agent, menu.values[k], bundle, rest):
                    self.chosen[agent], self.has[agent] = bundle, menu.values[k]
                    self._extend(rest, [g for g in priced if not bundle >> g & 1], loss + menu.losses[k])
                    del self.chosen[agent]

    def _fair(self, efx: Thresholds, agent: int, own: int, bundle: Bundle, rest: dict[int, int]) -> bool:
        """Whether the bundle is EFx with the chosen ones. Strikes out open bundles with which it is not."""
        for j, other in self.chosen.items():
            if efx.of(agent, other) > own or efx.of(j, bundle) > self.has[j]:
                return False
        for i in rest:
            fair = self.values[i] >= efx.of(i, bundle)
            rest[i] &= _bits(fair & (self.seen[i][agent] <= own) if self.seen[i] else fair)
            if not rest[i]:
                return False
        return True
