"""What is usual for every series and period, by a rule that accidents hardly move.

    usual[t] = level[t // cycle] · shape[t mod cycle]

The level is the median of the nearest nine cycles' means. The shape comes from the cycles that are near that level.
"""

from typing import NamedTuple

import numpy as np
from numba import njit

_NEAREST = 9
_ORDINARY = 1.5
"""A cycle more than this many times off its level says nothing of the shape."""
_CLIP = 3.0
_MOST_SURPRISE = 100


class Baseline(NamedTuple):
    level: np.ndarray
    """(series, cycles)"""
    shape: np.ndarray
    """(series, cycle) with a mean of 1, and 0 where the series is shut."""
    spread: np.ndarray
    """(series,) the standard deviation of 2(√y - √usual), which is about 1 for Poisson counts, and no less."""
    surprise: np.ndarray
    """(series, time) int8, that miss in whole standard deviations; 0 where the value is unknown."""


def baseline(values: np.ndarray, cycle: int, counts: bool) -> Baseline:
    """`values` is (series, time) float32, with NaN for what is unknown."""
    series, periods = values.shape
    level, shape = np.empty((series, -(-periods // cycle)), np.float32), np.ones((series, cycle), np.float32)
    found = Baseline(level, shape, np.empty(series), np.empty(values.shape, np.int8))
    _fit(values, counts, *found)
    return found


@njit(cache=True, nogil=True, error_model="numpy")
def _fit(
    values: np.ndarray, counts: bool, level: np.ndarray, shape: np.ndarray, spread: np.ndarray, surprise: np.ndarray
) -> None:
    periods, cycles = values.shape[1], level.shape[1]
    means, known = np.empty(cycles, np.float32), np.empty(cycles + _NEAREST, np.float32)
    misses = np.empty(cycles * shape.shape[1], np.float32)
    for n in range(len(values)):
        _cycle_means(values[n], shape.shape[1], means)
        _level(means, known, level[n])
        _shape(values[n], means, level[n], shape[n])
        least = 1.0 if counts else 0.02 * np.sqrt(level[n].sum() / cycles) + 1e-12
        spread[n] = max(_spread(values[n], level[n], shape[n], misses), least)
        scale, most = np.float32(1 / spread[n]), np.float32(_MOST_SURPRISE)
        for t in range(periods):
            surprise[n, t] = min(max(misses[t] * scale, -most), most)


@njit(cache=True, nogil=True, error_model="numpy")
def _cycle_means(y: np.ndarray, cycle: int, means: np.ndarray) -> None:
    """NaN unless half of the cycle is known."""
    for block in range(len(means)):
        total, seen = np.float32(0), 0
        for value in y[block * cycle : (block + 1) * cycle]:
            total += value if value >= 0 else np.float32(0)
            seen += value >= 0
        means[block] = total / seen if 2 * seen >= cycle else np.nan


@njit(cache=True, nogil=True, error_model="numpy")
def _level(means: np.ndarray, known: np.ndarray, level: np.ndarray) -> None:
    size = 0
    for mean in means:
        known[size] = mean
        size += mean >= 0
    # Extremes on either side in turn make up a short history to nine, and leave its median.
    for at in range(size, _NEAREST):
        known[at] = 0 if (at - size) % 2 or not size else np.inf
    passed = 0
    for block in range(len(means)):
        first = max(min(passed - _NEAREST // 2, size - _NEAREST), 0)
        a, b, c = (
            _ordered(known[first], known[first + 1], known[first + 2]),
            _ordered(known[first + 3], known[first + 4], known[first + 5]),
            _ordered(known[first + 6], known[first + 7], known[first + 8]),
        )
        # The median of nine is that of three triples' highest low, middle middle and lowest high.
        level[block] = _ordered(max(a[0], b[0], c[0]), _ordered(a[1], b[1], c[1])[1], min(a[2], b[2], c[2]))[1]
        passed += means[block] >= 0


@njit(cache=True, nogil=True, fastmath=True)
def _ordered(a: float, b: float, c: float) -> tuple[float, float, float]:
    low, high = min(a, b), max(a, b)
    return min(low, c), max(low, min(high, c)), max(high, c)


@njit(cache=True, nogil=True, error_model="numpy")
def _shape(y: np.ndarray, means: np.ndarray, level: np.ndarray, shape: np.ndarray) -> None:
    cycle = len(shape)
    events, exposure = np.zeros(cycle), np.zeros(cycle)
    for block in range(len(y) // cycle):
        if level[block] / _ORDINARY < means[block] < level[block] * _ORDINARY:
            for phase, value in enumerate(y[block * cycle : (block + 1) * cycle]):
                if value >= 0:
                    events[phase] += value
                    exposure[phase] += level[block]
    total = 0.0
    for phase in range(cycle):
        events[phase] /= max(exposure[phase], 1e-300)
        total += events[phase]
    if total > 0:
        for phase in range(cycle):
            shape[phase] = cycle * events[phase] / total


@njit(cache=True, nogil=True, error_model="numpy", fastmath={"reassoc", "nsz"})
def _spread(y: np.ndarray, level: np.ndarray, shape: np.ndarray, misses: np.ndarray) -> float:
    """Fills in the `misses` too. A period in which nothing is usual has one, but no part in the spread."""
    cycle, count, zero = len(shape), 0, np.float32(0)
    for block in range(len(level)):
        usual = misses[block * cycle : (block + 1) * cycle]
        for phase in range(cycle):
            usual[phase] = level[block] * shape[phase]
    sizes = np.empty(len(y), np.float32)
    for t in range(len(y)):
        counted = (misses[t] > 0) & (y[t] >= 0)
        miss = np.float32(2) * (np.sqrt(y[t]) - np.sqrt(misses[t]))
        misses[t], sizes[t] = miss if y[t] >= 0 else zero, abs(miss) if counted else zero
        count += counted
    spread = np.inf
    for _ in range(4):
        total, clip = zero, np.float32(_CLIP * spread)
        for t in range(len(y)):
            total += min(sizes[t], clip)
        spread = np.sqrt(np.pi / 2) * total / max(count, 1)
    return spread
