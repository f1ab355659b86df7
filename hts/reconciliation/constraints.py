"""The sparse part of a projection: the constraints K, and solving with M = K·D·K'."""

import numpy as np
from numba import njit
from scipy import sparse

from hts.reconciliation.base import Evidence

_COLUMNS_AT_ONCE = 128


def local_constraints(evidence: Evidence) -> sparse.csr_array:
    """K, of shape (upper, series), with K·y = 0 where y adds up.

    Each series is tied to its parts in the smallest level below it, not to the bottom. Few constraints then share a
    series, which keeps M sparse on crossed structures. With no levels, each is tied to the bottom.
    """
    names, series = list(evidence.levels), evidence.summing.shape[0]
    if not names:
        own = sparse.eye_array(evidence.upper, dtype=np.float32)
        return sparse.csr_array(sparse.hstack([own, -evidence.summing[: evidence.upper]]))
    picks = {name: sparse.eye_array(series, dtype=np.float32, format="csr")[evidence.levels[name]] for name in names}
    constraints = [sparse.csr_array((0, series), dtype=np.float32)]
    for place, name in enumerate(names[:-1]):
        links = {lower: link for lower in names[place + 1 :] if (link := evidence.link(name, lower)) is not None}
        nearest = min(links, key=lambda lower: links[lower].shape[1])
        constraints.append(picks[name] - links[nearest] @ picks[nearest])
    return sparse.csr_array(sparse.vstack(constraints))


class ConstraintSolver:
    """M = L·diag(pivots)·L', in an order of least degree so that L stays sparse.

    SuperLU finds the factors. It solves one column at a time and cannot be sent to a worker, so the
    substitution is done here, across many columns at once.
    """

    def __init__(self, constraints: sparse.csr_array, diagonal: np.ndarray) -> None:
        from scipy.sparse.linalg import splu

        matrix = sparse.csc_array((constraints * diagonal) @ constraints.T)
        factors = splu(matrix, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
        self.order = np.argsort(factors.perm_c)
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
