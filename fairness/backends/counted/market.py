"""An instance in kinds, in integers, with each agent's bounded knapsack."""

from __future__ import annotations

from operator import mul
from typing import TypeAlias

from fairness.errors import LimitError
from fairness.exact import as_integers
from fairness.instance import Instance

#: A number of copies for each kind.
Counts: TypeAlias = tuple[int, ...]
#: A bundle's value in the market's integers, and the bundle.
Pick: TypeAlias = tuple[int, Counts]
_Item: TypeAlias = tuple[int, int, int, int]  # cost, value, copies, kind

# The searches recurse once per kind.
MAX_KINDS = 300
# A knapsack's steps take about a tenth of the time of the other searches'.
_KNAPSACK_STEPS = 10


class Effort:
    """Counts the steps of one search, and ends it when they run out."""

    def __init__(self, task: str, steps: int) -> None:
        self._task, self._left = task, steps

    def spend(self) -> None:
        self._left -= 1
        if self._left < 0:
            raise LimitError(f"the search for {self._task} among these kinds is too large")


def dot(row: Counts, counts: Counts) -> int:
    total: int = sum(map(mul, row, counts))
    return total


class Market:
    """All values share one unit, so that products over different agents still compare."""

    def __init__(self, instance: Instance, steps: int) -> None:
        one = instance.one_each
        kinds = len(one.costs)
        if kinds > MAX_KINDS:
            raise LimitError(f"the counted oracle takes at most {MAX_KINDS} kinds, not {kinds}")
        money = as_integers([*one.costs, *one.budgets])
        worth = as_integers([value for row in one.values for value in row])
        self.costs, self.budgets = tuple(money[:kinds]), money[kinds:]
        self.values = [tuple(worth[i * kinds : (i + 1) * kinds]) for i in range(len(one.values))]
        #: What each search may spend.
        self.steps = steps
        self._densest = [self._by_density(row) for row in self.values]
        self._packed: dict[tuple[int, Counts, int], Pick] = {}

    def _by_density(self, row: Counts) -> list[int]:
        costs = self.costs
        shift = 2 * max(costs, default=0).bit_length()  # enough bits to tell any two densities apart
        valued = [k for k, value in enumerate(row) if value]
        return sorted(valued, key=lambda k: (costs[k] > 0, -((row[k] << shift) // (costs[k] or 1))))

    def pack(self, agent: int, stock: Counts, room: int) -> Pick:
        """The best bundle from this stock that costs at most `room`. It holds nothing that she does not value."""
        key = agent, stock, room
        if key not in self._packed:
            costs, row = self.costs, self.values[agent]
            items = [(costs[k], row[k], stock[k], k) for k in self._densest[agent] if stock[k] and costs[k] <= room]
            taken = [0] * len(stock)
            for item, number in zip(items, self._fill(items, room)):
                taken[item[3]] = number
            counts = tuple(taken)
            self._packed[key] = dot(row, counts), counts
        return self._packed[key]

    def _fill(self, items: list[_Item], room: int) -> list[int]:
        """How many of each item to take. Items come densest first."""
        greedy, spare = [], room
        for cost, _, copies, _ in items:
            greedy.append(min(copies, spare // cost) if cost else copies)
            spare -= greedy[-1] * cost
        if all(number == item[2] for number, item in zip(greedy[:-1], items)) and (
            len(items) <= 1 or greedy[-1] == items[-1][2] or not spare
        ):
            return greedy
        best, record = greedy, sum([number * item[1] for number, item in zip(greedy, items)])
        chosen = [0] * len(items)
        dearest = max([item[0] for item in items])
        effort = Effort("an agent's best bundle", _KNAPSACK_STEPS * self.steps)

        def extend(position: int, spare: int, worth: int) -> None:
            nonlocal best, record
            if position == len(items):
                best, record = list(chosen), worth
                return
            cost, value, copies, _ = items[position]
            most = min(copies, spare // cost) if cost else copies
            # Had she left out more than `dearest` copies, some of them could replace later items at no loss.
            for number in range(most, max(most - dearest, 0) - 1, -1):
                effort.spend()
                if worth + number * value + _fractional(items, position + 1, spare - number * cost) <= record:
                    return
                chosen[position] = number
                extend(position + 1, spare - number * cost, worth + number * value)

        extend(0, room, 0)
        return best


def _fractional(items: list[_Item], start: int, room: int) -> int:
    """The most that these items could give if copies could be cut."""
    total = 0
    for cost, value, copies, _ in items[start:]:
        if cost * copies > room:
            return total + room * value // cost
        room -= cost * copies
        total += value * copies
    return total
