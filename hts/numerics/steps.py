"""The step function that best explains each series of counts, by Viterbi's algorithm over a grid of levels."""

import numpy as np
from numba import njit

LEVELS = 0.5 * np.sinh(np.linspace(-3, 3, 48))
"""Log levels from −5 to 5: 6% apart near zero, and wider apart far from it."""


@njit(cache=True, nogil=True)
def step_levels(y: np.ndarray, expected: np.ndarray, noise: np.ndarray, step_cost: float) -> np.ndarray:
    """The (series, time) log levels a that minimise Σ (expected · eᵃ − y a) / noise + `step_cost` for each step."""
    series, periods = y.shape
    levels, rates = np.empty((series, periods), np.float32), np.exp(LEVELS)
    stepped, cheapest = np.empty((periods, len(LEVELS)), np.bool_), np.empty(periods, np.int64)
    for n in range(series):
        cost, least = np.zeros(len(LEVELS)), 0.0
        for t in range(periods):
            exposure, count, fresh = expected[n, t] / noise[n], y[n, t] / noise[n], least + step_cost
            for k in range(len(LEVELS)):
                stepped[t, k] = fresh < cost[k]
                cost[k] = min(cost[k], fresh) + exposure * rates[k] - count * LEVELS[k]
            cheapest[t] = cost.argmin()
            least = cost[cheapest[t]]
        k = cheapest[-1]
        for t in range(periods - 1, -1, -1):
            levels[n, t] = LEVELS[k]
            if stepped[t, k]:
                k = cheapest[t - 1]
    return levels
