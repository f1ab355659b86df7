"""From the dates that occur to an unbroken run of periods."""

import re

import numpy as np
import pandas as pd

from hts.data.frequency import Frequency
from hts.errors import InputError
from hts.options.reading import WEEKDAYS, ReadOptions
from hts.reading import limits
from hts.reading.table import Table

_ORDER = ("day", "week", "month", "quarter")
_STRAY_DAYS = 3 * 365
_BUSY = 10
"""Poisson counts with a lower quartile this high are zero less than once in a hundred thousand periods."""


def refuse_strays(table: Table, days: np.ndarray, considered: np.ndarray, distinct: np.ndarray) -> None:
    """A few dates years away from the rest are slips or stand-ins, and are never filled up to."""
    gaps = np.diff(distinct).astype(int)
    for at in np.flatnonzero(gaps > max(_STRAY_DAYS, 20 * np.median(gaps) if len(gaps) else 0)):
        early = at + 1 <= len(gaps) - at
        if min(at + 1, len(gaps) - at) <= max(3, 0.05 * len(distinct)):
            stray, nearest = (distinct[at], distinct[at + 1]) if early else (distinct[at + 1], distinct[at])
            raise InputError(
                f"{table.place(int((considered & (days == stray)).argmax()))}: the date {stray} lies "
                f"{gaps[at] / 365.25:,.0f} years from the rest. "
                f"Correct it, or pass --{'since' if early else 'until'} {nearest}."
            )
    limits.require_size(0, int(gaps.sum()) // max(int(gaps.min(initial=92)), 1))
    if distinct[0] < np.datetime64("1700") or distinct[-1] > np.datetime64("2200"):
        raise InputError(f"{table.name} has dates from {distinct[0]} to {distinct[-1]}. Check the years, and --date.")


def infer_frequency(dates: pd.DatetimeIndex, grain: str, header: str, options: ReadOptions) -> Frequency:
    """From the distinct, sorted `dates`, and the `grain` that their form implies."""
    name, gaps = grain, np.diff(dates.to_numpy()).astype("timedelta64[D]").astype(int)
    if len(dates) > 1 and grain in ("day", "month"):
        if grain == "month" or dates.day.nunique() == 1 or dates.is_month_end.all():
            months = np.gcd.reduce(np.diff(12 * dates.year + dates.month))
            if months % 12 == 0 and len(dates) > 2:
                raise InputError("The data are yearly. hts forecasts days, weeks, months and quarters.")
            name = "quarter" if months % 3 == 0 else "month"
        elif not (gaps % 7).any():
            name = "week"
        elif len(dates) > 8 and not options.count_rows and options.freq != "day":
            _refuse_slips(dates, gaps)
    ending = options.week_ending or bool(re.search(r"(?i:end|\bw/?e\b)(?!ar|an)", header))
    return Frequency(name, name == "week" and grain != "week" and ending)


def periods_between(first: pd.Timestamp, last: pd.Timestamp, freq: Frequency) -> pd.DatetimeIndex:
    dates = freq.following(first, int((last - first).days / freq.days) + 1).insert(0, first)
    return (
        dates[dates <= last]
        if last.is_month_end == first.is_month_end or freq.days < 28
        else _same_day(first, last, freq)
    )


def absent_but_busy(totals: np.ndarray, present: np.ndarray, freq: Frequency) -> np.ndarray:
    """A mask of the periods with no row that are missing, not zero. A weekday that is usually shut is zero."""
    missing, cycle = np.zeros(len(totals), bool), 7 if freq.name == "day" else 1
    known = totals[present & ~np.isnan(totals)]
    # A file that writes its zeros out, or that does not hold counts, never means zero by absence.
    explicit = (known == 0).any() or (known != np.floor(known)).any()
    for phase in range(min(cycle, len(totals))):
        here, values = present[phase::cycle], totals[phase::cycle]
        values = values[here & ~np.isnan(values)]
        open_then = here.mean() >= 0.5 * present.mean() and len(values)
        if open_then and (explicit or np.quantile(values, 0.25) >= _BUSY):
            missing[phase::cycle] = ~here
    return missing


def coarser_periods(
    dates: pd.DatetimeIndex, freq: Frequency, options: ReadOptions
) -> tuple[Frequency, pd.DatetimeIndex, np.ndarray]:
    """The frequency asked for, its whole periods, and which of them holds each date, or -1."""
    name = options.freq or freq.name
    if name == freq.name:
        return freq, dates, np.arange(len(dates))
    if freq.name == "week" or _ORDER.index(name) < _ORDER.index(freq.name):
        raise InputError(f"The data are by {freq.name}, which cannot be summed into {name}s. Leave out --freq.")
    last_weekday = WEEKDAYS[WEEKDAYS.index(options.week_start) - 1][:3].upper()
    periods = dates.to_period(f"W-{last_weekday}" if name == "week" else name[0].upper())
    covered = freq.first_days(dates)[0], freq.last_days(dates)[-1]
    whole = periods[(periods.start_time >= covered[0]) & (periods.end_time.normalize() <= covered[1])].unique()
    if not len(whole):
        raise InputError(f"The data do not cover one whole {name}. Leave out --freq.")
    coarser = Frequency(name, name == "week" and options.week_ending)
    return (
        coarser,
        whole.end_time.normalize() if coarser.week_ending else whole.start_time,
        whole.get_indexer(periods),
    )


def partial_end_note(totals: np.ndarray, dates: pd.DatetimeIndex, freq: Frequency) -> list[str]:
    lag = 7 if freq.name == "day" else 1
    earlier = totals[-1 - lag :: -lag][:6] if len(totals) > 3 * lag else np.array([np.nan])
    usual = np.nanmedian(earlier) if np.isfinite(earlier).sum() >= 3 else 0
    spread = max(np.sqrt(max(usual, 0)), 1.5 * np.nanmedian(np.abs(earlier - usual))) if usual else 0
    if not (usual > 0 and totals[-1] < min(0.7 * usual, usual - 4 * spread)):
        return []
    return [
        f"Warning: the last {freq.name}, {dates[-1]:%Y-%m-%d}, has {totals[-1]:,.0f} where {usual:,.0f} is usual, and "
        f"looks partial. If it is, pass --until {dates[-2]:%Y-%m-%d}."
    ]


def _same_day(first: pd.Timestamp, last: pd.Timestamp, freq: Frequency) -> pd.DatetimeIndex:
    """Months dated by the 28th to the 30th, one end of which happens to be a month's last day."""
    return pd.date_range(first, last, freq=pd.DateOffset(months=round(freq.days / 30)))


def _refuse_slips(dates: pd.DatetimeIndex, gaps: np.ndarray) -> None:
    """Weekly or monthly data with a date out of step would otherwise be read as days, nearly all empty."""
    for name, phase, least in (("weekly", dates.dayofweek, 7), ("monthly", dates.day, 28)):
        usual = np.bincount(phase).argmax()
        if np.median(gaps) >= least and (phase == usual).mean() >= 0.8:
            raise InputError(
                f"The data look {name}, but {dates[phase != usual][0]:%Y-%m-%d} is out of step with the other dates. "
                "Correct it, or pass --freq day if they really are days."
            )
