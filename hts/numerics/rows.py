"""Kernels for (series, paths) arrays, which a forecast by the hour passes over thousands of times."""

import numpy as np
from numba import njit


@njit(cache=True, nogil=True, fastmath=True)
def sum_upward(bottom: np.ndarray, starts: np.ndarray, parts: np.ndarray, out: np.ndarray, first: int) -> None:
    """Put `bottom` in the last rows of `out`, from column `first`, and make each earlier row the sum of its `parts`.

    Those of row i are `parts[starts[i]:starts[i + 1]]`, and all stand after it.
    """
    upper, width = len(out) - len(bottom), bottom.shape[1]
    for row in range(len(bottom)):
        total, values = out[upper + row, first:], bottom[row]
        for i in range(width):
            total[i] = values[i]
    for row in range(upper - 1, -1, -1):
        total = out[row, first:]
        for i in range(width):
            total[i] = 0
        for at in range(starts[row], starts[row + 1]):
            values = out[parts[at], first:]
            for i in range(width):
                total[i] += values[i]


def sum_by_group(values: np.ndarray, group: np.ndarray, groups: int) -> np.ndarray:
    """(groups, paths) the sums of the rows in each `group`, in double precision."""
    _add_by_group(values, group, sums := np.zeros((groups, values.shape[1])))
    return sums


@njit(cache=True, nogil=True)
def _add_by_group(values: np.ndarray, group: np.ndarray, sums: np.ndarray) -> None:
    for row in range(len(values)):
        own = group[row]
        for i in range(values.shape[1]):
            sums[own, i] += values[row, i]


@njit(cache=True, nogil=True)
def scale_by_group(values: np.ndarray, group: np.ndarray, scale: np.ndarray) -> None:
    """Multiply each row by its group's row of `scale`, in place."""
    for row in range(len(values)):
        factor, own = scale[group[row]], values[row]
        for i in range(len(own)):
            own[i] *= factor[i]
