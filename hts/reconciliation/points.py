"""Exact results for point forecasts: the best non-negative solution, and Gaussian spread."""

import numpy as np
from scipy import linalg, sparse

from hts.reconciliation.base import BottomMap
from hts.reconciliation.covariance import Covariance

_COLUMNS_AT_ONCE = 512


def nearest_non_negative(bottom: np.ndarray, project: BottomMap, covariance: Covariance) -> np.ndarray:
    """Minimise (y - Sb)'W⁻¹(y - Sb) over b ≥ 0, given the (bottom, dates) unconstrained solutions.

    The answer is b + Σμ, where Σ = (S'W⁻¹S)⁻¹ and the multipliers μ ≥ 0 are zero except where b is held
    at zero. Only those columns of Σ are made, by projecting columns of W, and the set grows until no
    series is negative.
    """
    from scipy.optimize import nnls  # Slow to import, and a forecast has no use for it.

    upper = len(covariance.diagonal) - len(bottom)
    solved = bottom.copy()
    for given, best in zip(bottom.T, solved.T, strict=True):
        held, columns = np.zeros(0, int), np.zeros((len(bottom), 0))
        while len(more := np.setdiff1d(np.flatnonzero(best < -1e-12 * np.abs(given).max()), held)):
            held, columns = (
                np.append(held, more),
                np.hstack([columns, project(covariance.columns(upper + more))]),
            )
            scale = np.sqrt(np.diag(columns[held]))
            root = linalg.cholesky(columns[held] / np.outer(scale, scale) + 1e-12 * np.eye(len(held)), lower=True)
            target = linalg.solve_triangular(root, -given[held] / scale, lower=True)
            best[:] = given + columns @ (nnls(root.T, target, maxiter=30 * len(held))[0] / scale)
    return np.maximum(solved, 0)


def gaussian_spread(summing: sparse.csr_array, linear_map: BottomMap, errors: Covariance) -> np.ndarray:
    """(series,) standard deviations √diag(S·G·W·G'·S') for base errors N(0, W), a few columns at a time."""
    series = len(errors.diagonal)
    roots = sparse.diags_array(np.sqrt(errors.diagonal), format="csc")
    variance = np.zeros(series)
    for start in range(0, max(series, errors.factor.shape[1]), _COLUMNS_AT_ONCE):
        stop = start + _COLUMNS_AT_ONCE
        part = np.hstack([roots[:, min(start, series) : stop].toarray(), errors.factor[:, start:stop]])
        variance += ((summing @ linear_map(part)) ** 2).sum(axis=1)
    return np.sqrt(variance)


def simulated_spread(summing: sparse.csr_array, linear_map: BottomMap, errors: Covariance, draws: int) -> np.ndarray:
    """As `gaussian_spread`, from so many `draws` of the errors. Its relative standard error is 1 / √(2 · draws)."""
    rng, (series, rank) = np.random.default_rng(0), errors.factor.shape
    variance = np.zeros(series)
    for start in range(0, draws, _COLUMNS_AT_ONCE):
        columns = min(_COLUMNS_AT_ONCE, draws - start)
        part = np.sqrt(errors.diagonal)[:, None] * rng.standard_normal((series, columns))
        part += errors.factor @ rng.standard_normal((rank, columns))
        variance += ((summing @ linear_map(part)) ** 2).sum(axis=1)
    return np.sqrt(variance / draws)
