"""From the dates that occur to an unbroken run of periods."""

import datetime as dt
import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from hts.data.frequency import Frequency
from hts.errors import InputError
from hts.options.reading import WEEKDAYS, ReadOptions
from hts.reading import limits
from hts.reading.dates import Days
from hts.reading.ledger import Ledger
from hts.reading.table import Table

_ORDER = ("day", "week", "month", "quarter")
_STRAY_DAYS = 3 * 365


@dataclass(frozen=True, eq=False)
class Timeline:
    """The periods in which the file is written, and those that it is summed into."""

    freq: Frequency
    dates: pd.DatetimeIndex
    position: np.ndarray
    """(rows,) each row's place among `dates`."""
    recorded: np.ndarray
    """(dates,) whether the file has a row, whatever the filters keep of it."""
    later: np.ndarray
    """(rows,) whether it comes after --until."""
    wanted: Frequency
    periods: pd.DatetimeIndex
    period_of_date: np.ndarray
    """(dates,) each date's place among `periods`, or -1."""
    twice: np.ndarray | None = None
    """(dates,) the hours that also hold the rows of the next, which the clock showed alike."""


def daily_timeline(ledger: Ledger, days: Days, header: str, options: ReadOptions) -> Timeline:
    """For days and longer. Sets aside the rows outside --since and --until, or in a period that the data only touch."""
    since, until = (np.datetime64(day_of(each) or "NaT", "D") for each in (options.since, options.until))
    early, later = days.values < since, days.values > until
    ledger.set_aside(early, f"--since {since}", asked=True)
    ledger.set_aside(later, f"--until {until}", asked=True)
    require_rows(ledger)
    distinct = np.sort(pd.unique(days.values[ledger.kept].view(np.int64))).view("datetime64[D]")
    refuse_strays(ledger.table, days.values, ledger.kept, distinct)
    recorded = pd.DatetimeIndex(distinct.astype("datetime64[ns]"))
    freq = _infer_frequency(recorded, days.grain, header, options)

    first, last = recorded[0], recorded[-1]
    if freq.name == "day":
        # Where a filter cuts through quiet days, they belong to the data too.
        reach = np.diff(distinct, prepend=distinct[:1]).max()
        first = pd.Timestamp(since) if early.any() and distinct[0] - since < reach else first
        last = pd.Timestamp(until) if later.any() and until - distinct[-1] < reach else last
    dates = _periods_between(first, last, freq)
    wanted, periods, period_of_date = _coarser_periods(dates, freq, options)
    position = np.searchsorted(dates.to_numpy().astype("datetime64[D]"), days.values).clip(max=len(dates) - 1)
    ledger.set_aside(period_of_date[position] < 0, f"the data cover only part of their {wanted.name}")
    return Timeline(freq, dates, position, dates.isin(recorded), later, wanted, periods, period_of_date)


def day_of(moment: dt.date | None) -> dt.date | None:
    return moment.date() if isinstance(moment, dt.datetime) else moment


def require_rows(ledger: Ledger) -> None:
    if not ledger.kept.any():
        raise InputError(
            f"No row of {ledger.table.name} has a date and passes the filters. "
            "Check --date, --where, --since and --until."
        )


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


def _infer_frequency(dates: pd.DatetimeIndex, grain: str, header: str, options: ReadOptions) -> Frequency:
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


def _periods_between(first: pd.Timestamp, last: pd.Timestamp, freq: Frequency) -> pd.DatetimeIndex:
    dates = freq.following(first, int((last - first).days / freq.days) + 1).insert(0, first)
    return (
        dates[dates <= last]
        if last.is_month_end == first.is_month_end or freq.days < 28
        else _same_day(first, last, freq)
    )


def _coarser_periods(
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
    lag = freq.season if freq.days <= 1 else 1
    earlier = totals[-1 - lag :: -lag][:6] if len(totals) > 3 * lag else np.array([np.nan])
    usual = np.nanmedian(earlier) if np.isfinite(earlier).sum() >= 3 else 0
    spread = max(np.sqrt(max(usual, 0)), 1.5 * np.nanmedian(np.abs(earlier - usual))) if usual else 0
    if not (usual > 0 and totals[-1] < min(0.7 * usual, usual - 4 * spread)):
        return []
    return [
        f"Warning: the last {freq.noun}, {freq.write(dates[-1])}, has {totals[-1]:,.0f} where {usual:,.0f} is usual, "
        f"and looks partial. If it is, pass --until {freq.write(dates[-2]).replace(' ', 'T')}."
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
