"""Judge a forecast of which only some quantiles were kept."""

import numpy as np
from scipy.special import bdtrc, ndtr, ndtri

_NODES = 80


def rank_bounds(actual: np.ndarray, predicted: np.ndarray, probabilities: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """As `rank_interval`, from the quantiles on the last axis of `predicted`.

    P(X < y) and P(X ≤ y) each lie between two known probabilities, and the midpoint stands for each.
    Coverage at those probabilities is then exact, except where a count ties with the end of its range.
    """
    edges = np.array([0, *probabilities, 1])
    below = np.count_nonzero(predicted < actual[..., None], axis=-1)
    at_most = np.count_nonzero(predicted <= actual[..., None], axis=-1)
    tied, middles = at_most > below, (edges[:-1] + edges[1:]) / 2
    least = predicted[..., 0] == 0
    low = np.where(tied, np.where(least & (below == 0), 0, middles[below]), edges[below])
    high = np.where(tied, middles[at_most], edges[below + 1])
    missing = np.where(np.isnan(actual), np.nan, 0)
    return low + missing, high + missing


def implied_correlation(widths: np.ndarray, width_of_sum: np.ndarray) -> np.ndarray:
    """(series,) the mean correlation ρ between periods, from the (series, periods) widths w of their ranges.

    The range of their sum has width W, with W² = Σw² + ρ · ((Σw)² - Σw²).
    """
    apart, together = (widths**2).sum(axis=1), widths.sum(axis=1) ** 2
    return np.divide(width_of_sum**2 - apart, together - apart, out=np.zeros(len(widths)), where=together > apart)


def chance_of_misses(misses: np.ndarray, periods: np.ndarray, rate: float, correlation: np.ndarray) -> np.ndarray:
    """The chance of at least so many misses on one side, each of chance `rate`, when errors move together.

    Errors are √ρ · z + √(1 - ρ) · e, with z shared by all periods. Given z the misses are binomial.
    """
    z, weights = np.polynomial.hermite_e.hermegauss(_NODES)
    shared, own = np.sqrt(correlation)[:, None], np.sqrt(1 - correlation)[:, None]
    rate_given_z = ndtr((ndtri(rate) + shared * z) / own)
    return np.minimum(bdtrc(misses[:, None] - 1, periods[:, None], rate_given_z) @ weights / weights.sum(), 1)
