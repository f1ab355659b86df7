"""Each entrant gives (horizon, quantiles) of a service's total from one training window."""

import logging
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import holidays
import numpy as np
import pandas as pd
from scipy.special import ndtri

import hts
from benchmarks.league.services import Service

logging.getLogger("prophet").addFilter(lambda record: record.levelno >= logging.ERROR)

CHANCES = (np.arange(40) + 0.5) / 40
Entrant = Callable[[Service, pd.DataFrame], np.ndarray]


def total_paths(service: Service, window: pd.DataFrame, horizon: int, **options: Any) -> np.ndarray:
    """(horizon, paths)"""
    options |= {"horizon": horizon, "holidays": service.holidays, "save_paths": True, "jobs": 1}
    draws = np.array(hts.forecast(service.demand(window), **options).paths["draws"].tolist())
    return draws.reshape(window.shape[1], horizon, -1).sum(axis=0)


def ours(models: str | None, service: Service, window: pd.DataFrame) -> np.ndarray:
    return np.quantile(total_paths(service, window, service.horizon, models=models), CHANCES, axis=1).T


def prophet(service: Service, window: pd.DataFrame) -> np.ndarray:
    """With its defaults, a yearly season and the public holidays."""
    logging.getLogger("cmdstanpy").disabled = logging.getLogger("prophet.plot").disabled = True
    from prophet import Prophet

    model = Prophet(yearly_seasonality=True, holidays=_holidays(service, window))
    model.fit(pd.DataFrame({"ds": window.index, "y": window.sum(axis=1).to_numpy()}))
    np.random.seed(0)  # noqa: NPY002  Prophet draws from numpy's global generator.
    draws = model.predictive_samples(pd.DataFrame({"ds": _timeline(service, window)[len(window) :]}))["yhat"]
    return np.quantile(draws, CHANCES, axis=1).T


def regression(service: Service, window: pd.DataFrame) -> np.ndarray:
    """Least squares on the calendar, and an automatic non-seasonal ARIMA with d = 1 on what is left."""
    from statsforecast.models import AutoARIMA

    dates, total = _timeline(service, window), window.sum(axis=1).to_numpy(float)
    angle = 2 * np.pi * np.outer(np.arange(len(dates)) * service.days / 365.25, [1, 2, 3])
    ends = pd.date_range(dates[0] - pd.Timedelta(days=service.days - 1), dates[-1])
    marks = [ends.isin(_holidays(service, window)["ds"]), ends.dayofyear == 1, ends.strftime("%m%d") == "1225"]
    marked = [np.reshape(mark, (len(dates), -1)).any(axis=1) for mark in marks]
    design = np.column_stack([np.eye(7)[dates.dayofweek], *marked, np.sin(angle), np.cos(angle)])
    calendar = design @ np.linalg.lstsq(design[: len(total)], total)[0]
    with warnings.catch_warnings(action="ignore"):
        rest = AutoARIMA(d=1, seasonal=False).forecast(total - calendar[: len(total)], service.horizon, level=[80])
    spread = (rest["hi-80"] - rest["mean"]) / ndtri(0.9)
    return (calendar[len(total) :] + rest["mean"])[:, None] + np.outer(spread, ndtri(CHANCES))


def six_week_average(service: Service, window: pd.DataFrame) -> np.ndarray:
    """The mean of the last six such weekdays, with normal errors of the size that it had over the past year."""
    total, week = window.sum(axis=1).to_numpy(float), 7 // service.days
    averages = np.mean([total[lag * week : len(total) - (5 - lag) * week] for lag in range(6)], axis=0)
    errors = (total[6 * week :] - averages[:-week])[-52 * week :]
    return np.resize(averages[-week:], service.horizon)[:, None] + np.sqrt(np.mean(errors**2)) * ndtri(CHANCES)


def _timeline(service: Service, window: pd.DataFrame) -> pd.DatetimeIndex:
    return pd.date_range(window.index[0], periods=len(window) + service.horizon, freq=f"{service.days}D")


def _holidays(service: Service, window: pd.DataFrame) -> pd.DataFrame:
    """Each is dated by its period; a week is dated by its last day."""
    dates = _timeline(service, window)
    country, _, region = service.holidays.partition("-")
    named = holidays.country_holidays(country, subdiv=region or None, years=range(dates[0].year, dates[-1].year + 1))
    days = pd.Series(list(named.values()), pd.DatetimeIndex(list(named))).sort_index()[dates[0] : dates[-1]]
    return pd.DataFrame({"ds": dates[dates.searchsorted(days.index)], "holiday": days.to_numpy()})


PEERS: dict[str, Entrant] = {"Prophet": prophet, "regression": regression, "six-week average": six_week_average}
OURS: dict[str, Entrant] = {
    "default": partial(ours, None),
    "study": partial(ours, "study"),
    "boosted": partial(ours, "boosted"),
}
