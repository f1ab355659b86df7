"""The length of a period, and the days that a dated period covers."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

_SEASON = {"day": 7, "week": 52, "month": 12, "quarter": 4}
_DAYS = {"day": 1.0, "week": 7.0, "month": 365.25 / 12, "quarter": 365.25 / 4}
_MONTHS = {"month": 1, "quarter": 3}


@dataclass(frozen=True)
class Frequency:
    """Periods keep the dates that the user gave them: a quarter dated by its last month stays so."""

    name: str
    week_ending: bool = False
    """Weeks are dated by their last day rather than their first."""

    @property
    def season(self) -> int:
        """Periods in the main cycle: the week for days, and the year otherwise."""
        return _SEASON[self.name]

    @property
    def days(self) -> float:
        """The mean length of a period."""
        return _DAYS[self.name]

    @property
    def per_year(self) -> float:
        return 365.25 / self.days

    def count(self, periods: int) -> str:
        return f"{periods:,} {self.name}{'' if periods == 1 else 's'}"

    def following(self, last: pd.Timestamp, periods: int) -> pd.DatetimeIndex:
        """The dates of the periods after `last`."""
        steps = np.arange(1, periods + 1)
        if self.name not in _MONTHS:
            return pd.DatetimeIndex(last + pd.to_timedelta(steps * self.days, unit="D"))
        dates = pd.DatetimeIndex([last + pd.DateOffset(months=_MONTHS[self.name] * int(n)) for n in steps])
        return dates + pd.offsets.MonthEnd(0) if last.is_month_end else dates

    def first_days(self, dates: pd.DatetimeIndex) -> pd.DatetimeIndex:
        if self.name in _MONTHS:
            return dates.to_period(self.name[0].upper()).start_time
        return dates - pd.Timedelta(days=6 if self.week_ending else 0)

    def last_days(self, dates: pd.DatetimeIndex) -> pd.DatetimeIndex:
        if self.name in _MONTHS:
            return dates.to_period(self.name[0].upper()).end_time.normalize()
        return self.first_days(dates) + pd.Timedelta(days=self.days - 1)
