"""The dual simplex method, for programmes so small that a solver library would spend longer setting them up."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

_TOLERANCE = 1e-7
# Per variable. A degenerate programme may cycle, and is then given up.
_PIVOTS = 8


def minimise(costs: Floats, rows: Floats, bounds: Floats) -> Floats | None:
    """The x ≥ 0 of least cost with `rows` · x ≥ `bounds`, in floats; None if none is found. No cost is negative.

    >>> minimise(np.array([1.0, 3.0]), np.array([[1.0, 1.0], [-1.0, 2.0]]), np.array([3.0, 0.0]))
    array([2., 1.])
    """
    count = len(costs)
    # Each line gives one quantity in terms of the non-basic ones: the cost, each variable, each constraint's surplus.
    table = np.zeros((1 + count + len(rows), count + 1))
    table[:, :count] = np.vstack([costs, np.eye(count), rows])
    table[1 + count :, count] = -bounds
    levels, prices = table[1:, count], table[0, :count]
    for _ in range(_PIVOTS * count + 1):
        lowest = int(levels.argmin())
        if levels[lowest] > -100 * _TOLERANCE:
            return np.maximum(levels[:count], 0)
        line = table[1 + lowest].copy()
        helpful = np.flatnonzero(line[:count] > _TOLERANCE)
        if not len(helpful):
            return None
        entering = helpful[(prices[helpful] / line[helpful]).argmin()]
        column = table[:, entering] / line[entering]
        table -= column[:, None] * line
        table[:, entering] = column
    return None
