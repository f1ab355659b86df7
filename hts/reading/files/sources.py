"""Open files and frames as `Part`s. A file's kind is told from its first bytes, not from its name."""

import hashlib
import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache, partial
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from hts.errors import InputError
from hts.options.reading import DialectOptions
from hts.reading.files import limits
from hts.reading.files.cells import plain, to_column
from hts.reading.files.finding import File, find_files
from hts.reading.files.json_records import is_json, read_json
from hts.reading.files.part import Part
from hts.reading.files.text import read_text

_WORKBOOK = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_STREAM_FROM_BYTES = 2**26
_BATCH_CELLS, _KEPT_ROWS = 2**20, 100
_TEXT = (pa.string(), pa.large_string())


def open_parts(
    sources: list[Any],
    what: str,
    dialect: DialectOptions,
    sheet: str | None = None,
    header_row: int | None = None,
    *,
    streamable: bool = False,
    dealt: bool = False,
) -> tuple[list[Part], list[str]]:
    """Also gives notes. Files that are `streamable` and large hold their first rows, and the rest as `batches`.

    So do all that are to be `dealt`, whose batches keep their dictionaries.
    """
    notes: list[str] = []
    inputs = [
        each
        for source in sources
        for each in (find_files(source, notes) if isinstance(source, str | os.PathLike) else [source])
    ]
    streamed = streamable and sum(each.likely_size for each in inputs if isinstance(each, File)) > _STREAM_FROM_BYTES
    parts: dict[str, Part] = {}
    contents: dict[Any, str] = {}
    for each in inputs:
        if isinstance(each, File):
            file = replace(each, name=each.path) if each.name in parts else each
            opening = partial(_open_file, file, dialect, file.sheet or sheet, header_row, streamed or dealt, dealt)
            part = _set_down(opening) if dealt and any(len(each.rows) for each in parts.values()) else opening()
            part = _with_partition(part, file.partition)
            content = file.digest, *file.partition.values(), file.sheet
        else:
            part = _open_frame(each, f"the {what} frame" + (f" {len(parts) + 1}" if len(inputs) > 1 else ""))
            content = (part.digest,)
        if content in contents and len(part.rows):
            raise InputError(
                f"{part.name} is the same as {contents[content]}, and would be counted twice. Leave one out."
            )
        part = replace(part, name=f"{part.name} ({len(parts) + 1})") if part.name in parts else part
        contents[content], parts[part.name] = part.name, replace(part, cells=cache(part.cells))
    notes += [note for part in parts.values() for note in part.notes]
    # Columns are guessed from the first part, so that should have rows.
    return sorted(parts.values(), key=lambda part: not len(part.rows)), notes


def _open_file(
    file: File, dialect: DialectOptions, sheet: str | None, header_row: int | None, streamed: bool, dealt: bool
) -> Part:
    start = next(file.blocks(2**10), b"")
    if start.startswith(_WORKBOOK):
        from hts.reading.files.workbook import read_workbook

        return read_workbook(file.name, file.digest, b"".join(file.blocks(None)), sheet, header_row)
    if start.startswith(b"PAR1"):
        return _open_parquet(file, streamed, dealt)
    if is_json(start):
        return read_json(file, dialect.encoding, streamed=streamed)
    return read_text(file, dialect.encoding, header_row, streamed=streamed)


def _set_down(opening: Callable[[], Part]) -> Part:
    """With a few rows alone until its turn comes, since the heads of a thousand files would fill the memory."""
    part = opening()
    if not isinstance(part.rows, range) or len(part.rows) <= _KEPT_ROWS:
        return part
    head, notes = [part.cells(at).take(np.arange(_KEPT_ROWS)) for at in range(len(part.columns))], list(part.notes)

    def batches() -> Iterator[list[pa.ChunkedArray]]:
        again = opening()
        yield from again.batches() if again.batches else [list(map(again.cells, range(len(head))))]
        notes.extend(again.notes)

    return replace(part, rows=part.rows[:_KEPT_ROWS], cells=head.__getitem__, notes=notes, batches=batches)


