"""From the dates that occur to an unbroken run of periods."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from hts.data.frequency import Frequency
from hts.data.spans import DAY, Periods
from hts.errors import InputError
from hts.options.reading import WEEKDAYS, ReadOptions
from hts.questions import Answer, Question
from hts.reading.demand import spacing
from hts.reading.demand.ledger import Ledger
from hts.reading.files import limits
from hts.reading.values.dates import Days
from hts.reading.values.spans import read_span
from hts.reading.values.table import Table

_ORDER = ("day", "week", "month", "quarter")
_STRAY_DAYS = 3 * 365


class NoRows(InputError):
    """The dates and filters leave nothing of a file."""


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
    since = read_span(options.since, "--since", options).first.to_numpy("datetime64[D]")[0]
    until = read_span(options.until, "--until", options).stop.to_numpy("datetime64[D]")[0] - DAY
    early, later = days.values < since, days.values > until
    ledger.set_aside(early, f"--since {since}", asked=True)
    ledger.set_aside(later, f"--until {until}", asked=True)
    require_rows(ledger)
    distinct = np.sort(pd.unique(days.values[ledger.kept].view(np.int64))).view("datetime64[D]")
    refuse_strays(ledger.table, days.values, ledger.kept, distinct)
    recorded = pd.DatetimeIndex(distinct.astype("datetime64[ns]"))
    longer, heading = spacing.longer_rows(recorded, options), f"{header} {days.affix}"
    freq = spacing.infer_frequency(
        recorded, days.grain, heading, replace(options, freq="day") if len(longer) else options
    )
    if len(longer):
        recorded, options = _with_whole_periods(recorded, longer, freq, spacing.dated_by_end(heading, options), options)
    elif freq.name != "day":
        # Only now is it known which days a row holds, and so whether a cut goes through it.
        rows = Periods.of(recorded, freq)
        start = rows.covered(read_span(options.since, "--since", options, rows))[0][0]
        stop = rows.covered(read_span(options.until, "--until", options, rows))[1][0]
        ledger.set_aside(np.isin(days.values, distinct[:start]), f"--since {since} cuts their {freq.name}", asked=True)
        ledger.set_aside(np.isin(days.values, distinct[stop:]), f"--until {until} cuts their {freq.name}", asked=True)
        require_rows(ledger)
        recorded, later = recorded[start:stop], later | np.isin(days.values, distinct[stop:])

    first, last = recorded[0], recorded[-1]
    if freq.name == "day":
        # Where a filter cuts through quiet days, they belong to the data too.
        reach = np.diff(distinct, prepend=distinct[:1]).max()
        first = pd.Timestamp(since) if early.any() and distinct[0] - since < reach else first
        last = pd.Timestamp(until) if later.any() and until - distinct[-1] < reach else last
    dates = _periods_between(first, last, freq)
    wanted, periods, period_of_date = coarser_periods(dates, freq, options)
    position = np.searchsorted(dates.to_numpy().astype("datetime64[D]"), days.values).clip(max=len(dates) - 1)
    ledger.set_aside(period_of_date[position] < 0, f"the data cover only part of their {wanted.name}")
    return Timeline(freq, dates, position, dates.isin(recorded), later, wanted, periods, period_of_date)


def _with_whole_periods(
    recorded: pd.DatetimeIndex, longer: pd.DatetimeIndex, freq: Frequency, by_end: bool, options: ReadOptions
) -> tuple[pd.DatetimeIndex, ReadOptions]:
    """`recorded`, with every date that the `longer` rows cover, and options whose weeks are theirs."""
    period = Frequency(str(options.freq), by_end and options.freq == "week")
    firsts, lasts = period.first_days(longer), period.last_days(longer)
    step = "D" if freq.name == "day" else "ME" if recorded.is_month_end.all() else "MS"
    shift = pd.Timedelta(days=recorded[0].day - 1 if step == "MS" else 0)
    covered = [pd.date_range(first, last, freq=step) + shift for first, last in zip(firsts, lasts, strict=True)]
    options = replace(options, week_start=WEEKDAYS[firsts[0].dayofweek], week_ending=period.week_ending)
    return recorded.append(covered).unique().sort_values(), options


def other_period(fault: str, freq: str | None = None) -> Question:
    period = f"in blocks of {freq}" if freq else "by their own period"
    return Question(f"{fault} Should they be forecast {period}?", (Answer("Yes", {"freq": freq}),))


def require_rows(ledger: Ledger) -> None:
    if not ledger.kept.any():
        raise no_rows(ledger.table.name)


def no_rows(name: str) -> NoRows:
    return NoRows(f"No row of {name} has a date and passes the filters. Check --date, --where, --since and --until.")


def refuse_strays(table: Table, days: np.ndarray, considered: np.ndarray, distinct: np.ndarray) -> None:
    """A few dates years away from the rest are slips or stand-ins, and are never filled up to."""
    gaps = np.diff(distinct).astype(int)
    for at in np.flatnonzero(gaps > max(_STRAY_DAYS, 20 * np.median(gaps) if len(gaps) else 0)):
        early = at + 1 <= len(gaps) - at
        if min(at + 1, len(gaps) - at) <= max(3, 0.05 * len(distinct)):
            stray, nearest = (distinct[at], distinct[at + 1]) if early else (distinct[at + 1], distinct[at])
            answer = Answer("Yes, leave it out", {"since" if early else "until": str(nearest)})
            raise InputError(
                f"{table.place(int((considered & (days == stray)).argmax()))}: the date {stray} lies "
                f"{gaps[at] / 365.25:,.0f} years from the rest. "
                f"Correct it, or pass --{'since' if early else 'until'} {nearest}.",
                question=Question(f"The date {stray} lies years from the rest. Is it a slip?", (answer,)),
            )
    limits.require_size(0, int(gaps.sum()) // max(int(gaps.min(initial=92)), 1))
    if distinct[0] < np.datetime64("1700") or distinct[-1] > np.datetime64("2200"):
        raise InputError(f"{table.name} has dates from {distinct[0]} to {distinct[-1]}. Check the years, and --date.")


def _periods_between(first: pd.Timestamp, last: pd.Timestamp, freq: Frequency) -> pd.DatetimeIndex:
    dates = freq.following(first, int((last - first).days / freq.days) + 1).insert(0, first)
    return (
        dates[dates <= last]
        if last.is_month_end == first.is_month_end or freq.days < 28
        else _same_day(first, last, freq)
    )


def coarser_periods(
    dates: pd.DatetimeIndex, freq: Frequency, options: ReadOptions
) -> tuple[Frequency, pd.DatetimeIndex, np.ndarray]:
    """The frequency asked for, its whole periods, and which of them holds each date, or -1."""
    name = options.freq or freq.name
    if name == freq.name:
        return freq, dates, np.arange(len(dates))
    if freq.name == "week" or _ORDER.index(name) < _ORDER.index(freq.name):
        message = f"The data are by {freq.name}, which cannot be summed into {name}s. Leave out --freq."
        raise InputError(message, question=other_period(f"The data are by {freq.name}."))
    periods = dates.to_period(period_name(options))
    covered = freq.first_days(dates)[0], freq.last_days(dates)[-1]
    whole = periods[(periods.start_time >= covered[0]) & (periods.end_time.normalize() <= covered[1])].unique()
    if not len(whole):
        raise InputError(
            f"The data do not cover one whole {name}. Leave out --freq.",
            question=other_period(f"The data hold no whole {name}."),
        )
    coarser = Frequency(name, name == "week" and options.week_ending)
    return (
        coarser,
        whole.end_time.normalize() if coarser.week_ending else whole.start_time,
        whole.get_indexer(periods),
    )


def period_name(options: ReadOptions) -> str:
    """Pandas' name for the weeks, months or quarters of --freq."""
    last_weekday = WEEKDAYS[WEEKDAYS.index(options.week_start) - 1][:3].upper()
    return f"W-{last_weekday}" if options.freq == "week" else str(options.freq)[0].upper()


def sums_by(period_of_date: np.ndarray, values: np.ndarray) -> np.ndarray:
    """(..., dates) to (..., periods), without the dates of period -1."""
    whole = period_of_date >= 0
    return np.add.reduceat(values[..., whole], np.flatnonzero(np.diff(period_of_date[whole], prepend=-1)), axis=-1)


def _same_day(first: pd.Timestamp, last: pd.Timestamp, freq: Frequency) -> pd.DatetimeIndex:
    """Months dated by the 28th to the 30th, one end of which happens to be a month's last day."""
    return pd.date_range(first, last, freq=pd.DateOffset(months=round(freq.days / 30)))
