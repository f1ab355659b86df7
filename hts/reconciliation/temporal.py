"""Reconciliation across series and time at once: the projection onto S ⊗ T under W = D + F·F'.

Under D the constraints can be met in turn, each step conditioning on what the last one left.

1. Each series is made to add up over time. With T summing periods into blocks, the gap is g = y_blocks - T·y_periods
   and H = D_blocks + T·D_periods·T'. The periods become x = y_periods + D_periods·T'·H⁻¹·g, with covariance
   Σ = D_periods - D_periods·T'·H⁻¹·T·D_periods.
2. The series are made to add up. The gap is d = K·x, and they become x - Σ·K'·M⁻¹·d, with K and M as in
   `block_constraints`.

F enters by Woodbury's identity. With U for F's own gaps and V = (H⁻¹U_g, M⁻¹U_d), the common errors are
z = (I + U'V)⁻¹·V'·(g, d), and the result is that of y - F·z. No array is larger than cells × rank, or series × m².
"""

from copy import copy
from dataclasses import replace

import numpy as np
from scipy import sparse

from hts.errors import InputError
from hts.reconciliation.base import BottomMap, Evidence, Reconciler
from hts.reconciliation.block_constraints import BlockSolver
from hts.reconciliation.constraints import local_constraints
from hts.reconciliation.covariance import Covariance, shrunk_covariance, standardise
from hts.reconciliation.cycle import Cycle
from hts.reconciliation.methods import BottomUp, Mint, Ols, WlsStructural, WlsVariance

_COLUMNS_AT_ONCE = 64
_UNSEEN = 0.01
_NEGLIGIBLE = 1e-8
"""A variance this far below its series' others is rounding error."""


def require_temporal(reconciler: Reconciler) -> None:
    if type(reconciler) not in (BottomUp, Ols, WlsStructural, WlsVariance, Mint):
        raise InputError(
            f"{reconciler.name} does not reconcile across time. Use mint, wls-var, wls-struct, ols or bottom-up."
        )


def cell_evidence(structure: Evidence, cycle: Cycle, residuals: np.ndarray | None) -> Evidence:
    """Cells as the series of one large structure. `residuals` is (cells, past cycles)."""
    return replace(structure, summing=cycle.summing(structure.summing), levels={}, residuals=residuals, actual=None)


def cell_covariance(reconciler: Reconciler, cells: Evidence, cycle: Cycle) -> Covariance | None:
    """W for cells, or None for bottom-up. `wls-var` gives all the blocks of one series and order one variance."""
    require_temporal(reconciler)
    if isinstance(reconciler, WlsVariance):
        return Covariance.of_variances(_pooled_variances(cells.require_residuals(reconciler.name), cycle))
    if isinstance(reconciler, Mint):
        return shrunk_cell_covariance(cells.require_residuals(reconciler.name), cycle)
    return reconciler.covariance(cells) if isinstance(reconciler, Ols | WlsStructural) else None


def shrunk_cell_covariance(residuals: np.ndarray, cycle: Cycle) -> Covariance:
    """In a few cycles a rare series may have no event in some cell. That cell takes its order's variance.

    With its own, one event there would be a gap of a thousand deviations, and move all that it seems to follow.
    """
    shrunk, pooled = shrunk_covariance(residuals), _pooled_variances(residuals, cycle)
    unseen = standardise(residuals)[1] < _UNSEEN * pooled
    return replace(shrunk, diagonal=np.where(unseen, pooled, shrunk.diagonal))


def _pooled_variances(residuals: np.ndarray, cycle: Cycle) -> np.ndarray:
    variances = []
    for each in cycle.split(residuals).values():
        present = np.maximum(np.count_nonzero(~np.isnan(each), axis=(1, 2)), 1)
        variances.append((np.nansum(np.square(each, dtype=float), axis=(1, 2)) / present).repeat(each.shape[1]))
    return np.concatenate(variances)


def cell_map(structure: Evidence, cycle: Cycle, covariance: Covariance | None) -> BottomMap:
    """(cells, paths) to (bottom × length, paths)."""
    if covariance is None:
        return lambda cells: cells[-structure.summing.shape[1] * cycle.length :].copy()
    return CellProjection(structure, cycle, covariance)


