"""A file of overrides, matched to the forecast's series and dates."""

from typing import Any

import numpy as np
import pandas as pd

from hts.data.overrides import Overrides
from hts.errors import InputError, unknown_name
from hts.reading import read_table
from hts.reading.keyed import required_column, respell, series_of
from hts.structure import ALL, MISSING, Hierarchy


def read_overrides(source: Any, hierarchy: Hierarchy, dates: pd.DatetimeIndex, signed: bool) -> Overrides:
    """A key that is blank or has no column is summed over. `end` extends a row over later dates."""
    table = read_table(source, "overrides")
    required_column(table, "value", "percent")
    allowed = [*hierarchy.columns, "date", "end", "value", "percent", "level", "note"]
    # A misspelt key column would silently turn an override of one series into one of its parent.
    if unknown := [name for name in table.written_columns if name not in map(table.find, allowed)]:
        raise InputError(f"{table.name}: {unknown_name('column', unknown[0], allowed)}")

    keys = pd.DataFrame(ALL, index=range(len(table)), columns=list(hierarchy.columns))
    for name in hierarchy.columns:
        if found := table.find(name):
            labels = np.asarray(table.labels(found), object)
            if MISSING not in hierarchy.keys[name].cat.categories:
                labels[labels == MISSING] = ALL
            elif (labels == MISSING).any():
                raise InputError(
                    f"{table.name}: a blank {name} could mean {ALL} or the series {MISSING}. Write {ALL}, or "
                    "override a series above it."
                )
            keys[name] = labels
    keys = _with_parents(respell(keys, hierarchy), hierarchy)
    series = series_of(table, keys, hierarchy)

    first = table.dates(required_column(table, "date"))
    last = table.dates(found) if (found := table.find("end")) else first
    value, percent = (
        table.numbers(found) if (found := table.find(name)) else np.full(len(table), np.nan)
        for name in ("value", "percent")
    )
    start, stop = dates.get_indexer(first), dates.searchsorted(last, side="right")
    span = f"{dates[0]:%Y-%m-%d} to {dates[-1]:%Y-%m-%d}"
    faults = {
        "give either a value or a percent": np.isnan(value) == np.isnan(percent),
        f"its date is not one of the forecast's, {span}": start < 0,
        "its end is before its date": stop <= start,
        "it would make demand negative": ((value < 0) | (percent < -100)) & (not signed),
    }
    for fault, rows in faults.items():
        if rows.any():
            raise InputError(f"{table.place(int(rows.argmax()))}: {fault}.")
    # A spreadsheet stores a cell that shows 25% as 0.25.
    if len(small := np.flatnonzero((np.abs(percent) < 1) & (percent != 0))):
        given = percent[small[0]]
        table.notes.append(f"{table.place(int(small[0]))}: {given:g} is read as {given:g}%, and not as {given:.0%}.")
    rules = pd.DataFrame({"series": series, "value": value, "percent": percent})
    rules = rules.assign(row=[table.place(row) for row in rules.index], step=list(map(range, start, stop)))
    return Overrides(table.name, table.sources, tuple(table.notes), rules.explode("step").astype({"step": int}))


def _with_parents(keys: pd.DataFrame, hierarchy: Hierarchy) -> pd.DataFrame:
    """Fill in a nested label's parents, where it has only one line of them."""
    for parents, child in reversed(hierarchy.formula.nestings):
        lines = hierarchy.bottom_keys[[*parents, child]].astype(str).drop_duplicates()
        only = lines.drop_duplicates(child, keep=False).set_index(child)
        for parent in parents:
            keys[parent] = keys[parent].where(keys[parent] != ALL, keys[child].map(only[parent]).fillna(ALL))
    return keys
