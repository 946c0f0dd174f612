"""Minimising, storing and replaying counterexamples."""

from counterexamples.folders import Archive
from counterexamples.record import Counterexample, read_counterexample
from counterexamples.replaying import Replay, replay
from counterexamples.shrinking import minimize

__all__ = ["Archive", "Counterexample", "Replay", "minimize", "read_counterexample", "replay"]
