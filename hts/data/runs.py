"""Runs of several periods, taken as periods of their own."""

from dataclasses import dataclass

import pandas as pd

from hts.data.frequency import Frequency


@dataclass(frozen=True, kw_only=True)
class Runs(Frequency):
    """Each is dated as the first of its `order` periods is."""

    single: Frequency
    order: int

    @classmethod
    def of(cls, single: Frequency, order: int) -> Frequency:
        if (single.name, order) == ("day", 7):
            return Frequency("week")
        return cls(f"run of {single.count(order)}", single=single, order=order)

    @property
    def season(self) -> int:
        """The year; but runs shorter than a week fall on the same weekdays again after seven."""
        return 7 if self.days < 7 else max(round(self.per_year), 1)

    @property
    def days(self) -> float:
        return self.order * self.single.days

    def count(self, periods: int) -> str:
        return f"{periods:,} run{'' if periods == 1 else 's'} of {self.single.count(self.order)}"

    def following(self, last: pd.Timestamp, periods: int) -> pd.DatetimeIndex:
        return self.single.following(last, periods * self.order)[self.order - 1 :: self.order]

    def first_days(self, dates: pd.DatetimeIndex) -> pd.DatetimeIndex:
        return self.single.first_days(dates)

    def last_days(self, dates: pd.DatetimeIndex) -> pd.DatetimeIndex:
        singles = dates[:1].append(self.single.following(dates[0], len(dates) * self.order - 1))
        return self.single.last_days(singles)[self.order - 1 :: self.order]
