"""How long jobs last. S is gamma with a given mean and spread, so a spread of 1 is the exponential."""

from functools import cache

import numpy as np
from scipy.special import gammainc, gammaincc, gammaincinv

SLICES = 1024
_LEAST_SPREAD = 0.01


def _shape(spread: np.ndarray | float) -> np.ndarray:
    return np.maximum(spread, _LEAST_SPREAD) ** -2.0


@cache
def slices(spread: float) -> np.ndarray:
    """The mean of S within each of its equally likely slices, for E[S] = 1. To pick one is to draw a length."""
    shape = _shape(spread)
    edges = gammaincinv(shape, np.linspace(0, 1, SLICES + 1))
    return SLICES * np.diff(gammainc(shape + 1, edges))


def reach(duration: np.ndarray, spread: np.ndarray) -> int:
    """The hours after which all but a thousandth of any hour's work is done."""
    shape = _shape(spread.max())
    return int(np.ceil(duration.max() * gammaincinv(shape + 1, 0.999) / shape)) + 1


def carry_over(duration: np.ndarray, spread: np.ndarray, lags: int) -> np.ndarray:
    """(kinds, lags): the time gⱼ that a job which comes at a random moment of an hour takes up j hours on.

    With H(x) = E[(S − x)₊²] / 2, g₀ = E[S] − H(0) + H(1) and gⱼ = H(j − 1) − 2 H(j) + H(j + 1). They add up to E[S].
    """
    mean, shape, x = duration[:, None], _shape(spread)[:, None], np.arange(lags + 1.0)
    beyond = [gammaincc(shape + power, x * shape / mean) for power in range(3)]
    h = (mean**2 * (1 + 1 / shape) * beyond[2] - 2 * x * mean * beyond[1] + x**2 * beyond[0]) / 2
    return np.maximum(np.column_stack([duration - h[:, 0] + h[:, 1], np.diff(h, 2)]), 0)
