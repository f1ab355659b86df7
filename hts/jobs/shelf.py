"""Long tables that stay on disk, as the parts made them. They are read back a run of series at a time."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import pyarrow as pa

from hts.execution.checkpoints import Checkpoints
from hts.jobs.numbering import keyed, series_of
from hts.structure import Hierarchy

_ROWS_AT_ONCE = 2**18
_PATHS_TO_A_ROW = 16
_MARK = "|"


@dataclass(frozen=True)
class Slabs:
    """How tables are cut: by scenario, and then into runs of series that are the same for all parts."""

    horizon: int
    paths: int

    def series_in(self, table: str) -> int:
        rows = self.horizon * (1 + self.paths // _PATHS_TO_A_ROW if table == "paths.parquet" else 1)
        return max(_ROWS_AT_ONCE // rows, 1)

    def cut(self, name: str, table: pd.DataFrame) -> dict[str, np.ndarray]:
        """A `numbered` table as compressed bytes, under names that say where each slab belongs."""
        run = series_of(table) // self.series_in(name)
        scenario = table["scenario"].array.codes if "scenario" in table else np.zeros(len(table), int)
        order = np.lexsort((run, scenario))
        whole, run, scenario = pa.table({each: pa.array(table[each]) for each in table}), run[order], scenario[order]
        whole = whole if (np.diff(order) == 1).all() else whole.take(order)
        starts = np.flatnonzero(np.diff(run, prepend=-1) | np.diff(scenario, prepend=-1))
        return {
            _MARK.join([name, str(scenario[start]), str(run[start])]): _packed(whole.slice(start, length))
            for start, length in zip(starts, np.diff(starts, append=len(table)), strict=True)
        }


@dataclass(frozen=True, eq=False)
class Shelf:
    store: Checkpoints
    hierarchy: Hierarchy
    slabs: Slabs
    holders: dict[str, dict[tuple[int, int], list[int]]] = field(default_factory=dict)
    """By table, and by scenario and run of series, the parts that have a slab of it."""

    def note(self, part: int, arrays: Mapping[str, np.ndarray]) -> None:
        """Which slabs are among the `arrays` that the store has of this part."""
        for name, scenario, run in (each.split(_MARK) for each in arrays if _MARK in each):
            self.holders.setdefault(name, {}).setdefault((int(scenario), int(run)), []).append(part)

    def pieces(self, name: str) -> Iterator[pd.DataFrame]:
        """In order."""
        return (keyed(self._slab(name, *at), self.hierarchy, used_only=True) for at in sorted(self.holders[name]))

    def table(self, name: str, series: np.ndarray | None = None) -> pd.DataFrame:
        """Whole, or the rows of these `series`."""
        runs = None if series is None else set(series // self.slabs.series_in(name))
        pieces = [self._slab(name, *at) for at in sorted(self.holders[name]) if runs is None or at[1] in runs]
        if series is not None:
            pieces = [each[np.isin(series_of(each), series)] for each in pieces]
        table = pd.concat(pieces, ignore_index=True)
        for column in pieces[0].select_dtypes("category"):
            table[column] = pd.api.types.union_categoricals([each[column] for each in pieces])
        return keyed(table, self.hierarchy)

    def _slab(self, name: str, scenario: int, run: int) -> pd.DataFrame:
        key = _MARK.join([name, str(scenario), str(run)])
        stored = (self.store.array(part, key) for part in self.holders[name][scenario, run])
        tables = [pa.ipc.open_stream(pa.py_buffer(each)).read_all() for each in stored]
        slab = pa.concat_tables(tables, promote_options="permissive").to_pandas(types_mapper=lists_kept_in_arrow)
        series = series_of(slab)
        return slab if (np.diff(series) >= 0).all() else slab.take(series.argsort(kind="stable"))


def lists_kept_in_arrow(kind: pa.DataType) -> pd.ArrowDtype | None:
    return pd.ArrowDtype(kind) if pa.types.is_large_list(kind) else None


def _packed(table: pa.Table) -> np.ndarray:
    sink = pa.BufferOutputStream()
    with pa.ipc.new_stream(sink, table.schema, options=pa.ipc.IpcWriteOptions(compression="lz4")) as stream:
        stream.write_table(table)
    return np.frombuffer(sink.getvalue(), np.uint8)
