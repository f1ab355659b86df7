"""Scores of many series' paths together. `paths` is (series, samples); `actual` has no NaN."""

from functools import lru_cache

import numpy as np
from numba import njit

SHIFTS = 4
PAIRS = 200


def squared_distances(actual: np.ndarray, paths: np.ndarray, shifts: int = SHIFTS) -> np.ndarray:
    """(1 + shifts, samples) each path's squared distance to `actual`, then to the paths some places on.

    These add over series. With as many shifts as samples, every pair of paths is used.
    """
    offsets = _offsets(paths.shape[1], min(shifts, paths.shape[1]))
    return _squared_distances(actual.astype(paths.dtype), np.ascontiguousarray(paths), offsets)


@lru_cache
def _offsets(samples: int, shifts: int) -> np.ndarray:
    """Going k places on pairs the same paths as going k back. These and their opposites are evenly spread."""
    return ((np.arange(shifts) + 0.25) * samples / shifts).astype(np.int64)


def energy_score(squared: np.ndarray) -> np.ndarray:
    """E‖X - y‖ - ½E‖X - X'‖, from `squared_distances` or a stack of them."""
    distances = np.sqrt(squared).mean(axis=-1).astype(float)
    return distances[..., 0] - distances[..., 1:].mean(axis=-1) / 2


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
    return _variogram(actual.astype(float), np.ascontiguousarray(paths), pairs) if pairs.size else np.nan


@njit(cache=True, nogil=True, fastmath={"reassoc"})
def _variogram(actual: np.ndarray, paths: np.ndarray, pairs: np.ndarray) -> float:
    score = 0.0
    for pair in range(pairs.shape[1]):
        first, second = pairs[0, pair], pairs[1, pair]
        one, other, total = paths[first], paths[second], paths.dtype.type(0)
        for i in range(len(one)):
            total += np.sqrt(abs(one[i] - other[i]))
        score += (np.sqrt(abs(actual[first] - actual[second])) - total / len(one)) ** 2
    return score / pairs.shape[1]


@njit(cache=True, nogil=True, fastmath=True)
def _squared_distances(actual: np.ndarray, paths: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    """Rows of errors are taken four at a time, which spares most of the passes over the totals."""
    samples = paths.shape[1]
    totals, twice = np.zeros((1 + len(offsets), samples), paths.dtype), np.empty((4, 2 * samples), paths.dtype)
    for first in range(0, len(paths), 4):
        twice[len(paths) - first :] = 0
        for row in range(first, min(first + 4, len(paths))):
            x, y = paths[row], actual[row]
            for errors in (twice[row - first], twice[row - first, samples:]):
                for i in range(samples):
                    errors[i] = x[i] - y
        a, b, c, d, total = twice[0], twice[1], twice[2], twice[3], totals[0]
        for i in range(samples):
            total[i] += a[i] ** 2 + b[i] ** 2 + c[i] ** 2 + d[i] ** 2
        for k, offset in enumerate(offsets):
            p, q, r, s, total = a[offset:], b[offset:], c[offset:], d[offset:], totals[k + 1]
            for i in range(samples):
                total[i] += (a[i] - p[i]) ** 2 + (b[i] - q[i]) ** 2 + (c[i] - r[i]) ** 2 + (d[i] - s[i]) ** 2
    return totals
