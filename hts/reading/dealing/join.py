"""The buckets' sums as one panel in a temporary file, and the judgements that need them all."""

import pickle
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd
import pyarrow as pa
from scipy import sparse

from hts.data.absence import SummedGaps
from hts.data.mapped import RowFile, temporary_file
from hts.reading.dealing.coding import commonest_spellings
from hts.reading.dealing.sizes import NotInParts
from hts.reading.dealing.task import Bulk, Entries, Read, Tallies
from hts.reading.demand.breakdowns import combined
from hts.reading.demand.extract import Extract
from hts.reading.demand.gathering import first_of_each
from hts.reading.demand.hours import share_repeated_hours
from hts.reading.demand.judging import judge_values, largest_series
from hts.reading.demand.panel import hierarchy_of, in_periods, nothing_known, repeats_by_period
from hts.reading.demand.repeats import are_records
from hts.reading.demand.timeline import Timeline
from hts.reading.demand.totals import Records, families_of, sums_among, telling_dates
from hts.reading.files import limits
from hts.reading.files.cells import TOTAL_LIKE, fold
from hts.reading.files.notes import flags
from hts.reading.values.labels import slip_warnings
from hts.reading.values.table import Table

_SERIES_AT_ONCE = 2**12


class Results:
    """What the buckets gave. The bulk of it waits on disk, since no series has its place until all are known."""

    def __init__(self, results: Iterable[tuple[Read, Bulk | None]]) -> None:
        self.file, self.reads = temporary_file(), list[Read]()
        for read, bulk in results:
            self.reads.append(read)
            if bulk:
                pickle.dump(bulk, self.file, pickle.HIGHEST_PROTOCOL)
        self.counted = [read.counted for read in self.reads if read.counted]

    def bulks(self) -> Iterator[Bulk]:
        self.file.seek(0)
        return (pickle.load(self.file) for _ in self.counted)


