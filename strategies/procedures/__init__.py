"""Builders planned around the paths of the procedures in `fairness.procedures`."""
