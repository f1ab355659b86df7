"""A roster: the pool's keys, `shift`, `start` and `hours`, with `crews` by `date` or `weekday`, or as a grid."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from hts.data.demand import Demand
from hts.data.frequency import on_the_clock
from hts.data.shifts import Shifts, clock
from hts.data.spans import Spans
from hts.data.staffing import Roster
from hts.errors import InputError, OutOfDate
from hts.reading.demand.melting import melted
from hts.reading.files.cells import TOTAL_LIKE, fold
from hts.reading.files.layout import period_of_heading
from hts.reading.files.part import Part
from hts.reading.inputs.keyed import check_other_columns, read_names, required_column, series_of
from hts.reading.inputs.shifts import (
    LONGEST_HOURS,
    days_named,
    read_lengths,
    read_starts,
    read_weekdays,
)
from hts.reading.values.spans import read_spans
from hts.reading.values.table import Table, read_table
from hts.structure import ALL, MISSING, Hierarchy, Level

_MOST_CREWS = 50_000
_WEEKDAY_HEADINGS = ("weekday", "weekdays", "day")
_RECENT_HOURS = 28 * 24


def read_roster(
    source: Any, demand: Demand, level: Level, hours: pd.DatetimeIndex, shifts: Shifts | None = None
) -> Roster:
    """It must reach over all of `hours`. A date or weekday is one on which a shift starts.

    The `shifts` give their costs, and their times to a roster that only names them.
    """
    table, hierarchy = read_table(source, "roster", demand.options), demand.hierarchy
    grid = _one_row_a_cell(table, hierarchy, shifts)
    table, fields = grid or table, ["date", "start", "hours", "crews"]
    # Shifts need no names, so a lone `shift` is the pool's key if it has one of that name.
    table.find_keys(hierarchy.columns, *fields, *{"shift", "weekday"}.difference(map(fold, level.columns)))
    weekday = next(filter(None, map(table.find, _WEEKDAY_HEADINGS)), None)
    if weekday and fold(weekday) == "day" and table.find("date"):
        weekday = None
    if not weekday and not table.find("date"):
        raise InputError(
            f"{table.name} does not say when its shifts are worked. Give it a column date or weekday, or a column for "
            "each weekday or for each date, with its year."
        )
    when = ["weekday", weekday] if weekday else ["date"]
    check_other_columns(
        table, [*hierarchy.columns, *fields[1:], *when, "shift", *filter(table.find, ["date", "extra"])]
    )
    pool, crews = pools_of(table, hierarchy, level), table.numbers(required_column(table, "crews"))
    crews = np.nan_to_num(crews) if grid else crews
    whole = (crews >= 0) & (crews <= _MOST_CREWS) & (crews % 1 == 0)
    table.refuse(~whole, f"crews must be a whole number from 0 to {_MOST_CREWS:,}. Correct it")

    row, days, weekly = _days(table, weekday, on_the_clock(hours))
    rows = _timed(table, row, days, shifts).assign(pool=pool[row], crews=crews.astype(int)[row], weekly=weekly[row])
    rows = rows[rows["begin"].notna()]
    twice = np.bincount(row[rows.index], rows.duplicated(["pool", "shift", "begin", "end", "weekly"])) > 0
    table.refuse(twice, "an earlier row has the same pool, date and shift. Add their crews up in one row")
    unknown = np.isin(np.arange(len(table)), row) & ~np.isin(np.arange(len(table)), row[rows.index])
    table.refuse(unknown & (crews > 0), "--shifts has no shift of its name on its day. Give its start and hours")
    if not weekly.any():
        _require_dates(table, rows, on_the_clock(hours))
    active = np.unique(level.group[(demand.values[:, -_RECENT_HOURS:] > 0).any(axis=1)])
    if len(lacking := np.setdiff1d(active, pool)):
        raise InputError(
            f"{table.name} has no rows for {hierarchy.describe_some(level.rows.start + lacking)}. Add its shifts, "
            "with 0 crews if it has none, or leave it out of the data with --exclude."
        )
    rows = rows.groupby(["pool", "shift", "begin", "end"], sort=False, as_index=False)["crews"].sum()
    if shifts is not None and shifts.has_cost:
        rows["cost"] = _costs(rows, shifts)
        if len(unpriced := rows["shift"][rows["cost"].isna() & (rows["crews"] > 0)]):
            table.notes.append(f"{table.name} is not costed: {shifts.name} has none like its '{unpriced.iloc[0]}'.")
    return Roster(rows, table.sources, tuple(table.notes))


def _one_row_a_cell(table: Table, hierarchy: Hierarchy, shifts: Shifts | None) -> Table | None:
    """If dates, weekdays or the names of `shifts` run across it."""
    if table.find("crews"):
        return None
    names, columns = set(map(fold, shifts.names if shifts else ())), table.written_columns
    for field, across in {
        "date": [name for name in columns if period_of_heading(name) == "date"],
        "weekday": [name for name in columns if len(name) > 1 and days_named(fold(name).replace(" ", ""))],
        "shift": [name for name in columns if fold(name) in names],
    }.items():
        if across and not table.find(field):
            totals = {name for name in columns if TOTAL_LIKE.search(fold(name))}
            part = melted(_grid_rows(table, hierarchy), {name: {field: name} for name in across}, "crews", totals)
            return Table([part], table.dialect, table.notes)
    return None


def _grid_rows(table: Table, hierarchy: Hierarchy) -> Part:
    """Without rows of totals, and with a pool that is named once repeated down its shifts."""
    keys = {found: key for key in hierarchy.columns if (found := table.find(key))}
    summed, filled = np.zeros(len(table), bool), {}
    for column in {*keys, table.find("shift") or table.columns[0]}:
        labels = pd.Series(np.asarray(table.labels(column), object))
        known = hierarchy.keys[keys[column]].cat.categories if column in keys else []
        summed |= labels.map(fold).str.fullmatch(r"(grand |sub-?)?totals?") & ~labels.isin(known)
        if column in keys and MISSING not in known and (labels == MISSING).any():
            filled[table.columns.index(column)] = pa.chunked_array([labels.mask(labels == MISSING).ffill().fillna("")])
            table.notes.append(f"In {table.name}, a blank {column} is read as the one above it.")
    if summed.any():
        table.notes.append(f"{table.place(int(summed.argmax()))}: rows of totals are not read.")
    part, kept = table.parts[0], ~np.asarray(summed)
    return replace(part, rows=np.array(part.rows)[kept], cells=lambda at: filled.get(at, part.cells(at)).filter(kept))


def _days(
    table: Table, weekday: str | None, hours: pd.DatetimeIndex
) -> tuple[np.ndarray, pd.DatetimeIndex, np.ndarray]:
    """The row and the day of each shift that is worked, and which rows repeat weekly: those with no date."""
    row, days, weekly = np.zeros(0, int), hours[:0].as_unit("ns"), np.ones(len(table), bool)
    if date := table.find("date"):
        spans = read_spans(table, date, blanks=bool(weekday))
        dated = np.flatnonzero(~(weekly := np.asarray(spans.first.isna())))
        own, days = Spans(spans.first[dated], spans.stop[dated], spans.timed[dated]).days()
        row = dated[own]
    if weekday and weekly.any():
        if date:
            table.refuse(weekly & table.empty_cells(weekday), "it has neither a date nor a weekday. Give it one")
        every = pd.date_range((hours[0] - pd.Timedelta(hours=LONGEST_HOURS)).normalize(), hours[-1], unit="ns")
        repeated, day = np.nonzero(read_weekdays(table, weekday)[:, every.weekday] & weekly[:, None])
        row, days = np.r_[row, repeated], days.append(every[day])
    return row, days, weekly


def _timed(table: Table, row: np.ndarray, days: pd.DatetimeIndex, shifts: Shifts | None) -> pd.DataFrame:
    """`shift`, `begin` and `end`, which are NaT for a name that the `shifts` lack on that day."""
    named = table.find("shift")
    if named and shifts is not None and not table.find("start"):
        names = np.asarray(table.labels(named))[row]
        same = np.equal.outer(np.array(list(map(fold, names))), np.array(list(map(fold, shifts.names))))
        same &= shifts.weekdays.T[days.weekday]
        kind = same.argmax(axis=1)
        start, length = np.where(same.any(axis=1), shifts.start[kind], np.nan), shifts.length[kind]
    else:
        if named and not table.find("start"):
            raise InputError(f"{table.name} has no column start. Add start and hours, or give them in --shifts.")
        start, length = read_starts(table)[row], read_lengths(table)[row]
        names = read_names(table, named)[row] if named else np.array([clock(each) for each in start])
    begin = days + pd.to_timedelta(start, unit="min")
    return pd.DataFrame({"shift": names, "begin": begin, "end": begin + pd.to_timedelta(length, unit="min")})


def _costs(rows: pd.DataFrame, shifts: Shifts) -> np.ndarray:
    """That of a shift with the same times on that weekday, and the same name if there is one."""
    begin, minutes = rows["begin"].dt, ((rows["end"] - rows["begin"]) / pd.Timedelta(minutes=1)).to_numpy()
    same = np.equal.outer((60 * begin.hour + begin.minute).to_numpy(), shifts.start)
    same &= np.equal.outer(minutes, shifts.length) & shifts.weekdays.T[begin.weekday]
    named = np.equal.outer(rows["shift"].map(fold).to_numpy(str), np.array(list(map(fold, shifts.names))))
    return np.where(same.any(axis=1), shifts.cost[(same * (1 + named)).argmax(axis=1)], np.nan)


def pools_of(table: Table, hierarchy: Hierarchy, level: Level) -> np.ndarray:
    for name, found in table.keys.items():
        if name not in level.columns:
            fault = f"it has a label for {name}, but --pool is {level.name}. Pass the level of its pools as --pool"
            table.refuse(~table.labels(found).isin([ALL, MISSING]), fault)
    keys = pd.DataFrame(ALL, index=range(len(table)), columns=list(hierarchy.columns))
    for name in level.columns:
        if name not in table.keys:
            heading = name + "_" * bool(table.find(name))
            raise InputError(f"{table.name} has no column '{heading}'. --pool {level.name} needs it.")
        keys[name] = np.asarray(table.labels(table.keys[name]))
        table.refuse((keys[name] == ALL).to_numpy(), f"--pool {level.name} needs its {name}. Name one")
    return series_of(table, keys, hierarchy) - level.rows.start


def _require_dates(table: Table, rows: pd.DataFrame, hours: pd.DatetimeIndex) -> None:
    """Days beyond a roster's ends would be judged as days with no crews. A weekday that it never works is one."""
    days, first, last = hours.normalize().unique(), rows["begin"].min(), rows["end"].max()
    beyond = (days < first.normalize()) | (days >= last)
    if last - first > pd.Timedelta(days=4):
        beyond &= days.weekday.isin(rows["begin"].dt.weekday) | (days >= last + pd.Timedelta(days=2))
    if beyond.any():
        raise OutOfDate(
            f"{table.name} runs from {first:%Y-%m-%d} to {last:%Y-%m-%d}, and has nothing for "
            f"{days[beyond][0]:%Y-%m-%d}. Add the shifts from {days[0]:%Y-%m-%d} to {days[-1]:%Y-%m-%d}, with 0 crews "
            "on a closed day, or lower --horizon.",
            options=["roster"],
            periods_left=int((hours < days[beyond][0]).sum()),
        )
