"""Delimited text: its encoding, its separator and its rows."""

import codecs
import csv
import io
import re
from collections import Counter
from itertools import islice

import numpy as np
import pyarrow as pa
from pyarrow import csv as arrow_csv

from hts.errors import InputError
from hts.reading.layout import HEAD_ROWS, find_header, is_footnote
from hts.reading.table import Part

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257"]
_DOUBLE_BYTE_PAGES = ["cp932", "gb18030", "cp949"]
_HEAD_BYTES = 2**20
_LINE = re.compile(rb"[^\r\n]*(?:\r\n|\r|\n|$)")


def read_text(name: str, digest: str, data: bytes, encoding: str | None, header_row: int | None) -> Part:
    data, notes = _utf8(name, data, encoding)
    head = data[:_HEAD_BYTES].decode(errors="ignore").removeprefix("\ufeff")
    if "\0" in head:
        raise InputError(f"{name} is not text, Parquet or a workbook. Save it as CSV.")
    separator = _separator(name, head)
    lines = csv.reader(io.StringIO(head, newline=""), delimiter=separator, skipinitialspace=True)
    try:
        numbered = [(row, lines.line_num) for row in islice(lines, max(HEAD_ROWS, (header_row or 0) + 1))]
    except csv.Error as error:
        raise InputError(f"{name}, line {lines.line_num}: {error}. Look for a quote that is never closed.") from None
    header = find_header(name, [row for row, _ in numbered], header_row)
    written, last_line = numbered[header.row]
    start = next(islice(_LINE.finditer(data), last_line - 1, None)).end()
    stop, footnotes = _before_footnotes(data, start, separator, len(written))
    if header.row or footnotes:
        notes.append(
            f"{name}: the header is row {header.row + 1}, and {footnotes} footnotes below the table are skipped."
        )

    names, first = header.names[: len(written)], header.row + 2
    body = memoryview(data)[start:stop]
    # Arrow is many times faster, but takes only rows of equal width with no space before a quote.
    regular = f'{separator} "' not in head and (columns := _regular(body, separator, len(names))) is not None
    if not regular or columns is None:
        columns = _ragged(name, body, separator, len(names), first)
    rows = range(first, first + len(columns[0]))
    return Part(name, digest, names, rows, columns.__getitem__, separator == ",", notes)


def _utf8(name: str, data: bytes, encoding: str | None) -> tuple[bytes, list[str]]:
    marked = next((codec for mark, codec in _MARKS if data.startswith(mark)), None)
    if marked is None and data[:200].count(0) > len(data[:200]) // 4:
        marked = "utf-16-be" if data[0] == 0 else "utf-16-le"
    if marked is None and _is_utf8(data):
        return data, []
    codec = marked or encoding or _code_page(name, data)
    try:
        decoded = data.decode(codec).encode()
    except (UnicodeError, LookupError):
        raise InputError(f"{name} cannot be read as {codec}. Save it as UTF-8, or correct --encoding.") from None
    guessed = f"{name} is not UTF-8, and is read as {codec}. If its labels look wrong, pass --encoding."
    return decoded, [] if marked or encoding else [guessed]


def _is_utf8(data: bytes) -> bool:
    if data.isascii():
        return True
    whole = pa.Array.from_buffers(
        pa.large_string(), 1, [None, pa.py_buffer(np.array([0, len(data)])), pa.py_buffer(data)]
    )
    try:
        whole.validate(full=True)
    except pa.ArrowInvalid:
        return False
    return True


