"""Whether an extract was cut off part of the way through its first or last period."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from hts.errors import InputError
from hts.reading.demand.columns import with_time_of_day
from hts.reading.demand.panel import Panel
from hts.reading.values.periods import read_days

_LIKELY, _SURE = 3, 7
"""Where so many rows are usual, none at all happens once in 20 times, and once in 1,000."""


@dataclass(frozen=True)
class Edges:
    """The times of an extract's first and last rows."""

    first: pd.Timestamp
    last: pd.Timestamp
    usual_before: float
    """The rows that a usual day has between the start of the first period and `first`."""
    usual_after: float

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
    first, last, time = clock.min(), clock.max(), clock - clock.normalize()
    opens, closes = starts[0] - starts[0].normalize(), starts[-1] - starts[-1].normalize() + length
    before = (time >= opens) & (time < first - starts[0].normalize())
    after = (time > last - starts[-1].normalize()) & (time < closes)
    others = max(clock.normalize().nunique() - 1, 1)
    return Edges(first, last, before.sum() / others, after.sum() / others)
