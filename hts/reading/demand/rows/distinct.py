"""`--count-distinct`: which rows of a log belong to an incident that another row already stands for."""

from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from hts.errors import InputError
from hts.options.reading import ReadOptions
from hts.questions import Answer, Question
from hts.reading.demand.columns.counts import counted_from
from hts.reading.demand.columns.dates import with_time_of_day
from hts.reading.demand.filters import passing_rows
from hts.reading.demand.repeats import fingerprints
from hts.reading.files.cells import BLANKS, flat
from hts.reading.files.notes import accepting, doubt
from hts.reading.values.periods import read_days
from hts.reading.values.table import Table
from hts.reading.values.time_forms import DAY

_LAST = 2**40
"""More seconds than any date is from 1970. It is added for a row with no date, and twice for one that is filtered."""
_LONGEST_INCIDENT = 30 * DAY
_NOTABLE = 0.02


def further_rows(table: Table, date: list[str], options: ReadOptions) -> np.ndarray:
    """A mask of all but the earliest row of each incident, among those that pass the filters. Adds notes."""
    column = table.require(str(options.count_distinct), " Check --count-distinct.")
    identity, blank, rank = _read(table, column, with_time_of_day(table, date, options), options)
    elsewhere = options.counted_elsewhere(identity, np.ma.masked_where(blank | (rank > _LAST // 2), rank, copy=False))
    order = identity.argsort()
    identity.sort()
    starts = np.flatnonzero(np.r_[True, identity[1:] != identity[:-1]])
    del identity
    rank = rank[order]
    rank -= np.repeat(np.minimum.reduceat(rank, starts), np.diff(starts, append=len(rank)))
    reused = np.count_nonzero((rank > _LONGEST_INCIDENT) & (rank < _LAST // 2) & ~blank[order])
    # Of the rows at an incident's earliest time, the first in the file stands for it.
    order[rank > 0] = len(order)
    further = ~blank
    further[np.minimum.reduceat(order, starts)] = False
    further |= elsewhere

    table.notes.append(f"Incidents are counted, and not rows: each '{column}' once, at its earliest time.")
    if blank.any():
        table.notes.append(f"{blank.sum():,} rows have no '{column}', and each counts as an incident of its own.")
    if reused > _NOTABLE * len(further) and "reused-ids" not in options.accept:
        table.notes.append(_reuse_doubt(column, int(reused), options))
    return further


def _read(table: Table, column: str, date: list[str], options: ReadOptions) -> list[np.ndarray]:
    """Each row's identifier, whether that is blank, and its rank. One batch may not show if days or months lead."""
    faults = []
    for order in [options.date_order] if options.date_order else [None, "day-first", "month-first"]:
        dialect, found = replace(options, date_order=order), []
        try:
            for _, _, batch in table.batches():
                batch = replace(batch, dialect=dialect)
                found.append((*_identifiers(batch.raw(column)), _ranks(batch, date, dialect)))
        except InputError as fault:
            faults.append(fault)
        else:
            return [np.concatenate(each) for each in zip(*found, strict=True)]
    raise faults[0]


def _identifiers(cells: pa.ChunkedArray) -> tuple[np.ndarray, np.ndarray]:
    """Alike whatever their case, and whether a file stores them as numbers or as text."""
    if pa.types.is_floating(cells.type):
        cells = pc.if_else(pc.is_nan(cells), None, cells)
        if pc.all(pc.equal(cells, pc.floor(cells))).as_py():
            cells = cells.cast(pa.int64(), safe=False)
    texts = pc.utf8_lower(pc.utf8_trim_whitespace(flat(cells).cast(pa.string()).fill_null("")))
    return fingerprints([texts]), pc.is_in(texts, pa.array(sorted(BLANKS))).to_numpy()


def _ranks(batch: Table, date: list[str], options: ReadOptions) -> np.ndarray:
    days = read_days(batch, date, options, timed=True)
    undated, seconds = np.isnat(days.values), days.values.astype("datetime64[s]").astype(np.int64)
    if days.times is not None:
        seconds += np.where(np.isnat(days.times), DAY - 1, days.times.astype(np.int64))
    if days.offsets is not None:
        seconds -= np.where(np.isnat(days.offsets), 0, days.offsets.astype(np.int64))
    return np.where(undated, _LAST, seconds) + 2 * _LAST * ~passing_rows(batch, options)


def _reuse_doubt(column: str, reused: int, options: ReadOptions) -> str:
    answers = (
        Answer("No: count every row", counted_from(count_rows=True)),
        accepting(f"Yes: count each {column} only once, however far apart", "reused-ids", options),
    )
    return doubt(
        f"{reused:,} rows have a '{column}' that was first seen over 30 days before, and are not counted. If it "
        "names a vehicle or a patient, or starts again each year, demand is too low. Name a column that is unique to "
        "an incident, or pass --accept reused-ids.",
        Question(f"The same {column} comes back months later. Is that still one incident?", answers, "count_distinct"),
    )
