"""How far, and for how long, the hours stray from their shares of the day.

A slot's rate is its share times exp(u + v), where u moves every series and v moves one area. Each is an
autoregression over the hours. Given its day's total, a series then has counting noise of `unit` times a multinomial's.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse
from scipy.special import softmax

from hts.numerics.least_squares import non_negative_fit
from hts.structure import Hierarchy, Level

DAYS = 364
_HOURLY_CORRELATIONS = (0.4, 0.6, 0.7, 0.8, 0.87, 0.93)
_OUTLIER = 6.0
"""Residuals are held within this many of their standard deviations, so that one disaster does not widen every day."""
_MULTIPLES = 2.0 ** np.arange(-6, 6)
_PRIOR_WEIGHT = 0.1
_SHRINKAGE = 2.5**2
"""A variance within 2.5 standard errors of zero is taken for zero."""
_BUSY = 2
"""Days with fewer events in a slot cannot show whether they were calm or wild."""
_PRIOR_DAYS, _EM_STEPS = 3, 100


@dataclass(frozen=True)
class Shock:
    """u[t] = ρ u[t - 1] + noise, over slots."""

    variance: float
    correlation: float
    noise: float
    """The counting noise of the series that it moves, as a multiple of Poisson's."""
    multiples: tuple[float, ...] = (1.0,)
    chances: tuple[float, ...] = (1.0,)
    """Each day has one of the `multiples` of the variance, with these chances."""

    def covariance(self, slots: int) -> np.ndarray:
        return self.variance * self.correlation ** np.abs(np.subtract.outer(np.arange(slots), np.arange(slots)))

    def following(self, last: np.ndarray, slots: int, rng: np.random.Generator) -> np.ndarray:
        """(slots, ...) a day's values, after `last`."""
        values = rng.standard_normal((slots, *last.shape), np.float32)
        multiple = rng.choice(self.multiples, last.shape, p=self.chances)
        values *= np.sqrt(multiple * self.variance * (1 - self.correlation**2), dtype=np.float32)
        for slot in range(slots):
            last = values[slot] = values[slot] + self.correlation * last
        return values


def area_level(hierarchy: Hierarchy) -> Level:
    """The series that have shocks of their own: the sites, or else the first split of the total."""
    return (
        hierarchy.site_level if hierarchy.site_level.size > 1 else hierarchy.levels[min(1, len(hierarchy.levels) - 1)]
    )


def summed(summing: sparse.csr_array, values: np.ndarray) -> np.ndarray:
    """(bottom, ...) to (series, ...)."""
    return (summing @ values.reshape(len(values), -1)).reshape(-1, *values.shape[1:])


