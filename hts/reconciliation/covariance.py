"""The covariance of base forecast errors, kept as a diagonal plus a low-rank part."""

from dataclasses import dataclass

import numpy as np
from scipy import linalg

_FLOOR = 1e-8
"""The least variance, as a share of the median of those that are not zero."""
_ROWS_AT_ONCE = 4096


@dataclass(frozen=True, eq=False)
class Covariance:
    """W = diag(diagonal) + factor · factor', with `diagonal` positive."""

    diagonal: np.ndarray
    """(series,)"""
    factor: np.ndarray
    """(series, rank)"""

    @classmethod
    def of_variances(cls, variances: np.ndarray) -> "Covariance":
        """A diagonal covariance. Zero variances get a floor that follows the data's scale."""
        positive = variances[variances > 0]
        floor = _FLOOR * np.median(positive) if len(positive) else 1.0
        return cls(np.where(variances > 0, variances, floor).astype(float), np.zeros((len(variances), 0)))

    @classmethod
    def of_factor(cls, factor: np.ndarray) -> "Covariance":
        """W = factor · factor', with a trace of its diagonal added so that identical series do no harm."""
        return cls(1e-10 * cls.of_variances((factor**2).sum(axis=1)).diagonal, factor)

    def columns(self, series: np.ndarray) -> np.ndarray:
        """W[:, series]"""
        columns = self.factor @ self.factor[series].T
        columns[series, np.arange(len(series))] += self.diagonal[series]
        return columns


def standardise(residuals: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Residuals (series, time) scaled to unit mean square, and each series' mean square.

    A gap becomes zero, and the series' other residuals grow to keep its mean square.
    Periods that no series has are dropped.
    """
    present = ~np.isnan(residuals)
    periods = present.any(axis=0)
    scaled = residuals.compress(periods, axis=1)
    np.copyto(scaled, 0, where=np.isnan(scaled))
    squares = np.einsum("nt,nt->n", scaled, scaled, dtype=float)
    scaled *= np.sqrt(scaled.shape[1] / np.where(squares > 0, squares, np.inf))[:, None].astype(scaled.dtype)
    return scaled, squares / np.maximum(present.sum(axis=1), 1)


def shrinkage_intensity(x: np.ndarray) -> float:
    """Schäfer and Strimmer's λ = Σ var(r_ij) / Σ r_ij², over i ≠ j, for standardised residuals `x`.

    Both sums come from the smaller of the two Gram matrices, since ‖xx'‖ = ‖x'x‖.
    """
    series, periods = x.shape
    if periods < 2:
        return 1.0
    gram = np.zeros((min(series, periods),) * 2)
    column_squares, fourth_powers, diagonal = np.zeros(periods), 0.0, 0.0
    for start in range(0, series, _ROWS_AT_ONCE):
        rows = x[start : start + _ROWS_AT_ONCE]
        squares = np.square(rows, dtype=float)
        column_squares += squares.sum(axis=0)
        fourth_powers += np.vdot(squares, squares)
        diagonal += (squares.sum(axis=1) ** 2).sum()
        if series > periods:
            gram += rows.T @ rows
    if series <= periods:
        gram += x @ x.T
    correlations = (np.vdot(gram, gram) - diagonal) / periods**2
    products = column_squares @ column_squares - fourth_powers
    variances = (products - periods * correlations) / (periods * (periods - 1))
    return float(np.clip(variances / correlations, 0, 1)) if correlations > 0 else 1.0


def shrunk_covariance(residuals: np.ndarray) -> Covariance:
    """W = λ·diag(C) + (1 - λ)·C, where C = EE'/T is uncentred."""
    x, variances = standardise(residuals)
    # With no shrinkage at all, identical series would make W singular.
    intensity = max(shrinkage_intensity(x), 1e-4)
    x *= np.sqrt((1 - intensity) * variances / max(x.shape[1], 1))[:, None].astype(x.dtype)
    return Covariance(intensity * Covariance.of_variances(variances).diagonal, x)


def factor_covariance(residuals: np.ndarray, factors: int) -> Covariance:
    """The leading principal components of the correlation, plus the shrunk covariance of what they leave."""
    x, variances = standardise(residuals)
    periods = x.shape[1]
    factors = min(factors, min(x.shape) - 1)
    if factors < 1:
        return shrunk_covariance(residuals)
    if periods <= len(x):
        scores = linalg.eigh(x.T @ x, subset_by_index=[periods - factors, periods - 1])[1]
    else:
        scores = linalg.qr(x.T @ linalg.eigh(x @ x.T)[1][:, -factors:], mode="economic")[0]
    x *= np.sqrt(variances)[:, None].astype(x.dtype)
    loadings = x @ scores
    rest = shrunk_covariance(x - loadings @ scores.T)
    diagonal = np.maximum(rest.diagonal, 1e-4 * variances)
    return Covariance(diagonal, np.hstack([loadings / periods**0.5, rest.factor]))
