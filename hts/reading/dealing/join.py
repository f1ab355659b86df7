"""The buckets' sums as one panel in a temporary file."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import sparse

from hts.data.absence import SummedGaps
from hts.data.mapped import RowFile
from hts.reading.dealing.results import Results, Spellings, by_bucket, respelt
from hts.reading.dealing.task import Entries
from hts.reading.demand.extract import Extract
from hts.reading.demand.hours import share_repeated_hours
from hts.reading.demand.judging import judge_values, largest_series
from hts.reading.demand.panel import hierarchy_of, in_periods, nothing_known, repeats_by_period
from hts.reading.demand.repeats import are_records
from hts.reading.demand.timeline import Timeline
from hts.reading.files import limits

_SERIES_AT_ONCE = 2**12


class Join:
    def __init__(self, head: Extract, line: Timeline, results: Results, spellings: Spellings) -> None:
        """Notes go to the table of the `head`."""
        self.head, self.line, self.results, counted = head, line, results, results.counted
        self.entries, self.totals = (
            sum(each.entries for each in counted),
            np.sum([each.totals for each in counted], axis=0),
        )
        keys = pd.DataFrame(respelt([each.series.select(head.formula.columns) for each in counted], spellings))
        if self.entries < 2 * len(keys):
            limits.require_size(len(keys), len(line.dates))  # A key is an identifier, if each label has a row or so.
        self.hierarchy, series = hierarchy_of(head.formula, keys, results.later_labels(head))
        self.series = by_bucket(series, [len(each.series) for each in counted])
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
        if not repeated or not are_records(repeated / self.entries):
            return None
        series, day, amount = self._joined(bulk.repeats for bulk in self.results.bulks() if bulk.repeats)
        return repeats_by_period(series, day, np.nan_to_num(amount), self.hierarchy.bottom.size, self.line, changes)

    def _blocks(self) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """Bottom series and their values at the file's own period. The last are those that begin after --until."""
        unwritten = np.ones(self.hierarchy.bottom.size, bool)
        for series, sums in zip(
            self.series, (bulk.series for bulk in self.results.bulks() if bulk.series), strict=True
        ):
            unwritten[series], order = False, series.argsort()
            yield series[order], sums.unpacked(order)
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
