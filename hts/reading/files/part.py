"""The cells of one file or frame."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pyarrow as pa

from hts.reading.files.cells import is_empty


@dataclass(frozen=True, eq=False)
class Part:
    """One file or frame."""

    name: str
    digest: str
    columns: list[str]
    rows: np.ndarray | range
    """Each row's number, as the user's own program shows it."""
    cells: Callable[[int], pa.ChunkedArray]
    """A column by position. Text that repeats may be held as a dictionary."""
    comma_separated: bool = False
    notes: Sequence[str] = ()
    headings: Sequence[str] = ()
    """Where each cell of these columns has become a row, their names."""
    tiers: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """Under a header of several rows, each column's labels from the top down."""
    periods: Mapping[str, Any] = field(default_factory=dict)
    """For a column of pandas periods, whose cells are their starts, their frequency."""
    percentages: Mapping[str, Sequence[int]] | None = None
    """For each column of a workbook, the `rows` in which it is seen to show a percentage."""
    folders: Sequence[str] = ()
    """The columns that come from the names of the folders that it lies in."""
    batches: Callable[[], Iterator[list[pa.ChunkedArray]]] | None = None
    """Where `cells` are only the first rows of a large file, all of its columns, some rows at a time."""
    weights: np.ndarray | None = None
    """In a log, whose rows that count alike are gathered into one, how many each stands for."""
    repeats: np.ndarray | None = None
    """And how many of those repeat an earlier row in every column, if rows can be told apart."""
    empty: np.ndarray | None = None
    """And whether they were empty in every column, since only some columns are kept."""
    further: np.ndarray | None = None
    """And, with --count-distinct, whether another row already stands for their incident."""

    uncounted: np.ndarray | None = None
    """And, of cells that have become rows, whether the row that they stood in has no count at all."""
    melted_from: tuple["Part", Callable[["Part"], "Part"]] | None = None
    """The part that has the `headings` as columns, and what turns any of its rows into rows like these."""

    def empty_rows(self) -> np.ndarray:
        empty = np.ones(len(self.rows), bool) if self.empty is None else self.empty.copy()
        for index in range(len(self.columns)):
            if empty.any():
                empty &= is_empty(self.cells(index))
        return empty
