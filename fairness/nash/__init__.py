"""Exact maximum Nash welfare: first the most agents with positive value, then the largest product."""

from fairness.nash.optima import optima, welfare

__all__ = ["optima", "welfare"]
