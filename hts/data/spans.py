"""Spans of time, and how they meet the periods of the data or of a forecast."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from hts.data.frequency import Frequency

MINUTE, DAY = np.timedelta64(60, "s"), np.timedelta64(1, "D")


@dataclass(frozen=True, eq=False)
class Spans:
    """Each runs from `first` to just before `stop`. NaT leaves that side open."""

    first: pd.DatetimeIndex
    stop: pd.DatetimeIndex
    timed: np.ndarray
    """Which were written with a time of day."""

    def through(self, end: "Spans") -> "Spans":
        """Each extended to the close of its `end`, if it has one."""
        return Spans(self.first, end.stop.where(end.stop.notna(), self.stop), self.timed | end.timed)

    def days(self) -> tuple[np.ndarray, pd.DatetimeIndex]:
        """Which span each of their days belongs to, and those days."""
        lengths = (self.stop - self.first).days.to_numpy()
        span = np.repeat(np.arange(len(lengths)), lengths)
        return span, (self.first[span] + (np.arange(len(span)) - span.searchsorted(span)) * DAY).as_unit("ns")


@dataclass(frozen=True, eq=False)
class Periods:
    """In order. Each runs from `first` to just before `stop`, whichever of its days is its date."""

    dates: pd.DatetimeIndex
    first: pd.DatetimeIndex
    stop: pd.DatetimeIndex
    within_day: bool

    @classmethod
    def of(cls, dates: pd.DatetimeIndex, freq: Frequency | None) -> Self:
        """With no `freq`, as for forecasts made elsewhere, a period is no more than its date or time."""
        if freq is None:
            within_day = not dates.is_normalized
            first, stop = dates, dates + (MINUTE if within_day else DAY)
        elif within_day := bool(freq.hours):
            first, stop = dates, dates[1:].append(freq.following(dates[-1], 1))
        else:
            first, stop = freq.first_days(dates), freq.last_days(dates) + DAY
        return cls(dates.as_unit("s"), first.as_unit("s"), stop.as_unit("s"), within_day)

    def named(self, spans: Spans) -> Spans:
        """A period's own date stands for all of it. A week is no such date, though it may begin on one."""
        at = self.dates.get_indexer(spans.first)
        own = (at >= 0) & (spans.stop <= self.stop[at]) & (spans.stop - spans.first != 7 * DAY)
        return Spans(spans.first.where(~own, self.first[at]), spans.stop.where(~own, self.stop[at]), spans.timed)

    def touched(self, spans: Spans) -> tuple[np.ndarray, np.ndarray]:
        """For each span, the start and stop of the run of periods that it covers wholly or in part."""
        return self._run(spans, self.stop.searchsorted(spans.first, "right"), self.first.searchsorted(spans.stop))

    def covered(self, spans: Spans) -> tuple[np.ndarray, np.ndarray]:
        """Likewise, of those that it covers wholly."""
        return self._run(spans, self.first.searchsorted(spans.first), self.stop.searchsorted(spans.stop, "right"))

    def _run(self, spans: Spans, start: np.ndarray, stop: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return np.where(spans.first.isna(), 0, start), np.where(spans.stop.isna(), len(self.dates), stop)
