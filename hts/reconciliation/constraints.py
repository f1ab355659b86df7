"""The sparse part of a projection: solving with M = D_upper + A · D_bottom · A'."""

import numpy as np
from numba import njit
from scipy import sparse
from scipy.sparse.linalg import splu

_COLUMNS_AT_ONCE = 128


class ConstraintSolver:
    """M = L·diag(pivots)·L', with the finest series eliminated first so that L stays sparse.

    SuperLU finds the factors. It solves one column at a time and cannot be sent to a worker, so the
    substitution is done here, across many columns at once.
    """

    def __init__(self, aggregating: sparse.csr_array, diagonal: np.ndarray) -> None:
        upper = aggregating.shape[0]
        matrix = sparse.diags_array(diagonal[:upper]) + (aggregating * diagonal[upper:]) @ aggregating.T
        self.order = np.argsort(np.diff(sparse.csr_array(matrix).indptr), kind="stable")
        ordered = sparse.csc_array(sparse.csr_array(matrix)[self.order][:, self.order])
        factors = splu(ordered, permc_spec="NATURAL", diag_pivot_thresh=0, options={"SymmetricMode": True})
        self.order = self.order[np.argsort(factors.perm_c)]
        self.lower = sparse.csr_array(sparse.tril(factors.L, -1))
        self.pivots = factors.U.diagonal()

    def solve(self, right: np.ndarray) -> np.ndarray:
        """M⁻¹ · right, for (upper, columns). The arithmetic is float64 whatever the dtype."""
        solution = np.empty_like(right)
        for start in range(0, right.shape[1], _COLUMNS_AT_ONCE):
            columns = slice(start, start + _COLUMNS_AT_ONCE)
            work = np.ascontiguousarray(right[self.order, columns], float)
            _substitute(self.lower.indptr, self.lower.indices, self.lower.data, self.pivots, work)
            solution[self.order, columns] = work
        return solution


@njit(cache=True, nogil=True, fastmath=True, error_model="numpy")
def _substitute(
    starts: np.ndarray, columns: np.ndarray, entries: np.ndarray, pivots: np.ndarray, x: np.ndarray
) -> None:
    for row in range(len(x)):
        for at in range(starts[row], starts[row + 1]):
            _subtract(x[row], entries[at], x[columns[at]])
    for row in range(len(x)):
        for i in range(x.shape[1]):
            x[row, i] /= pivots[row]
    for row in range(len(x) - 1, -1, -1):
        for at in range(starts[row], starts[row + 1]):
            _subtract(x[columns[at]], entries[at], x[row])


@njit(inline="always")
def _subtract(target: np.ndarray, multiple: float, source: np.ndarray) -> None:
    for i in range(len(target)):
        target[i] -= multiple * source[i]
