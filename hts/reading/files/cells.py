"""What a cell looks like, and columns as codes into their distinct values."""

import datetime as dt
import re
import unicodedata
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from hts.questions import Question

BLANKS = frozenset({"", ".", "..", "-", "–", ":", "na", "n/a", "#n/a", "nan", "nat", "null", "none", "missing"})
TOTAL_WORDS = frozenset({"all", "(all)", "total", "totals", "grand total", "overall", "<aggregated>"})
NO_DATE = BLANKS | TOTAL_WORDS
TOTAL_LIKE = re.compile(
    r"^(?:all|\(all\)|overall|<aggregated>)(?![^\W_])|(?<![^\W_])(?:(?:sub-?)?totals?|totale|totaal|(?:ins)?gesamt|summe)(?![^\W_])"
)
SUPPRESSED = re.compile(r"(?:[<≤]=?\s*\d+|\*+|\[[cx]\]|suppressed)", re.IGNORECASE)
_NUMBER = re.compile(r"[-+−]?(?:\d[\d.,' \u00a0\u202f’]*|[.,]\d+)(?:[eE][-+]?\d+)?")
_SAME_MARKS = str.maketrans("‐‑‒–—―−‘’ʼ´“”", "-------''''\"\"", "\u00ad\u200b\u200e\u200f\u2060\ufeff")
_LATIN_TWINS = str.maketrans("АВЕКМНОРСТХаеорсухіΑΒΕΖΗΙΚΜΝΟΡΤΥΧο", "ABEKMHOPCTXaeopcyxiABEZHIKMNOPTYXo")


def fold(text: str) -> str:
    """The form in which names and labels are compared: no case, single spaces, and one of any look-alike characters."""
    if not text.isascii():
        # Only widths are made uniform: the whole of NFKC would turn a footnote's mark into a digit.
        text = re.sub(r"[\uff00-\uffef]+", lambda wide: unicodedata.normalize("NFKC", wide[0]), text)
        text = text.translate(_SAME_MARKS)
        if re.search("[A-Za-z]", text) and (latin := text.translate(_LATIN_TWINS)).isascii():
            text = latin
    return unicodedata.normalize("NFC", " ".join(text.split()).casefold())


def plain_name(name: str) -> str:
    """The form in which columns' names are compared."""
    return fold(name.replace("_", " "))


def unaccented(text: str) -> str:
    return re.sub(r"[\u0300-\u036f]", "", unicodedata.normalize("NFD", text))


def words(name: str) -> list[str]:
    """Of a column's name, however they are joined."""
    return [word.casefold() for word in re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])", name)]


def is_number(text: str) -> bool:
    return bool(_NUMBER.fullmatch(text.strip()))


def whole(text: str) -> str:
    """A year or an hour without the `.0` that a column of floats gives it."""
    return re.sub(r"(?<=\d)[.,]0+$", "", text.strip()) if is_number(text) else text.strip()


def as_text(cell: Any) -> str:
    """A typed cell as a person would write it: 7.0 is 7, and nothing is blank."""
    if cell is None or cell != cell:
        return ""
    if isinstance(cell, float):
        written = str(int(cell)) if cell.is_integer() else repr(cell)
        # A fourth decimal keeps a stored 1.234 from being taken for thousands.
        return written + "0" if re.fullmatch(r"-?\d+\.\d{3}", written) else written
    if isinstance(cell, dt.timedelta):
        minutes, seconds = divmod(round(abs(cell.total_seconds())), 60)
        return f"{'-' * (cell.total_seconds() < 0)}{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return str(cell)


def to_column(cells: Any) -> pa.ChunkedArray:
    """From a list or a series, as text if its cells are of several types."""
    try:
        column = pa.array(cells, from_pandas=True)
    except (pa.ArrowException, OverflowError):
        column = None
    # Arrow would drop the times that follow a date.
    if column is None or (pa.types.is_date(column.type) and {dt.datetime, pd.Timestamp} & set(map(type, cells))):
        column = pa.array([as_text(None if cell is pd.NA else cell) for cell in cells], pa.string())
    return plain(column if isinstance(column, pa.ChunkedArray) else pa.chunked_array([column]))


