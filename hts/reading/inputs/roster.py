"""A roster, in the layout of `shifts.csv`: the pool's keys, `date`, `shift`, `start`, `hours` and `crews`."""

from typing import Any

import numpy as np
import pandas as pd

from hts.data.demand import Demand
from hts.data.frequency import on_the_clock
from hts.data.shifts import clock
from hts.data.staffing import Roster
from hts.errors import InputError
from hts.reading.files.cells import fold
from hts.reading.inputs.keyed import required_column, series_of
from hts.reading.inputs.shifts import check_other_columns, read_lengths, read_starts
from hts.reading.values.spans import read_spans
from hts.reading.values.table import Table, read_table
from hts.structure import ALL, MISSING, Hierarchy, Level

_MOST_CREWS = 50_000
_RECENT_HOURS = 28 * 24


def read_roster(source: Any, demand: Demand, level: Level, hours: pd.DatetimeIndex) -> Roster:
    """It must reach over all of `hours`. `date` holds each day on which a shift starts."""
    table, hierarchy = read_table(source, "roster", demand.options), demand.hierarchy
    fields = ["date", "start", "hours", "crews"]
    # Shifts need no names, so a lone `shift` is the pool's key if it has one of that name.
    table.find_keys(hierarchy.columns, *fields, *{"shift"}.difference(map(fold, level.columns)))
    check_other_columns(table, [*hierarchy.columns, *fields, "shift"])
    pool, crews = _pools(table, hierarchy, level), table.numbers(required_column(table, "crews"))
    whole = (crews >= 0) & (crews <= _MOST_CREWS) & (crews % 1 == 0)
    table.refuse(~whole, f"crews must be a whole number from 0 to {_MOST_CREWS:,}. Correct it")
    start = read_starts(table)
    row, days = read_spans(table, required_column(table, "date")).days()
    begin = days + pd.to_timedelta(start[row], unit="min")
    end = begin + pd.to_timedelta(read_lengths(table)[row], unit="min")
    names = np.asarray(table.labels(found)) if (found := table.find("shift")) else [clock(each) for each in start]
    rows = pd.DataFrame({"pool": pool, "shift": names, "crews": crews.astype(int)}).iloc[row].reset_index(drop=True)
    rows = rows.assign(begin=begin, end=end)
    twice = np.bincount(row, rows.duplicated(["pool", "shift", "begin", "end"])) > 0
    table.refuse(twice, "an earlier row has the same pool, date and shift. Add their crews up in one row")

    _require_dates(table, rows, on_the_clock(hours))
    active = np.unique(level.group[(demand.values[:, -_RECENT_HOURS:] > 0).any(axis=1)])
    if len(lacking := np.setdiff1d(active, pool)):
        raise InputError(
            f"{table.name} has no rows for {hierarchy.describe_some(level.rows.start + lacking)}. Add its shifts, "
            "with 0 crews if it has none, or leave it out of the data with --exclude."
        )
    return Roster(rows, table.sources, tuple(table.notes))


def _pools(table: Table, hierarchy: Hierarchy, level: Level) -> np.ndarray:
    for name, found in table.keys.items():
        if name not in level.columns:
            fault = (
                f"it has a label for {name}, but --pool is {level.name}. Pass the level of the roster's pools as --pool"
            )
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
        raise InputError(
            f"{table.name} runs from {first:%Y-%m-%d} to {last:%Y-%m-%d}, and has nothing for "
            f"{days[beyond][0]:%Y-%m-%d}. Add the shifts from {days[0]:%Y-%m-%d} to {days[-1]:%Y-%m-%d}, with 0 crews "
            "on a closed day, or lower --horizon."
        )
