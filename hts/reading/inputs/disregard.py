"""A planner's list of spans to treat as unknown, such as a strike or an outage."""

from dataclasses import replace
from typing import Any

import numpy as np

from hts.data.demand import Demand
from hts.data.sources import Sources
from hts.data.spans import Periods
from hts.errors import InputError
from hts.reading.inputs.keyed import named_series, required_column
from hts.reading.values.spans import read_spans
from hts.reading.values.table import read_table


def disregard(demand: Demand, source: Any) -> Demand:
    """Rows of keys, `date` and an optional `end`, both inclusive. Any period that a span touches is unknown."""
    if not len(table := read_table(source, "disregard", demand.options, empty=True)):
        return demand
    table.find_keys(demand.hierarchy.columns, "date", "end")
    series, periods = named_series(table, demand.hierarchy), Periods.of(demand.dates, demand.freq)
    start, stop = periods.touched(read_spans(table, required_column(table, "date"), table.find("end"), periods))
    values, position = demand.values.copy(), np.arange(len(demand.dates))
    absent = None if demand.absent is None else demand.absent.copy()
    gaps = demand.summed_gaps
    for row, members in enumerate(demand.hierarchy.summing[series].tolil().rows):
        touched = (position >= start[row]) & (position < stop[row])
        if not touched.any():
            table.notes.append(f"{table.place(row)} lies outside the data, and changes nothing.")
        values[np.ix_(members, touched)] = np.nan
        gaps = gaps and gaps.forgetting(members, touched)
        if absent is not None and len(members) == len(values):
            absent[touched] = False  # Accounted for, so not to be guessed at or warned of.
    if np.isnan(values).all():
        raise InputError(f"{table.name} disregards all of the data. Name the series, or shorten its spans.")
    lost = np.nansum(demand.values) - np.nansum(values)
    notes = (*demand.notes, *table.notes, f"{table.name} makes {lost:,.0f} recorded {demand.name} unknown.")
    return replace(
        demand,
        values=values,
        absent=absent,
        summed_gaps=gaps,
        notes=notes,
        sources=Sources(demand.sources.items()) | table.sources,
    )
