"""Exact 0/1 knapsack for one agent, and the envy notions that reduce to it."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property, lru_cache
from typing import TypeAlias

from fairness.bundles import Bundle, members
from fairness.errors import LimitError
from fairness.exact import Number, as_integers

Item: TypeAlias = tuple[int, int, Bundle]  # cost, value, the good's bit

# States visited by one call: about ten seconds and a few hundred megabytes. Only values nearly
# proportional to costs of many digits get there.
MAX_STATES = 20_000_000
MAX_LIVE_STATES = 1_000_000

# Beyond this many goods it pays to list a bundle's goods once for all the agents who ask about it.
SHORT_MASKS = 60
long_members = lru_cache(maxsize=256)(members)


def pack(items: Sequence[Item], capacity: int, floor: int = -1) -> tuple[int, Bundle] | None:
    """The best affordable subset and its value, if that exceeds `floor`. Items come densest first.

    Starts from the greedy solution and widens a core of undecided items around the first that does
    not fit, keeping only undominated states whose fractional bound beats the best so far.
    """
    cost = value = chosen = right = 0
    while right < len(items) and cost + items[right][0] <= capacity:
        cost, value, chosen = cost + items[right][0], value + items[right][1], chosen | items[right][2]
        right += 1
    left, best, winner, visited = right - 1, floor, None, 0
    states = [(cost, -value, chosen)]
    while True:
        add_cost, add_value, _ = items[right] if right < len(items) else (1, 0, 0)
        drop_cost, drop_value, _ = items[left] if left >= 0 else (0, 1, 0)
        alive, record = [], -1
        for state in states:
            spare, value = capacity - state[0], -state[1]
            if value <= record:
                continue
            record = value
            if spare >= 0:
                if value > best:
                    best, winner = value, state[2]
                if (value - best - 1) * add_cost + spare * add_value >= 0:
                    alive.append(state)
            elif (value - best - 1) * drop_cost + spare * drop_value >= 0:
                alive.append(state)
        if not alive:
            return None if winner is None else (best, winner)
        visited += len(alive)
        if visited > MAX_STATES or len(alive) > MAX_LIVE_STATES:
            raise LimitError(f"an agent's knapsack over {len(items)} goods is too hard to solve exactly")
        if right < len(items) and (left < 0 or (right - left) % 2):
            cost, value, bit = items[right]
            right += 1
        else:
            cost, value, bit = -items[left][0], -items[left][1], items[left][2]
            left -= 1
        states = sorted(alive + [(c + cost, v - value, goods ^ bit) for c, v, goods in alive])


class Knapsack:
    """One agent's goods in integers, sorted once by density."""

    def __init__(self, costs: Sequence[Number], budget: Number, values: Sequence[Number]) -> None:
        self.budget, *self.costs = as_integers([budget, *costs])
        self.values = as_integers(values)
        self._best: dict[Bundle, Bundle] = {}
        # Distinct densities differ by at least 1/budget², so this integer key orders them exactly.
        shift = 2 * self.budget.bit_length()
        self._items: list[Item] = sorted(
            ((c, v, 1 << g) for g, (c, v) in enumerate(zip(self.costs, self.values)) if v and c <= self.budget),
            key=lambda item: (item[0] > 0, -((item[1] << shift) // (item[0] or 1))),
        )

    @cached_property
    def _ranks(self) -> dict[int, int]:
        return {item[2].bit_length() - 1: rank for rank, item in enumerate(self._items)}

    def _among(self, bundle: Bundle) -> list[Item]:
        """The bundle's items, densest first. Testing every item's bit is slow once masks are long."""
        if len(self.costs) <= SHORT_MASKS:
            return [item for item in self._items if item[2] & bundle]
        ranks = self._ranks
        return [self._items[rank] for rank in sorted([ranks[g] for g in long_members(bundle) if g in ranks])]

    def best(self, bundle: Bundle) -> Bundle:
        """An affordable subset of the greatest value."""
        if bundle not in self._best:
            found = pack(self._among(bundle), self.budget, 0)
            self._best[bundle] = found[1] if found else 0
        return self._best[bundle]

    def efx_witness(self, bundle: Bundle) -> tuple[Bundle, Bundle]:
        """The affordable subset that is worth most after losing one good, and that good.

        The lost good only has to fit, so it may as well be the cheapest one outside the rest. Every
        cheaper good is then inside, which leaves one knapsack per good.
        """
        witness, best, items = (0, 0), 0, self._among(bundle)
        inside, inside_value, capacity = 0, 0, self.budget
        for good in sorted(members(bundle), key=self.costs.__getitem__):
            bit = 1 << good
            capacity -= self.costs[good]
            if capacity < 0:
                break
            items = [item for item in items if item[0] <= capacity and item[2] != bit]
            if found := pack(items, capacity, best - inside_value):
                witness, best = (inside | found[1] | bit, bit), inside_value + found[0]
            inside, inside_value = inside | bit, inside_value + self.values[good]
        return witness

    def ef1_witness(self, bundle: Bundle) -> tuple[Bundle, Bundle]:
        """The affordable subset that is worth most after losing its best good, and that good."""
        witness, best, cheapest = (0, 0), 0, self.budget + 1
        for good in sorted(members(bundle), key=lambda g: (-self.values[g], self.costs[g])):
            bit = 1 << good
            bundle &= ~bit
            # A better good that costs no more has already been tried, with more goods to pack beside it.
            if self.costs[good] < cheapest:
                cheapest = self.costs[good]
                capacity = self.budget - cheapest
                if found := pack([item for item in self._among(bundle) if item[0] <= capacity], capacity, best):
                    witness, best = (found[1] | bit, bit), found[0]
        return witness
