"""Public holidays by country, and a user's own calendar of school holidays and events."""

from dataclasses import dataclass, field
from functools import cache

import numpy as np
import pandas as pd

from hts.data.frequency import Frequency
from hts.data.sites import period_means
from hts.errors import InputError, unknown_name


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

    def holidays(self, start: pd.Timestamp, end: pd.Timestamp) -> pd.Series:
        """The name of each public holiday from `start` to `end`, by day."""
        named = pd.Series([], pd.DatetimeIndex([]), object)
        if self.code is not None:
            named = public_holidays(self.code, start.year, end.year)
        if self.days is not None and "public_holiday" in self.days:
            marked = self.days.index[self.days["public_holiday"] > 0]
            named = named.reindex(marked, fill_value="Public holiday")
        return named[start:end]


@cache
def public_holidays(code: str, first_year: int, last_year: int) -> pd.Series:
    import holidays

    country, _, region = code.strip().upper().partition("-")
    try:
        found = holidays.country_holidays(country, subdiv=region or None, years=range(first_year, last_year + 1))
    except NotImplementedError:
        regions = holidays.list_supported_countries().get(country)
        if regions:
            raise unknown_name("--holidays code", code, [country, *(f"{country}-{each}" for each in regions)]) from None
        raise InputError(f"Unknown --holidays code '{code}'. Use an ISO code such as GB-WLS, IE or US-MN.") from None
    return pd.Series(list(found.values()), pd.DatetimeIndex(list(found)), object).sort_index()
