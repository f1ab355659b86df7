"""Take sampling noise out of paths, by moving them a little toward what is known of their distribution."""

import numpy as np
from numba import njit

from hts.numerics.lanes import FASTMATH


def match_means(counts: np.ndarray, means: np.ndarray) -> np.ndarray:
    """Bring each row of (series, paths) `counts` to its mean, in place. Gives each path's total.

    A surplus is thinned in proportion, and a shortfall is added evenly. Once rounded at random, that removes or
    adds single events, so a rare series keeps its shape.
    """
    _match_means(counts, means, totals := np.zeros(counts.shape[1]))
    return totals


@njit(cache=True, nogil=True, fastmath=FASTMATH, error_model="numpy")
def _match_means(counts: np.ndarray, means: np.ndarray, totals: np.ndarray) -> None:
    paths = len(totals)
    for row in range(len(counts)):
        values, drawn = counts[row], 0.0
        for i in range(paths):
            drawn += values[i]
        drawn /= paths
        kept = counts.dtype.type(means[row] / drawn if drawn > means[row] else 1.0)
        added = counts.dtype.type(0.0 if drawn > means[row] else means[row] - drawn)
        for i in range(paths):
            values[i] = kept * values[i] + added
            totals[i] += values[i]


def match_total(totals: np.ndarray, pilot: np.ndarray) -> np.ndarray:
    """(paths,) the scale for each path that gives their `totals` the quantiles of `pilot`.

    `pilot` holds a multiple of `paths` draws of the total. Each path keeps its rank, and the mean stays as it is.
    """
    wanted = np.empty_like(totals)
    wanted[np.argsort(totals, kind="stable")] = _quantile_means(pilot, len(totals))
    wanted[totals == 0] = 0
    if not wanted.any():
        return np.ones_like(totals)
    return np.divide(wanted * totals.sum() / wanted.sum(), totals, out=np.ones_like(totals), where=totals > 0)


def _quantile_means(values: np.ndarray, parts: int) -> np.ndarray:
    """The means of so many equal parts of the sorted `values`. These are cut to 16 bits, which sort in two passes."""
    low, step = values.min(), np.ptp(values) / (2**16 - 1) or 1
    levels = np.sort(np.rint((values - low) / step).astype(np.uint16), kind="stable")
    return low + step * levels.reshape(parts, -1).mean(axis=1)
