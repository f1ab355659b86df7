"""Read one bucket, by the ordinary reader's own steps. What needs the other buckets is left for their join."""

from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from hts.data.demand import Proposal
from hts.errors import InputError
from hts.reading.dealing.buckets import Bucket, narrowed
from hts.reading.dealing.coding import ROW_BITS, BucketOptions, CodedTable, Coding, ReasonedLedger
from hts.reading.demand.entries import read_entries
from hts.reading.demand.extract import Extract
from hts.reading.demand.filters import apply_filters
from hts.reading.demand.gathering import first_of_each
from hts.reading.demand.judging import judge_counts
from hts.reading.demand.panel import combinations, later_labels
from hts.reading.demand.repeats import repeated_entries
from hts.reading.demand.timeline import Timeline
from hts.reading.demand.totals import Records
from hts.reading.values.table import Table

Tallies = dict[str, tuple[pa.Array, np.ndarray]]
"""For some columns, their distinct texts and how many rows have each."""


@dataclass(frozen=True, eq=False)
class Plan:
    """What the whole file has settled. Arrays are by kind of row."""

    coding: Coding
    dealt: list[str]
    dates: dict[str, np.ndarray]
    """The codes of the date's columns."""
    line: Timeline
    set_aside: dict[str, np.ndarray]
    """A mask for each reason."""
    breakdowns: list[str]
    tallied: list[str]
    """Columns of counts whose texts are wanted back."""


class Entries(NamedTuple):
    series: np.ndarray
    day: np.ndarray
    amount: np.ndarray


@dataclass(frozen=True, eq=False)
class Sums:
    """(combinations of labels, the file's own dates), packed to travel and to wait on disk."""

    packed: np.ndarray
    least: int

    def unpacked(self, dates: np.ndarray | slice = slice(None)) -> np.ndarray:
        return np.add(self.packed[:, dates], self.least, dtype=float)


class Bulk(NamedTuple):
    """What is large in a bucket's result."""

    series: Sums
    details: Sums
    """By the keys and the breakdowns."""
    repeats: Entries


@dataclass(frozen=True, eq=False)
class Counted:
    """The rest of it, if any of its rows is used."""

    series: pa.Table
    details: pa.Table
    firsts: np.ndarray
    """(details,) the place of each one's first row."""
    totals: np.ndarray
    """(dates,)"""
    entries: np.ndarray
    """(dates,) how many counts there are."""
    by_kind: np.ndarray
    """(kinds,) their sums, if the periods are hours."""
    smallest: float
    """Of the counts above zero."""
    repeated: int
    doubled: Entries
    """Those in and after an hour that the clocks repeat."""
    tallies: Tallies
    proposal: Proposal


@dataclass(frozen=True, eq=False)
class Read:
    reasons: list[str]
    account: dict[str, Any]
    notes: list[str]
    cited: dict[str, int]
    lacked: dict[str, InputError]
    later: pa.Table
    """The keys of the rows after --until."""
    later_tallies: Tallies = field(default_factory=dict)
    counted: Counted | None = None


def read_bucket(plan: Plan, bucket: Bucket, proposing: bool) -> tuple[Read, Bulk | None]:
    """One bucket is enough for `proposing` a structure."""
    origin, row, *codes = bucket.columns()
    places = origin << ROW_BITS | row
    del origin, row
    if (places[1:] < places[:-1]).any():
        order = places.argsort(kind="stable")
        places, codes = places[order], [each[order] for each in codes]
    kind, dates = codes[0], {name: each[codes[0]] for name, each in plan.dates.items()}
    extract = plan.coding.extract_of(places, dates | dict(zip(plan.dealt, codes[1:], strict=True)))
    del codes, dates
    table, columns, options = extract.table, extract.columns, extract.options
    assert isinstance(table, CodedTable) and isinstance(options, BucketOptions)

    ledger = ReasonedLedger(table)
    for reason, kinds in plan.set_aside.items():
        ledger.set_aside(kinds[kind], reason, asked=True)
    dated, passing = ledger.kept.copy(), apply_filters(ledger, options, columns.header_keys)
    counted, bulk = _count(plan, extract, ledger, kind, proposing) if ledger.kept.any() else (None, None)
    extract.require_matched(dated, ledger.kept)
    later = passing & plan.line.later[kind]
    keys = pa.Table.from_pandas(later_labels(replace(table, notes=[]), columns, later), preserve_index=False)
    tallies = _tallies(table, {name: columns.keys[name] for name in keys.column_names}, later)
    read = Read(list(ledger.tried), ledger.account(), table.notes, table.cited, options.lacked, keys, tallies, counted)
    return read, bulk


def _count(
    plan: Plan, extract: Extract, ledger: ReasonedLedger, kind: np.ndarray, proposing: bool
) -> tuple[Counted, Bulk]:
    table, line, periods = extract.table, plan.line, len(plan.line.dates)
    assert isinstance(table, CodedTable)
    tallies = _tallies(table, extract.columns.keys | {name: name for name in plan.tallied}, ledger.kept)
    rows, records = read_entries(extract, ledger, line.position[kind], whole=False)
    names = list(records.formula.columns)
    keys, series, cell, values = _summed(records, names, periods)
    details, detail, sums = keys, series, Sums(*narrowed(values))
    bulk = Bulk(sums, sums, _entries(series, records, repeated := repeated_entries(table, rows, cell, records)))
    if plan.breakdowns:
        # One that has a single label here is no breakdown to the reader, though it is in the whole file.
        alone = {
            name: replace(table, notes=[]).labels(name, rows) for name in plan.breakdowns if name not in records.labels
        }
        details, detail, _, finer = _summed(
            replace(records, labels={**records.labels, **alone}), names + plan.breakdowns, periods
        )
        bulk = bulk._replace(details=Sums(*narrowed(finer)))
    doubled = np.zeros(periods, bool) if line.twice is None else line.twice | np.roll(line.twice, 1)
    counted = Counted(
        keys,
        details,
        table.places[rows[first_of_each(detail)]],
        values.sum(axis=0),
        np.bincount(records.day, minlength=periods),
        np.bincount(kind[rows], np.nan_to_num(records.value), len(line.position)) if line.freq.hours else np.zeros(0),
        records.value.min(where=records.value > 0, initial=np.inf),
        int(repeated.sum()),
        _entries(series, records, doubled[records.day]),
        tallies,
        judge_counts(extract, rows, records, line).proposal if proposing else Proposal(),
    )
    return counted, bulk


def _summed(records: Records, names: list[str], periods: int) -> tuple[pa.Table, np.ndarray, np.ndarray, np.ndarray]:
    """The combinations of these columns, each record's combination and cell, and the sums."""
    distinct, combination = combinations(records, names, periods)
    cell = combination * periods + records.day
    values = np.bincount(cell, records.value, len(distinct) * periods).reshape(-1, periods)
    return pa.Table.from_pandas(distinct, preserve_index=False), combination, cell, values


def _entries(series: np.ndarray, records: Records, chosen: np.ndarray) -> Entries:
    at = np.flatnonzero(chosen)
    return Entries(series[at], records.day[at], records.value[at])


def _tallies(table: Table, columns: dict[str, str], rows: np.ndarray) -> Tallies:
    tallies = {}
    for name, column in columns.items():
        codes, texts = table.encoded(column)
        counts = np.bincount(codes if rows.all() else codes[rows], minlength=len(texts))
        tallies[name] = pa.array(texts, pa.string()).filter(counts > 0), counts[counts > 0]
    return tallies
