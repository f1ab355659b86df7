"""Regression of curves over the clock, with the smoothing and the shrinkage learned from the data.

    z[n, row] = Σ_k x[row, k] β[n, k] + noise of variance φ / weight[n, row]

Each z and β is a curve over the day's slots. In a Fourier basis the harmonics part into separate ridge regressions.
Every family of terms has a prior variance τ in each band of harmonics, which MacKay's updates fit to all series.
"""

from dataclasses import dataclass

import numpy as np

_BANDS = np.array([1, 2, 4, 7, 12])
"""The highest harmonic of each."""
_ROUNDS = 10
_DONORS = 24
"""The variances are learned from this many of the largest series."""
_FIRST_VARIANCE = 3e-3
_USUAL_VARIANCE, _USUAL_WEIGHT = 2e-5, 2.0


def fit_curves(z: np.ndarray, weight: np.ndarray, x: np.ndarray, family: np.ndarray) -> np.ndarray:
    """The posterior mean of β, (series, terms, slots). `z` is (series, rows, slots)."""
    basis, harmonic = fourier_basis(z.shape[-1])
    z, weighted = z @ basis, weight[:, None] * x.T
    sums = _Sums(weighted @ x, weighted @ z, np.einsum("nr,nrj,nrj->nj", weight, z, z), (weight > 0).sum(axis=1))
    donors, band = np.argsort(-weight.sum(axis=1), kind="stable")[:_DONORS], np.searchsorted(_BANDS, harmonic)
    beta = np.empty_like(sums.score)
    for each in np.unique(band):
        penalty = _learned_penalty(sums.part(donors, band == each), family)
        beta[..., band == each] = np.linalg.solve(sums.gram + np.diag(penalty), sums.score[..., band == each])
    return beta @ basis.T


def fourier_basis(slots: int) -> tuple[np.ndarray, np.ndarray]:
    """(slots, slots) orthonormal columns, and the harmonic of each."""
    column = np.arange(slots)
    angle = 2 * np.pi * np.outer(column, column) / slots
    return (np.cos(angle) + np.sin(angle)) / np.sqrt(slots), np.minimum(column, slots - column)


@dataclass(frozen=True, eq=False)
class _Sums:
    gram: np.ndarray
    """(series, terms, terms) X'WX"""
    score: np.ndarray
    """(series, terms, harmonics) X'Wz"""
    energy: np.ndarray
    """(series, harmonics) z'Wz"""
    rows: np.ndarray

    def part(self, series: np.ndarray, band: np.ndarray) -> "_Sums":
        return _Sums(self.gram[series], self.score[series][..., band], self.energy[series][:, band], self.rows[series])


def _learned_penalty(sums: _Sums, family: np.ndarray) -> np.ndarray:
    """(terms,) φ / τ. With γ the degrees of freedom that a term uses, τ = Σβ² / Σγ and φ = RSS / (rows - Σγ)."""
    harmonics, energy = sums.energy.shape[1], sums.energy.sum()
    least = 1e-9 * np.trace(sums.gram, axis1=1, axis2=2).mean() * _FIRST_VARIANCE + 1e-30
    noise = max(energy / max(harmonics * sums.rows.sum(), 1), least)
    penalty = np.full(len(family), noise / _FIRST_VARIANCE)
    for _ in range(_ROUNDS):
        inverse = np.linalg.inv(sums.gram + np.diag(penalty))
        beta = inverse @ sums.score
        squares = (beta**2).sum(axis=(0, 2))
        freedom = harmonics * (1 - penalty * np.einsum("nkk->nk", inverse)).sum(axis=0)
        unexplained = energy - (beta * sums.score).sum() - penalty @ squares
        noise = max(unexplained / max(harmonics * sums.rows.sum() - freedom.sum(), 1), least)
        variance = (np.bincount(family, squares) + _USUAL_WEIGHT * _USUAL_VARIANCE) / (
            np.bincount(family, freedom) + _USUAL_WEIGHT
        )
        penalty = noise / variance[family]
    return penalty
