"""The length of a period, and the days that a dated period covers."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

_SEASON = {"day": 7, "week": 52, "month": 12, "quarter": 4}
_DAYS = {"day": 1.0, "week": 7.0, "month": 365.25 / 12, "quarter": 365.25 / 4}
_MONTHS = {"month": 1, "quarter": 3}
HOURS = {"hour": 1, "2h": 2, "3h": 3, "4h": 4, "6h": 6, "8h": 8, "12h": 12}
"""The periods within a day, by name."""


def on_the_clock(dates: pd.DatetimeIndex) -> pd.DatetimeIndex:
    """What the local clock showed, without a zone. An hour that the clocks repeat stands twice."""
    return dates if dates.tz is None else dates.tz_localize(None)


@dataclass(frozen=True)
class Frequency:
    """Periods keep the dates that the user gave them: a quarter dated by its last month stays so.

    Periods within a day are dated by their start, and begin where the local clock shows a multiple of their length.
    In a zone, a change of the clocks adds or drops an hour, or makes one block an hour longer or shorter.
    """

    name: str
    week_ending: bool = False
    """Weeks are dated by their last day rather than their first."""

    @property
    def hours(self) -> int | None:
        """The length of a period within a day, and None for a day or longer."""
        return HOURS.get(self.name)

    @property
    def season(self) -> int:
        """Periods in the main cycle: the week for days and shorter periods, and the year otherwise."""
        return 7 * 24 // self.hours if self.hours else _SEASON[self.name]

    @property
    def days(self) -> float:
        """The mean length of a period."""
        return self.hours / 24 if self.hours else _DAYS[self.name]

    @property
    def per_year(self) -> float:
        return 365.25 / self.days

    @property
    def noun(self) -> str:
        """One period, as a sentence names it."""
        return f"{self.hours}-hour block" if self.hours and self.hours > 1 else self.name

    def count(self, periods: int) -> str:
        return f"{periods:,} {self.noun}{'' if periods == 1 else 's'}"

    def write(self, date: pd.Timestamp) -> str:
        """A period's date in files: `2025-03-30`, `2025-03-30 14:00` or `2025-03-30 14:00+01:00`."""
        return date.isoformat(" ", "minutes") if self.hours else f"{date:%Y-%m-%d}"

    def say(self, date: pd.Timestamp | str) -> str:
        """A period in a message: `2025-03-30`, `Mar 2025`, `Jan–Mar 2025`, or `2025-03-30 14:00` on the local clock.

        An offset would look like a range of times, so the hour that the clocks repeat is told apart in words.
        """
        date = pd.Timestamp(date)
        if self.name == "quarter":
            quarter = date.to_period("Q")
            return f"{quarter.start_time:%b}–{quarter.end_time:%b %Y}"
        if not self.hours:
            return f"{date:%b %Y}" if self.name == "month" else self.write(date)
        repeated = (date - pd.Timedelta(hours=1)).hour == date.hour
        return f"{date:%Y-%m-%d %H:%M}" + " (the second time)" * repeated

    def starts(self, first: pd.Timestamp, last: pd.Timestamp) -> pd.DatetimeIndex:
        """The starts of the periods within a day that lie from `first` to `last`, in the zone of `first`."""
        assert self.hours
        if first.tz is None:
            return pd.date_range(first.ceil(f"{self.hours}h"), last, freq=f"{self.hours}h").as_unit(first.unit)
        # Every zone's offset is a multiple of a quarter of an hour.
        tick = pd.Timedelta(minutes=15)
        ticks = pd.date_range(first.tz_convert("UTC").ceil(tick) - tick, last.tz_convert("UTC"), freq=tick)
        ticks = ticks.tz_convert(first.tz).as_unit(first.unit)
        clock = on_the_clock(ticks)
        period = clock.floor(f"{self.hours}h")
        repeated_hour = (clock == period)[1:] & (self.hours == 1)
        return ticks[1:][(period[1:] != period[:-1]) | repeated_hour]

    def lengths(self, dates: pd.DatetimeIndex) -> np.ndarray:
        """The hours that pass in each of an unbroken run of periods within a day."""
        edges = dates.append(self.following(dates[-1], 1))
        return np.asarray((edges[1:] - edges[:-1]) / pd.Timedelta(hours=1))

    def following(self, last: pd.Timestamp, periods: int) -> pd.DatetimeIndex:
        """The dates of the periods after `last`."""
        if self.hours:
            return self.starts(last, last + pd.Timedelta(hours=(periods + 2) * self.hours))[1 : periods + 1]
        steps = np.arange(1, periods + 1)
        if self.name not in _MONTHS:
            return pd.DatetimeIndex(last + pd.to_timedelta(steps * self.days, unit="D"))
        dates = pd.DatetimeIndex([last + pd.DateOffset(months=_MONTHS[self.name] * int(n)) for n in steps])
        return dates + pd.offsets.MonthEnd(0) if last.is_month_end else dates

    def first_days(self, dates: pd.DatetimeIndex) -> pd.DatetimeIndex:
        if self.hours:
            return on_the_clock(dates).normalize()
        if self.name in _MONTHS:
            return dates.to_period(self.name[0].upper()).start_time
        return dates - pd.Timedelta(days=6 if self.week_ending else 0)

    def last_days(self, dates: pd.DatetimeIndex) -> pd.DatetimeIndex:
        if self.hours:
            return self.first_days(dates)
        if self.name in _MONTHS:
            return dates.to_period(self.name[0].upper()).end_time.normalize()
        return self.first_days(dates) + pd.Timedelta(days=self.days - 1)
