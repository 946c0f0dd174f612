"""The counted oracle, for goods in kinds. Inside it a bundle is a number for each kind."""

from fairness.backends.counted.oracle import CountedOracle

__all__ = ["CountedOracle"]
