"""A file of overrides, matched to the forecast's series and dates."""

from typing import Any

import numpy as np
import pandas as pd

from hts.data.overrides import Overrides
from hts.errors import InputError
from hts.reading import read_table
from hts.reading.keyed import named_series, required_column
from hts.structure import Hierarchy


def read_overrides(source: Any, hierarchy: Hierarchy, dates: pd.DatetimeIndex, signed: bool) -> Overrides:
    """A key that is blank or has no column is summed over. `end` extends a row over later dates."""
    table = read_table(source, "overrides")
    required_column(table, "value", "percent")
    series = named_series(table, hierarchy, "value", "percent")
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
