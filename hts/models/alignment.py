"""Rearrange past weeks so that every holiday falls exactly 52 weeks before its next occurrence."""

import numpy as np
import pandas as pd

from hts.models.history import History

_YEAR = 52
_FURTHEST_MOVE = 5
"""Easter can move by five weeks from one year to the next."""


def aligned_periods(history: History) -> np.ndarray:
    """Which training period stands at each place of the aligned history. Only weeks are rearranged.

    The year that ends with the horizon stays as it is, so forecasts are on the true calendar. Earlier
    years drop a week where the calendar has 53, and swap each holiday week into its place.
    """
    periods = history.periods
    if history.freq.name != "week":
        return np.arange(periods)
    stop = periods + min(history.horizon, _YEAR)
    years_back, week = np.divmod(np.arange(stop)[::-1], _YEAR)
    order = stop - 1 - week - np.round(years_back * history.freq.per_year).astype(int)

    start = history.freq.first_days(history.dates)[0]
    weeks = pd.Series((history.holidays.index - start).days // 7, history.holidays.to_numpy())
    settled = years_back == 0
    for name, latest in weeks[(weeks >= stop - _YEAR) & (weeks < stop)].items():
        earlier = np.flatnonzero(np.isin(order, weeks[[name]]) & (order >= 0))
        for place in range(latest - _YEAR, -1, -_YEAR):
            if not len(earlier):
                break
            found = earlier[np.abs(earlier - place).argmin()]
            if abs(found - place) <= _FURTHEST_MOVE and not settled[[place, found]].any() and order[place] >= 0:
                order[[place, found]] = order[[found, place]]
                settled[place] = True
    return order[:periods][order[:periods] >= 0]


def on_true_calendar(aligned: np.ndarray, order: np.ndarray, history: History) -> np.ndarray:
    """(series, aligned places) back to (series, time), with NaN for the weeks that were dropped or not observed."""
    restored = np.full_like(history.values, np.nan)
    restored[:, order] = aligned
    return np.where(history.observed, restored, np.nan)
