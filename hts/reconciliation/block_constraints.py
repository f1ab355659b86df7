"""As `constraints`, where each series has a small dense covariance over the periods of a cycle."""

import numpy as np
from numba import njit
from scipy import sparse
from scipy.sparse.linalg import splu


class BlockSolver:
    """Solves with M = (K ⊗ I)·Σ·(K ⊗ I)', for a block diagonal Σ of shape (series, m, m).

    M has the pattern of K·K' in blocks of m × m. It is factored as L·P·L' in an order that keeps L sparse,
    and all the arithmetic is on dense blocks.
    """

    def __init__(self, constraints: sparse.csr_array, covariances: np.ndarray) -> None:
        length, flat = covariances.shape[1], covariances.reshape(len(covariances), -1)
        self.order, self.starts, self.later = _elimination(sparse.csr_array(abs(constraints) @ abs(constraints).T))
        constraints = constraints[self.order]
        column = np.arange(len(self.order)).repeat(np.diff(self.starts))
        self.inverse_pivots = (constraints * constraints @ flat).reshape(-1, length, length)
        self.lower = (constraints[column] * constraints[self.later] @ flat).reshape(-1, length, length)
        _factor(self.starts, self.later, self.inverse_pivots, self.lower)

    def solve(self, right: np.ndarray) -> np.ndarray:
        """M⁻¹ · right, for (upper, m, columns). The arithmetic is float64 whatever the dtype."""
        work = np.ascontiguousarray(right[self.order], float)
        _substitute(self.starts, self.later, self.inverse_pivots, self.lower, work)
        solution = np.empty_like(right)
        solution[self.order] = work
        return solution


def _elimination(pattern: sparse.csr_array) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """An order of least degree, where each column of L starts, and its rows.

    SuperLU finds them on a matrix of this pattern whose entries cannot cancel.
    """
    if not pattern.shape[0]:
        return np.zeros(0, int), np.zeros(1, int), np.zeros(0, int)
    stand_in = sparse.csc_array(sparse.diags_array(2.0 * pattern.sum(axis=1, dtype=float)) - pattern)
    factors = splu(stand_in, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
    lower = sparse.csc_array(sparse.tril(factors.L, -1)).sorted_indices()
    return np.argsort(factors.perm_c), lower.indptr.astype(int), lower.indices.astype(int)


@njit(cache=True, nogil=True)
def _factor(starts: np.ndarray, later: np.ndarray, pivots: np.ndarray, lower: np.ndarray) -> None:
    """M's diagonal blocks become P⁻¹ in place, and those below it become L."""
    for column in range(len(pivots)):
        first, stop = starts[column], starts[column + 1]
        pivots[column] = np.linalg.inv(pivots[column])
        given = lower[first:stop].copy()
        for at in range(first, stop):
            lower[at] = given[at - first] @ pivots[column]
        for at in range(first, stop):
            row, transposed = later[at], given[at - first].T
            pivots[row] -= lower[at] @ transposed
            places = starts[row] + np.searchsorted(later[starts[row] : starts[row + 1]], later[at + 1 : stop])
            for offset, place in enumerate(places):
                lower[place] -= lower[at + 1 + offset] @ transposed


@njit(cache=True, nogil=True)
def _substitute(starts: np.ndarray, later: np.ndarray, inverse: np.ndarray, lower: np.ndarray, x: np.ndarray) -> None:
    product = np.empty(x.shape[1:])
    for column in range(len(x)):
        for at in range(starts[column], starts[column + 1]):
            _subtract_product(x[later[at]], lower[at], x[column], product)
    for column in range(len(x) - 1, -1, -1):
        x[column] = inverse[column] @ x[column]
        for at in range(starts[column], starts[column + 1]):
            _subtract_product(x[column], lower[at].T, x[later[at]], product)


@njit(inline="always")
def _subtract_product(target: np.ndarray, left: np.ndarray, right: np.ndarray, product: np.ndarray) -> None:
    np.dot(left, right, product)
    for i in range(target.shape[0]):
        for j in range(target.shape[1]):
            target[i, j] -= product[i, j]
