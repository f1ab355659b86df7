"""A run's tables as CSV or Parquet files, and back."""

from collections.abc import Iterable, Sequence
from pathlib import Path

import pandas as pd
import pyarrow as pa
from pyarrow import csv, parquet

from hts.data.frequency import Frequency
from hts.output.cells import csv_rows
from hts.output.parts import part_name
from hts.reading.files.formula_guard import guard, unguard

_PART_ROWS = 2**20


def write_table(table: pd.DataFrame, path: Path, timed: bool = False) -> None:
    """A column of midnights is written as dates, unless the table is `timed`."""
    path.parent.mkdir(exist_ok=True)
    as_csv = path.suffix == ".csv"
    columns = {name: _arrow(column, as_csv, timed) for name, column in table.items()}
    if as_csv:
        header = pd.DataFrame(columns=[guard(name) for name in columns]).to_csv(index=False, lineterminator="\n")
        with path.open("wb") as file:
            file.write(header.encode())
            file.writelines(csv_rows(pa.table(columns)))
    else:
        parquet.write_table(pa.table(columns), path, compression="zstd")


def write_parts(table: pd.DataFrame, folder: Path, timed: bool = False) -> None:
    """The parts share the table's own memory, and one type for each column."""
    folder.mkdir()
    whole = pa.table({name: _arrow(column, False, timed) for name, column in table.items()})
    for number, start in enumerate(range(0, max(len(table), 1), _PART_ROWS)):
        parquet.write_table(whole.slice(start, _PART_ROWS), folder / part_name(number), compression="zstd")


def load_table(paths: Sequence[Path], label_columns: Iterable[str], zone: str | None = None) -> pd.DataFrame:
    """From one file, or from its parts.

    Labels come back as the text that they were, even `NA` and `007`, and times with an offset in their `zone`.
    """
    if paths[0].suffix == ".parquet":
        return pa.concat_tables(map(parquet.read_table, paths)).to_pandas(
            date_as_object=False, coerce_temporal_nanoseconds=True, types_mapper=_lists_kept_in_arrow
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


def _lists_kept_in_arrow(kind: pa.DataType) -> pd.ArrowDtype | None:
    return pd.ArrowDtype(kind) if pa.types.is_large_list(kind) else None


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
