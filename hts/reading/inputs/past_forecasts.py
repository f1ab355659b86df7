"""A file of a service's own past forecasts: any keys, `date`, `mean` and an optional `origin`."""

from typing import Any

import pandas as pd

from hts.data.demand import Demand
from hts.data.past_forecasts import PastForecasts
from hts.errors import InputError
from hts.options.reading import DialectOptions
from hts.reading.inputs.keyed import named_series, required_column
from hts.reading.values.table import read_table

_UNUSED = ("horizon", "actual", "q025", "q05", "q10", "q25", "q50", "q75", "q90", "q95", "q975")
"""The further columns of forecasts.csv and review.csv, which may so serve as they are."""


def read_past_forecasts(source: Any, demand: Demand) -> PastForecasts:
    """A key that is blank or has no column is summed over. `origin` is the last date that a forecast knew of."""
    table = read_table(source, "baseline", DialectOptions.of(demand.options))
    read_dates = table.moments if demand.freq.hours else table.dates
    dates, origin = read_dates(required_column(table, "date")), table.find("origin")
    names = ("mean", "forecast", "expected", demand.name)
    rows = pd.DataFrame(
        {
            "series": named_series(table, demand.hierarchy, "origin", *names, *_UNUSED),
            "period": demand.dates.get_indexer(dates),
            "known": demand.dates.searchsorted(read_dates(origin), side="right") if origin else 0,
            "mean": table.numbers(required_column(table, *names)),
        }
    )
    if (between := (rows["period"] < 0) & (dates > demand.dates[0]) & (dates < demand.dates[-1])).any():
        raise InputError(
            f"{table.place(int(between.argmax()))}: its date is not the date of a {demand.freq.noun} of the data. "
            "Give the forecasts for the same periods as the data."
        )
    rows = rows[(rows["period"] >= 0) & rows["mean"].notna()]
    if len(twice := rows.index[rows.duplicated(["series", "period", "known"]) & ((rows["known"] > 0) | (not origin))]):
        raise InputError(
            f"{table.place(int(twice[0]))}: {demand.hierarchy.describe(rows['series'][twice[0]])} has more than one "
            "forecast for that date. Add the key column that tells them apart, or an origin column."
        )
    notes = list(table.notes)
    if not origin:
        notes.append(f"{table.name} has no origin column, so its forecasts may have been made later than the models'.")
    return PastForecasts(table.name, rows.sort_values("known", kind="stable"), table.sources, tuple(notes))
