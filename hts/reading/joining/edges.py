"""Whether an extract was cut off part of the way through its first or last period."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from hts.errors import InputError
from hts.reading.demand.columns.dates import with_time_of_day
from hts.reading.demand.panel import Panel
from hts.reading.values.periods import read_days

_MINUTE, _DAY = pd.Timedelta(minutes=1), 24 * 60
_LIKELY, _SURE = 3, 7
"""Where so many rows are usual, none at all happens once in 20 times, and once in 1,000."""


@dataclass(frozen=True)
class Edges:
    """The times of an extract's first and last rows."""

    first: pd.Timestamp
    last: pd.Timestamp
    length: pd.Timedelta
    """Of a period."""
    by_minute: np.ndarray
    """(weekday, minute of the day) the rows of other days, which show what is usual."""
    days: np.ndarray
    """(weekday,) how many of those there are."""

    @property
    def usual_before(self) -> float:
        """The rows that are usual between the start of the first period and `first`."""
        return self._usual(self.first.floor(self.length), self.first.floor(_MINUTE))

    @property
    def usual_after(self) -> float:
        return self._usual(self.last.floor(_MINUTE) + _MINUTE, self.last.floor(self.length) + self.length)

    def _usual(self, start: pd.Timestamp, stop: pd.Timestamp) -> float:
        """On that weekday if it has been seen, since a service may close early on Saturdays."""
        alike = [start.dayofweek] if self.days[start.dayofweek] else list(range(7))
        minutes = slice(*((each - start.normalize()) // _MINUTE for each in (start, stop)))
        return self.by_minute[alike, minutes].sum() / max(self.days[alike].sum(), 1)

    @property
    def starts_late(self) -> bool:
        return self.usual_before > _SURE

    @property
    def ends_early(self) -> bool:
        return self.usual_after > _SURE

    def explains(self, shortfall: float, others_fell: bool) -> bool:
        """Whether a late start, and not a revision, is why the first period has less than an earlier extract gave."""
        usual = self.usual_before
        about_as_many = not others_fell and shortfall <= usual + 3 * np.sqrt(usual) + 2
        return self.starts_late or (shortfall > 0 and (usual > _LIKELY or about_as_many))


def edges_of(panel: Panel) -> Edges | None:
    """None unless the rows have times within their periods. A log too large to hold has only its first rows to hand."""
    extract, freq = panel.extract, panel.line.freq
    if freq.days > 1 or extract.written is None or any(part.batches for part in extract.written.parts):
        return None
    table, options = replace(extract.written, notes=[]), extract.options
    try:
        days = read_days(table, with_time_of_day(table, extract.columns.date, options), options, timed=True)
    except InputError:
        return None  # The job itself reads no times, or reading would have stopped already.
    if days.times is None or options.values_per:
        return None
    length, starts = pd.Timedelta(days=freq.days), panel.line.dates.tz_localize(None)
    clock = days.clock[(days.clock >= starts[0]) & (days.clock < starts[-1] + length)]
    if (clock - clock.floor(length)).nunique() < 2:
        return None
    day = clock.normalize()
    inner = clock[(day > day.min()) & (day < day.max())]
    by_minute = np.bincount(_DAY * inner.dayofweek + 60 * inner.hour + inner.minute, minlength=7 * _DAY)
    whole_days = np.bincount(inner.normalize().unique().dayofweek, minlength=7)
    return Edges(clock.min(), clock.max(), length, by_minute.reshape(7, _DAY), whole_days)


def pooled(edges: Edges, every: list[Edges]) -> Edges:
    """With what is usual taken from every extract, since a short one shows little of that."""
    return replace(edges, by_minute=np.sum([e.by_minute for e in every], 0), days=np.sum([e.days for e in every], 0))
