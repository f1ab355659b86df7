"""Scores of many series' paths together. `paths` is (series, samples); `actual` has no NaN."""

from functools import lru_cache

import numpy as np
from numba import njit

SHIFTS = 8
PAIRS = 200


def squared_distances(actual: np.ndarray, paths: np.ndarray, shifts: int = SHIFTS) -> np.ndarray:
    """(1 + shifts, samples) each path's squared distance to `actual`, then to the paths some places on.

    These add over series. With as many shifts as samples, every pair of paths is used.
    """
    samples = paths.shape[1]
    offsets = ((np.arange(min(shifts, samples)) + 0.5) * samples / min(shifts, samples)).astype(np.int64)
    return _squared_distances(actual.astype(paths.dtype), np.ascontiguousarray(paths), offsets)


def energy_score(squared: np.ndarray) -> float:
    """E‖X - y‖ - ½E‖X - X'‖, from `squared_distances`."""
    distances = np.sqrt(squared, dtype=float)
    return float(distances[0].mean() - distances[1:].mean() / 2)


@lru_cache(maxsize=1024)
def choose_pairs(series: int, most: int = PAIRS) -> np.ndarray:
    """(2, pairs) every pair of series, or a fixed random sample if there are more than `most`."""
    if series * (series - 1) // 2 <= most:
        return np.array(np.triu_indices(series, 1))
    rng = np.random.default_rng(series)
    first = rng.integers(series, size=most)
    return np.array([first, (first + rng.integers(1, series, size=most)) % series])


def variogram_score(actual: np.ndarray, paths: np.ndarray, pairs: np.ndarray) -> float:
    """The mean over `pairs` of (|y_i - y_j|^½ - E|X_i - X_j|^½)²; NaN if there is no pair."""
    if not pairs.size:
        return np.nan
    first, second = pairs
    differences = paths[first] - paths[second]
    expected = np.sqrt(np.abs(differences, out=differences), out=differences).mean(axis=1)
    return float(((np.sqrt(np.abs(actual[first] - actual[second])) - expected) ** 2).mean())


@njit(cache=True, nogil=True, fastmath=True)
def _squared_distances(actual: np.ndarray, paths: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    samples = paths.shape[1]
    totals, twice = np.zeros((1 + len(offsets), samples), paths.dtype), np.empty(2 * samples, paths.dtype)
    for row in range(len(paths)):
        x, total = paths[row], totals[0]
        for i in range(samples):
            twice[i] = twice[samples + i] = x[i]
            total[i] += (x[i] - actual[row]) ** 2
        for k in range(len(offsets)):
            other, total = twice[offsets[k] :], totals[k + 1]
            for i in range(samples):
                total[i] += (x[i] - other[i]) ** 2
    return totals