class CellProjection:
    def __init__(self, structure: Evidence, cycle: Cycle, covariance: Covariance) -> None:
        self.cycle, self.upper, self.constraints = cycle, structure.upper, local_constraints(structure)
        self.spreading = sparse.csr_array(self.constraints.T)[self.upper :]
        self.blocks = np.vstack([cycle.blocks(order) for order in cycle.orders[:-1]])

        of_blocks, of_periods = self._blocks_and_periods(covariance.diagonal[:, None])
        least = _NEGLIGIBLE * np.maximum(of_blocks.max(axis=1), of_periods.max(axis=1))[:, None]
        least = np.maximum(least, _NEGLIGIBLE * np.median(least))
        of_blocks, of_periods = np.maximum(of_blocks, least), np.maximum(of_periods, least)
        spread = of_periods * self.blocks.T
        inverse = np.linalg.inv(of_blocks * np.eye(len(self.blocks)) + self.blocks @ spread)
        self.gain = spread @ inverse
        covariances = of_periods * np.eye(cycle.length) - self.gain @ spread.mT
        self.covariances = covariances[self.upper :]
        self.solver = BlockSolver(self.constraints, covariances)

        self.rank = covariance.factor.shape[1]
        if self.rank:
            bottom, over_time, over_series = self._gaps(covariance.factor.astype(float))
            multipliers = self.solver.solve(over_series)
            self.solved = [_flat(inverse @ over_time), _flat(multipliers)]
            capacitance = np.eye(self.rank) + self._common(over_time, over_series)
            self.loadings = np.linalg.solve(capacitance, _flat(self._moved(bottom, multipliers)).T).T

    def __call__(self, cells: np.ndarray) -> np.ndarray:
        """It is factored in double precision, and applied in that of the paths."""
        return self._astype(np.result_type(cells, np.float32))._projected(cells)

    def _astype(self, dtype: np.dtype) -> "CellProjection":
        own = copy(self)
        own.solver = self.solver.astype(dtype)
        own.gain, own.covariances = self.gain.astype(dtype), self.covariances.astype(dtype)
        own.constraints, own.spreading = self.constraints.astype(dtype), self.spreading.astype(dtype)
        if self.rank:
            own.solved, own.loadings = [each.astype(dtype) for each in self.solved], self.loadings.astype(dtype)
        return own

    def _projected(self, cells: np.ndarray) -> np.ndarray:
        reconciled = np.empty((len(self.covariances) * self.cycle.length, cells.shape[1]), cells.dtype)
        for start in range(0, cells.shape[1], _COLUMNS_AT_ONCE):
            columns = slice(start, start + _COLUMNS_AT_ONCE)
            bottom, over_time, over_series = self._gaps(cells[:, columns])
            moved = _flat(self._moved(bottom, self.solver.solve(over_series)))
            reconciled[:, columns] = (
                moved - self.loadings @ self._common(over_time, over_series) if self.rank else moved
            )
        return reconciled

    def _blocks_and_periods(self, cells: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        *blocks, periods = self.cycle.split(cells).values()
        return np.concatenate(blocks, axis=1), periods

    def _gaps(self, cells: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """x_bottom, g and d."""
        blocks, periods = self._blocks_and_periods(cells.astype(self.gain.dtype))
        over_time = blocks - self.blocks @ periods
        periods += self.gain @ over_time
        return periods[self.upper :], over_time, _across_series(self.constraints, periods)

    def _moved(self, bottom: np.ndarray, multipliers: np.ndarray) -> np.ndarray:
        return bottom - self.covariances @ _across_series(self.spreading, multipliers)

    def _common(self, *gaps: np.ndarray) -> np.ndarray:
        """V'·(g, d)"""
        return np.sum([solved.T @ _flat(gap) for solved, gap in zip(self.solved, gaps, strict=True)], axis=0)


def _across_series(matrix: sparse.csr_array, values: np.ndarray) -> np.ndarray:
    """(matrix ⊗ I) · values, for (series, m, columns)."""
    _, length, columns = values.shape
    return (matrix @ values.reshape(len(values), length * columns)).reshape(matrix.shape[0], length, columns)


def _flat(values: np.ndarray) -> np.ndarray:
    return values.reshape(-1, values.shape[-1])
