"""Is a difference in scores real? Loading `scipy.stats` would take longer than all of this, so it goes without."""

from functools import cache

import numpy as np
from scipy.special import ndtr, stdtr


def mean_ranks(scores: np.ndarray, confidence: float = 0.95) -> tuple[np.ndarray, float]:
    """Each method's mean rank over the series of (methods, series) `scores`, and an interval's half-width.

    Two methods differ by Nemenyi's test if their intervals do not overlap.
    """
    methods, series = scores.shape
    half_width = _studentised_range(confidence, methods) / 2 * np.sqrt(methods * (methods + 1) / (12 * series))
    ranks = [(scores < own).sum(axis=0) + ((scores == own).sum(axis=0) + 1) / 2 for own in scores]
    return np.mean(ranks, axis=1), float(half_width)


@cache
def _studentised_range(confidence: float, groups: int) -> float:
    """The quantile of the range of k normals: P(range ≤ w) = k ∫ φ(z) (Φ(z + w) − Φ(z))^(k − 1) dz."""
    if groups < 2:
        return np.nan
    z, low, high = np.linspace(-9, 9, 361), 0.0, 16.0
    weights = np.exp(-(z**2) / 2)
    while high - low > 1e-12:
        width = (low + high) / 2
        chance = groups * np.average((ndtr(z + width) - ndtr(z)) ** (groups - 1), weights=weights)
        low, high = (width, high) if chance < confidence else (low, width)
    return high


def paired_test(differences: np.ndarray, overlap: int) -> tuple[float, float]:
    """The standard error and two-sided p-value for the mean of per-fold score `differences`.

    Folds up to `overlap` apart share dates, so their autocovariances count: this is the Diebold-Mariano
    test with Harvey, Leybourne and Newbold's small-sample correction. With too few folds both are NaN.
    """
    folds, span = len(differences), overlap + 1
    if folds < max(2 * span, 3) or not np.ptp(differences) > 0:
        return np.nan, np.nan
    centred = differences - differences.mean()
    autocovariances = np.correlate(centred, centred, "full")[folds - 1 :][:span] / folds
    # Overlap cannot make folds more informative, so a negative sum is taken for noise.
    variance = autocovariances[0] + 2 * max(autocovariances[1:].sum(), 0)
    error = np.sqrt(variance / (folds + 1 - 2 * span + span * (span - 1) / folds))
    return float(error), float(2 * stdtr(folds - 1, -abs(differences.mean()) / error))
