"""Subset tables: one entry per bundle, for a whole array of rows at once."""

from __future__ import annotations

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Table: TypeAlias = NDArray[Any]


def exact_dtype(largest: int) -> type:
    """int64 when no result can exceed `largest` and that fits; otherwise Python's own integers."""
    return np.int64 if largest < 2**63 else object


def subset_sums(rows: Table) -> Table:
    """For rows of m numbers along the last axis, the 2**m sums, indexed by bit mask."""
    goods = rows.shape[-1]
    sums = np.zeros((*rows.shape[:-1], 1 << goods), dtype=rows.dtype)
    for good in range(goods):
        np.add(sums[..., : 1 << good], rows[..., good, None], out=sums[..., 1 << good : 2 << good])
    return sums


def subset_maxima(table: Table) -> Table:
    """For each bit mask along the last axis, the largest entry among its subsets."""
    best = table.copy()
    for good in range(table.shape[-1].bit_length() - 1):
        if good < 3:  # short inner runs are slow in numpy: stride over them instead
            flat = best.reshape(-1, 2 << good)
            for low in range(1 << good):
                np.maximum(flat[:, low + (1 << good)], flat[:, low], out=flat[:, low + (1 << good)])
        else:
            halves = best.reshape(-1, 2, 1 << good)
            np.maximum(halves[:, 1], halves[:, 0], out=halves[:, 1])
    return best
