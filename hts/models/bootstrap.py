"""Paths from a point forecast and resampled residuals."""

from collections.abc import Iterator

import numpy as np
from numba import njit

from hts.data.days import Clock
from hts.errors import InputError
from hts.models.base import Shocks

_PATHS_AT_ONCE = 16


class Bootstrap:
    """The simulator y[h] = mean[h] + Σ_j memory[j] · e[h - j].

    `mean` is (series, horizon) and `residuals` (series, time). `memory` is (series, horizon): how much
    of a shock is left after j periods, starting at 1. Without it a shock lasts one period.
    """

    def __init__(self, mean: np.ndarray, residuals: np.ndarray, memory: np.ndarray | None = None) -> None:
        if np.ndim(residuals) != 2:
            raise InputError(f"hts.Bootstrap takes residuals of shape (series, time), not {np.shape(residuals)}.")
        self.residuals = np.asfortranarray(without_gaps(residuals))
        self.mean = np.asarray(mean).astype(residuals.dtype)
        self.memory = np.ones((len(residuals), 1)) if memory is None else memory
        self.memory = self.memory.astype(residuals.dtype)

    def misfit(self, series: int, horizon: int) -> str | None:
        """What is wrong with its shapes, if anything."""
        for name, given, least in (("a mean", self.mean, horizon), ("a memory", self.memory, 1)):
            if given.ndim != 2 or len(given) not in (1, series) or given.shape[1] < least:
                return f"{name} of shape {given.shape}, where (series, horizon) is {(series, horizon)}"
        return None

    def __call__(self, shocks: Shocks) -> Iterator[np.ndarray]:
        lags, series = np.flatnonzero(self.memory.any(axis=0)), max(len(self.mean), len(self.residuals))
        residuals, memory, mean = (
            np.require(np.broadcast_to(each.T, (each.shape[1], series)), requirements="C")
            for each in (self.residuals, self.memory[:, lags], self.mean)
        )
        for step in shocks.steps:
            days = shocks.days[step - lags[lags <= step]].clip(0, self.residuals.shape[1] - 1)
            yield _summed_shocks(mean[step], residuals, memory, days)


@njit(cache=True, nogil=True)
def _summed_shocks(mean: np.ndarray, residuals: np.ndarray, memory: np.ndarray, days: np.ndarray) -> np.ndarray:
    """(series, paths) from (time, series) `residuals`, (lags, series) `memory` and (lags, paths) `days`.

    A day's shocks lie side by side, so a few paths are summed that way and then turned.
    """
    series, paths = len(mean), days.shape[1]
    out, sums = np.empty((series, paths), mean.dtype), np.empty((_PATHS_AT_ONCE, series), mean.dtype)
    for first in range(0, paths, _PATHS_AT_ONCE):
        count = min(_PATHS_AT_ONCE, paths - first)
        for path in range(count):
            for i in range(series):
                sums[path, i] = mean[i]
            for lag in range(len(days)):
                day = days[lag, first + path]
                for i in range(series):
                    sums[path, i] += memory[lag, i] * residuals[day, i]
        for i in range(series):
            for path in range(count):
                out[i, np.uint64(first + path)] = sums[path, i]
    return out


class WanderingBootstrap:
    """y[h] = mean[h] + e[h] + Σ_{0<j≤h} memory[j] · σ · normal[j], for horizons too long to sum each shock's memory.

    The residuals e give the spread of the first step, and a random walk adds what `Bootstrap` would.
    """

    def __init__(self, mean: np.ndarray, residuals: np.ndarray, memory: np.ndarray) -> None:
        self.near = Bootstrap(mean, residuals)
        self.strides = memory * self.near.residuals.std(axis=1, keepdims=True)
        self.strides[:, 0] = 0

    def __call__(self, shocks: Shocks) -> Iterator[np.ndarray]:
        near, walk = self.near(shocks), np.zeros((len(self.strides), shocks.paths))
        for step in range(shocks.steps.stop):
            walk += self.strides[:, step, None] * shocks.rng(step).standard_normal(shocks.paths)
            if step in shocks.steps:
                yield next(near) + walk


def without_gaps(residuals: np.ndarray) -> np.ndarray:
    """Each NaN replaced by one of the same series' other residuals, or by zero if it has none."""
    missing = np.isnan(residuals)
    gappy = np.flatnonzero(missing.any(axis=1))
    if not len(gappy):
        return residuals
    row, time = np.nonzero(missing[gappy])
    present = (~missing[gappy]).sum(axis=1)
    # All the gappy series' residuals in one run, and a zero at its end for those that have none.
    pool, starts = np.append(residuals[gappy][~missing[gappy]], 0), present.cumsum() - present
    complete = residuals.copy()
    complete[gappy[row], time] = pool[np.where(present[row], starts[row] + time % np.maximum(present[row], 1), -1)]
    return complete


def draw_days(pool: np.ndarray, horizon: int, paths: int, rng: np.random.Generator) -> np.ndarray:
    """(horizon, paths) periods from `pool`, independent between steps.

    Within a step the pool is dealt out evenly along its order. If that is the order of the total's shocks, it takes
    the simulation noise out of the total's mean and quantiles.
    """
    places = (np.arange(paths) * len(pool) + rng.integers(len(pool), size=(horizon, 1))) // paths
    return rng.permuted(pool[places], axis=1)


def draw_whole_days(pool: np.ndarray, clock: Clock, periods: int, paths: int, rng: np.random.Generator) -> np.ndarray:
    """(horizon, paths) periods within a day. A path takes all of a day from one past day of the same weekday.

    `clock` covers the training `periods` and the horizon. A shock thus keeps its hour, and lasts as long as it did.
    """
    cell = clock.day[:periods] * clock.slots + clock.slot[:periods]
    filled = np.bincount(clock.day[pool], minlength=clock.day[periods - 1] + 1).clip(max=clock.slots)
    drawn = np.empty((len(clock.days), paths), int)
    for day in range(clock.day[periods], len(clock.days)):
        alike = np.arange(day % 7, len(filled), 7)
        drawn[day] = draw_days(alike[filled[alike] > 0.9 * filled[alike].max() - 0.5], 1, paths, rng)[0]
    wanted = drawn[clock.day[periods:]] * clock.slots + clock.slot[periods:, None]
    return np.searchsorted(cell, wanted).clip(max=periods - 1)


def memory_of_widths(width: np.ndarray) -> np.ndarray:
    """The weights ψ with Σ_{j≤h} ψ_j² = (width_h / width_0)², which give paths the model's own spread."""
    if not (np.isfinite(width).all() and width[0] > 0):
        return np.eye(1, len(width))[0]
    return np.sqrt(np.diff(np.maximum.accumulate(width / width[0]) ** 2, prepend=0.0))
