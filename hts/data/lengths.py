"""Lengths of time, in periods."""

import pandas as pd

from hts.data.frequency import Frequency, on_the_clock
from hts.errors import InputError
from hts.options.lengths import UNIT_HOURS


def periods_in(span: int | str, freq: Frequency, flag: str) -> int:
    """A number stands for itself. A day counts as 24 hours, and months as the nearest whole days to their mean."""
    if isinstance(span, int):
        return span
    if span[-1] == "m":
        return _periods_in_months(span, freq, flag)
    periods = int(span[:-1]) * UNIT_HOURS[span[-1]] / (freq.hours or 24 * freq.days)
    if not periods.is_integer() or freq.days > 7:
        raise InputError(f"{flag} {span} is not a whole number of {freq.noun}s. Give a number of {freq.noun}s.")
    return int(periods)


def keeps_to_the_clock(span: int | str, dates: pd.DatetimeIndex) -> bool:
    """Days, weeks and months end at the time of day at which they began, though the clocks change in between."""
    return dates.tz is not None and str(span)[-1] in "dwm"


def periods_after(dates: pd.DatetimeIndex, span: int | str, freq: Frequency, flag: str) -> int:
    """The periods in the `span` that follows `dates`. Months are the calendar's, and a week that ends them is whole."""
    periods = periods_in(span, freq, flag)
    if str(span)[-1] == "m" and freq.days <= 7:
        following = freq.following(dates[-1], periods + int(7 / freq.days))
        starts = on_the_clock(following) if freq.hours else freq.first_days(following)
        return int(starts.searchsorted(_months_on(starts[0], int(str(span)[:-1]))))
    if not keeps_to_the_clock(span, dates):
        return periods
    assert freq.hours
    clock = on_the_clock(freq.following(dates[-1], periods + 2))
    return int(clock.searchsorted(clock[0] + pd.Timedelta(hours=periods * freq.hours)))


def _periods_in_months(span: str, freq: Frequency, flag: str) -> int:
    days = int(span[:-1]) * Frequency("month").days
    if freq.days <= 7:
        return round(round(days) / freq.days)
    if not (periods := round(days / freq.days, 6)).is_integer():
        raise InputError(f"{flag} {span} is not a whole number of {freq.noun}s. Give a number of {freq.noun}s.")
    return int(periods)


def _months_on(start: pd.Timestamp, months: int) -> pd.Timestamp:
    """A month from 31 January runs to the end of February."""
    end = start + pd.DateOffset(months=months)
    return end + pd.Timedelta(days=int(end.day < start.day))
