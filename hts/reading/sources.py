"""Open a file or frame as a `Table`. A file's kind is told from its first bytes, not from its name."""

import gzip
import hashlib
import os
import zlib
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from hts.errors import InputError
from hts.options.reading import DialectOptions
from hts.reading import limits
from hts.reading.cells import as_text, is_text
from hts.reading.table import Part, Table
from hts.reading.text import read_text

_WORKBOOK = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def read_table(source: Any, what: str, dialect: DialectOptions | None = None) -> Table:
    """A supporting input, without its blank rows. `what` names a frame in messages."""
    table = open_table([source], what, dialect or DialectOptions())
    (part,) = table.parts
    blank = np.ones(len(part.rows), bool)
    for index in range(len(part.columns)):
        cells = part.cells(index)
        blank &= (
            pc.equal(pc.utf8_trim_whitespace(cells), "").fill_null(True) if is_text(cells) else cells.is_null()
        ).to_numpy()
    if blank.any():
        table.parts = [
            replace(part, rows=np.array(part.rows)[~blank], cells=lambda index: part.cells(index).filter(~blank))
        ]
    return table


def open_table(
    sources: list[Any],
    what: str,
    dialect: DialectOptions,
    sheet: str | None = None,
    header_row: int | None = None,
) -> Table:
    parts: list[Part] = []
    for source in sources:
        if isinstance(source, str | os.PathLike):
            part = _open_file(Path(source), dialect, sheet, header_row)
        else:
            part = _open_frame(source, f"the {what} frame" + (f" {len(parts) + 1}" if len(sources) > 1 else ""))
        if twin := next((each for each in parts if each.digest == part.digest), None):
            raise InputError(f"{part.name} is the same as {twin.name}, and would be counted twice. Leave one out.")
        if any(each.name == part.name for each in parts):
            part = replace(part, name=str(source))
        parts.append(replace(part, cells=cache(part.cells)))
    table = Table(parts, dialect, [note for part in parts for note in part.notes])
    if not parts or not len(table):
        raise InputError(f"{table.name if parts else 'The list of files'} has no rows of data. Check the export.")
    return table


def _open_file(path: Path, dialect: DialectOptions, sheet: str | None, header_row: int | None) -> Part:
    if "#" in path.name and not path.exists():
        name, _, sheet = path.name.rpartition("#")
        path = path.with_name(name or path.name)
    try:
        if path.stat().st_size > limits.UNPACKED_BYTES:
            limits.require_unpackable(path.name, path.stat().st_size, path.stat().st_size)
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Check the path.") from None
    digest = hashlib.sha256(data).hexdigest()
    if data.startswith(b"\x1f\x8b"):
        data = _gunzip(path.name, data)
    if data.startswith(_WORKBOOK):
        from hts.reading.workbook import read_workbook

        return read_workbook(path.name, digest, data, sheet, header_row)
    if data.startswith(b"PAR1"):
        return _open_parquet(path.name, digest, data)
    return read_text(path.name, digest, data, dialect.encoding, header_row)


def _gunzip(name: str, data: bytes) -> bytes:
    pieces, size = [], 0
    try:
        with gzip.GzipFile(fileobj=pa.BufferReader(data)) as file:
            while piece := file.read(2**24):
                pieces.append(piece)
                size += len(piece)
                limits.require_unpackable(name, len(data), size)
    except (OSError, EOFError, zlib.error):
        raise InputError(f"{name} is a damaged or incomplete gzip file. Copy or export it again.") from None
    return b"".join(pieces)


def _open_parquet(name: str, digest: str, data: bytes) -> Part:
    from pyarrow import parquet

    try:
        file = parquet.ParquetFile(pa.BufferReader(data))
    except (pa.ArrowException, OSError):
        raise InputError(f"{name} is a damaged or incomplete Parquet file. Copy or export it again.") from None
    if file.metadata.num_rows > limits.CELLS:
        raise InputError(f"{name} has over {limits.CELLS:,} rows, which is the limit. Export counts by day.")
    names = [each for each in file.schema_arrow.names if not each.startswith("__index_level_")]
    rows = range(1, file.metadata.num_rows + 1)
    return Part(name, digest, names, rows, lambda index: _plain(file.read([names[index]]).column(0)))


def _open_frame(frame: Any, name: str) -> Part:
    if isinstance(frame, pd.Series):
        frame = frame.to_frame("value" if frame.name is None else frame.name)
    if isinstance(frame, pd.DataFrame):
        if any(frame.index.names) or isinstance(frame.index, pd.DatetimeIndex | pd.PeriodIndex):
            unnamed = frame.index.names == [None]
            frame = frame.reset_index(names="date" if unnamed else None, allow_duplicates=True)
        names, columns = (
            [str(each) for each in frame.columns],
            [_arrow(column) for _, column in frame.items()],
        )
    elif hasattr(frame, "to_arrow"):
        table = frame.to_arrow()
        names, columns = table.column_names, list(map(_plain, table.columns))
    else:
        raise InputError(f"Expected a file name or a pandas or polars frame, not a {type(frame).__name__}.")
    digest = hashlib.sha256(repr(names).encode())
    for chunk in (chunk for column in columns for chunk in column.chunks):
        digest.update(pa.record_batch([chunk], ["cells"]).serialize())
    return Part(name, digest.hexdigest(), names, range(1, len(frame) + 1), columns.__getitem__)


def _arrow(column: pd.Series) -> pa.ChunkedArray:
    if isinstance(column.dtype, pd.PeriodDtype):
        column = column.dt.start_time
    try:
        cells = pa.array(column, from_pandas=True)
    except pa.ArrowException:
        cells = pa.array([as_text(None if cell is pd.NA else cell) for cell in column], pa.string())
    return _plain(cells if isinstance(cells, pa.ChunkedArray) else pa.chunked_array([cells]))


def _plain(column: pa.ChunkedArray) -> pa.ChunkedArray:
    """Categories and string views as ordinary values."""
    if pa.types.is_dictionary(column.type):
        column = column.cast(column.type.value_type)
    return column.cast(pa.large_string()) if pa.types.is_string_view(column.type) else column
