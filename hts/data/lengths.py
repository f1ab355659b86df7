"""Lengths of time, in periods."""

import pandas as pd

from hts.data.frequency import Frequency, on_the_clock
from hts.errors import InputError
from hts.options.lengths import UNIT_HOURS


def periods_in(span: int | str, freq: Frequency, flag: str) -> int:
    """A number stands for itself. A day counts as 24 hours."""
    if isinstance(span, int):
        return span
    periods = int(span[:-1]) * UNIT_HOURS[span[-1]] / (freq.hours or 24 * freq.days)
    if not periods.is_integer() or freq.days > 7:
        raise InputError(f"{flag} {span} is not a whole number of {freq.noun}s. Give a number of {freq.noun}s.")
    return int(periods)


def keeps_to_the_clock(span: int | str, dates: pd.DatetimeIndex) -> bool:
    """Days and weeks end at the time of day at which they began, though the clocks change in between."""
    return dates.tz is not None and str(span)[-1] in "dw"


def periods_after(dates: pd.DatetimeIndex, span: int | str, freq: Frequency, flag: str) -> int:
    """The periods in the `span` that follows `dates`."""
    periods = periods_in(span, freq, flag)
    if not keeps_to_the_clock(span, dates):
        return periods
    assert freq.hours
    clock = on_the_clock(freq.following(dates[-1], periods + 2))
    return int(clock.searchsorted(clock[0] + pd.Timedelta(hours=periods * freq.hours)))
