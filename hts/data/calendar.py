"""A country's public holidays, and a user's own calendar of school holidays and events."""

from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from hts.data.frequency import Frequency
from hts.data.holidays import holiday_warnings, public_holidays
from hts.data.sites import period_means
from hts.errors import InputError

_SELDOM = 0.1


@dataclass(frozen=True, eq=False)
class Calendar:
    code: str | None = None
    days: pd.DataFrame | None = None
    """The file's indicators, on every date that it speaks for."""
    notes: tuple[str, ...] = ()
    sources: dict[str, str] = field(default_factory=dict)

    def indicators(self, dates: pd.DatetimeIndex, freq: Frequency) -> pd.DataFrame:
        """One column for each indicator. For periods longer than a day it is the share of their days."""
        frames = []
        if self.code is not None:
            days = pd.date_range(freq.first_days(dates)[0], freq.last_days(dates)[-1])
            public = {
                "public_holiday": days.isin(public_holidays(self.code, days[0].year, days[-1].year).index),
                "christmas_day": (days.month == 12) & (days.day == 25),
                "new_years_day": days.dayofyear == 1,
            }
            frames.append(pd.DataFrame(public, days, dtype=float))
        frames += [] if self.days is None else [self.days]
        columns: dict[str, np.ndarray] = {}
        for frame in frames:
            means = period_means(next(iter(self.sources), ""), frame.index, frame.to_numpy().T, dates, freq)
            columns |= dict(zip(frame.columns, means, strict=True))
        return pd.DataFrame(columns, dates, dtype=float)

    def following(self, dates: pd.DatetimeIndex, freq: Frequency) -> dict[str, float]:
        """The indicators of the period after `dates`. A file need not reach it, and then has no say."""
        after = freq.following(dates[-1], 1)
        with suppress(InputError):
            return self.indicators(after, freq).iloc[0].to_dict()
        return replace(self, days=None).indicators(after, freq).iloc[0].to_dict()

    @property
    def events(self) -> pd.DatetimeIndex:
        """The days that the file marks as out of the ordinary, by an indicator that is seldom on."""
        if self.days is None:
            return pd.DatetimeIndex([])
        marked = self.days != 0
        return self.days.index[marked.loc[:, marked.mean() < _SELDOM].any(axis=1)]

    def holidays(self, start: pd.Timestamp, end: pd.Timestamp) -> pd.Series:
        """The name of each public holiday from `start` to `end`, by day."""
        named = pd.Series([], pd.DatetimeIndex([]), object)
        if self.code is not None:
            named = public_holidays(self.code, start.year, end.year)
        if self.days is not None and "public_holiday" in self.days:
            marked = self.days.index[self.days["public_holiday"] > 0]
            named = named.reindex(marked, fill_value="Public holiday")
        return named[start:end]

    def warnings(self, start: pd.Timestamp, end: pd.Timestamp) -> list[str]:
        """What the public holidays from `start` to `end` are known to lack, unless the file's take their place."""
        if self.code is None or (self.days is not None and "public_holiday" in self.days):
            return []
        return holiday_warnings(self.code, start.year, end.year)
