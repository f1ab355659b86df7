"""The one reader of spans: a time, a date, a week, a month or a quarter, in a cell or in an option."""

import datetime as dt
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from hts.data.spans import DAY, MINUTE, Periods, Spans
from hts.errors import InputError
from hts.options.reading import DialectOptions
from hts.reading.files.cells import is_text
from hts.reading.files.date_forms import read_date
from hts.reading.values.dates import Days
from hts.reading.values.table import Table, read_table

_PANDAS_NAMES = {"week": "W", "month": "M", "quarter": "Q"}
_EARLIEST, _LATEST = np.datetime64("1700-01-01"), np.datetime64("2200-01-01")


def read_spans(
    table: Table, date: str, end: str | None = None, periods: Periods | None = None, *, blanks: bool = False
) -> Spans:
    """Each row's, from its `date` through its `end`. `blanks` lets a row have no date. With no `periods`, in days."""
    spans = _cells(table, date, periods)
    far = (spans.first.year <= 1700) | (spans.first.year >= 2199)
    table.refuse(far | (spans.first.isna() & (not blanks)), f"'{date}' is blank or far off. Correct or remove the row")
    if end:
        spans = spans.through(_cells(table, end, periods, spans.timed))
        table.refuse(spans.stop <= spans.first, "its end is before its date. Correct one of them")
    return spans


def read_span(given: Any, flag: str, dialect: DialectOptions, periods: Periods | None = None) -> Spans:
    """An option's. None is open on both sides."""
    if isinstance(given, dt.datetime) and not dialect.timezone:
        given = given.replace(tzinfo=None)
    cell = given if isinstance(given, pd.Period) else str(given or "")
    if given is not None and not isinstance(given, pd.Period) and not read_date(cell):
        raise InputError(
            f"{flag} takes a date such as 2019-05-08, 2019-05-08T14:00, 2019-W19 or 2019-05, not {cell!r}."
        )
    table = read_table(pd.DataFrame({flag: [cell], "row": 1}), flag, dialect)
    return _cells(table, flag, periods)


def _cells(table: Table, column: str, periods: Periods | None, after_a_time: Any = False) -> Spans:
    """Cell by cell. Where periods are days or longer, a time stands for its day."""
    within_day = periods is not None and periods.within_day
    days, grains, timed = _days(table, column, within_day)
    times = np.zeros(len(table), "m8[s]") if days.times is None else days.times.astype("m8[m]").astype("m8[s]")
    times[np.isnat(times)] = 0
    timed |= times > np.timedelta64(0)
    values = days.values.clip(_EARLIEST, _LATEST)
    if periods and within_day and pa.types.is_timestamp(table.raw(column).type):
        # A stored midnight is a date, unless it ends a span that a time began, or the next period is listed too.
        next_period = values + (periods.stop[0] - periods.first[0]).to_timedelta64()
        timed |= (after_a_time | np.isin(next_period, (values + times)[timed])) & ~np.isnat(values)

    zone = str(periods.dates.tz) if periods and periods.dates.tz else None
    first = replace(days, values=values, times=times).moments(zone).as_unit("s")
    stops = values + DAY
    for grain in set(grains) - {""}:
        own = pd.Index(grains).isin([grain]) & ~np.isnat(values)
        stops[own] = (pd.DatetimeIndex(values[own]).to_period(grain) + 1).start_time.to_numpy()
    timed = np.where(stops > values, timed, (stops == values) & within_day)
    stop = Days(np.maximum(stops, values + DAY)).moments(zone).as_unit("s").where(~timed, first + MINUTE)
    return periods.named(Spans(first, stop, timed)) if periods else Spans(first, stop, timed)


def _days(table: Table, column: str, within_day: bool) -> tuple[Days, np.ndarray, np.ndarray]:
    """Each cell's first day, pandas' name for its length if that is not a day, and whether its text has a time."""
    cells, (codes, texts) = table.raw(column), table.encoded(column)
    readings = [read_date(text) for text in texts]
    longer = [each if each and each.grain != "day" else None for each in readings]
    timed = np.array([":" in text.strip(" :") for text in texts])[codes] & (within_day and is_text(cells))
    if any(longer):
        firsts = [str(each.day_first) if each else text for each, text in zip(longer, texts, strict=True)]
        cells = pa.chunked_array([pa.array(firsts).take(codes)])
    days = table.days(column, cells, timed=within_day)
    usual = table.parts[0].periods.get(column) or _PANDAS_NAMES.get(days.grain, "")
    return days, np.array([_PANDAS_NAMES[each.grain] if each else usual for each in longer], object)[codes], timed
