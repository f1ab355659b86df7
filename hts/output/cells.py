"""A table's rows as text, about three times as fast as by Arrow's CSV writer.

A result repeats few labels and counts very often. So each distinct cell is written once, and the rows are gathered
from those texts.
"""

from collections.abc import Iterator, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

_CELLS_AT_ONCE = 2**19
_TEXT = pa.large_string()


def csv_rows(table: pa.Table) -> Iterator[pa.Buffer]:
    """Many rows at a time. Text is quoted, and a missing value is left empty."""
    endings = [","] * (table.num_columns - 1) + ["\n"]
    for batch in table.to_batches(max(_CELLS_AT_ONCE // len(endings), 1)):
        if len(batch):
            codes, distinct = zip(*map(encoded, batch.columns), strict=True)
            yield gathered(codes, list(map(_csv_cells, distinct, endings)))


def encoded(column: pa.Array) -> tuple[np.ndarray, pa.Array]:
    """Codes, and the values that they stand for. Whole numbers that lie close together need no search."""
    if pa.types.is_dictionary(column.type):
        codes, used = encoded(column.indices)
        return codes, column.dictionary.take(used)
    if not column.null_count and (pa.types.is_floating(column.type) or pa.types.is_integer(column.type)):
        values = column.to_numpy()
        with np.errstate(invalid="ignore"):
            whole = values.astype(np.int32)
        if (whole == values).all() and (high := int(whole.max())) - (low := int(whole.min())) < len(whole):
            return whole - low, pa.array(np.arange(low, high + 1).astype(values.dtype))
    found = column.dictionary_encode("encode")
    return found.indices.to_numpy(), found.dictionary


def gathered(codes: Sequence[np.ndarray], texts: Sequence[pa.Array]) -> pa.Buffer:
    """Row after row, the text that each column's code stands for. The `texts` come from `wrapped`."""
    cells, first = np.empty((len(codes), len(codes[0])), np.int32), 0
    for column, (own, text) in enumerate(zip(codes, texts, strict=True)):
        np.add(own, first, out=cells[column])
        first += len(text)
    _, offsets, data = pc.take(pa.concat_arrays(texts), cells.T.ravel(), boundscheck=False).buffers()
    return data[: np.frombuffer(offsets, np.int64)[cells.size]]


def wrapped(before: str, values: pa.Array, after: str, missing: str) -> pa.Array:
    """Each value as text between two others."""
    first, last, nothing, otherwise = pa.array([before, after, "", missing], _TEXT)
    return pc.binary_join_element_wise(first, values.cast(_TEXT), last, nothing).fill_null(otherwise)


def _csv_cells(values: pa.Array, ending: str) -> pa.Array:
    if values.type in (pa.string(), _TEXT):
        return wrapped('"', pc.replace_substring(values, '"', '""'), '"' + ending, ending)
    return wrapped("", values, ending, ending)
