"""Regressors made from the calendar, over the training periods and the horizon."""

from itertools import compress

import numpy as np
import pandas as pd

from hts.models.history import History

WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday")


def weekday_terms(dates: pd.DatetimeIndex) -> dict[str, np.ndarray]:
    """Sunday is the base."""
    weekday = dates.dayofweek.to_numpy()
    return {name: (weekday == day).astype(float) for day, name in enumerate(WEEKDAYS)}


def fourier_terms(length: int, period: float, pairs: int) -> dict[str, np.ndarray]:
    """Sines and cosines with t = 1 in the first period, up to the fastest that the period can show."""
    angle = 2 * np.pi * np.arange(1, length + 1) / period
    terms = {}
    for k in range(1, min(pairs, int(period / 2 + 1e-9)) + 1):
        if 2 * k < period - 1e-9:
            terms[f"sin_{k}"] = np.sin(k * angle)
        terms[f"cos_{k}"] = np.cos(k * angle)
    return terms


def spline_terms(periods: int, horizon: int, degrees: int) -> dict[str, np.ndarray]:
    """A natural cubic spline in time with equally spaced knots, held at its last value in the future.

    Each term is the spline that is 1 at one knot and 0 at the others.
    """
    if degrees < 1:
        return {}
    knots = np.linspace(0, 1, degrees + 1)

    def truncated_powers(x: np.ndarray) -> np.ndarray:
        cubes = np.maximum(x[:, None] - knots[:-1], 0) ** 3 / (1 - knots[:-1])
        return np.column_stack([np.ones_like(x), x, cubes[:, :-1] - cubes[:, -1:]])

    time = np.minimum(np.arange(periods + horizon) / (periods - 1), 1)
    cardinal = truncated_powers(time) @ np.linalg.inv(truncated_powers(knots))
    return {f"spline_{k}": cardinal[:, k] for k in range(1, degrees + 1)}


def study_design(history: History) -> pd.DataFrame:
    """The Welsh study's regressors: (time + horizon, terms), the intercept first."""
    length, freq = history.periods + history.horizon, history.freq
    terms = {"intercept": np.ones(length)}
    terms |= spline_terms(history.periods, history.horizon, round(history.periods * freq.days / 300))
    if freq.name == "day":
        terms |= weekday_terms(history.timeline)
    if history.periods >= int(freq.per_year):
        terms |= fourier_terms(length, freq.per_year, pairs=3)
    terms |= {name: column.to_numpy(float) for name, column in history.calendar.items() if name not in terms}
    design = np.array(list(terms.values())).T
    kept = independent_columns(design[: history.periods])
    return pd.DataFrame(design[:, kept], columns=list(compress(terms, kept)))


def independent_columns(design: np.ndarray) -> np.ndarray:
    """A mask of the columns that the earlier ones do not span. After an intercept, constant ones go."""
    basis, kept = np.zeros(design.shape[::-1]), np.zeros(design.shape[1], bool)
    for index, column in enumerate(design.T):
        rest = column - (basis[:index] @ column) @ basis[:index]
        if (size := np.linalg.norm(rest)) > 1e-6 * np.linalg.norm(column):
            basis[index], kept[index] = rest / size, True
    return kept