def given_total(expected: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """(areas, ...) `expected`, scaled to add up to the sum of `counts`."""
    return expected * (counts.sum(axis=0) / np.maximum(expected.sum(axis=0), 1e-30))


def fit_shock(counts: np.ndarray, expected: np.ndarray, whole: bool = True, reach: np.ndarray | float = 1.0) -> Shock:
    """Match the covariance of (series, days, slots) Pearson residuals r, pooled over the series.

    With p a series' shares, q = √p, n its day's total and M = I - qq': cov r = M (φ I + n q Σ q) M.
    A few slots cannot tell shocks from noise, so φ leans to 1 for `whole` counts, and Σ to zero otherwise.
    `reach` is how much of Σ each series shows.
    """
    slots, events = counts.shape[2], expected.sum(axis=2, dtype=float)
    residuals = (counts - expected) / np.sqrt(np.maximum(expected, 0.05 * events[..., None] / slots + 1e-30))
    spread = np.sqrt((residuals**2).sum(axis=(1, 2)) / np.maximum(slots * (events > 0).sum(axis=1), 1))
    bound = _OUTLIER * spread[:, None, None]
    # A day tells of the shocks in proportion to its events.
    events = events * np.reshape(reach, (-1, 1))
    if not events.any():
        return Shock(0.0, 0.0, 1.0)
    weighted = (np.clip(residuals, -bound, bound) * np.sqrt(events[..., None])).reshape(-1, slots)
    found, size = weighted.T @ weighted / events.sum(), (events**2).sum() / events.sum()
    q = np.sqrt(expected.sum(axis=(0, 1), dtype=float) / expected.sum(dtype=float))
    centring, is_open = np.eye(slots) - np.outer(q, q), q > 0.1 / slots
    fits, days = [], events.sum() / size
    for hourly in _HOURLY_CORRELATIONS:
        correlation = hourly ** (24 / slots)
        moved = centring @ (np.outer(q, q) * Shock(1, correlation, 0).covariance(slots)) @ centring
        terms = np.column_stack([size * moved.ravel(), (centring * np.outer(is_open, is_open)).ravel()])
        ridge = [0, _PRIOR_WEIGHT] if whole else [_PRIOR_WEIGHT * size / slots, 0]
        (variance, noise), misfit = non_negative_fit(np.vstack([terms, ridge]), np.append(found, _PRIOR_WEIGHT * whole))
        # What chance alone could have shown is taken off.
        error = noise**2 * 2 / days * np.linalg.pinv(terms.T @ terms + np.outer(ridge, ridge))[0, 0]
        variance = max(variance - _SHRINKAGE * error / max(variance, 1e-30), 0.0)
        fits.append((misfit, Shock(float(np.log1p(variance)), correlation, float(max(noise, 1e-6))), moved))
    _, shock, moved = min(fits, key=lambda fit: fit[0])
    busy = events >= _BUSY * slots * shock.noise
    return _with_scale_mixture(shock, residuals[busy], events[busy], moved)


def _with_scale_mixture(shock: Shock, residuals: np.ndarray, events: np.ndarray, moved: np.ndarray) -> Shock:
    """Most days are calm and a few are wild. EM finds how often the variance is each multiple of its mean.

    Along an eigenvector of `moved`, whose eigenvalue is λ, a day's residual has variance φ + multiple · σ² n λ.
    """
    if not len(events) or not shock.variance:
        return shock
    strengths, directions = np.linalg.eigh(moved)
    kept = strengths > 1e-3 * strengths[-1]
    squares, signal = (residuals @ directions[:, kept]) ** 2, shock.variance * np.outer(events, strengths[kept])
    variances = (shock.noise + multiple * signal for multiple in _MULTIPLES)
    likelihood = softmax([-0.5 * (np.log(each) + squares / each).sum(axis=1) for each in variances], axis=0)
    chances, prior = np.full(len(_MULTIPLES), 1 / len(_MULTIPLES)), _PRIOR_DAYS * (_MULTIPLES == 1)
    for _ in range(_EM_STEPS):
        chances = (chances * (likelihood @ (1 / (chances @ likelihood))) + prior) / (len(events) + _PRIOR_DAYS)
    mean = chances @ _MULTIPLES
    return replace(shock, variance=shock.variance * mean, multiples=tuple(_MULTIPLES / mean), chances=tuple(chances))


def counting_units(counts: np.ndarray, expected: np.ndarray, shocks: list[Shock], whole: bool) -> np.ndarray:
    """(bottom,) variance over mean at a known rate. Given two neighbouring slots' sum, a Poisson count is binomial.

    Whole counts keep Poisson's 1 unless they clearly differ from it.
    """
    first, second = (slice(start, counts.shape[2] // 2 * 2, 2) for start in (0, 1))
    pair = counts[..., first] + counts[..., second]
    share = expected[..., first] / np.maximum(expected[..., first] + expected[..., second], 1e-30)
    binomial = pair * share * (1 - share)
    jitter = sum(2 * shock.variance * (1 - shock.correlation) for shock in shocks)
    squares = (counts[..., first] - pair * share) ** 2
    scale = np.maximum(binomial.sum(axis=(1, 2), dtype=float), 1e-30)
    rough = squares.sum(axis=(1, 2)) / scale
    squares = np.minimum(squares, _OUTLIER**2 * np.maximum(rough, whole)[:, None, None] * binomial)
    unit = np.maximum((squares - jitter * binomial**2).sum(axis=(1, 2)) / scale, 0.1 * rough)
    if not whole:
        return np.maximum(unit, 1e-4 * counts.mean(axis=(1, 2)) + 1e-30)
    error = np.sqrt(3 / np.maximum((pair > 1).sum(axis=(1, 2)), 1))
    return np.where(np.abs(unit - 1) > 3 * error + 0.03, np.maximum(unit, 0.01), 1.0)
