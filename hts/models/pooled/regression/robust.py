"""Robust quasi-Poisson regressions of many series, with Student-t priors whose sizes are learned.

    E y = expected · exp(xᵀβ),   Var y = φ · E y,   β_j ~ t(0, τ²) with one τ for each family of terms.

A level where series differ learns a large τ and keeps its differences, and one where they do not inherits.
Heavy tails leave room for the odd sharp peak or level shift.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from hts.models.pooled.regression.families import Family
from hts.models.pooled.regression.newton import Newton
from hts.models.pooled.regression.regressors import Regressors
from hts.models.pooled.volatility import local_volatility, weight_among_years

_TAIL_DEGREES = 3
_ANCHOR = 0.25
"""A family's first size counts as this many well-determined coefficients."""
_OUTLIER = 3.5
_LEARNING_ROUNDS = 8
_JUDGING_ROUNDS = (1, 3, 6)
"""Those in which volatile spells are sought, against the effects so far."""
_MOST_ROUNDS = 16
_SETTLED = 0.05
_WIDENING = 1.5
_MEASURABLE = 0.05
"""The data's precision over the prior's, below which a coefficient would stay near zero, unless it stands out."""
_STANDS_OUT = 3.5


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

    def only(self, terms: np.ndarray) -> "Prior":
        return Prior(self.variance[terms], self.first_variance[terms], self.learned[terms], self.kin[terms][:, terms])

    def for_coefficients(self, squares: np.ndarray) -> np.ndarray:
        """A t prior is a normal one of variance (ν τ² + E β²) / (ν + 1), which widens for a large coefficient."""
        return np.where(self.learned, (_TAIL_DEGREES * self.variance + squares) / (_TAIL_DEGREES + 1), self.variance)

    def revised(self, signal: np.ndarray, determined: np.ndarray) -> "Prior":
        """MacKay's update: squared coefficients over the number that the data determine, by family."""
        ratio = (self.kin @ signal + _ANCHOR * self.first_variance / self.variance) / (self.kin @ determined + _ANCHOR)
        return replace(self, variance=np.where(self.learned, self.variance * ratio, self.variance))


@dataclass(frozen=True, eq=False)
class Sample:
    x: Regressors
    y: np.ndarray
    """(series, time)"""
    expected: np.ndarray
    """(series, time) from the coarser tiers; zero where nothing was observed."""
    own: np.ndarray
    """(series, site terms, time)"""


class Estimate(NamedTuple):
    coefficients: np.ndarray
    """(series, terms)"""
    covariance: np.ndarray
    """(terms, terms) of the coefficients, where the prior was learned from one series."""
    prior: Prior


def regress(sample: Sample, prior: Prior, learn: bool = False) -> Estimate:
    """Newton steps, between which the dispersion, the outliers' weights and the prior are revised."""
    x, series, terms = sample.x, len(sample.y), len(prior.variance)
    beta, variance = np.zeros((series, terms)), np.tile(prior.variance, (series, 1))
    beta[:, 0] = np.log(sample.y.sum(axis=1) / sample.expected.sum(axis=1, dtype=float))
    dispersion, spent = np.full((series, 1), np.inf), np.ones((series, 1))
    y, mean, period_weight = sample.y, sample.expected * np.exp(beta[:, :1]), np.ones_like(sample.y)
    rows, learning_rounds = np.arange(series), _LEARNING_ROUNDS if learn else 1
    newton = Newton(x, sample.own)
    for round_ in range(_MOST_ROUNDS):
        weights, dispersion[rows] = _weights(x, y, mean, beta[rows], dispersion[rows], spent[rows])
        if round_ in _JUDGING_ROUNDS:
            volatility = local_volatility(y, mean / np.exp(x.drift(beta[rows])), x.freq)
            period_weight = weight_among_years(volatility.weight, x.freq)
        weights *= period_weight
        working, learning = weights * mean, 0 < round_ < learning_rounds
        step, change, uncertainty = newton.step(
            rows, weights * (y - mean), working, beta[rows], variance[rows], learning and round_ % 2 == 1
        )
        largest = np.abs(change).max(axis=1, keepdims=True)
        beta[rows] += step / np.maximum(largest, 1)
        mean *= np.exp(change / np.maximum(largest, 1))

        determined = 1 - uncertainty / variance[rows]
        spent[rows] = determined.sum(axis=1, keepdims=True)
        if learning:
            prior = prior.revised((beta**2 / variance).sum(axis=0), determined.sum(axis=0))
        revised = prior.for_coefficients(beta[rows] ** 2 + uncertainty)
        # A large effect creeps out from under a tight prior, in steps that are small at first.
        moving = (largest[:, 0] > _SETTLED) | (revised > _WIDENING * variance[rows]).any(axis=1)
        variance[rows] = revised
        if round_ >= learning_rounds:
            rows, y, mean, period_weight = (each[moving] for each in (rows, y, mean, period_weight))
            if not len(rows):
                break
    covariance = newton.covariance(0, working[0], variance[0]) if learn and series == 1 else np.zeros((0, 0))
    return Estimate(beta, covariance, prior)


def regress_measurable(sample: Sample, prior: Prior) -> np.ndarray:
    """The (series, terms) coefficients. Calendar terms that none of these series can measure are left at zero."""
    x, y, own = sample.x, sample.y, sample.own
    mean = sample.expected * (y.sum(axis=1) / sample.expected.sum(axis=1, dtype=float))[:, None]
    norms, score = x.norms(mean, own), x.project(y - mean, own)
    needed = ((prior.variance * norms**2 > _MEASURABLE) | (np.abs(score) > _STANDS_OUT * norms)).any(axis=0)
    needed[: len(x.is_ramp)] = needed[x.shared.shape[1] :] = True
    fewer = replace(sample, x=replace(x, shared=x.shared[:, needed[: x.shared.shape[1]]]))
    coefficients = np.zeros(norms.shape)
    coefficients[:, needed] = regress(fewer, prior.only(needed)).coefficients
    return coefficients


def _weights(
    x: Regressors, y: np.ndarray, mean: np.ndarray, beta: np.ndarray, dispersion: np.ndarray, spent: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """(series, time) w = 1 / (φ · inflation · max(1, r² / 3.5²)), and the (series, 1) revised dispersion φ.

    `spent` is the degrees of freedom that the coefficients have used.
    """
    timing_error = x.timing_error
    inflation = 1 + mean * (beta[:, : len(timing_error)] ** 2 @ timing_error) / dispersion
    squares = (y - mean) ** 2 / np.maximum(mean, 0.5) / inflation
    limit = _OUTLIER**2 * dispersion
    free = np.maximum(np.minimum(mean / 0.5, 1).sum(axis=1, keepdims=True) - spent, 1)
    dispersion = np.maximum(np.minimum(squares, limit).sum(axis=1, keepdims=True) / free, 0.1)
    return 1 / (np.maximum(squares / limit, 1) * dispersion * inflation), dispersion
