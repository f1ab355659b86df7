"""Make reconciled bottom paths non-negative and whole, without inflating anything.

Clipping at zero alone would raise every sparse series, and the total with them.
"""

import numpy as np
from numba import njit

_ROUNDS = 3


def make_non_negative(paths: np.ndarray, starts: np.ndarray) -> None:
    """Repair (bottom, paths) in place, keeping each series' mean and each path's total for each site.

    `starts` holds each site's first row, then the row count. Sites' totals are first repaired in the
    same way against the grand total, since small sites can be negative too.
    """
    _rescale_sites(paths, starts, _repaired_totals(paths, starts))


def round_systematically(paths: np.ndarray, rng: np.random.Generator) -> None:
    """Round (series, paths) in place, without bias. Any run of rows keeps its total to within one."""
    _round(paths, rng.random(len(paths[0])))


def _repaired_totals(paths: np.ndarray, starts: np.ndarray) -> np.ndarray:
    totals = _site_totals(paths, starts)
    grand = totals.sum(axis=0, keepdims=True)
    if grand.min() < 0:
        mean = max(grand.mean(), 0)
        np.maximum(grand, 0, out=grand)
        grand *= mean / grand.mean() if mean > 0 else 0
    _rescale_sites(totals, np.array([0, len(totals)]), grand)
    return totals


@njit(cache=True, nogil=True, fastmath=True)
def _site_totals(paths: np.ndarray, starts: np.ndarray) -> np.ndarray:
    totals = np.zeros((len(starts) - 1, paths.shape[1]), paths.dtype)
    for site in range(len(totals)):
        total = totals[site]
        for row in range(starts[site], starts[site + 1]):
            for i in range(len(total)):
                total[i] += paths[row, i]
    return totals


@njit(cache=True, nogil=True, fastmath=True, error_model="numpy")
def _rescale_sites(paths: np.ndarray, starts: np.ndarray, totals: np.ndarray) -> None:
    """Clip at zero, then scale rows to their old sums and columns to `totals`, in turn."""
    zero, one = paths.dtype.type(0), paths.dtype.type(1)
    width = paths.shape[1]
    wanted = np.empty(len(paths), paths.dtype)
    scale, column_sum = np.empty(width, paths.dtype), np.empty(width, paths.dtype)
    for site in range(len(totals)):
        rows = range(starts[site], starts[site + 1])
        for row in rows:
            values, row_sum = paths[row], zero
            for i in range(width):
                row_sum += values[i]
                values[i] = max(values[i], zero)
            wanted[row] = max(row_sum, zero)
        scale[:] = one
        for _ in range(_ROUNDS):
            column_sum[:] = zero
            for row in rows:
                values, row_sum = paths[row], zero
                for i in range(width):
                    values[i] *= scale[i]
                    row_sum += values[i]
                ratio = wanted[row] / row_sum if row_sum > zero else zero
                for i in range(width):
                    values[i] *= ratio
                    column_sum[i] += values[i]
            for i in range(width):
                scale[i] = totals[site, i] / column_sum[i] if column_sum[i] > zero else zero
        for row in rows:
            values = paths[row]
            for i in range(width):
                values[i] *= scale[i]


@njit(cache=True, nogil=True)
def _round(paths: np.ndarray, carry: np.ndarray) -> None:
    """Each path's fractions are carried down the rows, from one uniform start."""
    for row in range(len(paths)):
        values = paths[row]
        for i in range(len(carry)):
            reached = carry[i] + values[i]
            whole = np.floor(reached)
            values[i], carry[i] = whole, reached - whole
