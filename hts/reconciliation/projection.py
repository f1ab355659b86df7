"""The projection of base forecasts onto coherent ones that is best under a covariance W.

With constraints K that tie each series to its parts, the gap d = K·y says how far forecasts y are from adding up, and

    ỹ = y - W·K'·(K·W·K')⁻¹·d.

For W = D + F·F', write M = K·D·K' (sparse), U = K·F, V = M⁻¹U and C = I + U'V. By Woodbury's identity
the bottom series move by

    B·M⁻¹·d - (B·V + F_bottom)·C⁻¹·U'·M⁻¹·d,    where B = -(D·K')_bottom,

which needs no array of series by series. Working on the gap, not on y, is what makes float32 enough.
"""

import numpy as np
from scipy import linalg, sparse

from hts.reconciliation.base import Evidence
from hts.reconciliation.constraints import ConstraintSolver, local_constraints
from hts.reconciliation.covariance import Covariance

_ROWS_AT_ONCE = 4096
_LARGEST_DENSE_MAP = 2**24
_SPARSE_COST = 20
"""What a sparse multiply-add costs, in dense ones."""


class Projection:
    """A `BottomMap`: (series, paths) base forecasts to (bottom, paths) reconciled ones."""

    def __init__(self, evidence: Evidence, covariance: Covariance) -> None:
        self.upper, self.constraints = evidence.upper, local_constraints(evidence)
        self.correction: _DenseMap | _LowRankMap | None = None
        if self.upper:
            self.correction = _cheapest_map(self.constraints, covariance)

    def __call__(self, base: np.ndarray) -> np.ndarray:
        bottom, gap = base[self.upper :], self.constraints @ base
        if not self.correction or not gap.any():
            return bottom.copy()
        moved = self.correction(gap)
        moved += bottom
        return moved


def _cheapest_map(constraints: sparse.csr_array, covariance: Covariance) -> "_DenseMap | _LowRankMap":
    upper, series = constraints.shape
    dense_cost = upper * (series - upper)
    low_rank_cost = series * covariance.factor.shape[1] + 8 * _SPARSE_COST * constraints.nnz
    if dense_cost <= min(low_rank_cost, _LARGEST_DENSE_MAP) and upper**2 <= _LARGEST_DENSE_MAP:
        return _DenseMap(constraints, covariance)
    return _LowRankMap(constraints, covariance)


class _DenseMap:
    """The whole correction as one (bottom, upper) matrix."""

    def __init__(self, constraints: sparse.csr_array, covariance: Covariance) -> None:
        upper, factor = constraints.shape[0], covariance.factor.astype(float)
        gaps, weighted = constraints @ factor, sparse.csr_array(constraints * covariance.diagonal)
        system = (weighted @ constraints.T).toarray() + gaps @ gaps.T
        right = -weighted[:, upper:].toarray() - gaps @ factor[upper:].T
        matrix = linalg.cho_solve(linalg.cho_factor(system), right).T
        self.matrix = matrix.astype(covariance.factor.dtype, order="C")

    def __call__(self, gap: np.ndarray) -> np.ndarray:
        return (self.matrix @ gap).astype(gap.dtype, copy=False)


class _LowRankMap:
    def __init__(self, constraints: sparse.csr_array, covariance: Covariance) -> None:
        upper, factor = constraints.shape[0], covariance.factor
        self.solver = ConstraintSolver(constraints, covariance.diagonal)
        self.spread = -sparse.csr_array((constraints * covariance.diagonal).T, dtype=factor.dtype)[upper:]

        gaps = constraints @ factor
        if (basis := _smaller_basis(gaps, covariance.diagonal[:upper])) is not None:
            gaps, factor = gaps @ basis, factor @ basis
        solved = self.solver.solve(gaps)
        capacitance = np.eye(factor.shape[1])
        for start in range(0, upper, _ROWS_AT_ONCE):
            rows = slice(start, start + _ROWS_AT_ONCE)
            capacitance += gaps[rows].T @ solved[rows]
        inverse = np.linalg.inv(capacitance).astype(factor.dtype)
        self.loadings = self.spread @ solved
        del solved
        for start in range(0, len(self.loadings), _ROWS_AT_ONCE):
            rows = slice(start, start + _ROWS_AT_ONCE)
            self.loadings[rows] = (self.loadings[rows] + factor[upper:][rows]) @ inverse
        # An only child has its parent's residuals, so on sparse data many rows of U are zero.
        self.telling = np.flatnonzero(gaps.any(axis=1))
        self.gaps = gaps[self.telling]

    def __call__(self, gap: np.ndarray) -> np.ndarray:
        solved = self.solver.solve(gap)
        correction = self.spread @ solved
        correction -= self.loadings @ (self.gaps.T @ solved[self.telling])
        return correction.astype(gap.dtype, copy=False)


def _smaller_basis(gaps: np.ndarray, variances: np.ndarray) -> np.ndarray | None:
    """Orthonormal columns Q that span the rows of U, if that is fewer. F·Q then gives the same projection.

    Where residuals add up, as nearly all of the naive model's do, a row of U is only rounding error.
    """
    rounding = (100 * np.finfo(gaps.dtype).eps) ** 2
    rows = np.flatnonzero(np.einsum("nt,nt->n", gaps, gaps) > rounding * variances)
    return np.linalg.qr(gaps[rows].T)[0] if len(rows) < gaps.shape[1] else None
