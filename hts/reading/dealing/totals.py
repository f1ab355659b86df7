"""Totals stand in other buckets than their details, so they are looked for among the sums that all the buckets gave."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from hts.reading.dealing.results import Results, Spellings, by_bucket, respelt
from hts.reading.dealing.sizes import NotInParts
from hts.reading.demand.extract import Extract
from hts.reading.demand.totals import MOST_CELLS, Records, count_agreeing, find_totals, telling_dates
from hts.reading.files.cells import TOTAL_WORDS, fold
from hts.reading.files.notes import flags


def totals_by_bucket(head: Extract, results: Results, spellings: Spellings) -> list[np.ndarray] | None:
    """A mask of each bucket's `Details`, if any is a total. Notes go to the table of the `head`."""
    details = [read.details for read in results.reads if read.details]
    order = np.concatenate([each.firsts for each in details]).argsort(kind="stable")
    labels = {name: each[order] for name, each in respelt([each.labels for each in details], spellings).items()}
    sizes = [len(read.details.firsts) if read.details else 0 for read in results.reads]
    dated, nothing = np.any([each.dated for each in details], axis=0), np.zeros(len(order), int)
    records = _Combinations(nothing, nothing, labels, head.formula, results, by_bucket(order.argsort(), sizes), dated)
    totals, notes = find_totals(records, head.options)
    head.table.notes += notes
    return [totals[entries] for entries in records.entries] if totals.any() else None


@dataclass(frozen=True, eq=False)
class _Combinations(Records):
    """One entry for each combination of labels, whose values on every date are on disk."""

    results: Results
    entries: list[np.ndarray]
    """Each bucket's."""
    dated: np.ndarray

    def agreement(self, groups: np.ndarray, totals: np.ndarray, details: np.ndarray) -> tuple[int, int]:
        place, claiming = np.full(groups.max() + 1, -1), np.unique(groups[totals])
        place[claiming] = np.arange(len(claiming))
        member = np.where((totals | details) & (place[groups] >= 0), 2 * place[groups] + details, -1)
        dates, counts = np.flatnonzero(self.dated), np.zeros(2, int)
        for some in np.array_split(dates, 1 + 2 * len(claiming) * len(dates) // MOST_CELLS) if totals.any() else []:
            sums = self._sums(member, 2 * len(claiming), some)
            if ((sums[0::2] != 0) & (sums[1::2] == 0)).any():
                self._require_in_structure(int(totals.argmax()))
            counts += count_agreeing(sums[0::2], sums[1::2])
        return int(counts[0]), int(counts[1])

    def by_date(self, entries: np.ndarray, member: np.ndarray) -> np.ndarray:
        of_entry, complete, members = np.full(len(self.day), -1), self.dated.copy(), member.max() + 1
        of_entry[entries] = member
        if any(np.isnan(each.totals).any() for each in self.results.counted):
            complete &= ~np.isnan(self._sums(np.minimum(of_entry, 0), 1, slice(None))[0])
        return self._sums(of_entry, members, telling_dates(self.dated, complete, members), blank=0)

    def _sums(self, member: np.ndarray, members: int, dates: np.ndarray | slice, blank: float = np.nan) -> np.ndarray:
        """(members, dates). An entry's `member` is -1 if it is left out."""
        sums = np.zeros((members, len(self.dated[dates])))
        for entries, bulk in zip(self.entries, self.results.bulks(), strict=True):
            if bulk.details and len(rows := np.flatnonzero(member[entries] >= 0)):
                held, place = np.unique(member[entries[rows]], return_inverse=True)
                values = bulk.details.unpacked(rows, dates)
                values[np.isnan(values)] = blank
                sums[held] += sparse.csr_array((np.ones(len(rows)), (place, np.arange(len(rows))))) @ values
        return sums

    def _require_in_structure(self, total: int) -> None:
        """In a column that is summed over, a total is kept on a date with no details, which only the rows can show."""
        named = {name: each[total] for name, each in self.labels.items() if fold(each[total]) in TOTAL_WORDS}
        if named and not set(named) & set(self.formula.columns):
            label = "=".join(next(iter(named.items())))
            raise NotInParts(
                f"{label} has no details beside it on some dates. Use one or the other, with {flags(where=label)} or "
                f"{flags(exclude=label)}."
            )
