"""From the rows' times to an unbroken run of hours, or of blocks of hours."""

import numpy as np
import pandas as pd

from hts.data.frequency import HOURS, Frequency, on_the_clock
from hts.data.spans import DAY, Periods
from hts.errors import InputError
from hts.options.reading import ReadOptions
from hts.questions import Answer, Question
from hts.reading.demand.ledger import Ledger
from hts.reading.demand.timeline import Timeline, other_period, refuse_strays, require_rows
from hts.reading.files import limits
from hts.reading.files.notes import doubt
from hts.reading.values.clock import find_clock_changes, in_zone
from hts.reading.values.dates import Days
from hts.reading.values.spans import read_span

_HOUR = pd.Timedelta(hours=1)
_MINUTE = pd.Timedelta(minutes=1)
_RARE = 0.05


def hourly_timeline(ledger: Ledger, days: Days, options: ReadOptions) -> Timeline:
    """Sets aside the rows with no time, outside --since and --until, or in a block that the data only touch."""
    table, freq, zone = ledger.table, Frequency(str(options.freq)), options.timezone
    if days.times is None:
        raise InputError(
            f"{table.name} has no times of day, which --freq {freq.name} needs. If they have a column of their own, "
            "name it after the date, as in --date Date,Time; otherwise leave out --freq. Daily data give "
            "forecasts, but no crews by the hour.",
            question=other_period("The data have no times of day."),
        )
    if options.blanks != "unknown":
        mend = "Fill in the times, leave out --freq, or pass --blanks unknown to do without those rows."
        ledger.require_most(np.isnat(days.times), "time of day", mend, Answer("Forecast by the day", {"freq": None}))
    ledger.set_aside(np.isnat(days.times), "they have no time of day")
    moments = days.moments(zone)
    since, until = _cut(options.since, "--since", freq, options), _cut(options.until, "--until", freq, options)
    early = moments < since if since else np.zeros(len(moments), bool)
    later = moments >= until if until else np.zeros(len(moments), bool)
    ledger.set_aside(early, f"--since {options.since}", asked=True)
    ledger.set_aside(later, f"--until {options.until}", asked=True)
    require_rows(ledger)
    distinct = moments[ledger.kept].unique().sort_values()
    refuse_strays(table, days.values, ledger.kept, np.unique(days.values[ledger.kept]))
    limits.require_size(0, int((distinct[-1] - distinct[0]) / _HOUR) // HOURS[freq.name])
    step = _step(on_the_clock(distinct), freq, table.name)

    # Where a filter cuts through quiet hours, they belong to the data too.
    reach = (distinct[1:] - distinct[:-1]).max() if len(distinct) > 1 else pd.Timedelta(0)
    cut_first = since is not None and early.any() and distinct[0] - since < reach
    cut_last = until is not None and later.any() and until - distinct[-1] <= reach
    first, last = since if cut_first else distinct[0], until - _MINUTE if until and cut_last else distinct[-1]
    assert first is not None
    dates = freq.starts(_start(first, freq), last)
    whole = np.ones(len(dates), bool)
    hours = on_the_clock(distinct).floor("h").unique()
    whole[0] = cut_first or _quiet(hours, range(dates[0].hour, first.hour), step)
    whole[-1] &= cut_last or _quiet(hours, range(last.hour + 1, dates[-1].hour + HOURS[freq.name]), step)
    if not whole.any():
        raise InputError(f"The data do not cover one whole {freq.noun}. Pass a shorter --freq.")
    position = (dates.searchsorted(moments, side="right") - 1).clip(0, len(dates) - 1)
    ledger.set_aside(~whole[position], f"the data cover only part of their {freq.noun}")
    dates, position = dates[whole], (position - whole.argmax()).clip(0, whole.sum() - 1)

    recorded = np.bincount(position[ledger.kept], minlength=len(dates)) > 0
    unsure = np.zeros(len(moments), bool)
    if zone:
        unsure = ledger.kept & np.isnat(days.offsets) if days.offsets is not None else ledger.kept.copy()
        skipped = unsure & (on_the_clock(moments) != days.clock)
        _note_skipped(ledger, skipped, zone)
    if options.count_rows:
        table.notes += _midnight_warning(days.times[ledger.kept], ledger.weights(ledger.kept))
    twice = np.zeros(len(dates), bool)
    if freq.hours == 1 and unsure.any():
        twice[:-1] = on_the_clock(dates)[1:] == on_the_clock(dates)[:-1]
        twice &= np.bincount(position[unsure], minlength=len(dates)) > 0
        recorded[1:] |= twice[:-1]
    return Timeline(freq, dates, position, recorded, later, freq, dates, np.arange(len(dates)), twice)


def share_repeated_hours(values: np.ndarray, twice: np.ndarray, cell: np.ndarray, amount: np.ndarray) -> list[str]:
    """Move, in `values`, the second passing's share of each hour marked in `twice` to its own column. Gives a note.

    Two rows for every series are the two hours in order. Otherwise the counts are halved, and stay whole.
    """
    shared = 0
    entries = np.flatnonzero(twice[cell % len(twice)])
    for hour in np.flatnonzero(twice):
        here = entries[cell[entries] % len(twice) == hour]
        series, both = cell[here] // len(twice), values[:, hour].copy()
        if len(here) and (np.unique(series, return_counts=True)[1] == 2).all():
            second = pd.Index(series).duplicated()
            first, moved = (np.bincount(series[rows], amount[here][rows], len(values)) for rows in (~second, second))
        else:
            halves = np.diff(np.nancumsum(both) // 2, prepend=0)
            moved = np.where((both > np.floor(both)).any() | np.isnan(both), both / 2, halves)
            first, shared = both - moved, shared + 1
        values[:, hour], values[:, hour + 1] = first, values[:, hour + 1] + moved
    note = f"The times do not tell apart the two hours when the clocks go back ({shared:,} in all), so each gets half."
    return [note] if shared else []


def clock_changes(line: Timeline, days: Days, kept: np.ndarray, amounts: np.ndarray) -> np.ndarray:
    """A mask of the periods, of dates with no zone, in which the counts show an hour to be skipped or doubled."""
    hours = pd.date_range(line.dates[0], periods=len(line.dates) * HOURS[line.freq.name], freq="h")
    hour = (days.clock.to_numpy()[kept].astype("datetime64[h]") - np.datetime64(hours[0], "h")).astype(int)
    totals = np.bincount(hour, np.nan_to_num(amounts), len(hours))
    return np.any(find_clock_changes(hours, totals).reshape(len(line.dates), -1), axis=1)


def _start(moment: pd.Timestamp, freq: Frequency) -> pd.Timestamp:
    """Of the period that holds `moment`."""
    return freq.starts(moment - 14 * _HOUR, moment)[-1]


def _cut(given: object, flag: str, freq: Frequency, options: ReadOptions) -> pd.Timestamp | None:
    """Where the first whole period from --since begins, or the last one up to --until ends."""
    if given is None:
        return None
    day = read_span(given, flag, options)
    near = day.first.append(day.stop) + np.array([-2, 2]) * DAY
    periods = Periods.of(freq.starts(*(in_zone(near, options.timezone) if options.timezone else near)), freq)
    return periods.first[periods.covered(read_span(given, flag, options, periods))[flag == "--until"][0]]


def _step(clock: pd.DatetimeIndex, freq: Frequency, name: str) -> int:
    """The hours between the file's own times, which must fit into the periods asked for."""
    seen = np.bincount(clock.hour, minlength=24)
    # The hour that a change of the clocks moves does not count.
    hours = np.flatnonzero(seen > 0.02 * seen.max())
    step = int(np.gcd.reduce(np.diff(hours, append=hours[0] + 24)))
    if step == 1 or len(clock) < 6 or clock.minute.nunique() > 1:
        return 1
    if step == 24:
        message = f"Every time in {name} is {clock[0]:%H:%M}, so the data are not by hour. Leave out --freq."
        raise InputError(message, question=other_period("The data are not by hour."))
    if hours[0] % step or HOURS[freq.name] % step:
        mend = "Periods begin at midnight, so leave out --freq" if hours[0] % step else f"Pass --freq {step}h"
        raise InputError(
            f"The rows of {name} are blocks of {step} hours from {hours[0]:02}:00, which do not fit into "
            f"{freq.noun}s. {mend}.",
            question=other_period(f"The data are {step} hours apart.", None if hours[0] % step else f"{step}h"),
        )
    return step


def _quiet(hours: pd.DatetimeIndex, empty: range, step: int) -> bool:
    """Whether it is plausible that these hours of a day have no row, given the `hours` that have one."""
    spanned = np.bincount(pd.date_range(hours[0], hours[-1], freq="h").hour, minlength=24)
    share = np.bincount(hours.hour, minlength=24) / np.maximum(spanned, 1)
    return bool(np.prod([1 - share[hour % 24] for hour in empty if not hour % step]) > _RARE)


def _note_skipped(ledger: Ledger, skipped: np.ndarray, zone: str) -> None:
    if skipped.any():
        ledger.table.notes.append(
            f"{ledger.count(skipped):,} rows have a time that the clocks of {zone} skip, and count in the next hour "
            f"(the first is {ledger.table.place(int(skipped.argmax()))}). If the times are in UTC, end each with Z."
        )


def _midnight_warning(times: np.ndarray, weights: np.ndarray) -> list[str]:
    """Of incidents that pile up at 00:00 exactly, as they do where a system writes that for an unknown time."""
    seconds = times.astype(int)
    hourly = np.bincount(seconds // 3600 % 24, weights, 24)
    exactly, neighbours = weights[seconds == 0].sum(), max(hourly[23], hourly[1])
    on_the_hour = np.bincount(seconds // 3600 % 24, weights * (seconds % 3600 == 0), 24)
    usual = 1.5 * max(on_the_hour[23], on_the_hour[1])
    if exactly - usual <= max(5 * np.sqrt(usual + 1), 0.1 * neighbours):
        return []
    warning = (
        f"{exactly:,.0f} incidents are timed at 00:00 exactly, where about {usual / 1.5:,.0f} would be "
        "expected. Their time was probably not known, so the first hour of the day is too high and the others too "
        "low. Correct their times, or leave out --freq."
    )
    text = f"{exactly:,.0f} incidents are timed at midnight exactly, as if their time was not known. Do without times?"
    return [doubt(warning, Question(text, (Answer("Yes, forecast by the day", {"freq": None}),)))]
