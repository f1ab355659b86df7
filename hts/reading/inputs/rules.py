"""What overrides and scenarios share: rows that name a series, some of the forecast's dates, and a change."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from hts.data.frequency import on_the_clock
from hts.errors import InputError
from hts.reading.files.cells import is_text
from hts.reading.inputs.keyed import named_series, required_column
from hts.reading.values.table import Table
from hts.structure import Hierarchy


def read_rules(
    table: Table, hierarchy: Hierarchy, dates: pd.DatetimeIndex, changes: tuple[str, ...], *other: str
) -> pd.DataFrame:
    """Each row's `row` in the file, `series`, `note` and `changes`, and its steps from `start` to before `stop`.

    `on_a_date` marks those that begin on one of the `dates`, and `between` those that begin between two.
    Where periods are shorter than a day, a date with no time stands for all of them, and is marked `whole_days`.
    """
    required_column(table, *changes)
    note = table.find("note")
    rules = {
        "row": [table.place(row) for row in range(len(table))],
        "series": named_series(table, hierarchy, *other, *changes),
        "note": _texts(table, note) if note else "",
        **{name: _amounts(table, name) for name in changes},
    }
    return pd.DataFrame(rules | _steps(table, dates))


def by_step(rules: pd.DataFrame) -> pd.DataFrame:
    """One row for each rule and `step`."""
    steps = [range(start, stop) for start, stop in zip(rules["start"], rules["stop"], strict=True)]
    return rules.assign(step=steps).explode("step", ignore_index=True).astype({"step": int})


def refuse(table: Table, faults: Mapping[str, Any]) -> None:
    """`faults` holds a mask of the rows that have each."""
    for fault, rows in faults.items():
        if rows.any():
            raise InputError(f"{table.place(int(rows.argmax()))}: {fault}.")


def written_with_plus(table: Table, name: str) -> np.ndarray:
    column = table.find(name)
    return np.array([text.lstrip("'").startswith("+") for text in _texts(table, column)] if column else [], bool)


def _texts(table: Table, column: str) -> list[str]:
    codes, texts = table.encoded(column)
    return [texts[code].strip() for code in codes]


def _amounts(table: Table, name: str) -> np.ndarray:
    if (column := table.find(name)) is None:
        return np.full(len(table), np.nan)
    if name != "percent":
        return table.numbers(column)
    texts = _texts(table, column)
    marked = np.array([text.endswith("%") for text in texts], bool)
    if is_text(table.raw(column)):
        bare = pa.chunked_array([[text.removesuffix("%").strip() for text in texts]], pa.string())
        table = replace(table, parts=[replace(table.parts[0], cells=lambda _: bare)])
    percent = table.numbers(column)
    # A spreadsheet stores a cell that shows 25% as 0.25.
    if len(small := np.flatnonzero((np.abs(percent) < 1) & (percent != 0) & ~marked)):
        given = percent[small[0]]
        table.notes.append(f"{table.place(int(small[0]))}: {given:g} is read as {given:g}%, and not as {given:.0%}.")
    return percent


def _steps(table: Table, dates: pd.DatetimeIndex) -> dict[str, np.ndarray]:
    """With no `end` a row is for its date alone, and with no date it starts with the forecast."""
    within_day = dates.tz is not None or not dates.is_normalized
    first, untimed = _moments(table, required_column(table, "date"), dates, within_day)
    last, untimed_end = _moments(table, end, dates, within_day) if (end := table.find("end")) else (first, untimed)
    last, untimed_end = last.where(last.notna(), first), np.where(last.isna(), untimed, untimed_end)
    refuse(table, {"its end is before its date": (last < first) & ~(untimed_end & (last == first.normalize()))})

    days = on_the_clock(dates).normalize()
    start = np.where(first.isna(), 0, dates.searchsorted(first))
    stop = np.where(untimed_end, days.searchsorted(on_the_clock(last), "right"), dates.searchsorted(last, "right"))
    on_a_date = np.where(untimed, on_the_clock(first).normalize().isin(days), first.isin(dates))
    return {
        "start": start,
        "stop": np.where(last.isna(), len(dates), stop),
        "on_a_date": on_a_date,
        "between": ~on_a_date & (first > dates[0]) & (first < dates[-1]),
        "whole_days": untimed & untimed_end & within_day,
    }


def _moments(
    table: Table, column: str, dates: pd.DatetimeIndex, within_day: bool
) -> tuple[pd.DatetimeIndex, np.ndarray]:
    """NaT for a blank, and which were written with no time."""
    days = table.days(column, timed=within_day)
    if days.times is None:
        untimed = np.ones(len(table), bool)
    else:
        untimed = np.isnat(days.times) | [
            is_text(table.raw(column)) and ":" not in each for each in _texts(table, column)
        ]
        days = replace(days, times=np.where(np.isnat(days.times), np.timedelta64(0, "s"), days.times))
    far = (days.values < np.datetime64("1700")) | (days.values > np.datetime64("2200"))
    refuse(table, {f"'{column}' is far off. Correct it": far})
    return days.moments(dates.tz and str(dates.tz)).as_unit("ns"), untimed
