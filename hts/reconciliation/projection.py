"""The projection of base forecasts onto coherent ones that is best under a covariance W.

With S = [A; I] and K = [I, -A], the gap d = K·y says how far base forecasts y are from adding up, and

    ỹ = y - W·K'·(K·W·K')⁻¹·d.

For W = D + F·F', write M = K·D·K' (sparse), U = K·F, V = M⁻¹U and C = I + U'V. By Woodbury's identity
the bottom series move by

    D_bottom·A'·M⁻¹·d - (D_bottom·A'·V + F_bottom)·C⁻¹·V'·d,

which needs no array of series by series. Working on the gap, not on y, is what makes float32 enough.
"""

import numpy as np
from scipy import linalg, sparse

from hts.reconciliation.constraints import ConstraintSolver
from hts.reconciliation.covariance import Covariance

_ROWS_AT_ONCE = 4096
_LARGEST_DENSE_MAP = 2**24
_SPARSE_COST = 20
"""What a sparse multiply-add costs, in dense ones."""


class Projection:
    """A `BottomMap`: (series, paths) base forecasts to (bottom, paths) reconciled ones."""

    def __init__(self, summing: sparse.csr_array, covariance: Covariance) -> None:
        self.upper = summing.shape[0] - summing.shape[1]
        self.aggregating = summing[: self.upper]
        self.correction: _DenseMap | _LowRankMap | None = None
        if self.upper:
            self.correction = _cheapest_map(self.aggregating, covariance)

    def __call__(self, base: np.ndarray) -> np.ndarray:
        bottom = base[self.upper :]
        gap = base[: self.upper] - self.aggregating @ bottom
        return bottom + self.correction(gap) if self.correction and gap.any() else bottom.copy()


def _cheapest_map(aggregating: sparse.csr_array, covariance: Covariance) -> "_DenseMap | _LowRankMap":
    upper, bottom = aggregating.shape
    dense_cost = upper * bottom
    low_rank_cost = (upper + bottom) * covariance.factor.shape[1] + 4 * _SPARSE_COST * aggregating.nnz
    if dense_cost <= min(low_rank_cost, _LARGEST_DENSE_MAP) and upper**2 <= _LARGEST_DENSE_MAP:
        return _DenseMap(aggregating, covariance)
    return _LowRankMap(aggregating, covariance)


class _DenseMap:
    """The whole correction as one (bottom, upper) matrix."""

    def __init__(self, aggregating: sparse.csr_array, covariance: Covariance) -> None:
        upper = aggregating.shape[0]
        diagonal, factor = covariance.diagonal, covariance.factor.astype(float)
        gaps = factor[:upper] - aggregating @ factor[upper:]
        spread = aggregating * diagonal[upper:]
        system = np.diag(diagonal[:upper]) + (spread @ aggregating.T).toarray() + gaps @ gaps.T
        right = spread.toarray() - gaps @ factor[upper:].T
        matrix = linalg.cho_solve(linalg.cho_factor(system), right).T
        self.matrix = matrix.astype(covariance.factor.dtype, order="C")

    def __call__(self, gap: np.ndarray) -> np.ndarray:
        return (self.matrix @ gap).astype(gap.dtype, copy=False)


class _LowRankMap:
    def __init__(self, aggregating: sparse.csr_array, covariance: Covariance) -> None:
        upper, factor = aggregating.shape[0], covariance.factor
        self.solver = ConstraintSolver(aggregating, covariance.diagonal)
        self.spread = sparse.csr_array((aggregating * covariance.diagonal[upper:]).T, dtype=factor.dtype)

        gaps = aggregating @ factor[upper:]
        np.subtract(factor[:upper], gaps, out=gaps)
        if (basis := _smaller_basis(gaps, covariance.diagonal[:upper])) is not None:
            gaps, factor = gaps @ basis, factor @ basis
        self.solved = self.solver.solve(gaps)
        capacitance = np.eye(factor.shape[1])
        for start in range(0, upper, _ROWS_AT_ONCE):
            rows = slice(start, start + _ROWS_AT_ONCE)
            capacitance += gaps[rows].T @ self.solved[rows]
        del gaps
        inverse = np.linalg.inv(capacitance).astype(factor.dtype)
        self.loadings = self.spread @ self.solved
        for start in range(0, len(self.loadings), _ROWS_AT_ONCE):
            rows = slice(start, start + _ROWS_AT_ONCE)
            self.loadings[rows] = (self.loadings[rows] + factor[upper:][rows]) @ inverse

    def __call__(self, gap: np.ndarray) -> np.ndarray:
        correction = self.spread @ self.solver.solve(gap)
        correction -= self.loadings @ (self.solved.T @ gap)
        return correction.astype(gap.dtype, copy=False)


def _smaller_basis(gaps: np.ndarray, variances: np.ndarray) -> np.ndarray | None:
    """Orthonormal columns Q that span the rows of U, if that is fewer. F·Q then gives the same projection.

    Where residuals add up, as nearly all of the naive model's do, a row of U is only rounding error.
    """
    rounding = (100 * np.finfo(gaps.dtype).eps) ** 2
    rows = np.flatnonzero(np.einsum("nt,nt->n", gaps, gaps) > rounding * variances)
    return np.linalg.qr(gaps[rows].T)[0] if len(rows) < gaps.shape[1] else None
