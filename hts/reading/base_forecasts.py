"""Base forecasts made elsewhere, matched to a structure by their keys."""

from typing import Any

import numpy as np
import pandas as pd

from hts.data.base_forecasts import BaseForecasts
from hts.errors import InputError
from hts.reading import Table, read_table
from hts.reading.keyed import keys_of, require_every_series, required_column, series_of
from hts.structure import ALL, Formula, Hierarchy


def read_base_forecasts(source: Any, history: Any, formula: Formula) -> BaseForecasts:
    table = read_table(source, "base forecasts")
    keys = keys_of(table, formula.columns)
    bottom = keys[(keys != ALL).all(axis=1)].drop_duplicates()
    if formula.columns and bottom.empty:
        raise InputError(f"{table.name} has no bottom series, with a label in every key column. Add them.")
    hierarchy, _ = Hierarchy.build(formula, bottom)
    column = required_column(table, "draws", "mean")
    sampled = column == table.find("draws")
    dates, rows = _rows(table, keys, hierarchy)
    values = (_draws(table, column) if sampled else table.numbers(column)[:, None])[rows]
    if len(lacking := np.argwhere((rows < 0) | ~np.isfinite(values).all(axis=-1))):
        series, date = lacking[0]
        raise InputError(
            f"{table.name} has no forecast for {hierarchy.describe(series)} on {dates[date]:%Y-%m-%d}. "
            "Every series needs one on every date."
        )

    actual = fitted = None
    tables, notes = [table], []
    if history is not None:
        tables.append(past := read_table(history, "history"))
        past_dates, rows = _rows(past, keys_of(past, formula.columns), hierarchy)
        if past_dates[-1] >= dates[0]:
            raise InputError(
                f"{past.name} runs to {past_dates[-1]:%Y-%m-%d}, into the forecasts, which start on "
                f"{dates[0]:%Y-%m-%d}. Remove those rows, so that nothing is learned from the future."
            )
        actual = np.where(rows >= 0, past.numbers(required_column(past, "actual"))[rows], np.nan)
        if name := past.find("fitted"):
            fitted = np.where(rows >= 0, past.numbers(name)[rows], np.nan)
            if len(empty := np.flatnonzero(np.isnan(actual - fitted).all(axis=1))):
                raise InputError(
                    f"{past.name} has no actual and fitted pair for {hierarchy.describe_some(empty)}. Add some."
                )
        if (rows < 0).any():
            notes.append(f"{past.name} lacks {(rows < 0).sum():,} series-dates, which are taken as missing.")
    notes += [note for each in tables for note in each.notes]
    sources = {name: digest for each in tables for name, digest in each.sources.items()}
    return BaseForecasts(hierarchy, dates, values, sampled, actual, fitted, tuple(notes), sources)


def _rows(table: Table, keys: pd.DataFrame, hierarchy: Hierarchy) -> tuple[pd.DatetimeIndex, np.ndarray]:
    """The sorted dates, and the (series, dates) row of each value, or -1."""
    series = series_of(table, keys, hierarchy)
    require_every_series(table, series, hierarchy)
    date, dates = pd.factorize(table.dates(required_column(table, "date")), sort=True)
    rows = np.full((hierarchy.size, len(dates)), -1)
    rows[series, date] = np.arange(len(table))
    if len(twice := np.flatnonzero(rows[series, date] != np.arange(len(table)))):
        row = int(twice[0])
        raise InputError(
            f"{table.place(row)}: {hierarchy.describe(series[row])} has more than one row "
            f"for {dates[date[row]]:%Y-%m-%d}. Keep one, or add the column that tells them apart to --structure."
        )
    return pd.DatetimeIndex(dates), rows


def _draws(table: Table, column: str) -> np.ndarray:
    try:
        draws = np.array(list(table.raw(column).to_numpy()), float)
    except (TypeError, ValueError):
        draws = np.zeros(0)
    if draws.ndim != 2 or not draws.size:
        raise InputError(
            f"In {table.name}, draws must be a list of numbers, equally long in every row. Use Parquet or a frame."
        )
    return draws
