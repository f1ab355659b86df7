"""The `ets` model: choose a form, filter the history, and send shocks through the state recursion."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numba import njit

from hts.models.base import Fit, Model, Shocks
from hts.models.bootstrap import without_gaps
from hts.models.ets.likelihood import ALPHA, BETA, GAMMA, LEVEL, PHI, SEASON, TREND
from hts.models.ets.search import FORMS, choose
from hts.models.history import History

_LONGEST_SEASON = 24
"""Beyond this, a state for every period of the season costs more than it gives."""


class Ets(Model):
    name = "ets"
    uses = frozenset()

    def fit(self, history: History) -> Fit:
        values, dtype = history.values.astype(float), history.values.dtype
        period = history.freq.season if history.freq.season <= _LONGEST_SEASON else 1
        choice = choose(values, history.observed, period)
        error, trend, season = np.array(FORMS)[choice.form].T
        relative, scaled = error == "M", season == "M"

        states = choice.parameters.T.copy()
        fitted = _filter(values, history.observed, states, scaled)
        states[:, SEASON:] = np.roll(states[:, SEASON:], -history.periods, axis=1)
        residuals = history.residuals(fitted)
        innovations = without_gaps((residuals / np.where(relative[:, None], fitted, 1)).astype(dtype))
        # Multiplicative errors compound, so their paths are kept within reach of what has been seen.
        limits = np.column_stack([1e-3 * values.min(axis=1), 20 * values.max(axis=1)])
        simulator = _Simulator(states.astype(dtype), innovations, relative, scaled, season != "N", limits.astype(dtype))

        forms = pd.DataFrame({"error": error, "trend": trend, "season": season}).rename_axis("series")
        forms[["alpha", "beta", "gamma", "phi"]] = choice.parameters[:LEVEL].T
        lacks_season = period < history.freq.season
        notes = {f"it has no season of {history.freq.count(history.freq.season)}": None} if lacks_season else {}
        return Fit(residuals, simulator, notes, {"forms": forms})


@dataclass(frozen=True, eq=False)
class _Simulator:
    states: np.ndarray
    """(series, rows) the parameters, with the states as they stand at the origin."""
    innovations: np.ndarray
    relative: np.ndarray
    scaled: np.ndarray
    seasonal: np.ndarray
    limits: np.ndarray

    def __call__(self, shocks: Shocks) -> Iterator[np.ndarray]:
        def per_path(states: np.ndarray) -> np.ndarray:
            return np.repeat(states[..., None], shocks.paths, axis=-1)

        level, trend = per_path(self.states[:, LEVEL]), per_path(self.states[:, TREND])
        # Series with no season share the first row, which stays zero.
        seasons = per_path(np.pad(self.states[self.seasonal, SEASON:], ((1, 0), (0, 0))).T)
        slot = self.seasonal.cumsum() * self.seasonal
        for step in range(shocks.steps.stop):
            paths = shocks.draw(self.innovations, step)
            season = seasons[step % len(seasons)]
            _step(paths, self.states, level, trend, season, slot, self.relative, self.scaled, self.limits)
            if step in shocks.steps:
                yield paths


@njit(cache=True, nogil=True, error_model="numpy")
def _filter(y: np.ndarray, observed: np.ndarray, states: np.ndarray, scaled: np.ndarray) -> np.ndarray:
    """One-step forecasts (series, time). `states` go in as the initial ones and come out as the last."""
    fitted = np.empty_like(y)
    period = states.shape[1] - SEASON
    for n in range(len(y)):
        state = states[n]
        for t in range(y.shape[1]):
            s = state[SEASON + t % period]
            q = state[LEVEL] + state[PHI] * state[TREND]
            fitted[n, t] = q * s if scaled[n] else q + s
            e = y[n, t] - fitted[n, t] if observed[n, t] else 0.0
            u, v = (e / s, e / q) if scaled[n] else (e, e)
            state[LEVEL] = q + state[ALPHA] * u
            state[TREND] = state[PHI] * state[TREND] + state[BETA] * u
            state[SEASON + t % period] = s + state[GAMMA] * v
    return fitted


@njit(cache=True, nogil=True, fastmath=True, error_model="numpy")
def _step(
    paths: np.ndarray,
    parameters: np.ndarray,
    level: np.ndarray,
    trend: np.ndarray,
    season: np.ndarray,
    slot: np.ndarray,
    relative: np.ndarray,
    scaled: np.ndarray,
    limits: np.ndarray,
) -> None:
    """Turn (series, paths) innovations into values, in place, and move every path's states on."""
    for n in range(len(paths)):
        alpha, beta, gamma, phi = parameters[n, :LEVEL]
        y, levels, trends, seasons = paths[n], level[n], trend[n], season[slot[n]]
        lowest, highest = limits[n]
        is_relative, is_scaled = relative[n], scaled[n]
        for i in range(len(y)):
            q, s = levels[i] + phi * trends[i], seasons[i]
            if is_relative:
                mu = min(max(q * s if is_scaled else q + s, lowest), highest)
                e = mu * y[i]
                u, v = (min(max(q, lowest), highest) * y[i], s * y[i]) if is_scaled else (e, e)
            else:
                mu = q + s
                e = u = v = y[i]
            y[i] = mu + e
            levels[i] = q + alpha * u
            trends[i] = phi * trends[i] + beta * u
            seasons[i] = s + gamma * v
