"""How long each job of a log took: from a column of lengths, or from two of timestamps or bare clock times."""

import numpy as np
import pandas as pd

from hts.errors import InputError
from hts.options.reading import ReadOptions
from hts.reading.files.cells import whole
from hts.reading.files.date_forms import read_date
from hts.reading.values.amounts import read_minutes
from hts.reading.values.dates import Days
from hts.reading.values.periods import read_days
from hts.reading.values.table import Table
from hts.reading.values.time_forms import read_time

_DAY = np.timedelta64(1, "D")
_SLIP = np.timedelta64(3, "h")
"""A clock time this little before the one that it should follow is a slip, and not nearly a day later."""


def job_lengths(table: Table, column: str) -> np.ndarray:
    """In minutes."""
    minutes = read_minutes(table, column)
    known = minutes[minutes > 0]
    clocklike = len(known) and np.median(known) > 6 * 60 and 20 * 60 < known.max() <= 24 * 60
    if clocklike and any(":" in text for text in table.sample(column)):
        table.notes.append(
            f"Warning: '{column}' is read as how long jobs took, but looks like times of day. If it is, name the "
            "columns of the start and the end in --job-columns."
        )
    return minutes


def time_between(
    table: Table, columns: list[str], came: Days | None, options: ReadOptions
) -> tuple[np.ndarray, pd.DatetimeIndex, bool]:
    """The minutes from the first column's time to the second's; the first; and whether its dates are real."""
    start, dated = _moments(table, columns[0], came, options)
    end, _ = _moments(table, columns[1], start, options)
    elapsed = end.moments(table.dialect.timezone) - start.moments(table.dialect.timezone)
    return np.asarray(elapsed / pd.Timedelta(minutes=1)), start.clock, dated or came is not None


def _moments(table: Table, column: str, after: Days | None, options: ReadOptions) -> tuple[Days, bool]:
    """Also whether the column has dates. A bare clock time is its first showing from `after` on."""
    sample = table.sample(column)
    if 2 * sum(read_time(whole(text)) is not None and not read_date(text) for text in sample) <= len(sample):
        if (days := read_days(table, [column], options, timed=True)).times is None:
            raise InputError(f"{table.name}: '{column}' has no times of day. Name two that do in --job-columns.")
        return days, True
    times = table.times(column)
    if not any(":" in text or len(text) > 2 for text in sample):
        raise InputError(f"{table.name}: '{column}' has no times to the minute. Name two that do in --job-columns.")
    after = after or Days(np.full(len(table), np.datetime64("2001-01-01")))
    if after.times is None:
        return Days(after.values, times=times), False
    later = np.ceil((after.times - _SLIP - times) / _DAY)
    if passing := int(((later > 0) & (times < after.times)).sum()):
        table.notes.append(f"In '{column}', {passing:,} times have passed midnight, and are read as the next day's.")
    return Days(after.values + np.nan_to_num(later).astype(int), times=times), False
