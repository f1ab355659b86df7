"""Periods with the same regressors have the same mean, so a Poisson likelihood can take them as one."""

import numpy as np
from numba import njit

_SCATTER = 1009.7


def merge_alike(
    y: np.ndarray, weights: np.ndarray, own: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """For each pattern of (series, terms, time) `own`: the weighted mean of `y`, the sum of `weights`, and its terms.

    Then (series, time), each period's pattern. A series with fewer patterns than another has spare ones of no weight.
    """
    pattern, first, totals, sums = _tally(y, weights, own)
    most = pattern.max() + 1
    totals, sums = totals[:, :most], sums[:, :most].copy()
    terms = np.take_along_axis(own, first[:, None, :most], axis=2)
    return totals / np.where(sums > 0, sums, 1), sums, terms, pattern


@njit(cache=True, nogil=True)
def _tally(
    y: np.ndarray, weights: np.ndarray, own: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Each period's pattern, and each pattern's first period, Σ w y and Σ w. They are found in an open hash table."""
    series, terms, periods = own.shape
    pattern, first = np.zeros((series, periods), np.int32), np.zeros((series, periods), np.int32)
    totals, sums = np.zeros((series, periods)), np.zeros((series, periods))
    mask = 2 ** int(np.log2(periods) + 2) - 1
    for n in range(series):
        table, found = np.full(mask + 1, -1, np.int32), 0
        for t in range(periods):
            key = 0.0
            for k in range(terms):
                key = (key + own[n, k, t]) * _SCATTER
            slot = int(key) & mask
            while table[slot] >= 0:
                same = True
                for k in range(terms):
                    same &= own[n, k, t] == own[n, k, first[n, table[slot]]]
                if same:
                    break
                slot = (slot + 1) & mask
            if table[slot] < 0:
                table[slot], first[n, found] = found, t
                found += 1
            pattern[n, t] = at = table[slot]
            totals[n, at] += weights[n, t] * y[n, t]
            sums[n, at] += weights[n, t]
    return pattern, first, totals, sums