def _with_partition(part: Part, partition: dict[str, str]) -> Part:
    """With a column for each folder named like `site=Ash` that the file lies in."""
    added = {name: label for name, label in partition.items() if name not in part.columns}
    if not added:
        return part
    labels, own = list(added.values()), len(part.columns)

    def cells(index: int) -> pa.ChunkedArray:
        return part.cells(index) if index < own else pa.chunked_array([pa.repeat(labels[index - own], len(part.rows))])

    def batches() -> Iterator[list[pa.ChunkedArray]]:
        for batch in part.batches() if part.batches else []:
            yield batch + [pa.chunked_array([pa.repeat(label, len(batch[0]))]) for label in labels]

    return replace(
        part,
        columns=[*part.columns, *added],
        cells=cells,
        folders=list(added),
        batches=batches if part.batches else None,
    )


def _open_parquet(file: File, streamed: bool, dealt: bool) -> Part:
    from pyarrow import parquet

    try:
        if streamed and not file.packed:
            opened = partial(parquet.ParquetFile, file.path, pre_buffer=False, buffer_size=2**20)
        else:
            opened = partial(parquet.ParquetFile, pa.py_buffer(b"".join(file.blocks(None))))
        with opened() as source:
            count, names = source.metadata.num_rows, source.schema_arrow.names
            texts = [each.name for each in source.schema_arrow if each.type in _TEXT]
            categories = [
                each.name
                for each in source.schema_arrow
                if getattr(each.type, "index_type", None) and each.type.value_type in _TEXT
            ]
    except (pa.ArrowException, OSError):
        raise InputError(f"{file.name} is a damaged or incomplete Parquet file. Copy or export it again.") from None
    if count > limits.CELLS and not dealt:
        raise limits.TooLarge(f"{file.name} has over {limits.CELLS:,} rows, which is the limit. Export counts by day.")
    names = [each for each in names if not each.startswith("__index_level_")]

    def batches(cells: int = _BATCH_CELLS, coded: Sequence[str] = ()) -> Iterator[list[pa.ChunkedArray]]:
        with opened(read_dictionary=coded) as source:
            for batch in source.iter_batches(max(cells // len(names), 1), columns=names, use_threads=not dealt):
                columns = zip(names, (pa.chunked_array([column]) for column in batch.columns), strict=True)
                yield [column if name in coded else plain(column) for name, column in columns]

    if streamed and count:
        head = next(batches(_BATCH_CELLS // 16))
        rest = partial(batches, 4 * _BATCH_CELLS, [*texts, *categories]) if dealt else batches
        return Part(file.name, file.digest, names, range(1, len(head[0]) + 1), head.__getitem__, batches=rest)

    def cells(at: int) -> pa.ChunkedArray:
        column = opened(read_dictionary=texts).read([names[at]])[0]
        return column if names[at] in texts else plain(column)

    return Part(file.name, file.digest, names, range(1, count + 1), cells)


def _open_frame(frame: Any, name: str) -> Part:
    if isinstance(frame, pd.Series):
        frame = frame.to_frame("value" if frame.name is None else frame.name)
    if isinstance(frame, pd.DataFrame):
        if any(frame.index.names) or isinstance(frame.index, pd.DatetimeIndex | pd.PeriodIndex):
            unnamed = frame.index.names == [None]
            frame = frame.reset_index(names="date" if unnamed else None, allow_duplicates=True)
        names, columns = [str(each) for each in frame.columns], [_arrow(column) for _, column in frame.items()]
        periods = {str(each): kind.freq for each, kind in frame.dtypes.items() if isinstance(kind, pd.PeriodDtype)}
    elif hasattr(frame, "to_arrow"):
        table = frame.to_arrow()
        names, columns, periods = table.column_names, list(map(plain, table.columns)), {}
    else:
        raise InputError(f"Expected a file name or a pandas or polars frame, not a {type(frame).__name__}.")
    digest = hashlib.sha256(repr(names).encode())
    for chunk in (chunk for column in columns for chunk in column.chunks):
        digest.update(pa.record_batch([chunk], ["cells"]).serialize())
    return Part(name, digest.hexdigest(), names, range(1, len(frame) + 1), columns.__getitem__, periods=periods)


def _arrow(column: pd.Series) -> pa.ChunkedArray:
    if isinstance(column.dtype, pd.PeriodDtype):
        column = column.dt.start_time
    return to_column(column)
