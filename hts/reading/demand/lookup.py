"""`--lookup`: further key columns, joined to the demand by the columns that the two share."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa

from hts.errors import InputError
from hts.reading.files.cells import TOTAL_WORDS, fold
from hts.reading.values.table import Table
from hts.structure import MISSING

_MOST_NAMED = 10


@dataclass(frozen=True, eq=False)
class Lookup:
    table: Table
    shared: list[str]
    """Its columns that the demand has too."""

    @classmethod
    def of(cls, table: Table, demand: Table, *, wide: bool) -> "Lookup":
        """Beside a wide file, it may share no column: its first then holds the names of the file's columns."""
        shared = [name for name in table.written_columns if demand.find(name)]
        if not shared and not wide:
            raise InputError(
                f"{table.name} shares no column with {demand.name}. Give the column that they have in common one name."
            )
        lookup = cls(table, shared or table.written_columns[:1])
        if not lookup.added:
            raise InputError(f"{demand.name} already has every column of {table.name}. Leave out --lookup.")
        return lookup

    @property
    def added(self) -> list[str]:
        return [name for name in self.table.written_columns if name not in self.shared]

    def join(self, demand: Table) -> np.ndarray:
        """Add the columns to `demand`. Gives a mask of the rows whose labels are not found."""
        labels = [demand.labels(demand.require(name)) for name in self.shared]
        codes, distinct = pd.MultiIndex.from_arrays(labels).factorize()
        columns, lacking = self.labels_for(list(distinct))
        for name, found in columns.items():
            demand.overlay[name] = pa.chunked_array([pa.array(found).take(codes)])
        return lacking[codes]

    def labels_for(self, keys: Sequence[tuple[str, ...]]) -> tuple[dict[str, list[str]], np.ndarray]:
        """Each added column's label for these keys, and a mask of the keys that are not found."""
        entries, rows, lacking = self._entries(), [], np.zeros(len(keys), bool)
        for index, key in enumerate(keys):
            folded = tuple(map(fold, key))
            # The total of every station is in the total of every area, and an unknown station in an unknown area.
            stand_in = next((label for label in key if fold(label) in {*TOTAL_WORDS, MISSING}), None)
            lacking[index] = folded not in entries and stand_in is None
            rows.append(entries.get(folded, (stand_in or MISSING,) * len(self.added)))
        return {name: [row[index] for row in rows] for index, name in enumerate(self.added)}, lacking

    def refuse(self, keys: Sequence[tuple[str, ...]]) -> InputError:
        names = sorted({"/".join(key) for key in keys})
        listed = ", ".join(f"'{name}'" for name in names[:_MOST_NAMED])
        more = f" and {len(names) - _MOST_NAMED:,} more" if len(names) > _MOST_NAMED else ""
        return InputError(
            f"{self.table.name} lacks the {'/'.join(self.shared)} {listed}{more}. Add a row for each, join it to "
            "another label with --rename, or leave it out with --exclude."
        )

    def _entries(self) -> dict[tuple[str, ...], tuple[str, ...]]:
        entries: dict[tuple[str, ...], tuple[str, ...]] = {}
        keys, added = (zip(*map(self.table.labels, names), strict=True) for names in (self.shared, self.added))
        for row, (key, labels) in enumerate(zip(keys, added, strict=True)):
            twice = f"{self.table.place(row)} gives '{'/'.join(key)}' for the second time"
            if (earlier := entries.get(folded := tuple(map(fold, key)))) == labels:
                self.table.notes.append(f"{twice}, with the same labels.")
            elif earlier:
                raise InputError(f"{twice}, as {'/'.join(labels)} after {'/'.join(earlier)}. Keep one row.")
            entries[folded] = labels
        return entries
