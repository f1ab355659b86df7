"""Any statsforecast model, as `sf:NAME`."""

import inspect
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from statsforecast import models as library

from hts.errors import InputError, unknown_name
from hts.models.base import Fit, Model
from hts.models.bootstrap import Bootstrap, WanderingBootstrap, memory_of_widths
from hts.models.design import independent_columns
from hts.models.history import History
from hts.models.naive import observed_mean

_SEVERAL_SEASONS = ("MSTL", "TBATS", "AutoTBATS")
"""These take the day and the week at once, and so forecast hours themselves."""


class StatsForecast(Model):
    """The library gives the mean and the growth of its intervals; the shocks are the shared bootstrap's."""

    block_size = 8
    holds_gil = True

    def __init__(self, class_name: str) -> None:
        offered = [
            name
            for name, each in vars(library).items()
            if inspect.isclass(each) and hasattr(each, "forecast") and not name.startswith("_")
        ]
        if class_name not in offered:
            raise unknown_name("statsforecast model", class_name, offered)
        self.name, self.class_name, self.within_day = f"sf:{class_name}", class_name, class_name in _SEVERAL_SEASONS
        self.takes_regressors = bool(getattr(getattr(library, class_name), "uses_exog", False))
        self.uses = frozenset({"covariates"} if self.takes_regressors else ())
        self.parameters = inspect.signature(getattr(library, class_name)).parameters
        needed = [
            name
            for name, parameter in self.parameters.items()
            if parameter.default is parameter.empty and name not in _conventional_arguments(1)
        ]
        if needed:
            raise InputError(
                f"sf:{class_name} needs {', '.join(needed)}, which a name cannot give. "
                "Choose an automatic model such as sf:AutoARIMA, or wrap it in an hts.Model in Python."
            )

    def fit(self, history: History) -> Fit:
        week = history.freq.season
        arguments = {
            name: value
            for name, value in _conventional_arguments([week // 7, week] if history.freq.hours else week).items()
            if name in self.parameters
            and (name == "season_length" or self.parameters[name].default is inspect.Parameter.empty)
        }
        level = observed_mean(history)[:, None]
        fitted = np.repeat(level, history.periods, axis=1)
        mean = np.repeat(level, history.horizon, axis=1)
        memory = np.tile(np.eye(1, history.horizon), (len(level), 1))
        notes: dict[str, np.ndarray] = {}

        def note(text: str, row: int) -> None:
            notes.setdefault(text, np.zeros(len(level), bool))[row] = True

        if chosen := {name: value for name, value in arguments.items() if name != "season_length"}:
            notes[f"used the conventional settings {chosen}"] = np.ones(len(level), bool)
        for row in np.flatnonzero(history.values.any(axis=1)).tolist():
            model, values = getattr(library, self.class_name)(**arguments), history.values[row].astype(float)
            regressors = _regressors(history, row) if self.takes_regressors and np.ptp(values) else {}
            try:
                forecast = _fullest_forecast(partial(model.forecast, values, history.horizon, **regressors))
            except Exception as error:
                if np.ptp(values):
                    note(f"fell back to naive after {type(error).__name__} ({str(error)[:80]})", row)
                continue
            mean[row] = forecast["mean"]
            if np.isfinite(forecast.get("fitted", np.nan)).any():
                fitted[row] = forecast["fitted"]
            else:
                note("gives no fitted values, so its shocks are deviations from the mean", row)
            if "hi-80" in forecast:
                memory[row] = memory_of_widths(forecast["hi-80"] - forecast["lo-80"])
        residuals = history.residuals(fitted)
        simulator = WanderingBootstrap if history.freq.hours else Bootstrap
        # Residuals need not average zero, as Naive's do not on a trend, and the paths' mean must be the library's.
        return Fit(residuals, simulator(mean, _centred(residuals), memory), notes)


def _centred(residuals: np.ndarray) -> np.ndarray:
    present = np.maximum(np.isfinite(residuals).sum(axis=1, keepdims=True), 1)
    return residuals - (np.nansum(residuals, axis=1, keepdims=True, dtype=float) / present).astype(residuals.dtype)


def _regressors(history: History, row: int) -> dict[str, np.ndarray]:
    """The calendar and the covariates, as the library's arguments. An upper series takes its parts' mean covariates."""
    columns = [np.ones(history.periods + history.horizon), *history.calendar.to_numpy(float).T]
    if (covariates := history.covariates) is not None:
        parts = history.hierarchy.members(history.rows[row])
        columns += list(covariates.values[covariates.site[parts]].mean(axis=0))
    design = np.column_stack(columns)
    design = design[:, independent_columns(design[: history.periods])][:, 1:]
    return {"X": design[: history.periods], "X_future": design[history.periods :]} if design.size else {}


def _conventional_arguments(season: int | list[int]) -> dict[str, Any]:
    return {"season_length": season, "window_size": 6, "alpha": 0.1, "alpha_d": 0.1, "alpha_p": 0.1}


def _fullest_forecast(forecast: Callable[..., dict[str, Any]]) -> dict[str, np.ndarray]:
    """Some models refuse to give intervals or fitted values, each with an error of its own."""
    with warnings.catch_warnings(action="ignore"):
        for extras in ({"fitted": True, "level": [80]}, {"fitted": True}):
            try:
                return _finite(forecast(**extras))
            except Exception:
                continue
        return _finite(forecast())


def _finite(forecast: dict[str, Any]) -> dict[str, np.ndarray]:
    if not np.isfinite(forecast["mean"]).all():
        raise ValueError("the forecast is not finite")
    return {name: np.asarray(values) for name, values in forecast.items()}
