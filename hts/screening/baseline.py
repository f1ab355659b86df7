"""What is usual for every series and period, by a rule that accidents hardly move.

    usual[t] = level[t // cycle] · shape[t mod cycle]

The level is the median of the nearest nine cycles' means. The shape comes from the cycles that are near that level.
"""

from functools import reduce
from typing import NamedTuple

import numpy as np

_NEAREST = 9
_ORDINARY = 1.5
"""A cycle more than this many times off its level says nothing of the shape."""
_CLIP = 3.0
_MOST_SURPRISE = 100
_CELLS_AT_ONCE = 2**17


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
    blocks = np.array_split(values, min(1 + values.size // _CELLS_AT_ONCE, len(values)))
    return Baseline(*map(np.concatenate, zip(*(_fit(each, cycle, counts) for each in blocks), strict=True)))


def _fit(values: np.ndarray, cycle: int, counts: bool) -> Baseline:
    series, periods = values.shape
    y = np.full((series, -(-periods // cycle), cycle), np.nan, np.float32)
    y.reshape(series, -1)[:, :periods] = values
    known, each_phase = (y >= 0).astype(np.float32), np.ones(cycle, np.float32)
    np.fmax(y, np.zeros_like(y[0]), out=y)
    seen = known @ each_phase
    means = y @ each_phase / np.where(2 * seen >= cycle, seen, np.nan)

    level = _level(means)
    ordinary = (level < np.float64(_ORDINARY) * means) & (means < np.float64(_ORDINARY) * level)
    ordinary[:, periods // cycle :] = False
    shape = _shape(y, known, level, ordinary)

    usual = level[..., None] * shape[:, None]
    misses = 2 * (np.sqrt(y) - np.sqrt(usual)) * known
    least = 1.0 if counts else 0.02 * np.sqrt(level.mean(axis=1, dtype=float)) + 1e-12
    spread = np.maximum(_spread(misses, (usual > 0) & (known > 0)), least)
    misses *= (1 / spread).astype(np.float32)[:, None, None]
    surprise = misses.clip(-_MOST_SURPRISE, _MOST_SURPRISE).astype(np.int8)
    return Baseline(level, shape, spread, surprise.reshape(series, -1)[:, :periods])


def _level(means: np.ndarray) -> np.ndarray:
    """(series, cycles) the median of the nearest nine `means` that are known."""
    known = means >= 0
    size, places = known.sum(axis=1, keepdims=True), np.arange(max(means.shape[1], _NEAREST))
    in_a_row = np.zeros((len(means), len(places)), np.float32)
    in_a_row[places < size] = means[known]
    # Extremes on either side in turn make up a short history to nine, and leave its median.
    beyond = places[:_NEAREST] - size
    in_a_row[:, :_NEAREST][(beyond >= 0) & (beyond % 2 == 0) & (size > 0)] = np.inf

    # The median of nine is that of three triples' highest low, middle middle and lowest high.
    lows, middles, highs = _ordered(*_every(1, in_a_row))
    highest_low, lowest_high = reduce(np.maximum, _every(3, lows)), reduce(np.minimum, _every(3, highs))
    medians = _ordered(highest_low, _ordered(*_every(3, middles))[1], lowest_high)[1]
    first = (known.cumsum(axis=1) - known - _NEAREST // 2).clip(0, np.maximum(size - _NEAREST, 0))
    return np.take_along_axis(medians, first, axis=1)


def _every(step: int, values: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The first, second and third of each triple of columns that lie `step` apart."""
    return values[:, : -2 * step], values[:, step:-step], values[:, 2 * step :]


def _ordered(a: np.ndarray, b: np.ndarray, c: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    low, high = np.minimum(a, b), np.maximum(a, b)
    return np.minimum(low, c), np.maximum(low, np.minimum(high, c)), np.maximum(high, c)


def _shape(y: np.ndarray, known: np.ndarray, level: np.ndarray, ordinary: np.ndarray) -> np.ndarray:
    """(series, cycle) each phase's events over its exposure, in the `ordinary` cycles."""
    weights = ordinary.astype(float)[:, None]
    rates = (weights @ y / np.maximum(weights * level[:, None] @ known, 1e-300))[:, 0]
    total = rates.sum(axis=1, keepdims=True)
    return np.divide(y.shape[2] * rates, total, out=np.ones_like(rates), where=total > 0).astype(np.float32)


def _spread(misses: np.ndarray, counted: np.ndarray) -> np.ndarray:
    """(series,) from the mean size of the `counted` misses, with the wild ones clipped."""
    sizes = (np.abs(misses) * counted).reshape(len(misses), -1)
    count, spread = np.maximum(counted.sum(axis=(1, 2)), 1), np.full(len(misses), np.inf)
    for _ in range(4):
        clipped = np.minimum(sizes, (_CLIP * spread).astype(np.float32)[:, None])
        spread = np.sqrt(np.pi / 2) * clipped.sum(axis=1) / count
    return spread
