"""Sickness availability: take the weekday out of daily counts."""

import numpy as np


def availability(counts: np.ndarray, first_weekday: int, holiday: np.ndarray, weeks: int) -> np.ndarray:
    """Each day's share of its week, A = (1/m) Σ_i C_i(weekday) / Σ_d C_i(d), over the last m whole weeks.

    Weeks run from Monday, which is weekday 0. One that holds a `holiday` (time,), a missing day or no
    demand is passed over for an earlier one. The result is NaN until one week qualifies.
    """
    series, days = counts.shape
    padding = (first_weekday, -(first_weekday + days) % 7)
    by_week = np.pad(counts.astype(float), ((0, 0), padding), constant_values=np.nan).reshape(series, -1, 7)
    totals = by_week.sum(axis=2)
    usable = (totals > 0) & ~np.pad(holiday, padding).reshape(-1, 7).any(axis=1)
    shares = np.divide(by_week, totals[..., None], out=np.zeros_like(by_week), where=usable[..., None])

    packed = np.take_along_axis(shares, np.argsort(~usable, axis=1, kind="stable")[..., None], axis=1)
    running = np.pad(packed.cumsum(axis=1), ((0, 0), (1, 0), (0, 0)))
    stop = (usable.cumsum(axis=1) - usable)[..., None]
    start = np.maximum(stop - weeks, 0)
    summed = np.take_along_axis(running, stop, axis=1) - np.take_along_axis(running, start, axis=1)
    return (summed / np.where(stop > 0, stop - start, np.nan)).reshape(series, -1)[:, first_weekday:][:, :days]


def sickness(counts: np.ndarray, shares: np.ndarray) -> np.ndarray:
    """S = C / A, a weekly figure. A weekday that is always shut says nothing of sickness, and is NaN."""
    return counts / np.where(shares > 0, shares, np.nan)
