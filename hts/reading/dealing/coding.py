"""Rows as codes into the whole file's distinct cells, and a table that is made from some of them again."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
import pyarrow as pa

from hts.errors import InputError
from hts.options.reading import ReadOptions
from hts.reading.demand.extract import Extract, relabel
from hts.reading.demand.ledger import Ledger
from hts.reading.files.cells import as_text
from hts.reading.files.part import Part
from hts.reading.values.labels import renames_by_column
from hts.reading.values.table import Table

ROW_BITS = 40
"""A row's place is its origin's number, then so many bits of its own. Places sort as the whole table's rows do."""


class BucketOptions(ReadOptions):
    """For some of a file's rows, which need not hold every label that the job names."""

    lacked: dict[str, InputError] = field(default_factory=dict)

    def lacks(self, named: str, error: InputError) -> None:
        self.lacked[named] = error


@dataclass(eq=False)
class CodedTable(Table):
    """Some rows of the input, in its order. They are cited by their places there."""

    origins: list[tuple[str, str]] = field(default_factory=list)
    """Each file's name, or where columns became rows, that and the words for each heading."""
    places: np.ndarray = field(default_factory=lambda: np.zeros(0, int))
    cited: dict[str, int] = field(default_factory=dict)
    """The places that notes name."""

    def place(self, row: int) -> str:
        origin, number = divmod(place := int(self.places[row]), 2**ROW_BITS)
        name, under = self.origins[origin]
        self.cited[words := f"{name}, row {number}{under}"] = place
        return words

    def encoded(self, column: str) -> tuple[np.ndarray, list[str]]:
        """With the texts that only other rows have, so that filters and new names mean what they do in the whole."""
        if not pa.types.is_dictionary((cells := self.stored(column)).type):
            return super().encoded(column)
        return cells.chunk(0).indices.to_numpy(), list(map(as_text, cells.chunk(0).dictionary.to_pylist()))


class ReasonedLedger(Ledger):
    """It keeps every reason that is tried, in order, with the rows that it set aside."""

    def __init__(self, table: Table) -> None:
        super().__init__(table)
        self.tried: dict[str, np.ndarray] = {}

    def set_aside(self, rows: np.ndarray, reason: str, *, asked: bool = False) -> None:
        self.tried[reason] = rows & self.kept
        super().set_aside(rows, reason, asked=asked)


@dataclass(frozen=True, eq=False)
class Coding:
    """All that it takes to make a table of codes again. It travels with each bucket."""

    extract: Extract
    """Its table has the columns, and no rows."""
    origins: list[tuple[str, str]]
    cells: dict[str, pa.Array]
    """Of each column that is coded."""
    shown: dict[str, np.ndarray]
    """A mask of those of its cells that every table knows of, whether or not it has a row with them."""

    def extract_of(self, places: np.ndarray, columns: dict[str, np.ndarray], **more: np.ndarray) -> Extract:
        """`more` are fields of its one `Part`."""
        head = self.extract
        cells = [pa.chunked_array([self._decoded(name, columns[name])]) for name in head.table.columns]
        part = replace(head.table.parts[0], rows=range(len(places)), cells=cells.__getitem__, **more)  # type: ignore[arg-type]
        options = BucketOptions.among(vars(head.options))
        table = CodedTable([part], options, origins=self.origins, places=places)
        renamed, unmatched = relabel(table, renames_by_column(options.rename), head.lookup)
        return replace(head, table=table, options=options, renamed=renamed, unmatched=unmatched)

    def _decoded(self, name: str, codes: np.ndarray) -> pa.Array:
        if name not in self.cells:
            return pa.array(codes)
        cells, shown = self.cells[name], self.shown[name].copy()
        if not shown.all():
            shown[codes] = True
            cells, codes = cells.filter(shown), (shown.cumsum(dtype=np.int32) - 1).take(codes)
        return pa.DictionaryArray.from_arrays(codes.astype(np.int32, copy=False), cells, safe=False)


def commonest_spellings(table: Table, column: str, cells: pa.ChunkedArray, rows: np.ndarray) -> pd.Categorical:
    """The label of each of the `cells`, which stands in so many `rows`. `table` gets the note."""
    part = Part(table.name, "", [column], range(len(cells)), [cells].__getitem__, weights=rows)
    return Table([part], table.dialect, table.notes).labels(column)
