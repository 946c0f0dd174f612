"""Pisinger's expanding core for the 0/1 knapsack, in plain Python: the quickest way on all but hard ones."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TypeAlias

from fairness.backends.knapsack.effort import PYTHON_STEP, Effort, TooHardError
from fairness.bundles import Bundle

Item: TypeAlias = tuple[int, int, Bundle]  # cost, value, the good's bit
Packing: TypeAlias = tuple[int, Bundle]  # value, goods

# States visited in about the time that it takes to set up the stronger bounds.
_QUICK_STATES = 10_000
# Where any subset above the floor will do, these suffice to find the best one of a small bundle.
_POLISH_STATES = 500


def dantzig(items: Sequence[Item], capacity: int) -> Packing:
    """The best value if goods could be cut, rounded down, and the goods that it draws on. Items come densest first.

    >>> dantzig([(2, 6, 0b001), (3, 8, 0b010), (3, 7, 0b100)], 4)
    (11, 3)
    """
    bound = chosen = 0
    for cost, value, bit in items:
        if cost > capacity:
            return bound + value * capacity // cost, chosen | bit
        bound, chosen, capacity = bound + value, chosen | bit, capacity - cost
    return bound, chosen


def pack(items: Sequence[Item], capacity: int, floor: int, effort: Effort, any_will_do: bool = False) -> Packing | None:
    """The best affordable subset and its value, if that exceeds `floor`. Items come densest first.

    Starts from the greedy solution and widens a core of undecided items around the first that does
    not fit, keeping only undominated states whose fractional bound beats the best so far. With
    `any_will_do`, a knapsack that turns out hard ends at the first subset above the floor.

    >>> pack([(2, 6, 0b001), (3, 8, 0b010), (3, 7, 0b100)], 6, 0, Effort())
    (15, 6)
    """
    cost = value = chosen = right = 0
    while right < len(items) and cost + items[right][0] <= capacity:
        cost, value, chosen = cost + items[right][0], value + items[right][1], chosen | items[right][2]
        right += 1
    left, best, winner, visited = right - 1, floor, None, 0
    states, patience = [(cost, -value, chosen)], 0 if effort.tired else _QUICK_STATES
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
        visited += len(alive)
        if not alive or visited > (patience if winner is None or not any_will_do else _POLISH_STATES):
            break
        if right < len(items) and (left < 0 or (right - left) % 2):
            cost, value, bit = items[right]
            right += 1
        else:
            cost, value, bit = -items[left][0], -items[left][1], items[left][2]
            left -= 1
        states = sorted(alive + [(c + cost, v - value, goods ^ bit) for c, v, goods in alive])
    effort.spent += PYTHON_STEP * (2 * visited + 10) + len(items)
    found = None if winner is None else (best, winner)
    if not alive or (found and any_will_do):
        return found
    if effort.tired:
        raise TooHardError(winner)
    from fairness.backends.knapsack.meet_in_the_middle import pack_hard  # numpy is slow to import

    return pack_hard(items, capacity, best, winner, effort, any_will_do)
