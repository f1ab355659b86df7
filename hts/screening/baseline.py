"""What is usual for every series and period, by a rule that accidents hardly move.

    usual[t] = level[t] · shape[t mod cycle]

The level is the median of the nearest nine cycles' means. The shape comes from the cycles that are near that level.
"""

from typing import NamedTuple

import numpy as np
from numba import njit

_NEAREST = 9
_ORDINARY = 1.5
"""A cycle more than this many times off its level says nothing of the shape."""
_CLIP = 3.0


class Baseline(NamedTuple):
    level: np.ndarray
    """(series, time)"""
    shape: np.ndarray
    """(series, cycle) with a mean of 1, and 0 where the series is shut."""
    spread: np.ndarray
    """(series,) the standard deviation of 2(√y - √usual), which is about 1 for Poisson counts."""


def baseline(values: np.ndarray, cycle: int) -> Baseline:
    """`values` is (series, time), with NaN for what is unknown."""
    found = Baseline(np.empty_like(values), np.empty((len(values), cycle), values.dtype), np.empty(len(values)))
    _fit(values, *found)
    return found


@njit(cache=True, nogil=True, error_model="numpy")
def _fit(values: np.ndarray, level: np.ndarray, shape: np.ndarray, spread: np.ndarray) -> None:
    for n in range(len(values)):
        shape[n] = 1
        _level(values[n], shape[n], level[n])
        _shape(values[n], level[n], shape[n])
        spread[n] = _spread(values[n], level[n], shape[n])


@njit(cache=True, nogil=True, error_model="numpy")
def _cycle_mean(y: np.ndarray, shape: np.ndarray, start: int) -> float:
    """NaN unless half of the cycle is known."""
    total = weight = 0.0
    for phase in range(min(len(shape), len(y) - start)):
        if not np.isnan(y[start + phase]):
            total, weight = total + y[start + phase], weight + shape[phase]
    return total / weight if 2 * weight >= len(shape) else np.nan


@njit(cache=True, nogil=True, error_model="numpy")
def _level(y: np.ndarray, shape: np.ndarray, level: np.ndarray) -> None:
    cycle = len(shape)
    means = np.array([_cycle_mean(y, shape, start) for start in range(0, len(y), cycle)])
    known = means[~np.isnan(means)]
    width, passed, window = min(_NEAREST, len(known)), 0, np.zeros(_NEAREST)
    for block in range(len(means)):
        first = min(max(passed - width // 2, 0), len(known) - width)
        for size in range(width):
            at = size
            while at > 0 and window[at - 1] > known[first + size]:
                window[at] = window[at - 1]
                at -= 1
            window[at] = known[first + size]
        level[block * cycle : (block + 1) * cycle] = window[width // 2]
        passed += not np.isnan(means[block])


@njit(cache=True, nogil=True, error_model="numpy")
def _shape(y: np.ndarray, level: np.ndarray, shape: np.ndarray) -> None:
    cycle = len(shape)
    events, exposure = np.zeros(cycle), np.zeros(cycle)
    for start in range(0, len(y) - cycle + 1, cycle):
        if level[start] / _ORDINARY < _cycle_mean(y, shape, start) < level[start] * _ORDINARY:
            for phase in range(cycle):
                if not np.isnan(y[start + phase]):
                    events[phase] += y[start + phase]
                    exposure[phase] += level[start]
    if events.sum() > 0:
        for phase in range(cycle):
            shape[phase] = events[phase] / exposure[phase] if exposure[phase] > 0 else 0.0
        shape /= shape.mean()


@njit(cache=True, nogil=True, error_model="numpy")
def _spread(y: np.ndarray, level: np.ndarray, shape: np.ndarray) -> float:
    misses, count, phase = np.empty(len(y)), 0, 0
    for t in range(len(y)):
        usual = level[t] * shape[phase]
        if usual > 0 and y[t] >= 0:
            misses[count] = 2 * abs(np.sqrt(y[t]) - np.sqrt(usual))
            count += 1
        phase = phase + 1 if phase + 1 < len(shape) else 0
    spread = np.inf
    for _ in range(4):
        total = 0.0
        for miss in misses[:count]:
            total += min(miss, _CLIP * spread)
        spread = np.sqrt(np.pi / 2) * total / max(count, 1)
    return spread
