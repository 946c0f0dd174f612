"""Randomness in the user's code: each case has a seed, and so a finding repeats."""

from __future__ import annotations

import random
import secrets
import sys
from functools import cache


def reseed(seed: int) -> None:
    """The global generators of `random` and numpy."""
    random.seed(seed)
    if numpy_random := sys.modules.get("numpy.random"):
        numpy_random.seed(seed % 2**32)


def _next_draws() -> tuple[float, float]:
    numpy_random = sys.modules.get("numpy.random")
    return random.random(), numpy_random.random() if numpy_random else 0.0


@cache
def _first_draws(with_numpy: bool) -> tuple[float, float]:
    reseed(0)
    return _next_draws()


def drawn_since_zero() -> bool:
    """Whether anything has been drawn since `reseed(0)`. Asking uses up a draw."""
    return _next_draws() != _first_draws("numpy.random" in sys.modules)


def capture_new_generators(uses_numpy: bool) -> None:
    """Let `Random()` and `default_rng()` follow the case's seed too. Only for a process of the user's code alone."""
    seed = random.Random.seed

    def seeded(generator: random.Random, a: int | None = None, version: int = 2) -> None:
        seed(generator, random.getrandbits(64) if a is None else a, version)

    random.Random.seed = seeded  # type: ignore[method-assign, assignment]
    vars(secrets)["randbits"] = random.getrandbits  # numpy's source of entropy, which it looks up when it is imported
    if uses_numpy:  # an import during the first call would escape that call's seed
        import numpy.random.bit_generator

        vars(numpy.random.bit_generator)["randbits"] = random.getrandbits
