"""The `waves` model, for weekly demand that comes in seasons which keep neither their dates nor their size.

On a log scale, a path of the total carries on from today as the total did from some past week that resembled today.
Each series' lead over the total moves by one regression, which all the series share. docs/methods.md has more.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from hts.errors import InputError
from hts.models.base import Coherent, Fit, Model, Shocks
from hts.models.history import History

_YEAR = 365.25 / 7
_LAGS = 4
_FLOOR = 0.25
"""Added to demand, as a share of its mean, so that the quiet season's ups and downs do not count as waves."""
_PRIOR_SHIFT, _MOST_SHIFT = 5.0, 12
"""In weeks."""
_OUT_OF_SEASON = 0.02
"""The weight of a week at any other time of year, beside 1 for the same date."""
_BANDWIDTH = 0.7
_GROWTH_KEPT = 0.5
_JITTER = 0.3
_DISCOUNT, _STEEPNESS_SD = 0.2, 0.3
"""With one past season to go by, a path is 0.8 ± 0.3 times as steep as its past. More seasons need less of both."""


class Waves(Model):
    name = "waves"
    block_size = None
    uses = frozenset()

    def fit(self, history: History) -> Fit:
        history.require_non_negative(self.name)
        if history.freq.name != "week" or history.periods < history.horizon + 26:
            raise InputError("The model waves needs weekly data, for 26 weeks more than the horizon. Use another.")
        bottom = history.values[history.hierarchy.bottom.rows].astype(float)
        shift = shift_between_seasons(bottom)
        total = _Total.of(bottom.sum(axis=0), history.observed[0], history.horizon, shift)
        simulator = _Simulator(total, _Leads.of(bottom, total.log), history.values.dtype)
        residuals = history.residuals(_lagged(history.values, 1))
        notes = {f"a season may come about {shift:.0f} weeks early or late, and at any size": None}
        return Fit(residuals, Coherent(simulator, history.hierarchy.summing), notes)


def shift_between_seasons(bottom: np.ndarray) -> float:
    """The root mean square shift that best lays each series' year on the one before. The prior counts as a year."""
    curves, weight = np.sqrt(bottom), np.sqrt(bottom.mean(axis=1)) + 1e-9
    shifts, squares = np.array(sorted(range(-_MOST_SHIFT, _MOST_SHIFT + 1), key=abs)), [_PRIOR_SHIFT**2]
    for stop in range(bottom.shape[1], 104 + _MOST_SHIFT - 1, -52):
        year = _standardised(curves[:, stop - 52 : stop])
        likeness = [(year * _standardised(curves[:, end - 52 : end])).sum(axis=1) for end in stop - 52 + shifts]
        squares.append(np.average(shifts[np.argmax(likeness, axis=0)] ** 2, weights=weight))
    return float(np.sqrt(np.mean(squares)))


