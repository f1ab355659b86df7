"""The kinds of shift that a service works, and when each takes place."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

DAY = 24 * 60


def clock(minutes: int) -> str:
    """Minutes after midnight, as `07:00`."""
    return f"{minutes % DAY // 60:02d}:{minutes % 60:02d}"


@dataclass(frozen=True, eq=False)
class Shifts:
    """Shifts keep to the wall clock: 19:00 for 12 hours ends at 07:00, also on the night that the clocks change."""

    names: tuple[str, ...]
    start: np.ndarray
    """(shifts,) minutes after midnight."""
    length: np.ndarray
    """(shifts,) minutes."""
    cost: np.ndarray
    """(shifts,) of one crew for the whole shift; its hours, if the file gives none."""
    weekdays: np.ndarray
    """(shifts, 7) whether it may start on each weekday, Monday first."""
    name: str = "the shifts"
    sources: dict[str, str] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    has_cost: bool = False

    def occurrences(self, first: pd.Timestamp, stop: pd.Timestamp) -> pd.DataFrame:
        """Each shift that overlaps the time from `first` up to `stop`, in order of its beginning.

        The columns are `kind`, which indexes the arrays here, and `begin` and `end`, on the wall clock with no zone.
        """
        first, stop = first.tz_localize(None), stop.tz_localize(None)
        days = pd.date_range((first - pd.Timedelta(minutes=int(self.length.max()))).normalize(), stop)
        day, kind = np.nonzero(self.weekdays.T[days.weekday])
        begin = days[day] + pd.to_timedelta(self.start[kind], unit="min")
        end = begin + pd.to_timedelta(self.length[kind], unit="min")
        every = pd.DataFrame({"kind": kind, "begin": begin, "end": end})
        return every[(end > first) & (begin < stop)].sort_values(["begin", "kind"], ignore_index=True)
