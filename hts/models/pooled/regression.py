"""Robust quasi-Poisson regressions of many series, with Student-t priors whose sizes are learned.

    E y = expected · exp(xᵀβ),   Var y = φ · E y,   β_j ~ t(0, τ²) with one τ for each family of terms.

A level where series differ learns a large τ and keeps its differences, and one where they do not inherits.
Heavy tails leave room for the odd sharp peak or level shift.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from hts.models.pooled.families import Family
from hts.models.pooled.roughness import roughness, say_among_years
from hts.models.pooled.terms import Design

_TAIL_DEGREES = 2
_ANCHOR = 0.25
"""A family's first size counts as this many well-determined coefficients."""
_OUTLIER = 3.5
_MOST_PERSISTENCE = 0.8
_LEARNING_ROUNDS = 8
_JUDGING_ROUNDS = (1, 3, 6)
"""Those in which rough spells are sought, against the effects so far."""
_MOST_ROUNDS = 16
_SETTLED = 0.05
_MOST_FOR_SINGLE = 3e5


@dataclass(frozen=True, eq=False)
class Prior:
    variance: np.ndarray
    """(terms,) τ²"""
    first_variance: np.ndarray
    learned: np.ndarray
    """(terms,) False where the prior is normal, and of a fixed size."""
    kin: np.ndarray
    """(terms, terms) 1 where two terms are of one family."""

    @classmethod
    def first(cls, families: list[Family], scale: float) -> "Prior":
        names, sizes, learned = map(np.array, zip(*families, strict=True))
        variance = sizes**2 * np.where(learned, scale**2, 1)
        return cls(variance, variance, learned, (names[:, None] == names).astype(float))

    def for_coefficients(self, squares: np.ndarray) -> np.ndarray:
        """A t prior is a normal one of variance (ν τ² + E β²) / (ν + 1), which widens for a large coefficient."""
        return np.where(self.learned, (_TAIL_DEGREES * self.variance + squares) / (_TAIL_DEGREES + 1), self.variance)

    def revised(self, signal: np.ndarray, determined: np.ndarray) -> "Prior":
        """MacKay's update: squared coefficients over the number that the data determine, by family."""
        ratio = (self.kin @ signal + _ANCHOR * self.first_variance / self.variance) / (self.kin @ determined + _ANCHOR)
        return replace(self, variance=np.where(self.learned, self.variance * ratio, self.variance))


@dataclass(frozen=True, eq=False)
class Sample:
    design: Design
    y: np.ndarray
    """(series, time)"""
    expected: np.ndarray
    """(series, time) from the coarser tiers; zero where nothing was observed."""
    own: np.ndarray
    """(series, site terms, time)"""

    def take(self, rows: np.ndarray) -> "Sample":
        return Sample(self.design, self.y[rows], self.expected[rows], self.own[rows])

    def link(self, coefficients: np.ndarray) -> np.ndarray:
        return self.design.link(coefficients, self.own)


class Estimate(NamedTuple):
    coefficients: np.ndarray
    """(series, terms)"""
    covariance: np.ndarray
    """(series, terms, terms)"""


