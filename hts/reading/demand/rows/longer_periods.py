"""Values that are for a longer period than the rows, such as a week's count on daily rows, and `--values-per`."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from hts.data.frequency import Frequency, on_the_clock
from hts.errors import InputError
from hts.options.reading import WEEKDAYS, ReadOptions
from hts.questions import Answer, Question
from hts.reading.demand.blanks import blank_counts
from hts.reading.demand.columns.choosing import Columns
from hts.reading.demand.ledger import Ledger
from hts.reading.files.notes import accepting, doubt, flags
from hts.reading.values.dates import Days

_LONGER = {"day": ("week", "month", "quarter"), "week": ("month", "quarter"), "month": ("quarter",), "quarter": ()}
_FEWEST_PERIODS, _NEARLY_ALL, _SMALLEST = 4, 0.85, 5
_RECENT, _LATELY = 3000, 56
_BETWEEN = ("blanks", "zeros")
_SEEN = {
    "blanks": "there is one value a {unit}, with blanks between",
    "zeros": "there is one value a {unit}, with zeros between",
    "copies": "each value is repeated all through its {unit}",
    "rolling": "each value moves as a sum of the last seven days does",
}


def longer_period_doubts(
    values: np.ndarray, name: Callable[[int], str], dates: pd.DatetimeIndex, freq: Frequency, options: ReadOptions
) -> list[str]:
    """`values` are (series, dates), the largest first. If all have only blanks between, that is an error."""
    if "longer-periods" in options.accept or options.values_per:
        return []
    clock, values = on_the_clock(dates)[-_RECENT:], values[:, -_RECENT:]
    periods = [
        (unit, start, _first_days(clock.to_numpy().astype("datetime64[D]"), unit, start))
        for unit in _LONGER.get(freq.name, ("day",))
        for start in (WEEKDAYS if unit == "week" else WEEKDAYS[:1])
    ]
    found = [_pattern(series, periods, freq) for series in values]
    if lately := not any(found) and freq.name == "day":
        # Daily reports often turn weekly, and keep their rows.
        clock, values = clock[-_LATELY:], values[:, -_LATELY:]
        weeks = [(unit, start, first[-_LATELY:]) for unit, start, first in periods if unit == "week"]
        found = [each if (each := _pattern(series, weeks, freq)) and each[0] in _BETWEEN else None for series in values]
    if not any(found):
        return []
    sizes = np.nansum(values, axis=1)
    kind, unit, start = first = next(filter(None, found))
    everywhere = (
        sizes[[each is not None and each[:2] == first[:2] for each in found]].sum() >= _NEARLY_ALL * sizes.sum()
    )
    summed = options.freq in (unit, *_LONGER[unit])
    if (kind == "zeros" and summed) or (kind != "blanks" and not everywhere):
        return []

    seen = _SEEN[kind].format(unit=unit)
    settling: dict[str, Any] = {"values_per": unit}
    if unit == "week" and kind != "copies":
        dated = clock[-1] if kind == "rolling" else clock[np.nanargmax(values[found.index(first)])]
        # Rows that begin before the first value are taken to lead up to it.
        ending = kind == "rolling" or lately or dated.dayofweek != dates[0].dayofweek
        start = WEEKDAYS[(dated.dayofweek + ending) % 7]
        settling |= {"week_start": start} | ({"week_ending": True} if ending else {})
    elif unit == "week":
        settling["week_start"] = start
    if lately or not everywhere:
        seen, everywhere = f"{'lately' if everywhere else f'for {name(found.index(first))},'} {seen}", False
        del settling["values_per"]
        settling |= {"suppressed_marks": "blank", "suppressed": "0", "freq": unit}
    cleared = {"freq": None} if everywhere and not summed else {}
    question = Question(
        f"The rows are by {freq.noun}, but {seen}. Is each value for a whole {unit}?",
        (
            Answer(f"Yes, for a whole {unit}", cleared | settling),
            accepting(f"No, for that {freq.noun} alone", "longer-periods", options),
        ),
    )
    message = (
        f"rows are by {freq.noun}, but {seen}. If each is for a whole {unit}, pass {flags(**settling)}"
        f"{' in place of --freq' * bool(cleared and options.freq)}; if not, pass --accept longer-periods."
    )
    if kind == "blanks" and everywhere:
        raise InputError(f"The {message}", question=question)
    return [doubt(f"the {message}", question)]


def _pattern(
    series: np.ndarray, periods: list[tuple[str, str, np.ndarray]], freq: Frequency
) -> tuple[str, str, str] | None:
    """What is seen, the period that it points to, and the weekday on which that starts."""
    filled = series > 0
    # Small counts can fall one to a period by chance, though not with blanks between.
    if filled.sum() < _FEWEST_PERIODS or (series[filled].mean() < _SMALLEST and np.isnan(series).mean() < 0.5):
        return None
    own, whole = slice(filled.argmax(), len(series) - filled[::-1].argmax()), not (series[filled] % 1).any()
    series, filled = series[own], filled[own]
    moved = np.abs(np.diff(series)) > 0
    for unit, start, first_days in periods if filled.mean() < 0.5 or moved.mean() < 0.5 else []:
        new = np.diff(first_days[own].astype(int)) != 0
        if new.sum() + 1 < _FEWEST_PERIODS:
            continue
        each = np.add.reduceat(filled.astype(int), np.flatnonzero(np.r_[True, new]))
        if (each == 1).mean() >= _NEARLY_ALL and (each > 1).mean() < 0.05:
            return "blanks" if np.isnan(series[~filled]).mean() > 0.5 else "zeros", unit, start
        if whole and moved[new].mean() >= 0.7 and moved[~new].sum() <= 0.05 * new.sum():
            return "copies", unit, start
    return ("rolling", "week", WEEKDAYS[0]) if whole and freq.name == "day" and _rolls(series) else None


def _rolls(series: np.ndarray) -> bool:
    """A sum of seven days moves by x[t] - x[t-7], so moves a week apart have a correlation of -1/2, and others none."""
    moves = pd.Series(np.sqrt(series.clip(0))).diff()
    if moves.count() < 50 or (moves != 0).mean() < 0.5 or moves.nunique() < 10:
        return False
    return bool(moves.autocorr(7) < min(-0.3, -3.5 / np.sqrt(moves.count())) and moves.autocorr(1) > -0.25)


def _first_days(days: np.ndarray, unit: str, week_start: str) -> np.ndarray:
    if unit == "week":
        # Day 0, 1 January 1970, was a Thursday.
        return days - (days.astype(int) + 3 - WEEKDAYS.index(week_start)) % 7
    return (
        days
        if unit == "day"
        else days.astype("datetime64[M]" if unit == "month" else "datetime64[3M]").astype(days.dtype)
    )


def one_value_a_period(ledger: Ledger, columns: Columns, days: Days, options: ReadOptions) -> Days:
    """The rows' dates as those of their periods. Where values fill a period, those of its last date stand for it."""
    unit, table = str(options.values_per), ledger.table
    if options.freq not in (None, unit, *_LONGER[unit]):
        raise InputError(f"Values for each {unit} cannot give --freq {options.freq}. Leave out --freq.")
    first = _first_days(days.values, unit, options.week_start)
    ledger.set_aside(blank_counts(table, columns), f"they are blank, between the values of each {unit}", asked=True)
    counted = ledger.kept & ~blank_counts(table, columns, "0")
    dates = pd.Series(days.clock[counted]).groupby(first[counted])
    if counted.any() and dates.nunique().median() > 1:
        last = dates.max().reindex(first).to_numpy()
        ledger.set_aside((days.clock != last) & ~np.isnat(last), f"a later row has the value of their {unit}")
    table.notes.append(f"Each value is taken to be for a whole {unit}.")
    dated = first + 6 * (unit == "week" and options.week_ending)
    return replace(days, values=dated, grain=unit if unit in ("month", "quarter") else "day", times=None, offsets=None)
