"""A planner's list of spans to treat as unknown, such as a strike or an outage."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from hts.data.demand import Demand
from hts.data.mapped import RowFile, is_mapped, row_blocks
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
    position, members_of = np.arange(len(demand.dates)), demand.hierarchy.summing[series]
    absent = None if demand.absent is None else demand.absent.copy()
    gaps = demand.summed_gaps
    for row, members in enumerate(members_of.tolil().rows):
        touched = (position >= start[row]) & (position < stop[row])
        if not touched.any():
            table.notes.append(f"{table.place(row)} lies outside the data, and changes nothing.")
        gaps = gaps and gaps.forgetting(members, touched)
        if absent is not None and len(members) == len(demand.values):
            absent[touched] = False  # Accounted for, so not to be guessed at or warned of.
    values, lost, known = _forgetting(demand.values, members_of.T.tocsr(), start, stop)
    if not known:
        raise InputError(f"{table.name} disregards all of the data. Name the series, or shorten its spans.")
    notes = (*demand.notes, *table.notes, f"{table.name} makes {lost:,.0f} recorded {demand.name} unknown.")
    return replace(
        demand,
        values=values,
        absent=absent,
        summed_gaps=gaps,
        notes=notes,
        sources=Sources(demand.sources.items()) | table.sources,
    )


def _forgetting(
    values: np.ndarray, spans_of: sparse.csr_array, start: np.ndarray, stop: np.ndarray
) -> tuple[np.ndarray, float, bool]:
    """New values, the amount that they lose, and whether any is still known. `spans_of` is (bottom, spans)."""
    position, lost, known = np.arange(values.shape[1]), 0.0, False
    touched = sparse.csr_array((position >= start[:, None]) & (position < stop[:, None]))
    kept = RowFile(*values.shape) if is_mapped(values) else np.empty(values.shape)
    for rows, block in row_blocks(values):
        unknown = (spans_of[rows] @ touched).toarray() > 0
        lost += np.nansum(block[unknown])
        block[unknown] = np.nan
        known = known or not np.isnan(block).all()
        kept[rows] = block
    return kept.mapped() if isinstance(kept, RowFile) else kept, lost, known
