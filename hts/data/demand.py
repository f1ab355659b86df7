"""A validated panel of demand."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from hts.data.absence import SummedGaps
from hts.data.frequency import Frequency
from hts.data.mapped import row_blocks, take_rows
from hts.options.reading import ReadOptions
from hts.structure import Hierarchy


class Supplied(NamedTuple):
    """One extract of several, how it was read, and the periods that it gave, by the local clock."""

    source: Any
    options: ReadOptions
    periods: pd.DatetimeIndex


class ReadFrom(tuple[Any, ...]):
    """Files and frames, or `Supplied` extracts. They are not pickled: a frame can be far larger than the panel."""

    def __reduce__(self) -> tuple[Any, ...]:
        return ReadFrom, ()


@dataclass(frozen=True)
class Proposal:
    """The structure that a file's label columns suggest, whatever it was read with."""

    structure: str | None = None
    series: int = 1
    others: tuple[str, ...] = ()
    """Label columns that could be keys too."""
    sampled: bool = False
    """Whether it rests on a sample of a large file, which may then have more series."""


@dataclass(frozen=True, eq=False, repr=False)
class Demand:
    """Every bottom series on one unbroken run of dates, as `hts.read` gives it."""

    hierarchy: Hierarchy
    dates: pd.DatetimeIndex
    """Within a day, the periods' starts: in the data's zone if it has one, and otherwise 24 hours to every day."""
    values: np.ndarray
    """(bottom, dates) float64. NaN is missing, which is not zero.

    Those of an input that was read in parts are a read-only map of a temporary file.
    `values_of` reads it in flat memory.
    """
    freq: Frequency
    name: str = "demand"
    """What is counted, such as `incidents`."""
    signed: bool = False
    """Whether values may be negative."""
    notes: tuple[str, ...] = ()
    options: ReadOptions = field(default_factory=ReadOptions)
    """The reading options, with what was guessed filled in."""
    sources: Mapping[str, str] = field(default_factory=dict)
    """The SHA-256 of each input, by name."""
    account: Mapping[str, Any] = field(default_factory=dict)
    """What became of the input's rows, as `hts check --json` gives it."""
    job: str | None = None
    """The job file that it was read with, whose other options apply to later calls."""
    absent: np.ndarray | None = None
    """(dates,) the periods on which the file has no row at all. Their `values` are a guess: all zero or all NaN."""
    repeats: sparse.csr_array | None = None
    """(bottom, dates) the part of `values` from rows that repeat an earlier row in every column, if there are any."""
    clock_changes: np.ndarray | None = None
    """(dates,) with no zone, the periods in which the clocks skipped or repeated an hour, if there are any.

    Their `values` are as recorded, and say nothing of the usual demand.
    """
    summed_gaps: SummedGaps | None = None
    read_from: ReadFrom = field(default_factory=ReadFrom)
    """By the hour, its files and frames, which may also be the log of job times."""
    row: str | None = None
    """What one of the input's rows was taken to be, such as `one incident`."""
    proposal: Proposal = Proposal()
    labels: tuple[str, ...] = ()
    """Each series' own name, if it came from a summing matrix."""
    split_by: str | None = None
    """The key that it was read in parts by, which later calls then split by too."""

    @property
    def settings(self) -> dict[str, Any]:
        """How it was read, as `run.json` records that."""
        return self.options.settings() | {"config": self.job}

    def values_of(self, rows: np.ndarray) -> np.ndarray:
        """A copy of these bottom series' values. `rows` ascend."""
        return take_rows(self.values, rows)

    def is_counts(self, periods: slice = slice(None)) -> bool:
        """Whether every value of those periods is whole, and none may be negative."""
        blocks = (block for _, block in row_blocks(self.values[:, periods]))
        return not self.signed and not any((block > np.floor(block)).any() for block in blocks)

    def part(self, periods: slice) -> "Demand":
        """These periods alone, sharing their values."""
        return replace(
            self,
            dates=self.dates[periods],
            values=self.values[:, periods],
            absent=None if self.absent is None else self.absent[periods],
            repeats=None if self.repeats is None else self.repeats[:, periods],
            clock_changes=None if self.clock_changes is None else self.clock_changes[periods],
            summed_gaps=self.summed_gaps and self.summed_gaps.part(*periods.indices(len(self.dates))[:2]),
        )

    def of_series(self, rows: np.ndarray, hierarchy: Hierarchy) -> "Demand":
        """These bottom series alone, which make up `hierarchy`, with nothing of how they were read."""
        return Demand(
            hierarchy,
            self.dates,
            self.values_of(rows),
            self.freq,
            self.name,
            self.signed,
            absent=self.absent,
            repeats=None if self.repeats is None else self.repeats[rows],
            clock_changes=self.clock_changes,
            summed_gaps=self.summed_gaps and self.summed_gaps.of_series(rows),
        )

    def to_frame(self) -> pd.DataFrame:
        """Every series, long: `level`, keys, `date` and `actual`."""
        frame = long_frame(self.hierarchy.keys, self.dates, actual=self.hierarchy.aggregate(self.values))
        return with_labels(frame, self.labels)

    def __repr__(self) -> str:
        return (
            f"<Demand: {self.hierarchy.size:,} series in {len(self.hierarchy.levels)} levels, "
            f"{self.freq.count(len(self.dates))} from {self.freq.say(self.dates[0])} "
            f"to {self.freq.say(self.dates[-1])}>"
        )


def with_labels(table: pd.DataFrame, labels: Sequence[str]) -> pd.DataFrame:
    """A long table of every series, with their `labels`, if they have any, in a column `series`."""
    return table.assign(series=np.repeat(np.array(labels, object), len(table) // len(labels))) if labels else table


def long_frame(keys: pd.DataFrame, dates: pd.DatetimeIndex, **columns: np.ndarray) -> pd.DataFrame:
    """One row per series and date, from arrays of shape (series, dates)."""
    repeated = {name: keys[name].array.repeat(len(dates)) for name in keys.columns}
    values = {name: column.reshape(-1) for name, column in columns.items()}
    tiled = dates.array.take(np.tile(np.arange(len(dates)), len(keys)))
    return pd.DataFrame({**repeated, "date": tiled, **values}, copy=False)
