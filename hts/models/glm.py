"""The Welsh study's Poisson regression on trend, weekday, season and holidays."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from hts.data.days import Clock
from hts.models.base import Fit, Model, Shocks
from hts.models.bootstrap import without_gaps
from hts.models.components import added_in_turn
from hts.models.design import WEEKDAYS, study_design
from hts.models.history import History
from hts.models.weekly_cycle import slot_means
from hts.numerics.patterns import merge_alike
from hts.numerics.poisson import fit_poisson

_STAND_IN_WEIGHT = 0.01
"""Stand-ins for missing values count just enough to hold the spline steady across a long gap."""
_LAG_BOUND = 0.99


class Glm(Model):
    name = "glm"
    uses = frozenset()
    within_day = True
    block_size = 384
    """Larger than usual, since each block costs a design and a round of small Newton steps."""

    def fit(self, history: History) -> Fit:
        if history.by_day:
            return self._fit_hours(history, history.by_day.select(history.rows))
        regression = regress(history, self.name)
        mean = np.minimum(np.exp(regression.future_link), ceiling(history)[:, None])
        simulator = _Simulator(mean.astype(history.values.dtype), regression.pearson)
        components = partial(_components, regression.coefficients, regression.future_design, mean.any(axis=1))
        return Fit(regression.residuals, simulator, regression.notes, {"effects": regression.effects}, components)

    def _fit_hours(self, history: History, days: History) -> Fit:
        """With a term for each hour of the week, the likelihood parts into the days' and each weekday's shares."""
        regression, clock = regress(days, self.name), Clock.of(history.timeline, history.freq)
        ahead = np.minimum(np.exp(regression.future_link), ceiling(days)[:, None])
        by_day = np.hstack([days.values - np.nan_to_num(regression.residuals), ahead]).clip(min=0)
        week = slot_means(history).reshape(len(by_day), 7, -1)
        shares = (week / np.maximum(week.sum(axis=2, keepdims=True), 1e-30)).reshape(len(week), -1)
        mean = by_day[:, clock.day - len(clock.days)] * shares[:, clock.slot_of_week]
        fitted, future = np.split((mean * clock.length).astype(history.values.dtype), [history.periods], axis=1)
        residuals = history.residuals(fitted)
        simulator = _Simulator(future, _pearson(residuals, fitted))
        return Fit(residuals, simulator, regression.notes, {"effects": regression.effects})


@dataclass(frozen=True, eq=False)
class _Simulator:
    """y = μ + √μ · r, with r a Pearson residual."""

    mean: np.ndarray
    pearson: np.ndarray

    def __call__(self, shocks: Shocks) -> Iterator[np.ndarray]:
        for step in shocks.steps:
            paths = shocks.draw(self.pearson, step)
            paths *= np.sqrt(self.mean[:, step, None])
            paths += self.mean[:, step, None]
            yield paths


@dataclass(frozen=True, eq=False)
class Regression:
    future_link: np.ndarray
    """(series, horizon) log μ, without the lagged terms."""
    lag_coefficients: np.ndarray
    residuals: np.ndarray
    pearson: np.ndarray
    effects: pd.DataFrame
    notes: dict[str, np.ndarray | None]
    coefficients: np.ndarray
    """(series, terms)"""
    future_design: pd.DataFrame
    """(horizon, terms)"""


def regress(history: History, name: str, lagged: np.ndarray | None = None) -> Regression:
    """Fit the study's design, with each series' own `lagged` terms of shape (series, lags, time).

    The first periods, which lack a lag, are left out.
    """
    history.require_non_negative(name)
    y, periods = history.values.astype(float), history.periods
    lagged = np.zeros((len(y), 0, periods)) if lagged is None else lagged
    lags = lagged.shape[1]
    design = study_design(history)
    weights = np.where(history.observed, 1.0, _STAND_IN_WEIGHT)
    weights[:, :lags] = 0

    sparse = 2 * ((y == 0) & history.observed).sum(axis=1) > history.observed.sum(axis=1)
    short = 2 * (design.shape[1] + lags) > periods
    link, of_design = np.zeros((len(y), history.horizon)), np.zeros((len(y), design.shape[1]))
    mean, lag_coefficients, effects = np.zeros_like(y), np.zeros((len(y), lags)), []
    for chosen, width in ((~(sparse | short), design.shape[1]), (sparse | short, 1)):
        if not len(rows := np.flatnonzero(chosen)):
            continue
        shared = np.ascontiguousarray(design.to_numpy()[:, :width])
        if width > 1 or not lags:
            coefficients, errors, mean[rows] = _fit_stable(y[rows], shared[:periods], weights[rows], lagged[rows])
        else:
            # With no term in time, periods differ only by their lags, of which a sparse series has few patterns.
            typical, summed, patterns, pattern = merge_alike(y[rows], weights[rows], lagged[rows])
            coefficients, errors, means = _fit_stable(typical, shared[: summed.shape[1]], summed, patterns)
            mean[rows] = np.take_along_axis(means, pattern, axis=1)

        link[rows], lag_coefficients[rows] = coefficients[:, :width] @ shared[periods:].T, coefficients[:, width:]
        of_design[rows, :width] = coefficients[:, :width]
        terms = np.array([*design.columns[:width], *(f"lag_{lag + 1}" for lag in range(lags))], object)
        columns = {"term": np.tile(terms, len(rows)), "estimate": coefficients.ravel(), "std_error": errors.ravel()}
        effects.append(pd.DataFrame(columns, index=pd.Index(rows.repeat(len(terms)), name="series")))
    link[~mean.any(axis=1)] = -np.inf

    residuals = history.residuals(mean)
    residuals[:, :lags] = np.nan
    notes: dict[str, np.ndarray | None] = {}
    if short:
        notes["the history is too short for the trend and calendar terms, so it has none"] = None
    elif periods < int(history.freq.per_year):
        notes["there is less than a year of history, so it has no yearly pattern"] = None
    table = pd.concat(effects)
    return Regression(
        link, lag_coefficients, residuals, _pearson(residuals, mean), table, notes, of_design, design[periods:]
    )


def _fit_stable(
    y: np.ndarray, shared: np.ndarray, weights: np.ndarray, lagged: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Coefficients, their standard errors and the means.

    Lags that would explode are scaled back inside the bound, and the rest is fitted around them.
    """
    fit = fit_poisson(y, shared, weights, lagged)
    own = fit.coefficients[:, shared.shape[1] :]
    excess = np.maximum(np.abs(own).max(axis=1, initial=0), np.abs(own.sum(axis=1))) / _LAG_BOUND
    if len(wild := np.flatnonzero(excess > 1)):
        refit = fit_poisson(y[wild], shared, weights[wild], lagged[wild], own[wild] / excess[wild, None])
        fit.coefficients[wild], fit.mean[wild] = refit.coefficients, refit.mean
    return fit.coefficients, fit.standard_errors, fit.mean