def plain(column: pa.ChunkedArray) -> pa.ChunkedArray:
    """Categories, decimals and bytes as ordinary numbers or text."""
    kind = column.type
    if pa.types.is_dictionary(kind):
        return plain(column.cast(kind.value_type))
    if pa.types.is_decimal(kind):
        return column.cast(pa.string()).cast(pa.float64())
    if isinstance(kind, pa.BaseExtensionType) and kind.extension_name == "arrow.uuid":
        return pa.chunked_array([[as_text(cell) for cell in column.to_pylist()]], pa.string())
    if "binary" in str(kind) and not pa.types.is_nested(kind):
        try:
            return column.cast(pa.large_binary()).cast(pa.large_string())
        except pa.ArrowInvalid:
            return pa.chunked_array([[cell and cell.hex() for cell in column.to_pylist()]], pa.string())
    return column.cast(pa.large_string()) if pa.types.is_string_view(kind) else column


def flat(column: pa.ChunkedArray) -> pa.ChunkedArray:
    """With lists and structs as text, so that cells can be compared."""
    if not pa.types.is_nested(column.type):
        return column
    cells = column.to_pylist()
    texts = [", ".join(map(as_text, cell)) if isinstance(cell, list) else as_text(cell) for cell in cells]
    return pa.chunked_array([texts], pa.string())


def encode(column: pa.ChunkedArray) -> tuple[np.ndarray, list[str]]:
    """Each row's code, and the text of each code, in the order in which they first occur."""
    if pa.types.is_null(column.type) or not len(column):
        return np.zeros(len(column), np.int32), [""]
    texts = None
    if pa.types.is_dictionary(column.type):
        # Its own codes may be in any order, and some unused.
        chunks = column.unify_dictionaries().chunks
        column, texts = pa.chunked_array([chunk.indices for chunk in chunks]), chunks[0].dictionary
    encoded = pc.dictionary_encode(flat(column), null_encoding="encode").combine_chunks()
    values = encoded.dictionary if texts is None else texts.take(encoded.dictionary)
    return encoded.indices.to_numpy(), [as_text(value) for value in values.to_pylist()]


def one_type(pieces: list[pa.ChunkedArray]) -> pa.ChunkedArray:
    """Columns end to end, as text if their types differ."""
    if len({piece.type for piece in pieces}) > 1:
        pieces = list(map(plain, pieces))
    if len({piece.type for piece in pieces}) > 1:
        pieces = [pa.chunked_array([pa.array(texts).take(codes)]) for codes, texts in map(encode, pieces)]
    return pa.chunked_array([chunk for piece in pieces for chunk in piece.chunks], pieces[0].type)


def is_empty(column: pa.ChunkedArray) -> np.ndarray:
    """A mask of the cells that hold nothing but spaces."""
    if pa.types.is_dictionary(column.type):
        chunks = [pa.array(is_empty(pa.chunked_array([each.dictionary]))).take(each.indices) for each in column.chunks]
        return pa.chunked_array(chunks, pa.bool_()).fill_null(True).to_numpy()
    if is_text(column):
        return pc.equal(pc.utf8_trim_whitespace(column), "").fill_null(True).to_numpy()
    return column.is_null(nan_is_null=True).to_numpy()


def is_text(column: pa.ChunkedArray) -> bool:
    return bool(pa.types.is_string(column.type) or pa.types.is_large_string(column.type))


class CellError(Exception):
    """A fault in one row of a column. The table adds where it is."""

    def __init__(self, row: int, fault: str, question: Question | None = None) -> None:
        super().__init__(fault)
        self.row, self.question = int(row), question
