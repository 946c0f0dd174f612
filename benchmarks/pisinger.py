"""The 13 classes of knapsack in Pisinger's "Where are the hard knapsack problems?" (2005), with amounts up to `top`."""

from __future__ import annotations

from collections.abc import Callable
from math import isqrt
from random import Random

Good = tuple[int, int]  # cost, value
Draw = Callable[[Random, int], Good]


def _by_cost(value: Callable[[Random, int, int], int]) -> Draw:
    def draw(random: Random, top: int) -> Good:
        cost = random.randint(1, top)
        return cost, max(1, value(random, top, cost))

    return draw


def _inverse(random: Random, top: int) -> Good:
    value = random.randint(1, top)
    return value + top // 10, value


_DRAWS: dict[str, Draw] = {
    "uncorrelated": _by_cost(lambda random, top, cost: random.randint(1, top)),
    "weakly correlated": _by_cost(lambda random, top, cost: cost + random.randint(-top // 10, top // 10)),
    "strongly correlated": _by_cost(lambda random, top, cost: cost + top // 10),
    "inverse strongly correlated": _inverse,
    "almost strongly correlated": _by_cost(
        lambda random, top, cost: cost + top // 10 + random.randint(-top // 500, top // 500)
    ),
    "subset sum": _by_cost(lambda random, top, cost: cost),
    "similar weights": lambda random, top: (top + random.randint(0, top // 1000), random.randint(1, top // 100)),
    "multiple strongly correlated": _by_cost(lambda random, top, cost: cost + (2 if cost % 6 else 3) * top // 10),
    "profit ceiling": _by_cost(lambda random, top, cost: -(-cost // 3) * 3),
    "circle": _by_cost(lambda random, top, cost: 2 * isqrt(4 * top**2 - (cost - 2 * top) ** 2) // 3),
}
_SPANNERS = {f"spanner, {name}": name for name in ("uncorrelated", "weakly correlated", "strongly correlated")}
CLASSES = (*_DRAWS, *_SPANNERS)


def goods_of(name: str, count: int, top: int, seed: int) -> list[Good]:
    """A spanner's goods are multiples, by 1 to 10, of two goods of the class that it is named after."""
    random = Random(f"{name} {count} {top} {seed}")
    if name in _DRAWS:
        return [_DRAWS[name](random, top) for _ in range(count)]
    span = [[-(-amount // 5) for amount in _DRAWS[_SPANNERS[name]](random, top)] for _ in range(2)]
    multiples = [(random.randint(1, 10), random.choice(span)) for _ in range(count)]
    return [(times * cost, times * value) for times, (cost, value) in multiples]