def _components(
    coefficients: np.ndarray, design: pd.DataFrame, active: np.ndarray, rows: np.ndarray
) -> dict[str, np.ndarray]:
    """The spline is flat in the future, so it is part of the level. Weekdays count against their average."""
    beta, terms = coefficients[rows], design.columns
    level, season = terms.str.fullmatch(r"intercept|spline_\d+"), terms.str.fullmatch(r"(?:sin|cos)_\d+")
    weekday = terms.isin(WEEKDAYS)
    x = design.to_numpy() - weekday / 7
    usual = beta @ (x[0] * level + weekday / 7)
    kinds = {"season": season, "weekday": weekday, "holidays": ~(level | season | weekday)}
    effects = {name: beta[:, kind] @ x[:, kind].T for name, kind in kinds.items()}
    return added_in_turn(usual[:, None], effects, lambda link: np.exp(np.minimum(link, 60)) * active[rows, None])


def _pearson(residuals: np.ndarray, mean: np.ndarray) -> np.ndarray:
    # Where the fit is nearly zero, one incident would make a shock that ruins every path that draws it.
    least = 0.05 * mean.mean(axis=1, keepdims=True)
    return without_gaps(residuals / np.sqrt(np.maximum(mean, np.where(least > 0, least, 1), dtype=residuals.dtype)))


def ceiling(history: History) -> np.ndarray:
    """(series,) a mean that no plausible forecast reaches."""
    return 5.0 * history.values.max(axis=1)
