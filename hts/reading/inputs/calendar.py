"""A user's calendar of school holidays and events, as dated indicators or as ranges."""

import re
from typing import Any

import numpy as np
import pandas as pd

from hts.data.calendar import Calendar
from hts.data.holidays import public_holidays
from hts.data.spans import Spans
from hts.options.reading import DialectOptions
from hts.reading.files.cells import BLANKS, fold
from hts.reading.inputs.sites import date_column, require_single_rows
from hts.reading.values.spans import read_spans
from hts.reading.values.table import Table, read_table
from hts.structure import MISSING

_OFF = BLANKS | {MISSING, "0", "no", "n", "false", "f"}
_RANGE_COLUMNS = (("start", "end"), ("start date", "end date"), ("from", "to"), ("first", "last"))
_LEAST_REACH = 120
"""A list of events or ranges is taken to be complete for this many days, or its longest gap, beyond its ends."""


def read_calendar(
    holidays: str | None, source: Any, dialect: DialectOptions | None = None, period_days: float = 1
) -> Calendar:
    if holidays is not None:
        public_holidays(holidays, 2020, 2020)
    if source is None:
        return Calendar(holidays)
    table = read_table(source, "calendar", dialect)
    for start, end in _RANGE_COLUMNS:
        if (first := table.find(start)) and (last := table.find(end)):
            days = _from_ranges(table, read_spans(table, first), read_spans(table, last))
            break
    else:
        days = _from_dates(table, period_days)
    if holidays and (both := [name for name in ("public_holiday", "christmas_day", "new_years_day") if name in days]):
        table.notes.append(f"The calendar's {', '.join(both)} take the place of those of --holidays {holidays}.")
    return Calendar(holidays, days, tuple(table.notes), table.sources)


def _from_ranges(table: Table, starts: Spans, ends: Spans) -> pd.DataFrame:
    """Ranges are school holidays whatever their names, unless a `kind` column sorts them."""
    first, last = starts.first.as_unit("ns"), ends.stop.as_unit("ns") - pd.Timedelta(days=1)
    table.refuse(last < first, "the range ends before it starts. Correct its dates")
    kind = table.find("kind")
    if kind is None:
        table.notes.append(f"The ranges in {table.name} are taken as school holidays; a column 'kind' would sort them.")
    kinds = ["school_holiday"] * len(table) if kind is None else [_term(label) for label in table.labels(kind)]
    days = pd.DataFrame(0.0, pd.date_range(first.min(), last.max()), list(dict.fromkeys(kinds)))
    for start, end, name in zip(first, last, kinds, strict=True):
        days.loc[start:end, name] = 1.0
    return _with_quiet_days(days[days.any(axis=1)])


def _from_dates(table: Table, period_days: float) -> pd.DataFrame:
    date = date_column(table)
    spans, columns = read_spans(table, date), {}
    for name in (name for name in table.written_columns if name != date):
        if table.is_numeric(name):
            columns[_term(name)] = np.nan_to_num(table.numbers(name))
        else:
            labels = table.labels(name)
            on = np.array([fold(label) not in _OFF for label in labels.categories])[labels.codes]
            columns["event" if fold(name) == "name" else _term(name)] = on.astype(float)
            table.notes.append(f"In '{name}' of {table.name}, text marks a day, in {on.sum():,} rows.")
    row, dates = spans.days()
    listed = pd.DataFrame(columns or {"event": 1.0}, spans.first.as_unit("ns"))
    days = listed.iloc[row].set_axis(dates).groupby(level=0).max()
    gaps = np.diff(np.unique(spans.first)).astype("timedelta64[D]").astype(int)
    regular = len(gaps) > 2 and (np.mean(gaps == 1) > 0.9 or np.ptp(gaps) <= 3)
    if (regular and not listed.to_numpy().all()) or not listed.any(axis=1).all():
        require_single_rows(table, np.zeros(len(table), int), spans.first.to_numpy())
        # Rows no longer than the data's periods are averaged into those as they stand.
        return days if len(row) / len(table) > 1.1 * period_days else listed.sort_index()
    table.notes.append(f"{table.name} lists only marked days, so the days between them are taken as ordinary.")
    return _with_quiet_days(days)


def _with_quiet_days(marked: pd.DataFrame) -> pd.DataFrame:
    reach = pd.Timedelta(np.diff(marked.index).max(initial=np.timedelta64(_LEAST_REACH, "D"))) - pd.Timedelta(days=1)
    return marked.reindex(pd.date_range(marked.index[0] - reach, marked.index[-1] + reach), fill_value=0.0)


def _term(name: str) -> str:
    return re.sub(r"\W+", "_", fold(name).replace("'", "")).strip("_") or name
