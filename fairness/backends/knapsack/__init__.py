"""Exact knapsacks. `expanding_core` solves nearly all, and hands the hard ones to `meet_in_the_middle`."""

from fairness.backends.knapsack.agent import Knapsack
from fairness.backends.knapsack.bounded import BoundedKnapsack
from fairness.backends.knapsack.effort import SECOND, Effort, TooHardError
from fairness.lots import SHORT_MASKS, long_members

__all__ = ["SECOND", "SHORT_MASKS", "BoundedKnapsack", "Effort", "Knapsack", "TooHardError", "long_members"]
