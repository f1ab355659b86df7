"""How much counts vary from one period to the next at a known rate."""

import numpy as np

from hts.models.pooled.counts import Counts
from hts.models.spreading import runs_of

_LEAST_NOISE = 0.02
_CAPPINGS = 12
_SERIES_AT_ONCE = 128
_BUSY = 8
"""Series with fewer events a period are too often zero to be scaled toward their mean."""


def dispersion(y: np.ndarray, expected: np.ndarray, usual: np.ndarray) -> np.ndarray:
    """(series,) variance over mean from one period to the next, which slow changes of level do not touch.

    Given two neighbours' sum, a Poisson count is binomial. The estimate stays at `usual` unless the
    difference is more than noise.
    """
    pair, exposure = y[:, 1:] + y[:, :-1], expected[:, 1:] + expected[:, :-1]
    share = expected[:, 1:] / np.where(exposure > 0, exposure, 1)
    squares, binomial = (y[:, 1:] - pair * share) ** 2, pair * share * (1 - share)
    total = np.maximum(binomial.sum(axis=1, dtype=float), 1e-12)
    estimate = squares.sum(axis=1) / total
    # A wild value makes its own pair's variance large, which must not lift its cap.
    ordinary = np.minimum(
        binomial, (8 * total / np.maximum(np.count_nonzero(binomial, axis=1), 1)).astype(np.float32)[:, None]
    )
    for _ in range(_CAPPINGS):
        cap = 14 * np.maximum(estimate, usual).astype(np.float32)[:, None] * ordinary
        estimate, earlier = np.minimum(squares, cap).sum(axis=1) / total, estimate
        if (estimate >= 0.9 * earlier).all():
            break
    noise = 3 * usual**2 / np.maximum(((pair > 1) & (binomial > 0)).sum(axis=1), 1)
    return usual + (estimate - usual) * np.maximum(1 - noise / np.maximum((estimate - usual) ** 2, 1e-12), 0)


def without_spikes(y: np.ndarray, expected: np.ndarray, spread: np.ndarray) -> np.ndarray:
    """Each count capped at 3 times its neighbours' or the average, plus 10 times the series' dispersion, `spread`."""
    ratio = np.pad(np.divide(y, expected, out=np.ones_like(y), where=expected > 0), ((0, 0), (1, 1)))
    nearby = np.maximum(np.maximum(ratio[:, :-2], ratio[:, 2:]), 1)
    return np.minimum(y, 3 * nearby * expected + 10 * np.maximum(spread, 1).astype(np.float32)[:, None])


def counting_noise(counts: Counts, rate: np.ndarray) -> np.ndarray:
    """(bottom,) variance over mean at a known rate. Anything above Poisson's 1 belongs to the factors' shocks."""
    shown = [
        dispersion(counts.y[rows], rate[rows] * counts.seen[rows], np.ones(len(rows)))
        for rows in runs_of(np.arange(len(rate)), _SERIES_AT_ONCE)
    ]
    return np.clip(np.concatenate(shown), _LEAST_NOISE, 1)


def steadiness(y: np.ndarray, expected: np.ndarray, noise: np.ndarray) -> np.ndarray:
    """(series,) the share of the dispersion `noise` that a level's busy series show, taken together.

    It is below 1 where a series is steadier than its parts, as when capacity limits it.
    """
    size = expected.sum(axis=1, dtype=float)
    busy = (size >= _BUSY * np.count_nonzero(expected, axis=1)) & (noise > 0)
    if not busy.any():
        return np.ones(len(y))
    shown = np.average(dispersion(y[busy], expected[busy], noise[busy]) / noise[busy], weights=size[busy])
    return np.where(busy, np.clip(shown, 1e-3, 1), 1)
