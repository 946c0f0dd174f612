"""How much work knapsacks may take, and what they raise beyond that."""

from __future__ import annotations

import math
import time

from fairness.bundles import Bundle
from fairness.errors import LimitError

#: The work of about a second. Its unit is one state of the dynamic programme in numpy.
SECOND = 15_000_000
#: What handling one state or one good in plain Python counts for.
PYTHON_STEP = 8


class TooHardError(LimitError):
    """A knapsack was given up. `found` is the best subset that it had reached, if any beat its floor."""

    def __init__(self, found: Bundle | None = None) -> None:
        super().__init__("an agent's knapsack is too hard to solve exactly")
        self.found = found

    def __reduce__(self) -> tuple[type[TooHardError], tuple[Bundle | None]]:
        return TooHardError, (self.found,)


class Effort:
    """A meter that several knapsacks share. Once it stops them, they answer only what a greedy pass settles.

    It is `over` when `seconds` have passed and the `least` work is done, and one question may take `each`.
    Work is counted and not timed, so what it suffices for does not depend on the machine.
    """

    def __init__(self, seconds: float = math.inf, least: float = 0, each: float = 20 * SECOND) -> None:
        self._end, self._least = time.monotonic() + seconds, least
        self.each = each
        self.spent = self._begun = 0

    def begin(self) -> None:
        """Start on a new question."""
        self._begun = self.spent

    @property
    def over(self) -> bool:
        return self.spent >= self._least and time.monotonic() >= self._end

    @property
    def tired(self) -> bool:
        """Whether the present question is to be given up."""
        return self.spent > self._begun + self.each or self.over
