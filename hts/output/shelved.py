"""Write the tables that a job in parts left on its shelf. The job's own workers encode them, a piece at a time."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from itertools import chain, islice
from pathlib import Path
from typing import Any

import pyarrow as pa
from pyarrow import parquet

from hts.errors import InputError
from hts.execution.executor import Executor
from hts.execution.opening import open_executor
from hts.execution.spreading import spread_over
from hts.jobs.key_names import own_names
from hts.jobs.shelf import Piece, Shelf
from hts.options.forecasting import MachineOptions
from hts.output.cells import csv_rows
from hts.output.parts import part_name
from hts.output.tables import as_arrow, csv_header, write_hashed

_PIECES_TO_A_FILE = 4
_LABELS = pa.dictionary(pa.int32(), pa.string())


@contextmanager
def workers_of(settings: dict[str, Any]) -> Iterator[Executor]:
    """A run may be saved after its cluster has gone, and this machine writes the same bytes."""
    with ExitStack() as stack:
        try:
            machines = MachineOptions(**{name: settings[name] for name in MachineOptions.declarations()})
            executor = stack.enter_context(open_executor(machines))
        except InputError:
            executor = stack.enter_context(open_executor(MachineOptions(jobs=settings["jobs"])))
        yield executor


def write_shelved(executor: Executor, shelf: Shelf, name: str, path: Path, timed: bool) -> str | None:
    """As `write_table`, or as `write_parts` if `path` is a folder's."""
    pieces = shelf.pieces(name)
    if path.suffix == ".csv":
        rows = spread_over(executor, _as_csv, ((piece, timed) for piece in pieces))
        return write_hashed(chain([csv_header(own_names(shelf.heading(name)))], rows), path)
    if path.suffix:
        path.parent.mkdir(exist_ok=True)
        _write_parquet(pieces, path, timed)
        return None
    path.mkdir()
    batches = iter(lambda: list(islice(pieces, _PIECES_TO_A_FILE)), [])
    for number, encoded in enumerate(spread_over(executor, _as_parquet, ((batch, timed) for batch in batches))):
        (path / part_name(number)).write_bytes(encoded)
    return None


def _as_csv(piece: Piece, timed: bool) -> bytes:
    return b"".join(csv_rows(as_arrow(own_names(piece.table()), True, timed)))


def _as_parquet(pieces: Sequence[Piece], timed: bool) -> bytes:
    _write_parquet(pieces, sink := pa.BufferOutputStream(), timed)
    return sink.getvalue().to_pybytes()


def _write_parquet(pieces: Iterable[Piece], where: Path | pa.BufferOutputStream, timed: bool) -> None:
    tables = (as_arrow(own_names(piece.table()), False, timed) for piece in pieces)
    first = next(tables)
    # Another piece may have more labels.
    schema = pa.schema(each.with_type(_LABELS) if pa.types.is_dictionary(each.type) else each for each in first.schema)
    with parquet.ParquetWriter(where, schema, compression="zstd") as file:
        for table in chain([first], tables):
            file.write_table(table.cast(schema))
