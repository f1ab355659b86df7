"""A run's tables as CSV or Parquet files, and back."""

import hashlib
from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import chain
from pathlib import Path

import pandas as pd
import pyarrow as pa
from pyarrow import csv, parquet

from hts.data.frequency import Frequency
from hts.jobs.shelf import lists_kept_in_arrow
from hts.output.cells import csv_rows
from hts.output.parts import part_name
from hts.reading.files.formula_guard import guard, unguard

_PART_ROWS = 2**20


def write_table(table: pd.DataFrame, path: Path, timed: bool = False) -> str | None:
    """Gives a CSV file's SHA-256."""
    path.parent.mkdir(exist_ok=True)
    if path.suffix == ".csv":
        return write_hashed(chain([csv_header(table)], csv_rows(as_arrow(table, True, timed))), path)
    parquet.write_table(as_arrow(table, False, timed), path, compression="zstd")
    return None


def as_arrow(table: pd.DataFrame, as_csv: bool, timed: bool) -> pa.Table:
    """A column of midnights becomes dates, unless the table is `timed`."""
    return pa.table({name: _arrow(column, as_csv, timed) for name, column in table.items()})


def csv_header(table: pd.DataFrame) -> bytes:
    return pd.DataFrame(columns=list(map(guard, table))).to_csv(index=False, lineterminator="\n").encode()


def write_hashed(blocks: Iterable[bytes | pa.Buffer], path: Path) -> str:
    """Each block is written and hashed while the next is made."""
    digest = hashlib.sha256()
    with path.open("wb") as file, ThreadPoolExecutor(1) as thread:

        def write(block: bytes | pa.Buffer) -> None:
            file.write(block)
            digest.update(block)

        writing = thread.submit(write, b"")
        for block in blocks:
            writing.result()
            writing = thread.submit(write, block)
        writing.result()
    return digest.hexdigest()


def write_parts(table: pd.DataFrame, folder: Path, timed: bool = False) -> None:
    """The parts share the table's own memory, and one type for each column."""
    folder.mkdir()
    whole = as_arrow(table, False, timed)
    for number, start in enumerate(range(0, max(len(table), 1), _PART_ROWS)):
        parquet.write_table(whole.slice(start, _PART_ROWS), folder / part_name(number), compression="zstd")


def load_table(paths: Sequence[Path], label_columns: Iterable[str], zone: str | None = None) -> pd.DataFrame:
    """From one file, or from its parts.

    Labels come back as the text that they were, even `NA` and `007`, and times with an offset in their `zone`.
    """
    if paths[0].suffix == ".parquet":
        return pa.concat_tables(map(parquet.read_table, paths)).to_pandas(
            date_as_object=False, coerce_temporal_nanoseconds=True, types_mapper=lists_kept_in_arrow
        )
    types = {guard(name) + ending: pa.string() for name in label_columns for ending in ("", "_")}
    stored = csv.read_csv(
        paths[0],
        parse_options=csv.ParseOptions(newlines_in_values=True),
        convert_options=csv.ConvertOptions(column_types=types),
    )
    table = stored.to_pandas(date_as_object=False, coerce_temporal_nanoseconds=True, strings_to_categorical=True)
    for name in table.select_dtypes("category"):
        table[name] = table[name].cat.rename_categories(unguard)
    for name in table.select_dtypes("datetimetz"):
        table[name] = table[name].dt.tz_convert(zone)
    return table.rename(columns=unguard)


def _arrow(column: pd.Series, as_csv: bool, timed: bool) -> pa.Array:
    if pd.api.types.is_datetime64_any_dtype(column):
        if not timed and column.dt.tz is None and pd.DatetimeIndex(column.unique()).is_normalized:
            return pa.array(column).cast(pa.date32())
        if as_csv:
            codes, dates = pd.factorize(column)
            return pa.DictionaryArray.from_arrays(codes, list(map(Frequency("hour").write, dates)), mask=codes < 0)
    if as_csv and (isinstance(column.dtype, pd.CategoricalDtype) or pd.api.types.is_string_dtype(column.dtype)):
        column = column.astype("category").cat.rename_categories(lambda label: guard(str(label)))
    return pa.array(column)
