"""A planner's list of spans to treat as unknown, such as a strike or an outage."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from hts.data.demand import Demand
from hts.data.frequency import on_the_clock
from hts.data.sources import Sources
from hts.errors import InputError
from hts.reading.inputs.keyed import named_series, required_column
from hts.reading.values.table import Table, read_table


def disregard(demand: Demand, source: Any) -> Demand:
    """Rows of keys, `date` and an optional `end`, both inclusive. Any period that a span touches is unknown."""
    table = read_table(source, "disregard", demand.options)
    series = named_series(table, demand.hierarchy)
    first, stop = _spans(table)
    if (backwards := stop <= first).any():
        raise InputError(f"{table.place(int(backwards.argmax()))}: its end is before its date. Correct one of them.")

    freq, values = demand.freq, demand.values.copy()
    begins = on_the_clock(demand.dates) if freq.hours else freq.first_days(demand.dates)
    ends = (
        begins + pd.Timedelta(hours=freq.hours) if freq.hours else freq.last_days(demand.dates) + pd.Timedelta(days=1)
    )
    absent = None if demand.absent is None else demand.absent.copy()
    gaps = demand.summed_gaps
    for row, members in enumerate(demand.hierarchy.summing[series].tolil().rows):
        touched = (begins < stop[row]) & (ends > first[row])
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


def _spans(table: Table) -> tuple[pd.DatetimeIndex, pd.DatetimeIndex]:
    """Each row's first moment on the local clock, and the moment after its last. A bare date is the whole day."""
    date = required_column(table, "date")
    first = on_the_clock(table.moments(date))

    def after(column: str) -> pd.DatetimeIndex:
        days = table.days(column, timed=True)
        day_end = pd.DatetimeIndex(days.values + np.timedelta64(1, "D"))
        return (
            day_end if days.times is None else (days.clock + pd.Timedelta(seconds=1)).where(days.clock.notna(), day_end)
        )

    stop = after(table.find("end") or date)
    return first, stop.where(stop.notna(), after(date))
