"""Ben Taieb and Koo's empirical risk minimisation: regress past bottom values on all fitted values."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from hts.errors import InputError
from hts.reconciliation.base import BottomMap, Evidence, Reconciler
from hts.reconciliation.overfitting import overfitting_warning

_HELD_OUT = 0.25
_PENALTIES = np.append(np.inf, 10.0 ** np.arange(3, -8.5, -0.5))
"""As multiples of the largest eigenvalue of XX'. The first gives bottom-up, and wins a tie."""


class Erm(Reconciler):
    """G = B·Ŷ⁺, the least-squares map of least norm. It may move forecasts that already add up."""

    name = "erm"
    linear = True

    def fit(self, evidence: Evidence) -> BottomMap:
        actual, fitted = _complete_periods(self.name, evidence)
        # Directions that are only the residuals' rounding error must not be inverted.
        rounding = len(actual) * np.finfo(evidence.require_residuals(self.name).dtype).eps
        return _Factored(actual[evidence.upper :], np.linalg.pinv(fitted, rtol=rounding))

    def notes(self, evidence: Evidence) -> list[str]:
        return overfitting_warning(self.name, evidence, evidence.summing.shape[0], "erm-ridge or mint")


class ErmRidge(Reconciler):
    """ERM shrunk toward bottom-up, J: G = J + E·X'(XX' + λI)⁻¹·D⁻¹.

    E holds the bottom residuals, D each series' root mean square error, and X = D⁻¹Ŷ the fitted values in those units.
    λ is the penalty that, fitted to the earlier periods, has the least squared error over all series in the last ones.
    """

    name = "erm-ridge"
    linear = True

    def fit(self, evidence: Evidence) -> BottomMap:
        actual, fitted = _complete_periods(self.name, evidence)
        errors = actual - fitted
        scale = np.sqrt((errors**2).mean(axis=1, keepdims=True))
        scale[scale <= 1e-6 * np.abs(actual).max(axis=1, keepdims=True)] = np.inf
        x, errors = fitted / scale, errors[evidence.upper :]
        u, singular, vt = np.linalg.svd(x, full_matrices=False)
        gains = _ridge_gains(singular, _validated_penalty(x, errors, evidence.summing))
        return _Factored(errors @ vt.T * gains, (u / scale).T, from_bottom_up=True)


def _complete_periods(method: str, evidence: Evidence) -> tuple[np.ndarray, np.ndarray]:
    """(series, time) actual and fitted values."""
    residuals = evidence.require_residuals(method)
    assert evidence.actual is not None
    complete = ~np.isnan(residuals).any(axis=0)
    if not complete.any():
        raise InputError(f"{method} needs some periods in which every series has a fitted value. Use mint.")
    actual = evidence.actual[:, complete].astype(float)
    return actual, actual - residuals[:, complete]


def _ridge_gains(singular: np.ndarray, penalty: float) -> np.ndarray:
    """s / (s² + λ)"""
    return singular / (singular**2 + penalty * (singular[0] ** 2 or 1))


def _validated_penalty(x: np.ndarray, errors: np.ndarray, summing: sparse.csr_array) -> float:
    split = int(x.shape[1] * (1 - _HELD_OUT))
    if split < 2:
        return np.inf
    u, singular, vt = np.linalg.svd(x[:, :split], full_matrices=False)
    loadings, scores = errors[:, :split] @ vt.T, u.T @ x[:, split:]
    left = (errors[:, split:] - loadings * _ridge_gains(singular, penalty) @ scores for penalty in _PENALTIES)
    return _PENALTIES[np.argmin([np.square(summing @ each).sum() for each in left])]


@dataclass(frozen=True, eq=False)
class _Factored:
    bottom: np.ndarray
    inverse: np.ndarray
    from_bottom_up: bool = False

    def __call__(self, base: np.ndarray) -> np.ndarray:
        mapped = np.linalg.multi_dot([self.bottom, self.inverse, base])
        return base[-len(mapped) :] + mapped if self.from_bottom_up else mapped
