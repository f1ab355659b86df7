"""As `constraints`, where each series has a small dense covariance over the periods of a cycle."""

from copy import copy
from itertools import pairwise

import numpy as np
from scipy import sparse


class BlockSolver:
    """Solves with M = (K ⊗ I)·Σ·(K ⊗ I)', for a block diagonal Σ of shape (series, m, m).

    M has the pattern of K·K' in blocks of m × m. It is factored as L·P·L' in an order that keeps L sparse,
    and all the arithmetic is on dense blocks.
    """

    def __init__(self, constraints: sparse.csr_array, covariances: np.ndarray) -> None:
        length, flat = covariances.shape[1], covariances.reshape(len(covariances), -1)
        order, starts, later = _elimination(sparse.csr_array(abs(constraints) @ abs(constraints).T))
        constraints, column = constraints[order], np.arange(len(order)).repeat(np.diff(starts))
        pivots = (constraints * constraints @ flat).reshape(-1, length, length)
        lower = (constraints[column] * constraints[later] @ flat).reshape(-1, length, length)
        _factor(starts, later, pivots, lower)

        self.inverse_pivots = np.empty_like(pivots)
        self.inverse_pivots[order] = pivots
        self.columns = [
            (unknown, order[later[first:stop]], lower[first:stop].reshape(-1, length))
            for unknown, (first, stop) in zip(order.tolist(), pairwise(starts.tolist()), strict=True)
            if stop > first
        ]
        """Of L: an unknown, the k that are eliminated later and depend on it, and their (k·m, m) blocks."""

    def astype(self, dtype: np.dtype) -> "BlockSolver":
        solver = copy(self)
        solver.inverse_pivots = self.inverse_pivots.astype(dtype, copy=False)
        solver.columns = [
            (unknown, others, blocks.astype(dtype, copy=False)) for unknown, others, blocks in self.columns
        ]
        return solver

    def solve(self, right: np.ndarray) -> np.ndarray:
        """M⁻¹ · right, for (upper, m, columns)."""
        x = right.copy()
        for unknown, others, blocks in self.columns:
            x[others] -= (blocks @ x[unknown]).reshape(len(others), *x.shape[1:])
        x = self.inverse_pivots @ x
        for unknown, others, blocks in reversed(self.columns):
            x[unknown] -= blocks.T @ x.take(others, axis=0).reshape(len(blocks), -1)
        return x


def _elimination(pattern: sparse.csr_array) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """An order of least degree, where each column of L starts, and its rows.

    SuperLU finds them on a matrix of this pattern whose entries cannot cancel.
    """
    from scipy.sparse.linalg import splu

    if not pattern.shape[0]:
        return np.zeros(0, int), np.zeros(1, int), np.zeros(0, int)
    stand_in = sparse.csc_array(sparse.diags_array(2.0 * pattern.sum(axis=1, dtype=float)) - pattern)
    factors = splu(stand_in, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
    lower = sparse.csc_array(sparse.tril(factors.L, -1)).sorted_indices()
    return np.argsort(factors.perm_c), lower.indptr.astype(int), lower.indices.astype(int)


def _factor(starts: np.ndarray, later: np.ndarray, pivots: np.ndarray, lower: np.ndarray) -> None:
    """M's diagonal blocks become P⁻¹ in place, and those below it become L."""
    length = pivots.shape[1]
    for column, (first, stop) in enumerate(pairwise(starts.tolist())):
        pivots[column] = np.linalg.inv(pivots[column])
        given, rows = lower[first:stop].copy(), later[first:stop]
        lower[first:stop] = given @ pivots[column]
        for at, row in enumerate(rows.tolist()):
            update = (lower[first + at : stop].reshape(-1, length) @ given[at].T).reshape(-1, length, length)
            pivots[row] -= update[0]
            lower[starts[row] + later[starts[row] : starts[row + 1]].searchsorted(rows[at + 1 :])] -= update[1:]
