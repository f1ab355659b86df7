"""Periods within a day, laid out by local day and by their slot on the clock."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from hts.data.frequency import Frequency, on_the_clock

_LEAST_SEEN = 0.6
"""A day is unknown unless its known periods usually hold this share of it."""
_USUAL_DAYS = 364
_CELLS_AT_ONCE = 2**22


@dataclass(frozen=True, eq=False)
class Clock:
    """Where each of an unbroken run of periods falls."""

    days: pd.DatetimeIndex
    day: np.ndarray
    """(periods,) positions in `days`."""
    slot: np.ndarray
    """(periods,) 0 for the period that starts at midnight. Two hours share a slot when the clocks go back."""
    length: np.ndarray
    """(periods,) relative to the usual length, which only a change of the clocks alters."""
    slots: int

    @classmethod
    def of(cls, dates: pd.DatetimeIndex, freq: Frequency) -> "Clock":
        assert freq.hours
        hours = on_the_clock(dates).to_numpy().astype("datetime64[h]").astype(np.int64)
        day, hour = np.divmod(hours, 24)
        days = pd.date_range(dates[0].date(), periods=day[-1] - day[0] + 1)
        return cls(days, day - day[0], hour // freq.hours, freq.lengths(dates) / freq.hours, 24 // freq.hours)

    @property
    def slot_of_week(self) -> np.ndarray:
        """(periods,) 0 for the first period of Monday."""
        return self.days.dayofweek.to_numpy()[self.day] * self.slots + self.slot

    def periods_of(self, day: int) -> slice:
        return slice(*np.searchsorted(self.day, [day, day + 1]).tolist())

    def grid(self, values: np.ndarray) -> np.ndarray:
        """(series, periods) to (series, days, slots) at the usual length, with NaN where no period falls."""
        cell = self.day * self.slots + self.slot
        grid = np.full((len(values), len(self.days) * self.slots), np.nan, values.dtype)
        # Copying run by run is many times faster than indexing every period.
        edges = [0, *(np.flatnonzero(np.diff(cell) != 1) + 1), len(cell)]
        for start, stop in pairwise(edges):
            grid[:, cell[start] : cell[start] + stop - start] = values[:, start:stop]
        odd, again = np.flatnonzero(self.length != 1), np.flatnonzero(np.diff(cell) == 0)
        grid[:, cell[odd]] /= self.length[odd]
        grid[:, cell[again]] = (values[:, again] + values[:, again + 1]) / 2
        return grid.reshape(len(values), -1, self.slots)


def whole_days(dates: pd.DatetimeIndex, freq: Frequency) -> slice:
    """The periods that are left without a part of a day at either end."""
    near = 2 * 24 + 2
    before = freq.starts(dates[0] - pd.Timedelta(days=1), dates[0])[-2:-1]
    head = freq.first_days(before.append(dates[:near]))
    tail = freq.first_days(dates[-near:].append(freq.following(dates[-1], 1)))
    return slice(int((head == head[0]).sum()) - 1, len(dates) - int((tail == tail[-1]).sum()) + 1)


def by_day(values: np.ndarray, clock: Clock, unknown: np.ndarray, kept: int) -> tuple[np.ndarray, np.ndarray]:
    """(series, days) totals of days of 24 hours, and the last `kept` days as (series, kept, slots) float32.

    Slots that are NaN, or among the `unknown` periods, are filled in proportion to their day's known ones.
    A day with too few of those is NaN throughout.
    """
    totals = np.empty((len(values), len(clock.days)))
    recent = np.empty((len(values), min(kept, len(clock.days)), clock.slots), np.float32)
    at_once = max(_CELLS_AT_ONCE // values.shape[1], 1)
    for start in range(0, len(values), at_once):
        rows = slice(start, start + at_once)
        grid = clock.grid(values[rows])
        grid[:, clock.day[unknown], clock.slot[unknown]] = np.nan
        totals[rows] = grid @ np.ones(clock.slots)
        series, day = np.nonzero(np.isnan(totals[rows]))
        if len(series):
            usual = usual_week(grid[:, -_USUAL_DAYS:], len(clock.days))
            grid[series, day] = _completed(grid[series, day], usual[series, day % 7])
            totals[start + series, day] = grid[series, day].sum(axis=1)
        recent[rows] = grid[:, -kept:]
    return totals, recent


def usual_week(grid: np.ndarray, days: int) -> np.ndarray:
    """(series, 7, slots) mean sizes in the last of `days` days, by their position modulo 7. 0 if never known."""
    first, known = days - grid.shape[1], ~np.isnan(grid)
    sizes = np.abs(grid, where=known, out=np.zeros_like(grid))
    weekdays = [slice((weekday - first) % 7, None, 7) for weekday in range(7)]
    sums = np.stack([sizes[:, each].sum(axis=1) for each in weekdays], axis=1)
    seen = np.stack([known[:, each].sum(axis=1) for each in weekdays], axis=1)
    # One day of the slot's mean over all weekdays steadies a short or sparse history.
    overall = sums.sum(axis=1, keepdims=True) / np.maximum(seen.sum(axis=1, keepdims=True), 1)
    return (sums + overall) / (seen + 1)


def _completed(days: np.ndarray, usual: np.ndarray) -> np.ndarray:
    """Both are (days, slots)."""
    known = ~np.isnan(days)
    usual = np.where(usual.any(axis=1, keepdims=True), usual, 1.0)
    seen = (usual * known).sum(axis=1, keepdims=True)
    enough = seen >= _LEAST_SEEN * usual.sum(axis=1, keepdims=True)
    scale = np.nansum(days, axis=1, keepdims=True) / np.where(enough, seen, 1)
    return np.where(enough, np.where(known, days, scale * usual), np.nan)


@dataclass(frozen=True, eq=False)
class HourRecord:
    """What is known of the hours at a forecast origin."""

    counts: np.ndarray
    """(bottom, days, slots) the last whole days before the origin. An unknown day is all zeros."""
    ahead: Clock
    """Every period from the last midnight to the end of the horizon's last day."""
    today: np.ndarray
    """(bottom, seen) the first of those periods, which have been seen already. NaN is unknown."""

    @property
    def seen(self) -> int:
        return self.today.shape[1]
