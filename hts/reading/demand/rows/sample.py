"""Rows with all of their columns, to judge a file by. Of a large one, all the rows of some of its dates."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
import pyarrow as pa

from hts.errors import InputError
from hts.options.reading import ReadOptions
from hts.reading.demand.columns.dates import with_time_of_day
from hts.reading.demand.filters import passing_rows
from hts.reading.files.cells import one_type
from hts.reading.files.notes import Guess
from hts.reading.files.part import Part
from hts.reading.values.periods import read_days
from hts.reading.values.table import Table
from hts.reading.values.time_forms import DAY

_WHOLE_ROWS = 200_000
_SAMPLED_CELLS, _FEWEST_ROWS = 2**18, 20_000


@dataclass(frozen=True, eq=False)
class Sample:
    table: Table
    rows: np.ndarray
    seconds: np.ndarray
    """(rows,) when each falls, on the local clock."""
    whole: bool
    """Whether no row was left out for the sake of speed."""

    @cached_property
    def days(self) -> pd.Categorical:
        codes, days = pd.factorize(self.seconds // DAY)
        return pd.Categorical.from_codes(codes, days)

    @cached_property
    def timed(self) -> bool:
        """Whether rows have times of any minute, as incidents do and counts do not."""
        return len(pd.unique(self.seconds // 60 % 60)) > min(12, len(self.rows) // 4 + 1)

    def columns(self, without: set[str]) -> list[str]:
        table = self.table
        return [name for name in dict.fromkeys(table.columns) if name not in without and table.in_every_part(name)]

    def cells(self, column: str) -> pa.ChunkedArray:
        return self.table.raw(column).take(self.rows)

    def labels(self, column: str) -> pd.Categorical:
        return replace(self.table, notes=[]).labels(column, self.rows)


class Sampler:
    """Keeps the rows of a log whose dates hash lowest, so that the rows of one incident stay together."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self.whole = len(table) <= _WHOLE_ROWS and not any(part.batches for part in table.parts)
        self._names = list(filter(table.in_every_part, dict.fromkeys(table.columns)))
        self._size = max(_SAMPLED_CELLS // len(self._names), _FEWEST_ROWS)
        self._ceiling = np.iinfo(np.uint64).max
        self._hashes: list[np.ndarray] = []
        self._cells: list[list[pa.ChunkedArray]] = []

    def add(self, batch: Table, hashes: np.ndarray) -> None:
        if len(rows := np.flatnonzero(hashes < self._ceiling)):
            if len(rows) > self._size:
                rows = rows[self._lowest(hashes[rows])]
            self._hashes.append(hashes[rows])
            self._cells.append([batch.raw(name).take(rows) for name in self._names])
        if sum(map(len, self._hashes)) > 2 * self._size:
            hashes = np.concatenate(self._hashes)
            rows = self._lowest(hashes)
            self._hashes, self._cells = [hashes[rows]], [[cells.take(rows) for cells in self._joined()]]

    def sample(self, date: list[str], options: ReadOptions, notes: list[str]) -> Sample:
        """Its dated rows that pass the filters. The `notes` on the whole log say how its dates are written."""
        guessed = {name: each for note in notes if isinstance(note, Guess) for name, each in note.options.items()}
        options = replace(options, date_order=options.date_order or guessed.get("date_order"))
        table = replace(self.table, dialect=options, notes=[])
        if not self.whole:
            cells, first = self._joined(), table.parts[0]
            part = Part(first.name, "", self._names, range(len(cells[0])), cells.__getitem__, first.comma_separated)
            table = Table([part], options)
        days = None
        with suppress(InputError):  # A daily job does without times, so a faulty one must not stop it.
            days = read_days(table, with_time_of_day(table, date, options), options, timed=True)
        days = days or read_days(table, date, options)
        clock = days.values.astype("datetime64[s]")
        if days.times is not None:
            clock = np.where(np.isnat(days.times), clock, clock + days.times)
        rows = np.flatnonzero(~np.isnat(clock) & passing_rows(table, options))
        return Sample(table, rows, clock[rows].astype(np.int64), self.whole)

    def _lowest(self, hashes: np.ndarray) -> np.ndarray:
        self._ceiling = np.partition(hashes, self._size - 1)[self._size - 1]
        below, level = np.flatnonzero(hashes < self._ceiling), np.flatnonzero(hashes == self._ceiling)
        return np.sort(np.r_[below, level[: self._size - len(below)]])

    def _joined(self) -> list[pa.ChunkedArray]:
        return [one_type(list(pieces)) for pieces in zip(*self._cells, strict=True)]
