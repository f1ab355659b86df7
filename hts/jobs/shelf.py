"""Long tables that stay on disk, as the parts made them. They are read back a run of series at a time."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import pyarrow as pa

from hts.execution.checkpoints import Checkpoints
from hts.jobs.numbering import keyed, series_of
from hts.structure import Hierarchy
from hts.structure.hierarchy import only_used_labels

_ROWS_AT_ONCE = 2**18
_PATHS_TO_A_ROW = 16
_SHORTER = 1 / 7
"""The report's tables are of totals, and so have at most about this fraction of the rows."""
_MARK = "|"


@dataclass(frozen=True)
class Slabs:
    """How tables are cut: by scenario, and then into runs of series that are the same for all parts."""

    horizon: int
    paths: int

    def series_in(self, table: str) -> int:
        rows = self.horizon * (1 + self.paths // _PATHS_TO_A_ROW if table == "paths.parquet" else 1)
        rows = 1 + int(rows * _SHORTER) if table.startswith("report/") else rows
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
            _slab_name(name, scenario[start], run[start]): _packed(whole.slice(start, length))
            for start, length in zip(starts, np.diff(starts, append=len(table)), strict=True)
        }


@dataclass(frozen=True, eq=False)
class Piece:
    """One run of a table's series, still packed."""

    slabs: list[np.ndarray]
    keys: pd.DataFrame
    first: int
    """The series that `keys` start with."""

    def table(self) -> pd.DataFrame:
        return keyed(_in_order(self.slabs), self.keys, self.first)


@dataclass(frozen=True, eq=False)
class Shelf:
    store: Checkpoints
    hierarchy: Hierarchy
    slabs: Slabs
    holders: dict[str, dict[tuple[int, int], list[int]]] = field(default_factory=dict)
    """By table, and by scenario and run of series, the parts that have a slab of it."""
    shown: dict[str, pd.DataFrame] = field(default_factory=dict)
    """The rows that documents show, once they have been read."""

    def note(self, part: int, arrays: Mapping[str, np.ndarray]) -> None:
        """Which slabs are among the `arrays` that the store has of this part."""
        for name, scenario, run in (each.split(_MARK) for each in arrays if _MARK in each):
            self.holders.setdefault(name, {}).setdefault((int(scenario), int(run)), []).append(part)

    def pieces(self, name: str) -> Iterator[Piece]:
        """In order."""
        keys, series = self.hierarchy.key_table, self.slabs.series_in(name)
        for scenario, run in sorted(self.holders[name]):
            own = only_used_labels(keys.iloc[run * series : (run + 1) * series])
            yield Piece(self._stored(name, scenario, run), own, run * series)

    def heading(self, name: str) -> pd.DataFrame:
        """With no rows."""
        (scenario, run), (part, *_) = next(iter(self.holders[name].items()))
        schema = _opened(self.store.array(part, _slab_name(name, scenario, run))).schema
        return keyed(pd.DataFrame(columns=schema.names, dtype=int), self.hierarchy.key_table)

    def table(self, name: str, series: np.ndarray | None = None) -> pd.DataFrame:
        """Whole, or the rows of these `series`."""
        runs = None if series is None else set(series // self.slabs.series_in(name))
        pieces = []
        for scenario, run in sorted(self.holders[name]):
            if runs is None or run in runs:
                piece = _in_order(self._stored(name, scenario, run))
                pieces.append(piece if series is None else piece[np.isin(series_of(piece), series)])
        table = pd.concat(pieces, ignore_index=True)
        for column in pieces[0].select_dtypes("category"):
            table[column] = pd.api.types.union_categoricals([each[column] for each in pieces])
        return keyed(table, self.hierarchy.key_table)

    def _stored(self, name: str, scenario: int, run: int) -> list[np.ndarray]:
        return [self.store.array(part, _slab_name(name, scenario, run)) for part in self.holders[name][scenario, run]]


def _slab_name(table: str, scenario: int, run: int) -> str:
    return _MARK.join([table, str(scenario), str(run)])


def _opened(slab: np.ndarray) -> pa.RecordBatchReader:
    return pa.ipc.open_stream(pa.py_buffer(slab), options=pa.ipc.IpcReadOptions(use_threads=False))


def _in_order(slabs: list[np.ndarray]) -> pd.DataFrame:
    joined = pa.concat_tables([_opened(each).read_all() for each in slabs], promote_options="permissive")
    table = joined.to_pandas(types_mapper=lists_kept_in_arrow, use_threads=False)
    series = series_of(table)
    return table if (np.diff(series) >= 0).all() else table.take(series.argsort(kind="stable"))


def lists_kept_in_arrow(kind: pa.DataType) -> pd.ArrowDtype | None:
    return pd.ArrowDtype(kind) if pa.types.is_large_list(kind) else None


def _packed(table: pa.Table) -> np.ndarray:
    sink = pa.BufferOutputStream()
    with pa.ipc.new_stream(
        sink, table.schema, options=pa.ipc.IpcWriteOptions(compression="lz4", use_threads=False)
    ) as stream:
        stream.write_table(table)
    return np.frombuffer(sink.getvalue(), np.uint8)