def regress(sample: Sample, prior: Prior, learn: bool = False) -> tuple[Estimate, Prior]:
    """Newton steps, between which the dispersion, the outliers' weights and the prior are revised."""
    series, terms = len(sample.y), len(prior.variance)
    beta, covariance = np.zeros((series, terms)), np.zeros((series, terms, terms))
    beta[:, 0] = np.log(sample.y.sum(axis=1) / sample.expected.sum(axis=1, dtype=float))
    variance = np.tile(prior.variance, (series, 1))
    dispersion, spent = np.full((series, 1), np.inf), np.ones((series, 1))
    say = np.ones_like(sample.y)
    rows, learning_rounds = np.arange(series), _LEARNING_ROUNDS if learn else 1
    for round_ in range(_MOST_ROUNDS):
        part = sample.take(rows)
        mean = part.expected * np.exp(part.link(beta[rows]))
        weights, dispersion[rows] = _weights(part, mean, beta[rows], dispersion[rows], spent[rows])
        if round_ in _JUDGING_ROUNDS:
            rough = roughness(part.y, mean / np.exp(part.design.drift(beta[rows])), part.design.freq)
            say[rows] = say_among_years(rough.say, part.design.freq)
        step, covariance[rows] = _newton_step(part, mean, weights * say[rows], beta[rows], variance[rows])
        largest = np.abs(part.link(step)).max(axis=1)
        beta[rows] += step / np.maximum(largest, 1)[:, None]

        uncertainty = covariance.diagonal(axis1=1, axis2=2)[rows]
        determined = 1 - uncertainty / variance[rows]
        spent[rows] = determined.sum(axis=1, keepdims=True)
        if 0 < round_ < learning_rounds:
            prior = prior.revised((beta**2 / variance).sum(axis=0), determined.sum(axis=0))
        variance[rows] = prior.for_coefficients(beta[rows] ** 2 + uncertainty)
        if round_ >= learning_rounds and not len(rows := rows[largest > _SETTLED]):
            break
    return Estimate(beta, covariance), prior


def _weights(
    sample: Sample, mean: np.ndarray, beta: np.ndarray, dispersion: np.ndarray, spent: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """(series, time) w = 1 / (φ · blur · max(1, r² / 3.5²)), and the (series, 1) revised dispersion φ.

    `spent` is the degrees of freedom that the coefficients have used.
    """
    timing_error = sample.design.timing_error
    blur = 1 + mean * (beta[:, : len(timing_error)] ** 2 @ timing_error) / dispersion
    squares = (sample.y - mean) ** 2 / np.maximum(mean, 0.5) / blur
    limit = _OUTLIER**2 * dispersion
    free = np.maximum(np.minimum(mean / 0.5, 1).sum(axis=1, keepdims=True) - spent, 1)
    dispersion = np.maximum(np.minimum(squares, limit).sum(axis=1, keepdims=True) / free, 0.1)
    return 1 / (np.maximum(squares / limit, 1) * dispersion * blur), dispersion


def _newton_step(
    sample: Sample, mean: np.ndarray, weights: np.ndarray, beta: np.ndarray, variance: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The step C (score − β / v), and C = (information + diag(1 / v))⁻¹."""
    score, information = _derivatives(sample, weights * (sample.y - mean), weights * mean)
    diagonal = np.arange(beta.shape[1])
    information[:, diagonal, diagonal] += 1 / variance
    covariance = np.linalg.inv(information)
    return (covariance @ (score - beta / variance)[..., None])[..., 0], covariance


def _derivatives(sample: Sample, surprise: np.ndarray, working: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The score and the information, from `surprise` w(y - μ) and the `working` weights wμ.

    Errors are taken to follow an AR(1), or a shock that lasted some days would be strong evidence for a
    yearly wave. The design is too wide to gain from batching X'X.
    """
    shared = sample.design.shared
    # Single precision halves the time, and is exact enough while the priors are not lost beside the data.
    dtype = np.float32 if working.sum(axis=1).max() < _MOST_FOR_SINGLE else np.float64
    columns = np.zeros((shared.shape[1] + sample.own.shape[1] + 1, len(shared)), dtype)
    columns[: shared.shape[1]] = shared.T
    score, information = [], []
    for own, root, weighted in zip(sample.own, np.sqrt(working), surprise, strict=True):
        residual = np.divide(weighted, root, out=np.zeros_like(root), where=root > 0)
        rho = np.clip(residual[1:] @ residual[:-1] / max(residual @ residual, 1e-30), 0, _MOST_PERSISTENCE)
        columns[shared.shape[1] : -1] = own
        scaled = columns * root.astype(dtype)
        scaled[-1] = residual
        if rho > 2 / len(root) ** 0.5:
            scaled[:, 1:] = (scaled[:, 1:] - dtype(rho) * scaled[:, :-1]) * dtype((1 - rho**2) ** -0.5)
        products = scaled @ scaled.T
        score.append(products[-1, :-1])
        information.append(products[:-1, :-1])
    return np.array(score, float), np.array(information, float)
