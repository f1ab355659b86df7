"""Public holidays by country, and a user's own calendar of school holidays and events."""

import re
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from hts.data.frequency import Frequency
from hts.data.reading import Table, read_table
from hts.data.reading.cells import BLANKS, fold
from hts.data.sites import date_column, period_means, require_single_rows
from hts.errors import InputError, unknown_name
from hts.options.reading import DialectOptions
from hts.structure import MISSING

_OFF = BLANKS | {MISSING, "0", "no", "n", "false", "f"}
_RANGE_COLUMNS = (("start", "end"), ("start date", "end date"), ("from", "to"), ("first", "last"))
_LEAST_REACH = 120
"""A list of events or ranges is taken to be complete for this many days, or its longest gap, beyond its ends."""


@dataclass(frozen=True, eq=False)
class Calendar:
    code: str | None = None
    days: pd.DataFrame | None = None
    """The file's indicators, on every date that it speaks for."""
    notes: tuple[str, ...] = ()
    sources: dict[str, str] = field(default_factory=dict)

    def indicators(self, dates: pd.DatetimeIndex, freq: Frequency) -> pd.DataFrame:
        """One column for each indicator. For periods longer than a day it is the share of their days."""
        frames = []
        if self.code is not None:
            days = pd.date_range(freq.first_days(dates)[0], freq.last_days(dates)[-1])
            public = {
                "public_holiday": days.isin(_public_holidays(self.code, days[0].year, days[-1].year).index),
                "christmas_day": (days.month == 12) & (days.day == 25),
                "new_years_day": days.dayofyear == 1,
            }
            frames.append(pd.DataFrame(public, days, dtype=float))
        frames += [] if self.days is None else [self.days]
        columns: dict[str, np.ndarray] = {}
        for frame in frames:
            means = period_means(next(iter(self.sources), ""), frame.index, frame.to_numpy().T, dates, freq)
            columns |= dict(zip(frame.columns, means, strict=True))
        return pd.DataFrame(columns, dates, dtype=float)

    def holidays(self, start: pd.Timestamp, end: pd.Timestamp) -> pd.Series:
        """The name of each public holiday from `start` to `end`, by day."""
        named = pd.Series([], pd.DatetimeIndex([]), object)
        if self.code is not None:
            named = _public_holidays(self.code, start.year, end.year)
        if self.days is not None and "public_holiday" in self.days:
            marked = self.days.index[self.days["public_holiday"] > 0]
            named = named.reindex(marked, fill_value="Public holiday")
        return named[start:end]


def read_calendar(holidays: str | None, source: Any, dialect: DialectOptions | None = None) -> Calendar:
    if holidays is not None:
        _public_holidays(holidays, 2020, 2020)
    if source is None:
        return Calendar(holidays)
    table = read_table(source, "calendar", dialect)
    for start, end in _RANGE_COLUMNS:
        if (first := table.find(start)) and (last := table.find(end)):
            days = _from_ranges(table, table.dates(first), table.dates(last))
            break
    else:
        days = _from_dates(table)
    if holidays and (both := [name for name in ("public_holiday", "christmas_day", "new_years_day") if name in days]):
        table.notes.append(f"The calendar's {', '.join(both)} take the place of those of --holidays {holidays}.")
    return Calendar(holidays, days, tuple(table.notes), table.sources)


@cache
def _public_holidays(code: str, first_year: int, last_year: int) -> pd.Series:
    import holidays

    country, _, region = code.strip().upper().partition("-")
    try:
        found = holidays.country_holidays(country, subdiv=region or None, years=range(first_year, last_year + 1))
    except NotImplementedError:
        regions = holidays.list_supported_countries().get(country)
        if regions:
            raise unknown_name("--holidays code", code, [country, *(f"{country}-{each}" for each in regions)]) from None
        raise InputError(f"Unknown --holidays code '{code}'. Use an ISO code such as GB-WLS, IE or US-MN.") from None
    return pd.Series(list(found.values()), pd.DatetimeIndex(list(found)), object).sort_index()


def _from_ranges(table: Table, first: pd.DatetimeIndex, last: pd.DatetimeIndex) -> pd.DataFrame:
    """Ranges are school holidays whatever their names, unless a `kind` column sorts them."""
    if (backwards := last < first).any():
        raise InputError(f"{table.place(int(backwards.argmax()))}: the range ends before it starts. Correct its dates.")
    kind = table.find("kind")
    if kind is None:
        table.notes.append(f"The ranges in {table.name} are taken as school holidays; a column 'kind' would sort them.")
    kinds = ["school_holiday"] * len(table) if kind is None else [_term(label) for label in table.labels(kind)]
    days = pd.DataFrame(0.0, pd.date_range(first.min(), last.max()), list(dict.fromkeys(kinds)))
    for start, end, name in zip(first, last, kinds, strict=True):
        days.loc[start:end, name] = 1.0
    return _with_quiet_days(days[days.any(axis=1)])


def _from_dates(table: Table) -> pd.DataFrame:
    date = date_column(table)
    dates, columns = table.dates(date), {}
    for name in (name for name in table.written_columns if name != date):
        if table.is_numeric(name):
            columns[_term(name)] = np.nan_to_num(table.numbers(name))
        else:
            labels = table.labels(name)
            on = np.array([fold(label) not in _OFF for label in labels.categories])[labels.codes]
            columns["event" if fold(name) == "name" else _term(name)] = on.astype(float)
            table.notes.append(f"In '{name}' of {table.name}, text marks a day, in {on.sum():,} rows.")
    days = pd.DataFrame(columns or {"event": 1.0}, dates).sort_index()
    gaps = np.diff(days.index.unique()).astype("timedelta64[D]").astype(int)
    regular = len(gaps) > 2 and (np.mean(gaps == 1) > 0.9 or np.ptp(gaps) <= 3)
    if (regular and not days.to_numpy().all()) or not days.any(axis=1).all():
        require_single_rows(table, np.zeros(len(table), int), dates.to_numpy())
        return days
    table.notes.append(f"{table.name} lists only marked days, so the days between them are taken as ordinary.")
    return _with_quiet_days(days.groupby(level=0).max())


def _with_quiet_days(marked: pd.DataFrame) -> pd.DataFrame:
    reach = pd.Timedelta(np.diff(marked.index).max(initial=np.timedelta64(_LEAST_REACH, "D"))) - pd.Timedelta(days=1)
    return marked.reindex(pd.date_range(marked.index[0] - reach, marked.index[-1] + reach), fill_value=0.0)


def _term(name: str) -> str:
    return re.sub(r"\W+", "_", fold(name).replace("'", "")).strip("_") or name
