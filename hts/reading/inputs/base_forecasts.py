"""Base forecasts made elsewhere, matched to a structure by their keys."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from hts.data.base_forecasts import BaseForecasts, ByOrder, ModelForecasts
from hts.errors import InputError
from hts.reading.inputs.keyed import keys_of, require_every_series, required_column, series_of
from hts.reading.inputs.summed_periods import Grid, read_orders, write_date
from hts.reading.inputs.unique_ids import keys_from_ids
from hts.reading.values.table import Table, read_table
from hts.structure import ALL, Formula, Hierarchy, parse_formula

_NOT_MODELS = ("unique_id", "date", "ds", "level", "periods", "actual", "y", "fitted", "cutoff", "index", "column 1")
_BOUND = re.compile(r".+-(lo|hi)-[\d.]+")


@dataclass(frozen=True, eq=False)
class _Rows:
    """What each row of a table is about."""

    table: Table
    hierarchy: Hierarchy
    series: np.ndarray
    dates: pd.DatetimeIndex
    orders: np.ndarray

    @classmethod
    def of(cls, table: Table, keys: pd.DataFrame, hierarchy: Hierarchy) -> "_Rows":
        series, date = series_of(table, keys, hierarchy), required_column(table, "date", "ds")
        require_every_series(table, series, hierarchy)
        if column := _periods_column(table, hierarchy):
            return cls(table, hierarchy, series, table.moments(date), read_orders(table, column))
        days, moments = table.dates(date), table.moments(date)
        within_day = moments.nunique() > days.nunique()
        return cls(table, hierarchy, series, moments if within_day else days, np.ones(len(table), int))

    @property
    def single_dates(self) -> pd.DatetimeIndex:
        return self.dates[self.orders == 1].unique().sort_values()

    def arranged(self, block: np.ndarray, periods: int, orders: list[int]) -> ByOrder:
        """The (series, blocks) row of each value, or -1."""
        arranged = {}
        for order in orders:
            own = np.flatnonzero(self.orders == order)
            rows = arranged[order] = np.full((self.hierarchy.size, periods // order), -1)
            rows[self.series[own], block[own]] = own
            if len(twice := own[rows[self.series[own], block[own]] != own]):
                row = int(twice[0])
                raise InputError(
                    f"{self.table.place(row)}: {self.hierarchy.describe(self.series[row])} has more than one row for "
                    f"{write_date(self.dates[row])}. Keep one, or add the column that tells them apart to --structure."
                )
        return arranged


def read_base_forecasts(source: Any, history: Any, structure: str | None) -> BaseForecasts:
    table = read_table(source, "base forecasts")
    formula = parse_formula(structure, table.find)
    keys = _keys(table, formula)
    bottom = keys[(keys != ALL).all(axis=1)].drop_duplicates()
    if formula.columns and bottom.empty:
        raise InputError(f"{table.name} has no bottom series, with a label in every key column. Add them.")
    hierarchy, _ = Hierarchy.build(formula, bottom)
    columns, sampled = _forecast_columns(table, formula), bool(table.find("draws"))
    ahead = _Rows.of(table, keys, hierarchy)
    rows = _arrange_forecasts(ahead)
    values = {name: _forecasts(ahead, rows, column, sampled) for name, column in columns.items()}

    actual, residuals, sources, notes = None, dict.fromkeys(columns), table.sources, table.notes
    if history is not None:
        past = read_table(history, "history")
        rows = _arrange_history(_Rows.of(past, _keys(past, formula), hierarchy), ahead)
        recorded = past.numbers(required_column(past, "actual", "y"))
        actual = np.where(rows[1] >= 0, recorded[rows[1]], np.nan)
        for name in columns:
            if fitted := past.find(name or "fitted") or (len(columns) == 1 and past.find("fitted")):
                residuals[name] = _residuals(past, hierarchy, rows, recorded - past.numbers(fitted))
        if lacking := np.count_nonzero(rows[1][:, (rows[1] >= 0).any(axis=0)] < 0):
            notes.append(f"{past.name} lacks {lacking:,} series-dates, which are taken as missing.")
        sources, notes = sources | past.sources, notes + past.notes
    models = [ModelForecasts(name, values[name], residuals[name]) for name in columns]
    has_periods = bool(_periods_column(table, hierarchy))
    return BaseForecasts(hierarchy, ahead.single_dates, models, sampled, has_periods, actual, tuple(notes), sources)


def _keys(table: Table, formula: Formula) -> pd.DataFrame:
    if (column := table.find("unique_id")) and not all(map(table.find, formula.columns)):
        return keys_from_ids(table, column, formula)
    return keys_of(table, formula.columns)


def _periods_column(table: Table, hierarchy: Hierarchy) -> str | None:
    column = table.find("periods")
    return None if column in map(table.find, hierarchy.columns) else column


def _forecast_columns(table: Table, formula: Formula) -> dict[str | None, str]:
    """By model. A table with `draws` or `mean` has one, with no name; in any other, each column of numbers is one."""
    others = {table.find(name) for name in (*_NOT_MODELS, *formula.columns)}
    rest = [name for name in table.written_columns if name not in others]
    if table.find("draws") or table.find("mean") or not (rest := [name for name in rest if table.is_numeric(name)]):
        return {None: required_column(table, "draws", "mean")}
    models = [name for name in rest if not _BOUND.fullmatch(name)] or [required_column(table, "draws", "mean")]
    unused = " Their -lo- and -hi- columns are not used." if len(models) < len(rest) else ""
    table.notes.append(f"These columns are each reconciled as one model's points: {', '.join(models)}.{unused}")
    return {name: name for name in models}


def _arrange_forecasts(ahead: _Rows) -> ByOrder:
    dates, orders, table = ahead.single_dates, np.unique(ahead.orders).tolist(), ahead.table
    if orders == [1]:
        return ahead.arranged(dates.get_indexer(ahead.dates), len(dates), orders)
    if uneven := [order for order in orders if len(dates) % order]:
        raise InputError(
            f"{table.name} has {len(dates):,} single periods, which do not fill whole sums of {uneven[0]}. "
            f"Give a multiple of {orders[-1]}."
        )
    grid = Grid.of(dates)
    if len(gaps := np.flatnonzero(np.diff(grid.counted(dates)) != grid.step)):
        raise InputError(
            f"{table.name} skips from {write_date(dates[gaps[0]])} to {write_date(dates[gaps[0] + 1])}. "
            "Sums over time need evenly spaced periods, with none missing."
        )
    block = grid.blocks(table, ahead.dates, ahead.orders, dates[0])
    if (outside := (block < 0) | (block * ahead.orders >= len(dates))).any():
        raise InputError(
            f"{table.place(int(outside.argmax()))}: this sum lies outside the single periods, {write_date(dates[0])} "
            f"to {write_date(dates[-1])}. Add them, or remove it."
        )
    return ahead.arranged(block, len(dates), orders)


def _arrange_history(past: _Rows, ahead: _Rows) -> ByOrder:
    """Over whole cycles of the forecasts' longest order. Sums of lengths that they lack are passed over."""
    orders, first = np.unique(ahead.orders).tolist(), ahead.single_dates[0]
    grid = Grid.of(ahead.single_dates) if len(orders) > 1 else None
    late = past.dates >= first
    if grid:
        late |= grid.counted(past.dates) + grid.step * past.orders > grid.counted(ahead.single_dates)[0]
    if late.any():
        raise InputError(
            f"{past.table.name} runs to {write_date(past.dates[late].max())}, into the forecasts, which start on "
            f"{write_date(first)}. Remove those rows, so that nothing is learned from the future."
        )
    if grid is None:
        return past.arranged(past.single_dates.get_indexer(past.dates), len(past.single_dates), orders)
    used, cycle = np.where(np.isin(past.orders, orders), past.orders, 1), np.lcm.reduce(orders)
    start = used * grid.blocks(past.table, past.dates, used, past.dates[used == used.max()].max())
    start -= start.min() // cycle * cycle
    return past.arranged(start // used, (start.max() // cycle + 1) * cycle, orders)


def _forecasts(ahead: _Rows, rows: ByOrder, column: str, sampled: bool) -> ByOrder:
    table = ahead.table
    given = _draws(table, column) if sampled else table.numbers(column)[:, None]
    values = {order: given[each] for order, each in rows.items()}
    for order, each in rows.items():
        if len(lacking := np.argwhere((each < 0) | ~np.isfinite(values[order]).all(axis=-1))):
            series, block = lacking[0]
            raise InputError(
                f"{table.name} has no forecast for {ahead.hierarchy.describe(series)} on "
                f"{write_date(ahead.single_dates[block * order])}{_over(order)}. Every series needs one on every date."
            )
    return values


def _residuals(past: Table, hierarchy: Hierarchy, rows: ByOrder, errors: np.ndarray) -> ByOrder | None:
    """None if the history has no sums over time at all, since some methods can do without."""
    if len(rows) > 1 and not _periods_column(past, hierarchy):
        past.notes.append(f"{past.name} has no column periods, so its fitted values cannot serve sums over time.")
        return None
    residuals = {order: np.where(each >= 0, errors[each], np.nan) for order, each in rows.items()}
    for order, each in residuals.items():
        if len(empty := np.flatnonzero(np.isnan(each).all(axis=1))):
            raise InputError(
                f"{past.name} has no actual and fitted pair for {hierarchy.describe_some(empty)}{_over(order)}. "
                "Add some."
            )
    return residuals


def _over(order: int) -> str:
    return f", with periods = {order}" if order > 1 else ""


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
