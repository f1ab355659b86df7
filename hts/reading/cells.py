"""What a cell looks like, and columns as codes into their distinct values."""

import re
import unicodedata
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

BLANKS = frozenset({"", ".", "..", "-", "–", ":", "na", "n/a", "#n/a", "nan", "nat", "null", "none", "missing"})
TOTAL_WORDS = frozenset({"all", "(all)", "total", "totals", "grand total", "overall", "<aggregated>"})
SUPPRESSED = re.compile(r"(?:[<≤]=?\s*\d+|\*+|\[[cx]\]|suppressed)", re.IGNORECASE)
_NUMBER = re.compile(r"[-+−]?(?:\d[\d.,' \u00a0\u202f’]*|[.,]\d+)(?:[eE][-+]?\d+)?")


def fold(text: str) -> str:
    """The form in which names and labels are compared: no case, single spaces, and one way to write an accent."""
    spaced = " ".join(text.replace("\u200b", "").replace("\ufeff", "").split())
    return unicodedata.normalize("NFC", spaced.casefold())


def is_number(text: str) -> bool:
    return bool(_NUMBER.fullmatch(text.strip()))


def as_text(cell: Any) -> str:
    """A typed cell as a person would write it: 7.0 is 7, and nothing is blank."""
    if cell is None or cell != cell:
        return ""
    if isinstance(cell, float):
        written = str(int(cell)) if cell.is_integer() else repr(cell)
        # A fourth decimal keeps a stored 1.234 from being taken for thousands.
        return written + "0" if re.fullmatch(r"-?\d+\.\d{3}", written) else written
    return str(cell)


def encode(column: pa.ChunkedArray) -> tuple[np.ndarray, list[str]]:
    """Each row's code, and the text of each code."""
    if pa.types.is_null(column.type) or not len(column):
        return np.zeros(len(column), np.int32), [""]
    encoded = pc.dictionary_encode(column, null_encoding="encode").combine_chunks()
    return encoded.indices.to_numpy(), [as_text(value) for value in encoded.dictionary.to_pylist()]


def one_type(pieces: list[pa.ChunkedArray]) -> pa.ChunkedArray:
    """Columns end to end, as text if their types differ."""
    if len({piece.type for piece in pieces}) > 1:
        pieces = [pa.chunked_array([pa.array(texts).take(codes)]) for codes, texts in map(encode, pieces)]
    return pa.chunked_array([chunk for piece in pieces for chunk in piece.chunks], pieces[0].type)


def is_text(column: pa.ChunkedArray) -> bool:
    return bool(pa.types.is_string(column.type) or pa.types.is_large_string(column.type))


class CellError(Exception):
    """A fault in one row of a column. The table adds where it is."""

    def __init__(self, row: int, fault: str) -> None:
        super().__init__(fault)
        self.row = int(row)
