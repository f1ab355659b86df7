"""Series that shut for part of every year, such as a beach post."""

import numpy as np
from scipy.ndimage import label

from hts.data.frequency import Frequency

_LEAST_DAYS = 56
_ABRUPT = 5
"""A series that averages this much in the week beside its zeros was shut. One that fades out is merely seasonal."""
_OVERDUE_DAYS = 28


def off_season(y: np.ndarray, seen: np.ndarray, freq: Frequency, horizon: int) -> np.ndarray:
    """(series, time + horizon) long runs of zeros with abrupt edges that recur a year apart, and their next return."""
    periods, least = y.shape[1], max(round(_LEAST_DAYS / freq.days), 2)
    shut, active = np.zeros((len(y), periods + horizon), bool), np.count_nonzero(y, axis=1)
    if periods > freq.per_year:
        for row in np.flatnonzero((active <= periods - 2 * least) & (y.sum(axis=1) >= _ABRUPT * np.maximum(active, 1))):
            shut[row] = _of_series(y[row], seen[row], freq, horizon, least)
    return shut


def _of_series(y: np.ndarray, seen: np.ndarray, freq: Frequency, horizon: int, least: int) -> np.ndarray:
    year, week, periods = round(freq.per_year), max(round(7 / freq.days), 1), len(y)
    run, count = label(y == 0)
    closures = np.zeros(periods, bool)
    for each in np.flatnonzero(np.bincount(run, seen, count + 1)[1:] >= least) + 1:
        first, last = np.flatnonzero(run == each)[[0, -1]]
        edges = y[max(first - week, 0) : first], y[last + 1 : last + 1 + week]
        closures[first : last + 1] = all(edge.mean() >= _ABRUPT for edge in edges if len(edge))
    again = closures[year:] & closures[:-year] & (run[year:] != run[:-year])
    shut = np.isin(run, [*run[year:][again], *run[:-year][again]])

    ahead = np.resize(shut[-year:], horizon)
    if not shut[-1]:
        # If it has opened earlier than last year, what is left of that closure will not come.
        ahead &= ~(np.logical_and.accumulate(ahead) & shut[-year - 1])
    elif not shut[: periods - year + 1][-max(round(_OVERDUE_DAYS / freq.days), 2) :].any():
        # It should have reopened by now, so its zeros are news.
        return np.zeros(periods + horizon, bool)
    return np.append(shut, ahead)