@dataclass(frozen=True, eq=False)
class _Total:
    """z[T+h] = z[T] + a·(z[t+h] − z[t]) + (g[T] − a·g[t])·Σφʲ + a small random walk, for a past week t."""

    mean: float
    log: np.ndarray
    """(time,) z"""
    growth: np.ndarray
    """(time,) g, over the last few weeks."""
    chances: np.ndarray
    """(time − horizon,) of each t: high if it was at about this time of year, and alike in level and growth."""
    jitter: float

    @classmethod
    def of(cls, total: np.ndarray, observed: np.ndarray, horizon: int, shift: float) -> "_Total":
        z = _to_log(total, total.mean())
        state = np.array([z - _lagged(z, 1), _lagged(z, 1) - _lagged(z, 3), z])
        distance = (((state - state[:, -1:]) / (_BANDWIDTH * state.std(axis=1, keepdims=True) + 1e-9)) ** 2).sum(axis=0)
        ago = np.arange(len(z))[::-1]
        off_date = (ago + _YEAR / 2) % _YEAR - _YEAR / 2
        in_season = np.exp(-0.5 * (off_date / shift) ** 2) * (ago > _YEAR / 2)
        # Student's kernel, so that a week unlike any before still has several neighbours.
        weights = (in_season + _OUT_OF_SEASON) * (1 + distance / 4) ** -3.5 * np.where(observed, 1, 1e-6)
        weights[: _LAGS - 1] = 0
        roughness = 1.48 * np.median(np.abs(np.diff(z, 2)))
        growth = 0.7 * state[0] + 0.15 * state[1]
        return cls(total.mean(), z, growth, weights[:-horizon] / weights[:-horizon].sum(), _JITTER * roughness)

    def changes(self, shocks: Shocks) -> Iterator[np.ndarray]:
        """(paths,) z[T+h] − z[T] for h = 1, 2, ..."""
        t, walk = _dealt(self.chances, shocks.paths, shocks.rng()), np.zeros(shocks.paths)
        seasons = max(len(self.log) // 52, 1)
        a = shocks.rng(0, 0).normal(1 - _DISCOUNT / seasons, _STEEPNESS_SD / np.sqrt(seasons), shocks.paths).clip(0)
        for h in range(1, shocks.steps.stop + 1):
            walk += self.jitter * shocks.rng(h).standard_normal(shocks.paths)
            carried = _GROWTH_KEPT * (1 - _GROWTH_KEPT**h) / (1 - _GROWTH_KEPT)
            yield a * (self.log[t + h] - self.log[t]) + carried * (self.growth[-1] - a * self.growth[t]) + walk


@dataclass(frozen=True, eq=False)
class _Leads:
    """d[T+h] − d[T] = β·x[T] + σ[T]·u, where d is a series' log less the total's, and u an error of the past."""

    means: np.ndarray
    """(bottom, 1)"""
    lead: np.ndarray
    """(bottom, time) d"""
    regressors: np.ndarray
    """(bottom, time, 4) x: the latest changes in d, and how far it is from its mean."""
    size: np.ndarray
    """(bottom, time) the root of the recent count: the regression's weight. σ is linear in its inverse."""

    @classmethod
    def of(cls, bottom: np.ndarray, total_log: np.ndarray) -> "_Leads":
        means = bottom.mean(axis=1, keepdims=True)
        d = _to_log(bottom, means) - total_log
        one, two, four = (_lagged(d, lag) for lag in (1, 2, _LAGS))
        regressors = np.stack([d - one, one - two, two - four, d - d.mean(axis=1, keepdims=True)], axis=-1)
        return cls(means, d, regressors, np.sqrt((bottom + _lagged(bottom, 1)) / 2 + 1))

    def ahead(self, h: int, weeks: np.ndarray) -> np.ndarray:
        """(bottom, paths) d[T+h]. A path takes every series' error from one of the past `weeks`."""
        past, change = slice(-h), self.lead[:, h:] - self.lead[:, :-h]
        expected = self.regressors @ _least_squares(self.regressors[:, past], change, self.size[:, past])
        error = change - expected[:, past]
        terms = np.stack([np.ones_like(self.size), 1 / self.size], axis=-1)
        spread = terms @ _least_squares(terms[:, past], np.abs(error), self.size[:, past]).clip(1e-6)
        return (self.lead + expected)[:, -1:] + spread[:, -1:] * (error / spread[:, past])[:, weeks]


@dataclass(frozen=True, eq=False)
class _Simulator:
    total: _Total
    leads: _Leads
    dtype: np.dtype

    def __call__(self, shocks: Shocks) -> Iterator[np.ndarray]:
        busy = self.leads.size.sum(axis=0)[: len(self.total.chances)] * (np.arange(len(self.total.chances)) >= _LAGS)
        weeks = _dealt(busy / busy.sum(), shocks.paths, shocks.rng(0))
        for step, change in enumerate(self.total.changes(shocks)):
            if step in shocks.steps:
                z = self.total.log[-1] + change
                parts = _from_log(z + self.leads.ahead(step + 1, weeks), self.leads.means)
                yield (parts * _from_log(z, self.total.mean) / np.maximum(parts.sum(axis=0), 1e-9)).astype(self.dtype)


def _to_log(values: np.ndarray, mean: np.ndarray | float) -> np.ndarray:
    return np.log((values + 1) / (mean + 1) + _FLOOR)


def _from_log(logs: np.ndarray, mean: np.ndarray | float) -> np.ndarray:
    return np.maximum((np.exp(logs) - _FLOOR) * (mean + 1) - 1, 0) * (np.asarray(mean) > 0)


def _lagged(values: np.ndarray, lag: int) -> np.ndarray:
    """The first value stands in for those before it."""
    return values[..., np.maximum(np.arange(values.shape[-1]) - lag, 0)]


def _standardised(curves: np.ndarray) -> np.ndarray:
    return (curves - curves.mean(axis=1, keepdims=True)) / (curves.std(axis=1, keepdims=True) + 1e-9)


def _dealt(chances: np.ndarray, paths: int, rng: np.random.Generator) -> np.ndarray:
    """(paths,) draws, each about as often as its chance says."""
    places = (np.arange(paths) + rng.random()) / paths
    return rng.permutation(np.searchsorted(chances.cumsum(), places).clip(max=len(chances) - 1))


def _least_squares(x: np.ndarray, y: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """One fit to all of (series, time), but for the first weeks, whose lags are unknown."""
    x, y, weights = x[:, _LAGS:].reshape(-1, x.shape[-1]), y[:, _LAGS:].ravel(), weights[:, _LAGS:].ravel()
    return np.linalg.solve((x.T * weights) @ x + 1e-6 * np.eye(x.shape[1]), (x.T * weights) @ y)
