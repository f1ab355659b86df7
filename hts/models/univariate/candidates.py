"""The 21 models of the outpatient study's Table 2."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy import optimize, signal
from statsforecast.models import AutoETS, HistoricAverage, RandomWalkWithDrift

from hts.models.bootstrap import memory_of_widths
from hts.models.univariate.arima import Arima
from hts.numerics.least_squares import least_squares, prais_winsten

_ARIMAS = {
    "ARIMA(0,1,1)(1,0,0)": ((0, 1, 1), (1, 0, 0)),
    "ARIMA(0,1,1)(0,1,1)": ((0, 1, 1), (0, 1, 1)),
    "ARIMA(0,1,2)(0,1,1)": ((0, 1, 2), (0, 1, 1)),
    "ARIMA(0,0,0)(0,1,1)": ((0, 0, 0), (0, 1, 1)),
    "ARIMA(0,2,2)(0,1,1)": ((0, 2, 2), (0, 1, 1)),
    "ARIMA(2,0,0)(1,0,0)": ((2, 0, 0), (1, 0, 0)),
    "ARIMA(2,1,0)(0,1,1)": ((2, 1, 0), (0, 1, 1)),
    "ARIMA(2,1,2)(0,1,1)": ((2, 1, 2), (0, 1, 1)),
}
Outcome = tuple[np.ndarray, np.ndarray, np.ndarray]
"""The forecast, the one-step errors, and how much of a shock is left after each period."""


class Candidate(NamedTuple):
    name: str
    forecast: Callable[[np.ndarray, int], Outcome]
    parameters: int
    least_periods: int = 4
    needs_positive: bool = False


def candidates(season: int) -> list[Candidate]:
    two_cycles = max(2 * season, season + 10)

    def smoothing(form: str, damped: bool = False) -> Callable[[np.ndarray, int], Outcome]:
        return partial(_from_library, AutoETS(season, form, damped))

    found = [
        Candidate("mean", partial(_from_library, HistoricAverage()), 1, 2),
        Candidate("linear trend", _Regression(trend=True), 2),
        Candidate("linear trend with autoregressive errors", _Regression(trend=True, autoregressive=True), 3, 8),
        Candidate("linear trend with seasonal terms", _Regression(trend=True, season=season), season + 1, two_cycles),
        Candidate("seasonal dummy", _Regression(season=season), season, two_cycles),
        Candidate("simple exponential smoothing", smoothing("ANN"), 2, 8),
        Candidate("Brown's double smoothing", _brown, 3, 8),
        Candidate("Holt's linear smoothing", smoothing("AAN"), 4, 10),
        Candidate("damped trend smoothing", smoothing("AAN", damped=True), 5, 11),
        Candidate("seasonal smoothing", smoothing("ANA"), season + 2, two_cycles),
        Candidate("Winters additive", smoothing("AAA"), season + 4, two_cycles),
        Candidate("Winters multiplicative", smoothing("MAM"), season + 4, two_cycles, needs_positive=True),
        Candidate("random walk with drift", partial(_from_library, RandomWalkWithDrift()), 1),
    ]
    for name, orders in _ARIMAS.items():
        model = Arima(*orders, season)
        found.append(Candidate(name, model.forecast, sum(model.sizes), max(season * 3 // 2, season + 12)))
    return found


def _from_library(model: Any, y: np.ndarray, horizon: int) -> Outcome:
    found = model.forecast(y, horizon, level=[80], fitted=True)
    return found["mean"], y - found["fitted"], memory_of_widths(np.asarray(found["hi-80"] - found["lo-80"]))


@dataclass(frozen=True)
class _Regression:
    trend: bool = False
    season: int = 1
    autoregressive: bool = False

    def __call__(self, y: np.ndarray, horizon: int) -> Outcome:
        time = np.arange(len(y) + horizon)
        design = np.column_stack([np.eye(self.season)[time % self.season], *[time] * self.trend])
        fit = (prais_winsten if self.autoregressive else least_squares)(design[: len(y)], y)
        return fit.forecast(design[len(y) :]), fit.innovations, fit.rho ** np.arange(horizon)


def _brown(y: np.ndarray, horizon: int) -> Outcome:
    """Smoothing twice with one α is (1 - B)²y = (1 - (1 - α)B)²ε, here from a line through the first values."""
    time, first = np.arange(len(y) + horizon), min(len(y), 12)
    line = np.polyval(np.polyfit(time[:first], y[:first], 1), time)

    def filters(alpha: float) -> tuple[list[float], list[float]]:
        return [1, -2, 1], [1, -2 * (1 - alpha), (1 - alpha) ** 2]

    def errors(alpha: float) -> np.ndarray:
        return signal.lfilter(*filters(alpha), y - line[: len(y)])

    alpha = optimize.minimize_scalar(lambda alpha: (errors(alpha) ** 2).sum(), bounds=(0.001, 0.999)).x
    mean = line + signal.lfilter(*filters(alpha)[::-1], np.pad(errors(alpha), (0, horizon)))
    return mean[len(y) :], errors(alpha), signal.lfilter(*filters(alpha)[::-1], np.eye(1, horizon)[0])
