"""The released names of `fairness.backends.optima`."""

from fairness.backends.optima import optima, welfare

__all__ = ["optima", "welfare"]
