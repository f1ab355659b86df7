"""How well a series follows its own drifting level, if its records were scaled by some supposed accident.

    y[t] ≈ factor[t] · shape[t] · exp(level[t] + white[t]),    level[t] = level[t−1] + N(0, drift)

Errors are on the scale of square roots, and Student-t, so that a real storm or change of level is dear but possible.
"""

from typing import NamedTuple

import numpy as np
from numba import njit

from hts.numerics.features import MEDIAN_SQUARE
from hts.screening.panel import Panel

_FREEDOM = 5.0
_LEARNED_FROM = 365


class Followed(NamedTuple):
    log_likelihood: np.ndarray
    """(accidents,)"""
    expected: np.ndarray
    """(accidents, periods) each period's true demand, as the earlier ones foretell it."""


def follow(panel: Panel, series: int, periods: np.ndarray, factors: np.ndarray, factor_error: float = 0.0) -> Followed:
    """`factors` is (accidents, periods), and each may be out by a share `factor_error` of its log."""
    values, shape = (
        panel.values[series, periods].astype(float),
        panel.shape[series, periods % panel.cycle].astype(float),
    )
    unit = 1.0 if panel.counts else panel.spread[series] ** 2 / 4
    found = Followed(np.zeros(len(factors)), np.empty(factors.shape))
    white, drift = _variances(panel, series, periods, unit)
    _filter(values / unit, shape / unit, factors, (factor_error * np.log(factors)) ** 2 + white, drift, *found)
    return found


def _variances(panel: Panel, series: int, followed: np.ndarray, unit: float) -> tuple[float, float]:
    """`white` and `drift`. The log's step over h periods has variance 2·white + h·drift, beyond Poisson's."""
    periods = panel.open_periods(
        series, min(followed[0], followed[-1] - _LEARNED_FROM), max(followed[-1] + 1, _LEARNED_FROM)
    )
    counts = panel.values[series, periods] / unit + 0.5
    logs, far = np.log(counts / panel.shape[series, periods % panel.cycle]), min(max(panel.cycle, 4), len(periods) - 1)
    short, long = (np.median((logs[h:] - logs[:-h]) ** 2) / MEDIAN_SQUARE for h in (1, far))
    drift = max((long - short) / max(far - 1, 1), short / 100, 1e-6)
    return max((short - drift) / 2 - 1 / np.median(counts), short / 8), drift


@njit(cache=True, nogil=True, error_model="numpy")
def _filter(
    y: np.ndarray,
    shape: np.ndarray,
    factors: np.ndarray,
    white: np.ndarray,
    drift: float,
    log_likelihood: np.ndarray,
    expected: np.ndarray,
) -> None:
    for n in range(len(factors)):
        level, level_variance = np.log((y[0] + 0.5) / (shape[0] * factors[n, 0])), 1.0
        for t in range(len(y)):
            expected[n, t] = shape[t] * np.exp(level)
            mean = factors[n, t] * expected[n, t]
            # Thinned counts are still Poisson, but doubled ones have twice the variance.
            variance = max(factors[n, t], 1.0) + mean * (level_variance + white[n, t])
            miss = 2 * (np.sqrt(y[t] + 0.25) - np.sqrt(mean + 0.25))
            excess = 1 + miss**2 / (_FREEDOM * variance)
            log_likelihood[n] -= (np.log(variance) + (_FREEDOM + 1) * np.log(excess)) / 2
            step, gain = np.log((y[t] + 0.5) / (mean + 0.5)), level_variance * mean / (variance * excess)
            level += gain * step
            # A wild miss may be a new level, which the next period will show.
            level_variance = level_variance * (1 - gain) + drift + (1 - 1 / excess) ** 4 * min(step**2, 1.0)