class Join:
    def __init__(self, head: Extract, line: Timeline, results: Results) -> None:
        """Notes go to the table of the `head`."""
        self.head, self.line, self.results, counted = head, line, results, results.counted
        self.entries = np.sum([each.entries for each in counted], axis=0)
        self.totals = np.sum([each.totals for each in counted], axis=0)
        keys, details = (pa.concat_tables([getattr(each, name) for each in counted]) for name in ("series", "details"))
        if self.entries.sum() < 2 * len(keys):
            limits.require_size(len(keys), len(line.dates))  # A key is an identifier, if each label has a row or so.
        tallies = [each.tallies for each in counted]
        spellings = {name: _spellings(head.table, head, name, tallies, slips=True) for name in head.columns.keys}
        later = pd.DataFrame()
        if ahead := [read for read in results.reads if len(read.later)]:
            quiet, tallies = replace(head.table, notes=[]), [read.later_tallies for read in ahead]
            own = {name: _spellings(quiet, head, name, tallies, slips=False) for name in head.columns.keys}
            later = pd.DataFrame(_respelt(pa.concat_tables([read.later for read in ahead]), own)).astype(str)
        if not head.options.keep_totals:
            self._look_for_totals(_respelt(details, spellings))
        self.hierarchy, series = hierarchy_of(head.formula, pd.DataFrame(_respelt(keys, spellings)), later)
        self.series = _by_bucket(series, [len(each.series) for each in counted])
        self.doubled, self.shared = self._share_repeated_hours()

    def values(self, absent: np.ndarray) -> tuple[np.ndarray, np.ndarray, SummedGaps | None]:
        """As `in_periods` gives them."""
        line, table, bottom = self.line, self.head.table, self.hierarchy.bottom.size
        file, largest, known = (
            RowFile(bottom, len(line.periods)),
            (np.zeros((0, len(line.dates))), np.zeros(0, int)),
            False,
        )
        gap_sums = np.zeros((bottom, 0))
        for series, own in self._blocks():
            own[:, self.doubled] = self.shared[series]
            candidates = zip(largest, largest_series(own, series), strict=True)
            largest, notes = largest_series(*map(np.concatenate, candidates)), list[str]()
            values, unrecorded, gaps = in_periods(own, absent, line, notes, self.totals)
            file[series], known = values, known or not np.isnan(values).all()
            if gaps:
                gap_sums = gap_sums if gap_sums.size else np.zeros((bottom, len(gaps.gappy)))
                gap_sums[series] = gaps.sums
        table.notes += [*judge_values(*largest, self.hierarchy, line, self.head.options), *notes]
        if not known:
            raise nothing_known(table.name, None)
        return file.mapped(), unrecorded, gaps and replace(gaps, sums=gap_sums)

    def repeats(self, changes: np.ndarray | None) -> sparse.csr_array | None:
        repeated = sum(each.repeated for each in self.results.counted)
        if not repeated or not are_records(repeated / self.entries.sum()):
            return None
        series, day, amount = self._joined(bulk.repeats for bulk in self.results.bulks())
        return repeats_by_period(series, day, np.nan_to_num(amount), self.hierarchy.bottom.size, self.line, changes)

    def _blocks(self) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """Bottom series and their values at the file's own period. The last are those that begin after --until."""
        unwritten = np.ones(self.hierarchy.bottom.size, bool)
        for series, bulk in zip(self.series, self.results.bulks(), strict=True):
            unwritten[series] = False
            yield series, bulk.series.unpacked()
        for start in range(0, len(new := np.flatnonzero(unwritten)), _SERIES_AT_ONCE):
            yield (series := new[start : start + _SERIES_AT_ONCE]), np.zeros((len(series), len(self.line.dates)))

    def _joined(self, by_bucket: Iterable[Entries]) -> Entries:
        placed = [
            each._replace(series=series[each.series]) for series, each in zip(self.series, by_bucket, strict=True)
        ]
        return Entries(*map(np.concatenate, zip(*placed, strict=True)))

    def _share_repeated_hours(self) -> tuple[np.ndarray, np.ndarray]:
        """The hours that the clocks repeat, both passings, and every series' values in them."""
        twice = np.zeros(0, bool) if self.line.twice is None else self.line.twice
        hours, bottom = np.flatnonzero(twice | np.roll(twice, 1)), self.hierarchy.bottom.size
        series, day, amount = self._joined(each.doubled for each in self.results.counted)
        cell = series * len(hours) + hours.searchsorted(day)
        values = np.bincount(cell, amount, bottom * len(hours)).astype(float).reshape(bottom, len(hours))
        if len(hours):
            self.head.table.notes += share_repeated_hours(values, twice[hours], cell, amount)
            self.totals[hours] = values.sum(axis=0)
        return hours, values

    def _look_for_totals(self, labels: dict[str, pd.Categorical]) -> None:
        """Warn of labels that are sums of others. Any that should be set aside has been counted by now."""
        counted, options = self.results.counted, self.head.options
        order = np.concatenate([each.firsts for each in counted]).argsort(kind="stable")
        for column, each in labels.items():
            if len(each.categories) > 1 and (named := [x for x in each.categories if TOTAL_LIKE.search(fold(x))]):
                raise _may_be_total(f"{column}={named[0]}")
        nothing = np.zeros(len(order), int)
        records = Records(nothing, nothing, {name: each[order] for name, each in labels.items()}, self.head.formula)
        for family in families_of(records):
            ordered, member = combined(nothing, [records.labels[name] for name in family]), np.empty_like(nothing)
            member[order], members = ordered, ordered.max() + 1
            if members < 3:
                continue
            dates = telling_dates(self.entries > 0, (self.entries > 0) & ~np.isnan(self.totals), members)
            sums, by_bucket = (
                np.zeros((members, len(dates))),
                _by_bucket(member, [len(each.details) for each in counted]),
            )
            for own, bulk in zip(by_bucket, self.results.bulks(), strict=True):
                held, place = np.unique(own, return_inverse=True)
                summing = sparse.csr_array((np.ones(len(own)), (place, np.arange(len(own)))))
                details = bulk.details.unpacked(dates)
                sums[held] += summing @ (np.nan_to_num(details) if bulk.details.packed.dtype == float else details)
            names = pd.DataFrame({name: np.asarray(records.labels[name][first_of_each(ordered)]) for name in family})
            aside, notes = sums_among(records, names, sums, [], options)
            if aside.any():
                raise _may_be_total(f"{family[-1]}={names[family[-1]][aside.argmax()]}")
            self.head.table.notes += notes


def _may_be_total(label: str) -> NotInParts:
    return NotInParts(
        f"{label} may be a total of other rows. Leave out totals, as with {flags(exclude=label)}, or pass "
        "--keep-totals if no label is one."
    )


def _spellings(table: Table, head: Extract, key: str, tallies: list[Tallies], *, slips: bool) -> pd.Series:
    """The label that each spelling of a key takes in the whole file."""
    cells, rows = (
        pa.chunked_array([each[key][0] for each in tallies]),
        np.concatenate([each[key][1] for each in tallies]),
    )
    labels = commonest_spellings(table, head.columns.keys[key], cells, rows)
    if slips:
        table.notes += slip_warnings(key, labels, rows, head.options)
    return pd.Series(labels.categories, labels.categories.map(fold))


def _respelt(labels: pa.Table, spellings: dict[str, pd.Series]) -> dict[str, pd.Categorical]:
    """Each bucket chose the spellings that are commonest in its own rows."""
    columns = {}
    for name in labels.column_names:
        coded = labels[name].combine_chunks().dictionary_encode()
        texts = pd.Index(coded.dictionary.to_pylist(), object)
        if name in spellings and not texts.isin(spellings[name]).all():
            texts = pd.Index([spellings[name].get(fold(text), text) for text in texts], object)
        columns[name] = pd.Categorical(texts).take(coded.indices.to_numpy())
    return columns


def _by_bucket(values: np.ndarray, sizes: list[int]) -> list[np.ndarray]:
    return [values[start:stop] for start, stop in pairwise(np.cumsum([0, *sizes]))]
