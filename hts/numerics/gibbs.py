"""Bayesian linear regression by Gibbs sampling on sufficient statistics.

y ~ N(Xβ, σ²I),   β ~ N(0, 10⁴·I),   1/σ² ~ Gamma(2, 1).
"""

from dataclasses import dataclass

import numpy as np
from numba import njit

DRAWS, BURN_IN = 5000, 1000
_PRIOR_PRECISION = 1e-4
_SHAPE, _RATE = 2.0, 1.0
CONVERGED = 1.01
"""The largest split R-hat that counts as converged."""


@dataclass(frozen=True, eq=False)
class Posterior:
    draws: np.ndarray
    """(terms + 1, DRAWS) the coefficients, then σ²."""

    def table(self) -> dict[str, np.ndarray]:
        """Posterior means, 95% credible intervals and standard deviations, and Gelman's split R-hat."""
        ordered = np.sort(self.draws, axis=1)
        halves = self.draws.reshape(len(self.draws), 2, -1)
        means, within = halves.mean(axis=2), halves.var(axis=2).mean(axis=1)
        return {
            "estimate": means.mean(axis=1),
            "lower": ordered[:, round(0.025 * DRAWS)],
            "upper": ordered[:, round(0.975 * DRAWS)],
            "std_error": np.sqrt(within + means.var(axis=1)),
            "rhat": np.sqrt(1 + means.var(axis=1, ddof=1) / within),
        }


def sample_regression(design: np.ndarray, y: np.ndarray, rng: np.random.Generator) -> Posterior:
    """The prior is spherical, so in the eigenbasis of X'X the coefficients are independent given σ²."""
    eigenvalues, basis = np.linalg.eigh(design.T @ design)
    eigenvalues = np.maximum(eigenvalues, 1e-12 * eigenvalues.max())
    least_squares = basis.T @ (design.T @ y) / eigenvalues
    misfit = float(((y - design @ (basis @ least_squares)) ** 2).sum())
    normals = rng.standard_normal((BURN_IN + DRAWS, len(eigenvalues)))
    gammas = rng.standard_gamma(_SHAPE + len(y) / 2, BURN_IN + DRAWS)
    rotated, variances = _chain(eigenvalues, least_squares, misfit, normals, gammas)
    return Posterior(np.vstack([basis @ rotated[BURN_IN:].T, variances[BURN_IN:]]))


@njit(cache=True, nogil=True)
def _chain(
    eigenvalues: np.ndarray, least_squares: np.ndarray, misfit: float, normals: np.ndarray, gammas: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    coefficients, variances = np.empty_like(normals), np.empty_like(gammas)
    variance = 1.0
    for draw in range(len(gammas)):
        squares = misfit
        for k in range(len(eigenvalues)):
            from_data = eigenvalues[k] / variance
            precision = from_data + _PRIOR_PRECISION
            coefficients[draw, k] = from_data * least_squares[k] / precision + normals[draw, k] / np.sqrt(precision)
            squares += eigenvalues[k] * (coefficients[draw, k] - least_squares[k]) ** 2
        variance = variances[draw] = (_RATE + squares / 2) / gammas[draw]
    return coefficients, variances
