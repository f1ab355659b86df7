"""Read one bucket, by the ordinary reader's own steps. What needs the other buckets is left for their join."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from hts.errors import InputError
from hts.reading.dealing.buckets import Bucket, narrowed
from hts.reading.dealing.coding import ROW_BITS, BucketOptions, CodedTable, Coding, ReasonedLedger
from hts.reading.demand.entries import read_entries
from hts.reading.demand.extract import Extract
from hts.reading.demand.filters import apply_filters
from hts.reading.demand.gathering import first_of_each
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

    def unpacked(self, rows: np.ndarray | slice = slice(None), dates: np.ndarray | slice = slice(None)) -> np.ndarray:
        return np.add(self.packed[rows][:, dates], self.least, dtype=float)


class Bulk(NamedTuple):
    """What is large in a bucket's result."""

    series: Sums | None
    details: Sums | None
    repeats: Entries | None


class Details(NamedTuple):
    """The combinations of the keys and the breakdowns, among which totals are looked for."""

    labels: pa.Table
    firsts: np.ndarray
    """The place of each one's first row."""
    dated: np.ndarray
    """(dates,) whether there is a count."""


@dataclass(frozen=True, eq=False)
class Counted:
    series: pa.Table
    totals: np.ndarray
    """(dates,)"""
    by_kind: np.ndarray
    """(kinds,) the sums of the counts, if the periods are hours."""
    entries: int
    repeated: int
    smallest: float
    """Of the counts above zero."""
    doubled: Entries
    """Those in and after an hour that the clocks repeat."""


@dataclass(frozen=True, eq=False)
class Read:
    reasons: list[str]
    account: dict[str, Any]
    notes: list[str]
    cited: dict[str, int]
    lacked: dict[str, InputError]
    tallies: Tallies
    later: pa.Table
    """The keys of the rows after --until."""
    later_tallies: Tallies
    details: Details | None
    counted: Counted | None
    """Unless none of its rows is used."""


def read_bucket(plan: Plan, bucket: Bucket, totals: np.ndarray | None) -> tuple[Read, Bulk]:
    """`totals` is a mask of its `Details`, once they are known."""
    extract, kind = _unpacked(plan, bucket)
    table, columns, options = extract.table, extract.columns, extract.options
    assert isinstance(table, CodedTable) and isinstance(options, BucketOptions)
    ledger = ReasonedLedger(table)
    for reason, kinds in plan.set_aside.items():
        ledger.set_aside(kinds.take(kind), reason, asked=True)
    dated, passing = ledger.kept.copy(), apply_filters(ledger, options, columns.header_keys)
    tallies = _tallies(table, columns.keys | {name: name for name in plan.tallied}, ledger.kept)
    counting = _Counting(plan, extract, kind, totals)
    counted = counting.count(ledger) if ledger.kept.any() else None
    extract.require_matched(dated, ledger.kept)

    later = passing & plan.line.later.take(kind)
    keys = pa.Table.from_pandas(later_labels(replace(table, notes=[]), columns, later), preserve_index=False)
    said = list(ledger.tried), ledger.account(), table.notes, table.cited, options.lacked
    later_tallies = _tallies(table, {name: columns.keys[name] for name in keys.column_names}, later)
    return Read(*said, tallies, keys, later_tallies, counting.details, counted), counting.bulk


def _unpacked(plan: Plan, bucket: Bucket) -> tuple[Extract, np.ndarray]:
    """Its rows in the file's order, and their kinds."""
    origin, row, *codes = bucket.columns()
    places = origin.astype(int) << ROW_BITS | row
    if (places[1:] < places[:-1]).any():
        order = places.argsort(kind="stable")
        places, codes = places[order], [each[order] for each in codes]
    kind = codes[0].astype(np.intp)
    dates = {name: each.take(kind) for name, each in plan.dates.items()}
    return plan.coding.extract_of(places, dates | dict(zip(plan.dealt, codes[1:], strict=True))), kind


class _Counting:
    def __init__(self, plan: Plan, extract: Extract, kind: np.ndarray, totals: np.ndarray | None) -> None:
        self.plan, self.extract, self.kind, self.totals = plan, extract, kind, totals
        self.details: Details | None = None
        self.bulk = Bulk(None, None, None)
        self._summed: _Summed | None = None

    def count(self, ledger: ReasonedLedger) -> Counted | None:
        extract, line, periods = self.extract, self.plan.line, len(self.plan.line.dates)
        rows, records = read_entries(extract, ledger, line.position.take(self.kind), self._totals_in)
        if not len(rows):
            return None
        summed = self._summed
        if summed is None or self.plan.breakdowns or len(summed.cell) > len(rows):
            summed = _summed(records, list(records.formula.columns), periods)
        repeated = repeated_entries(extract.table, rows, summed.cell, records)
        self.bulk = self.bulk._replace(series=summed.sums, repeats=_entries(summed, records, repeated))
        doubled, by_kind = np.zeros(0, bool), np.asarray([])
        if line.twice is not None:
            doubled = (line.twice | np.roll(line.twice, 1))[records.day]
            by_kind = np.bincount(self.kind[rows], np.nan_to_num(records.value), len(line.position))
        return Counted(
            summed.labels,
            summed.totals,
            by_kind,
            len(rows),
            int(np.count_nonzero(repeated)),
            np.where(records.value > 0, records.value, np.inf).min(),
            _entries(summed, records, doubled),
        )

    def _totals_in(self, rows: np.ndarray, records: Records) -> np.ndarray:
        table, columns, periods = self.extract.table, self.extract.columns, len(self.plan.line.dates)
        assert isinstance(table, CodedTable)
        # One that has a single label here is no breakdown to the reader, though it is in the whole file.
        alone = [name for name in self.plan.breakdowns if name not in records.labels]
        labels = {name: replace(table, notes=[]).labels(name, rows) for name in alone}
        names = [*columns.keys, *self.plan.breakdowns, *columns.header_keys]
        self._summed = summed = _summed(replace(records, labels={**records.labels, **labels}), names, periods)
        if self.totals is not None:
            return np.asarray(self.totals[summed.combination])
        dated = np.bincount(records.day, minlength=periods) > 0
        self.details = Details(summed.labels, table.places[rows[first_of_each(summed.combination)]], dated)
        self.bulk = self.bulk._replace(details=summed.sums)
        return np.zeros(len(rows), bool)


class _Summed(NamedTuple):
    labels: pa.Table
    combination: np.ndarray
    """(records,)"""
    cell: np.ndarray
    sums: Sums
    totals: np.ndarray


def _summed(records: Records, names: list[str], periods: int) -> _Summed:
    distinct, combination = combinations(records, names, periods)
    cell = combination * periods + records.day
    values = np.bincount(cell, records.value, len(distinct) * periods).reshape(-1, periods)
    labels = pa.table({name: pa.array(distinct[name], pa.string()) for name in names})
    return _Summed(labels, combination, cell, Sums(*narrowed(values)), values.sum(axis=0))


def _entries(summed: _Summed, records: Records, chosen: np.ndarray) -> Entries:
    at = np.flatnonzero(chosen)
    return Entries(summed.combination[at], records.day[at], records.value[at])


def _tallies(table: Table, columns: dict[str, str], rows: np.ndarray) -> Tallies:
    tallies = {}
    for name, column in columns.items():
        codes, texts = table.encoded(column)
        counts = np.bincount(codes if rows.all() else codes[rows], minlength=len(texts))
        tallies[name] = pa.array(texts, pa.string()).filter(counts > 0), counts[counts > 0]
    return tallies
