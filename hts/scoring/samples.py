"""Scores and summaries of samples that are already sorted along their last axis."""

import numpy as np
from numba import njit

QUANTILES = {
    "q025": 0.025,
    "q05": 0.05,
    "q10": 0.1,
    "q25": 0.25,
    "q50": 0.5,
    "q75": 0.75,
    "q90": 0.9,
    "q95": 0.95,
    "q975": 0.975,
}
HUB_LEVELS = np.array([0.01, 0.025, *np.arange(1, 20) / 20, 0.975, 0.99])
"""The 23 quantiles that forecast hubs take. They include the `QUANTILES`."""


def quantiles(ordered: np.ndarray, probabilities: np.ndarray) -> np.ndarray:
    """(..., probabilities) the least sample with at least that share at or below it; whole for counts."""
    ranks = np.ceil(np.asarray(probabilities) * ordered.shape[-1] - 1e-9).astype(int)
    return ordered[..., np.maximum(ranks - 1, 0)]


@njit(cache=True, nogil=True, fastmath={"reassoc", "contract"})
def crps(actual: np.ndarray, ordered: np.ndarray) -> np.ndarray:
    """The exact CRPS of each row's empirical distribution: E|X - y| - ½E|X - X'|."""
    size = ordered.shape[1]
    scores = np.empty(len(actual))
    for row in range(len(actual)):
        total = 0.0
        for i in range(size):
            error = np.float64(ordered[row, i]) - actual[row]
            total += abs(error) * size - (2 * i + 1 - size) * error
        scores[row] = total / size**2
    return scores


def rank_interval(actual: np.ndarray, samples: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The ends of the interval in (0, 1) on which the observation's randomised rank is uniform.

    Ties make it wide. If the forecast is right, the randomised rank is uniform, for counts too.
    """
    below, at_most = (np.count_nonzero(less(samples, actual[..., None]), axis=-1) for less in (np.less, np.less_equal))
    return interval_of_counts(actual, below, at_most, samples.shape[-1])


def interval_of_counts(
    actual: np.ndarray, below: np.ndarray, at_most: np.ndarray, samples: int
) -> tuple[np.ndarray, np.ndarray]:
    """`rank_interval`, from how many of the samples lie below the observation, and how many not above it."""
    missing = np.where(np.isnan(actual), np.nan, 0)
    return below / (samples + 1) + missing, (at_most + 1) / (samples + 1) + missing


def coverage(low: np.ndarray, high: np.ndarray, level: float) -> np.ndarray:
    """The chance that a rank uniform on (low, high) falls in the central interval of that level."""
    inside = np.minimum(high, (1 + level) / 2) - np.maximum(low, (1 - level) / 2)
    return np.maximum(inside, 0) / (high - low)


def pinball(actual: np.ndarray, predicted: np.ndarray, probabilities: np.ndarray) -> np.ndarray:
    """The quantile loss, averaged over the last axis of `predicted`."""
    error = actual[..., None] - predicted
    return np.maximum(probabilities * error, (probabilities - 1) * error).mean(axis=-1)


def weighted_interval_score(actual: np.ndarray, predicted: np.ndarray) -> np.ndarray:
    """From the quantiles at `HUB_LEVELS`, on the last axis: a median m and K = 11 intervals of level 1 − α.

    WIS = (½|y − m| + Σ α/2 · interval score) / (K + ½), which is twice the mean quantile loss.
    """
    return 2 * pinball(actual, predicted, HUB_LEVELS)


def winkler(actual: np.ndarray, lower: np.ndarray, upper: np.ndarray, level: float) -> np.ndarray:
    """An interval's width, plus 2 / (1 - level) times the distance by which it misses."""
    miss = np.maximum(lower - actual, 0) + np.maximum(actual - upper, 0)
    return upper - lower + 2 / (1 - level) * miss


def equal_mixture(models: int, paths: int) -> np.ndarray:
    """(paths,) which of the models' samples, standing side by side, make a mixture that is as large as each.

    Every score of a sample improves with its size, so only equal sizes compare fairly. Sample j comes from model
    j mod `models`; if they share their random numbers, the mixture of identical models is then that model exactly.
    """
    return np.arange(paths) % models * paths + np.arange(paths)
