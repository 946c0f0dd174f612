"""Counting a case once, however many shards draw it."""

from __future__ import annotations

import base64
import zlib
from dataclasses import dataclass, field
from typing import NamedTuple

from strategies.case import Case

# 128 KB a claim. Up to some 50,000 cases hardly any is mistaken for a repeat.
_BITS_LOG = 20
_PROBES = 3


class Mark(NamedTuple):
    """What became of one case."""

    hit: bool = False
    excuse: str | None = None
    stopped: bool = False


def key_of(case: Case) -> int:
    """The same in every process, since it hashes only numbers."""
    instance = case.instance
    numbers = instance.costs, instance.budgets, instance.values, tuple(value for _, value in case.parameters)
    return hash((numbers, case.bundles or ()))


@dataclass
class Seen:
    """A Bloom filter. It may take a new case for a repeat, so a count is never too high."""

    bits: bytearray = field(default_factory=lambda: bytearray(1 << _BITS_LOG - 3))

    def add(self, key: int) -> bool:
        """Whether it is new."""
        new = False
        for _ in range(_PROBES):
            key, position = divmod(key, 1 << _BITS_LOG)
            byte, bit = position >> 3, 1 << (position & 7)
            new = new or not self.bits[byte] & bit
            self.bits[byte] |= bit
        return new

    def to_text(self) -> str:
        return base64.b64encode(zlib.compress(self.bits, 1)).decode()

    @classmethod
    def from_text(cls, text: str) -> Seen:
        size = len(cls().bits)
        try:
            bits = zlib.decompressobj().decompress(base64.b64decode(text), size + 1)
        except zlib.error as error:
            raise ValueError(f"seen: {error}") from None
        if len(bits) != size:
            raise ValueError("seen: it has the wrong length")
        return cls(bytearray(bits))
