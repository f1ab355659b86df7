"""Put the questions of `rows` to one extract: what a row is, whether that is doubtful, and a structure to propose."""

from typing import NamedTuple

import numpy as np

from hts.data.demand import Proposal
from hts.options.reading import ReadOptions
from hts.reading.demand.extract import Extract
from hts.reading.demand.rows.logs import repeated_identifier, repeats_note, unused_counts
from hts.reading.demand.rows.longer_periods import longer_period_doubts
from hts.reading.demand.rows.proposal import propose
from hts.reading.demand.rows.running_totals import only_rise, rising_doubt
from hts.reading.demand.rows.sample import Sample
from hts.reading.demand.timeline import Timeline
from hts.reading.demand.totals import Records
from hts.structure import Hierarchy

_MOST_ENTRIES = 2**20
_LARGEST = 20
"""So many series are looked at: a fault in the others would matter little."""


class Judged(NamedTuple):
    row: str
    """What one row is, in plain words."""
    counted: str
    proposal: Proposal


def judge_log(extract: Extract) -> Judged:
    """Doubts are added to the table's notes."""
    table, columns, options = extract.table, extract.columns, extract.options
    assert extract.sampler is not None
    sample, used = extract.sampler.sample(columns.date, options, table.notes), set(columns.date)
    row, counted, repeated = "one incident", "incidents", None
    if options.count_distinct:
        used.add(column := sample.table.require(options.count_distinct))
        repeated = repeated_identifier(sample, [column])
        row = f"a part of one incident, which is counted once by its '{column}'"
    elif repeated := repeated_identifier(sample, sample.columns(used | set(columns.keys.values()))):
        table.notes.append(repeats_note(repeated, sample, options))
        used.add(repeated.column)
        row, counted = "a part of one incident, such as a vehicle sent, and each row counts", "rows"
    else:
        table.notes += unused_counts(sample, used, set(columns.keys.values()), options)
    return Judged(row, counted, propose(sample, {}, used, log=True, incident=repeated.incident if repeated else None))


def judge_counts(extract: Extract, rows: np.ndarray, records: Records, line: Timeline) -> Judged:
    table, columns = extract.table, extract.columns
    step = -(-len(rows) // _MOST_ENTRIES)
    some = slice(None) if step == 1 else np.flatnonzero((records.day.max() - records.day) % step == 0)
    seconds = line.dates.tz_localize(None).as_unit("s").asi8[records.day[some]]
    known = {columns.keys.get(name, name): labels[some] for name, labels in records.labels.items()}
    sample = Sample(table, rows[some], seconds, whole=step == 1)
    proposal = propose(sample, known, {*columns.date, *columns.values}, log=False, incident=None)
    return Judged(row_of_counts(extract, line), "demand", proposal)


def row_of_counts(extract: Extract, line: Timeline) -> str:
    table, columns, options = extract.table, extract.columns, extract.options
    amount = "a running total up to" if options.running_totals else "a count for"
    row = f"{amount} one {line.freq.noun}"
    if table.parts[0].headings:
        row = f"one series, with {row} in each column"
    elif len(columns.values) > 1:
        row = f"{row} in each of {len(columns.values):,} columns"
    return row


def largest_series(values: np.ndarray, bottom: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The few rows of `values` that are worth judging, the largest first, and which of the `bottom` series they are."""
    largest = np.lexsort((bottom, -values.sum(axis=1, where=values > 0)))[:_LARGEST]
    return values[largest], bottom[largest]


def judge_values(
    values: np.ndarray, bottom: np.ndarray, hierarchy: Hierarchy, line: Timeline, options: ReadOptions
) -> list[str]:
    """Doubts about the `largest_series`, at the file's own period."""
    if options.allow_negative or options.running_totals:
        return []
    sizes, series = values.sum(axis=1, where=values > 0), hierarchy.bottom.rows.start + bottom
    rising = only_rise(values, line.freq)
    if sizes[rising].sum() > sizes.sum() / 2 and "rising-values" not in options.accept:
        every = sizes[rising].sum() > 0.9 * sizes.sum()
        return [
            rising_doubt(
                "no series" if every else f"none of {hierarchy.describe_some(series[rising])}", line.freq, options
            )
        ]
    return longer_period_doubts(values, lambda at: hierarchy.describe(series[at]), line.dates, line.freq, options)