def _code_page(name: str, data: bytes) -> str:
    """Western European, unless the words that are not ASCII make more sense in another code page."""
    from charset_normalizer import from_bytes

    lines = dict.fromkeys(line for line in data[: 20 * _HEAD_BYTES].splitlines() if not line.isascii())
    # Text in a code page is hardly ever valid UTF-8 by chance, and reading a mixture as one would garble labels.
    if any(map(_is_utf8, islice(lines, 200))):
        stray = next(number for number, line in enumerate(data.splitlines(), 1) if not _is_utf8(line))
        raise InputError(
            f"{name}, line {stray} is not UTF-8, though other lines are. Retype its accents and symbols, "
            "or pass --encoding if the whole file is in one code page."
        )
    sample = b"\n".join(islice(lines, 200))
    # Western words have the odd accent; in other scripts nearly every letter is outside ASCII.
    # A lone accent and the letter after it can pass for one East Asian character, as in Môn. 0x83 leads katakana.
    paired = re.search(rb"[\x80-\xff]{2}|\x83", sample)
    matches = from_bytes(sample, cp_isolation=_CODE_PAGES + (_DOUBLE_BYTE_PAGES if paired else []))
    western = [match for match in matches if "cp1252" in match.could_be_from_charset]
    if not re.search(rb"[\x80-\xff]{4}|[\x81\x8d\x8f\x90\x9d]", sample) and (western or not matches):
        return "cp1252"
    likely = next((match.encoding for match in matches if match not in western), "cp1250")
    raise InputError(f"{name} is not UTF-8 or Western European text. Pass its code page, perhaps --encoding {likely}.")


def _separator(name: str, head: str) -> str:
    """The one that splits the most lines into the same number of cells."""
    if declared := re.match(r'"?sep=(.)"?[\r\n]', head):
        return declared[1]

    def agreement(separator: str) -> int:
        try:
            rows = islice(
                csv.reader(io.StringIO(head, newline=""), delimiter=separator, skipinitialspace=True),
                HEAD_ROWS,
            )
            widths = Counter(len(row) for row in rows if row)
        except csv.Error:
            return -1
        split = [count for width, count in widths.items() if width > 1]
        return max(split) + sum(split) if 2 * sum(split) > widths.total() or (len(split) and widths.total() < 12) else 0

    best = max("\t;|,", key=agreement)
    return best if agreement(best) > 0 else ","


def _before_footnotes(data: bytes, start: int, separator: str, width: int) -> tuple[int, int]:
    """Where the table's last row ends, and how many rows of words follow it."""
    stop, footnotes = len(data), 0
    for line in reversed(data[max(start, stop - 2**14) :].splitlines(keepends=True)):
        text = line.decode(errors="ignore").rstrip("\r\n\x1a")
        if text.count('"') % 2 or not is_footnote(next(csv.reader([text], delimiter=separator), []), width):
            break
        stop, footnotes = stop - len(line), footnotes + bool(text.strip(separator + ' "'))
    return stop, footnotes


def _regular(body: memoryview, separator: str, width: int) -> list[pa.ChunkedArray] | None:
    names = [str(index) for index in range(width)]
    try:
        table = arrow_csv.read_csv(
            pa.py_buffer(body),
            arrow_csv.ReadOptions(column_names=names, block_size=2**22),
            arrow_csv.ParseOptions(delimiter=separator, newlines_in_values=True, ignore_empty_lines=False),
            arrow_csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), check_utf8=False),
        )
    except pa.ArrowInvalid:
        return None
    # A quote that is never closed swallows the rest of the file into one cell.
    swallowed = len(table) and str(table.column(width - 1)[-1].as_py()).endswith(("\n", "\r"))
    return None if swallowed else list(table.columns)


def _ragged(name: str, body: memoryview, separator: str, width: int, first: int) -> list[pa.ChunkedArray]:
    """Short rows are filled out with blanks. A long one is an error, since its cells may have slipped."""
    columns: list[list[str]] = [[] for _ in range(width)]
    text = io.TextIOWrapper(io.BytesIO(body), "utf-8", newline="")
    try:
        for row in csv.reader(text, delimiter=separator, skipinitialspace=True, strict=True):
            if any(cell.strip() for cell in row[width:]):
                raise InputError(
                    f"{name}, row {first + len(columns[0])} has {len(row)} cells, but the header has {width}. "
                    f"Put quotes around any cell that holds {separator!r}."
                )
            for index, column in enumerate(columns):
                column.append(row[index] if index < len(row) else "")
    except csv.Error as error:
        raise InputError(f"{name}, row {first + len(columns[0])}: {error}. Look for a stray quote.") from None
    return [pa.chunked_array([column], pa.string()) for column in columns]
