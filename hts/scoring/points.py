"""Scores of point forecasts."""

import numpy as np


def seasonal_scales(history: np.ndarray, lag: int) -> tuple[np.ndarray, np.ndarray]:
    """The seasonal naive forecast's mean absolute and mean squared error on (series, time) `history`.

    A scale of zero is given as NaN, so that the series is left out of MASE and MSSE.
    """
    changes = np.abs(history[:, lag:] - history[:, :-lag])
    absolute, squared = mean_of_present(changes, axis=1), mean_of_present(changes**2, axis=1)
    return np.where(absolute > 0, absolute, np.nan), np.where(squared > 0, squared, np.nan)


def symmetric_percentage_error(actual: np.ndarray, forecast: np.ndarray) -> np.ndarray:
    """200 |y - f| / (|y| + |f|), and 0 where both are zero."""
    size = np.abs(actual) + np.abs(forecast)
    return 200 * np.abs(actual - forecast) / np.where(size == 0, 1, size)


def mean_of_present(values: np.ndarray, axis: int | tuple[int, ...]) -> np.ndarray:
    """The mean of the values that are not NaN; NaN, and no warning, where there is none."""
    sums = values.sum(axis=axis, dtype=float)
    if values.size and not np.isnan(sums).any():
        return sums / (values.size // sums.size)
    missing = np.isnan(values)
    count = np.count_nonzero(~missing, axis=axis)
    return np.where(missing, 0, values).sum(axis=axis, dtype=float) / np.where(count > 0, count, np.nan)
