"""The only randomness that builders see, so that Hypothesis and the bulk sampler share every builder."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from random import Random
from typing import TypeVar

T = TypeVar("T")


class Dice(ABC):
    """Builders put the simplest outcome lowest, which is where Hypothesis shrinks to."""

    @abstractmethod
    def integer(self, low: int, high: int) -> int:
        """From `low` to `high`, both included."""

    def integers(self, low: int, high: int, count: int) -> list[int]:
        return [self.integer(low, high) for _ in range(count)]

    def pick(self, options: Sequence[T]) -> T:
        return options[self.integer(0, len(options) - 1)]

    def one_in(self, odds: int) -> bool:
        return self.integer(1, odds) == odds

    def shuffled(self, count: int) -> list[int]:
        left = list(range(count))
        return [left.pop(self.integer(0, len(left) - 1)) for _ in range(count)]


class RandomDice(Dice):
    """Seeded, and several times faster than `random.randint`."""

    def __init__(self, seed: int | str) -> None:
        self._source = Random(seed)
        self._random = self._source.random

    def integer(self, low: int, high: int) -> int:
        if high - low > 2**32:  # a float has too few bits
            return self._source.randint(low, high)
        return low + int(self._random() * (high - low + 1))

    def integers(self, low: int, high: int, count: int) -> list[int]:
        if high - low > 2**32:
            return super().integers(low, high, count)
        random, span = self._random, high - low + 1
        return [low + int(random() * span) for _ in range(count)]

    def pick(self, options: Sequence[T]) -> T:
        return options[int(self._random() * len(options))]

    def one_in(self, odds: int) -> bool:
        return self._random() * odds >= odds - 1
