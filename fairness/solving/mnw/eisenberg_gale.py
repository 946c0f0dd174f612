"""The Eisenberg–Gale programme with budgets: prices for divisible goods, a start on which no proof rests.

Each agent has a rate λ for value and a rate μ for her budget, and bids λ·v − μ·c/B for each good.
The rates minimise a convex function, in which the highest bid is smoothed so that Newton's method works.
"""

from __future__ import annotations

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from fairness.solving.progress import Deadline

Floats: TypeAlias = NDArray[np.float64]


def divisible_prices(logs: Floats, shares: Floats, deadline: Deadline, rounds: int) -> tuple[Floats, Floats]:
    """Prices, and the logarithm of each agent's value. `shares` are the costs as parts of each budget."""
    rates, bids, _ = equilibrium(logs, shares, deadline, rounds)
    bids = np.sort(np.vstack([bids, np.zeros((2, logs.shape[1]))]), axis=0)
    # Any price between the two best bids clears the market.
    return (bids[-1] + bids[-2]) / 2, logs.max(axis=1) - np.log(rates[0])


def equilibrium(logs: Floats, shares: Floats, deadline: Deadline, rounds: int) -> tuple[Floats, Floats, Floats]:
    """The rates, with her best good as each agent's unit of value; the bids; and who gets what part of each good."""
    agents, goods = logs.shape
    tops = logs.max(axis=1)
    wanted = np.isfinite(logs)
    # slopes[0] and slopes[1] are how each bid moves with λ and with μ.
    slopes = np.where(wanted, [np.exp(np.maximum(logs - tops[:, None], -20)), -shares], 0)
    rates = np.array([agents / (agents + slopes[0].sum(axis=1)), np.full(agents, 0.5)])
    for blur in agents / goods * 0.25 ** np.arange(1, rounds + 1):
        for _ in range(12):
            if deadline.passed or (better := _newton_step(slopes, wanted, rates, blur)) is None:
                break
            rates = better
    return rates, _bids(slopes, wanted, rates), _smoothed(slopes, wanted, rates, blur)[1]


def _bids(slopes: Floats, wanted: NDArray[np.bool_], rates: Floats) -> Floats:
    return np.where(wanted, (slopes * rates[:, :, None]).sum(axis=0), -np.inf)


def _smoothed(slopes: Floats, wanted: NDArray[np.bool_], rates: Floats, blur: float) -> tuple[float, Floats]:
    """The function to minimise, and the part of each good that each agent gets."""
    bids = _bids(slopes, wanted, rates) / blur
    top = np.maximum(bids.max(axis=0), 0)
    parts = np.exp(bids - top)
    total = parts.sum(axis=0) + np.exp(-top)
    height = blur * (top + np.log(total)).sum() + rates[1].sum() - np.log(rates[0]).sum()
    return float(height - blur * np.log(rates[1]).sum()), parts / total


def _newton_step(slopes: Floats, wanted: NDArray[np.bool_], rates: Floats, blur: float) -> Floats | None:
    """Better rates, or None when these are good enough."""
    agents = np.arange(rates.shape[1])
    height, parts = _smoothed(slopes, wanted, rates, blur)
    pulls, barrier = slopes * parts, np.array([[1.0], [blur]])
    gradient = (pulls.sum(axis=2) + np.array([[0.0], [1.0]]) - barrier / rates).ravel()
    flat = pulls.reshape(rates.size, -1)
    hessian = -(flat @ flat.T).reshape(*rates.shape, *rates.shape)
    hessian[:, agents, :, agents] += np.einsum("aig,big->iab", pulls, slopes)
    square = hessian.reshape(rates.size, -1) / blur + np.diag((barrier / rates**2).ravel())
    try:
        step = np.linalg.solve(square, -gradient).reshape(rates.shape)
    except np.linalg.LinAlgError:
        return None
    if not -gradient @ step.ravel() > blur / 50:
        return None
    for length in 0.5 ** np.arange(20):
        trial: Floats = rates + length * step
        if (trial > 0).all() and _smoothed(slopes, wanted, trial, blur)[0] < height:
            return trial
    return None
