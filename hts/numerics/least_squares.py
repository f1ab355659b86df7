"""Linear regression with first-order autoregressive errors: y = Xβ + u, u_t = ρ·u_{t-1} + ε_t."""

from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.special import ndtr, stdtr

_LARGEST_RHO = 0.99


@dataclass(frozen=True, eq=False)
class LinearFit:
    coefficients: np.ndarray
    standard_errors: np.ndarray
    errors: np.ndarray
    """u"""
    rho: float = 0.0

    @property
    def freedom(self) -> int:
        return len(self.errors) - len(self.coefficients)

    @property
    def p_values(self) -> np.ndarray:
        return 2 * stdtr(self.freedom, -np.abs(self.coefficients) / np.maximum(self.standard_errors, 1e-300))

    @property
    def rho_p_value(self) -> float:
        return float(2 * stdtr(self.freedom - 1, -abs(self.rho) * np.sqrt((self.freedom - 1) / (1 - self.rho**2))))

    @property
    def innovations(self) -> np.ndarray:
        """ε"""
        return _whitened(self.errors, self.rho)

    def forecast(self, future: np.ndarray) -> np.ndarray:
        """For (horizon, terms) regressors."""
        return future @ self.coefficients + self.errors[-1] * self.rho ** np.arange(1, len(future) + 1)


def least_squares(design: np.ndarray, y: np.ndarray, rho: float = 0.0) -> LinearFit:
    """Generalised least squares for a given ρ; ordinary at 0."""
    x, z = _whitened(design, rho), _whitened(y, rho)
    # Unit columns keep the solution free of the regressors' scales.
    scale = np.maximum(np.linalg.norm(x, axis=0), 1e-300)
    inverse = np.linalg.pinv(x / scale) / scale[:, None]
    coefficients = inverse @ z
    variance = ((z - x @ coefficients) ** 2).sum() / max(len(y) - len(coefficients), 1)
    return LinearFit(coefficients, np.sqrt(variance * (inverse**2).sum(axis=1)), y - design @ coefficients, rho)


def prais_winsten(design: np.ndarray, y: np.ndarray) -> LinearFit:
    """Estimate ρ and β in turn until they settle, keeping the first observation."""
    fit = least_squares(design, y)
    for _ in range(100):
        u = fit.errors
        rho = float(np.clip(u[1:] @ u[:-1] / max(u[:-1] @ u[:-1], 1e-300), -_LARGEST_RHO, _LARGEST_RHO))
        previous, fit = fit.rho, least_squares(design, y, rho)
        if abs(rho - previous) < 1e-7:
            break
    return fit


def durbin_watson(design: np.ndarray, errors: np.ndarray) -> tuple[float, float]:
    """d = Σ(Δu)² / Σu², and its two-sided p-value from a normal curve with d's exact mean and variance."""
    periods, terms = design.shape
    if not errors.any() or periods - terms < 3:
        return np.nan, 1.0
    statistic = float((np.diff(errors) ** 2).sum() / (errors**2).sum())
    # With A the differencing form and Q a basis of the regressors, the moments need tr(MA) and tr(MAMA).
    steps = np.diff(np.linalg.qr(design)[0], axis=0)
    inner, applied = steps.T @ steps, np.diff(steps, axis=0, prepend=0, append=0)
    first = 2 * (periods - 1) - np.trace(inner)
    second = 2 * (3 * periods - 4) - 2 * (applied**2).sum() + (inner**2).sum()
    freedom = periods - terms
    mean = first / freedom
    spread = np.sqrt(2 * (second - first * mean) / (freedom * (freedom + 2)))
    return statistic, float(2 * ndtr(-abs(statistic - mean) / spread))


def estimation_allowance(periods: int, parameters: int) -> float:
    """How much larger forecast errors are than the residuals of a fit with this many parameters."""
    return float(np.sqrt((periods + parameters) / max(periods - parameters, 1)))


def _whitened(values: np.ndarray, rho: float) -> np.ndarray:
    return np.concatenate([np.sqrt(1 - rho**2) * values[:1], values[1:] - rho * values[:-1]])


def non_negative_fit(design: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, float]:
    """The best β ≥ 0 for a design of very few terms, and the residual's norm. Each set of terms is tried.

    SciPy's `nnls` gives the same, but takes a tenth of a second to import.
    """
    fits = []
    for free in map(np.array, product((False, True), repeat=design.shape[1])):
        beta = np.zeros(len(free))
        beta[free] = np.linalg.lstsq(design[:, free], y)[0]
        if (beta >= 0).all():
            fits.append((beta, float(np.linalg.norm(design @ beta - y))))
    return min(fits, key=lambda fit: fit[1])
