"""How unlikely it is that the last few counts are as low as they are, under any detector's forecasts."""

import numpy as np
from scipy.special import betainc, log_ndtr

from hts.monitoring.signal import Signal, in_batches, trailing_sums

_WORTH_SCORING = 1.5
"""A sum fewer standard deviations than this below its forecast scores zero."""
_WINDOW_COST = 3.0
_SHARED = 0.7
"""Of the variance beyond Poisson's, the share that neighbouring periods have in common."""


def fall_signal(observed: np.ndarray, signal: Signal, windows: tuple[int, ...], counts: bool) -> Signal:
    """The score is -log P(Y ≤ y) for one period, or for the sum over a window if that is clearly more surprising.

    Counts are negative binomial, and other values normal.
    """

    def of_rows(rows: slice) -> Signal:
        return _falls(observed[rows], signal.expected[rows], signal.variance[rows], (1, *windows), counts)

    return in_batches(of_rows, *observed.shape)


def _falls(
    observed: np.ndarray, expected: np.ndarray, variance: np.ndarray, lengths: tuple[int, ...], counts: bool
) -> Signal:
    seen = ~np.isnan(observed + expected + variance)
    y, mean, noise = (np.where(seen, np.maximum(each, 0), 0) for each in (observed, expected, variance))
    shock = np.sqrt(np.maximum(noise - counts * mean, 0))
    score, window = np.zeros(y.shape), np.ones(y.shape, np.int8)
    sums = (trailing_sums(each, lengths) for each in (y, mean, shock, shock**2))
    for length, total, usual, together, apart in zip(lengths, *sums, strict=True):
        excess = np.maximum(_SHARED * together**2 + (1 - _SHARED) * apart, 1e-9 * usual**2)
        found = _lower_surprise(total, usual, excess, counts) - _WINDOW_COST * (length > 1)
        score, window = np.maximum(score, found), np.where(found > score, np.int8(length), window)
    # A fall that is over should not go on alarming while it is still in the window.
    still_low = y < mean - 0.5 * np.sqrt(noise)
    return Signal(expected, variance, np.where(seen, score * still_low, np.nan), window)


def _lower_surprise(total: np.ndarray, mean: np.ndarray, excess: np.ndarray, counts: bool) -> np.ndarray:
    """`excess` is the variance beyond that of Poisson counts."""
    score, spread = np.zeros(total.shape), np.sqrt(np.maximum(counts * mean + excess, 0))
    low = (mean - total > _WORTH_SCORING * spread) & (mean > 0)
    total, mean, excess = total[low], mean[low], excess[low]
    if counts:
        score[low] = -np.log(np.maximum(betainc(mean**2 / excess, total + 1, mean / (mean + excess)), 1e-300))
    else:
        score[low] = -log_ndtr((total - mean) / spread[low])
    return score
