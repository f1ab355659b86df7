"""A file of a service's own past forecasts: any keys, `date`, `mean` and an optional `origin`."""

from typing import Any

import numpy as np
import pandas as pd

from hts.data.demand import Demand
from hts.data.past_forecasts import PastForecasts
from hts.data.spans import MINUTE, Periods, Spans
from hts.errors import InputError
from hts.reading.demand.filters import filtered_columns
from hts.reading.inputs.cutting import passing_rows, relabel
from hts.reading.inputs.keyed import named_series, required_column
from hts.reading.values.spans import read_spans
from hts.reading.values.table import read_table
from hts.structure import ALL, MISSING

_UNUSED = ("horizon", "actual", "q025", "q05", "q10", "q25", "q50", "q75", "q90", "q95", "q975")
"""The further columns of forecasts.csv and review.csv, which may so serve as they are."""


def read_past_forecasts(source: Any, demand: Demand) -> PastForecasts:
    """A key that is blank or has no column is summed over. `origin` is the last date that a forecast knew of."""
    table = read_table(source, "baseline", demand.options)
    relabel(table, demand.options)
    filtered = filtered_columns(table, demand.options)
    summed = np.any([table.labels(name).isin([ALL, MISSING]) for name in filtered], axis=0)
    unused = ~passing_rows(table, demand.options) & ~summed
    # Its totals hold whatever the filters have just taken out.
    unused |= summed & unused.any()
    names = ("mean", "forecast", "expected", demand.name)
    table.find_keys(demand.hierarchy.columns, "date", "origin", next(filter(table.find, names), "mean"))
    periods, origin = Periods.of(demand.dates, demand.freq), table.find("origin")
    spans = read_spans(table, required_column(table, "date"), None, periods)
    if spans.timed.any():
        # Each row is one period, and spreadsheets write midnight as the date alone.
        spans = periods.named(Spans(spans.first, spans.first + MINUTE, spans.timed))
    start, stop = periods.touched(spans)
    period = np.where(start < stop, start, -1)
    further = ("origin", *names, *_UNUSED, *filtered, *table.overlay)
    rows = pd.DataFrame(
        {
            "series": named_series(table, demand.hierarchy, *further, unused=unused),
            "period": period,
            "known": periods.touched(read_spans(table, origin, None, periods))[1] if origin else 0,
            "mean": table.numbers(required_column(table, *names)),
        }
    )
    unlike = (period >= 0) & ((spans.first != periods.first[period]) | (spans.stop != periods.stop[period]))
    table.refuse(unlike, f"its date is not the date of a {demand.freq.noun} of the data. Give forecasts for those")
    rows = rows[(rows["period"] >= 0) & rows["mean"].notna() & ~unused]
    if len(twice := rows.index[rows.duplicated(["series", "period", "known"]) & ((rows["known"] > 0) | (not origin))]):
        raise InputError(
            f"{table.place(int(twice[0]))}: {demand.hierarchy.describe(rows['series'][twice[0]])} has more than one "
            "forecast for that date. Add the key column that tells them apart, or an origin column."
        )
    notes = list(table.notes)
    if not origin:
        notes.append(f"{table.name} has no origin column, so its forecasts may have been made later than the models'.")
    return PastForecasts(table.name, rows.sort_values("known", kind="stable"), table.sources, tuple(notes))
