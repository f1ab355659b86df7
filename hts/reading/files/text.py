"""Delimited text: its encoding, its separator and its rows."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice

import numpy as np
import pyarrow as pa
from pyarrow import csv as arrow_csv

from hts.errors import InputError
from hts.questions import Answer, Question
from hts.reading.files.finding import File
from hts.reading.files.layout import HEAD_ROWS, find_header, is_footnote
from hts.reading.files.notes import guess
from hts.reading.files.part import Part

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257"]
_DOUBLE_BYTE_PAGES = ["cp932", "gb18030", "cp949"]
_HEAD_BYTES = 2**20
_FOOT_BYTES = 2**14
_PIECE_BYTES = 2**23
_CODED = pa.dictionary(pa.int32(), pa.string())
_LINE = re.compile(rb"[^\r\n]*(?:\r\n|\r|\n|$)")


def read_text(file: File, encoding: str | None, header_row: int | None, *, streamed: bool) -> Part:
    name, notes = file.name, list[str]()
    data, whole = next(pieces(file, encoding, notes, _HEAD_BYTES if streamed else None))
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
    # Labels take far less room as codes. A stream's batches are too short-lived to gain.
    coded = set() if streamed else _repetitive([row for row, _ in numbered[header.row + 1 :]])
    names, first = header.names[: len(written)], header.row + 2

    def columns_of(piece: bytes, skip: int, last: bool, row: int) -> list[pa.ChunkedArray]:
        stop, footnotes = _before_footnotes(piece, skip, separator, len(written)) if last else (len(piece), 0)
        if last and (header.row or footnotes):
            notes.append(
                f"{name}: the header is row {header.row + 1}, and {footnotes} footnotes below the table are skipped."
            )
        body = memoryview(piece)[skip:stop]
        # Arrow is many times faster, but takes only rows of equal width with no space before a quote.
        columns = _regular(body, separator, len(names), coded) if f'{separator} "' not in head else None
        return columns or _ragged(name, body, separator, len(names), row)

    def batches() -> Iterator[list[pa.ChunkedArray]]:
        skip, row = start, first
        for piece, last in pieces(file, encoding, notes, _PIECE_BYTES):
            yield (columns := columns_of(piece, skip, last, row))
            skip, row = 0, row + len(columns[0])

    columns = columns_of(data, start, whole, first)
    rows = range(first, first + len(columns[0]))
    part = Part(name, file.digest, names, rows, columns.__getitem__, separator == ",", notes, tiers=header.tiers)
    return part if whole else replace(part, batches=batches)


def pieces(file: File, encoding: str | None, notes: list[str], size: int | None) -> Iterator[tuple[bytes, bool]]:
    """Whole rows as UTF-8, about `size` bytes at a time or all at once, and whether each piece is the last."""
    blocks = file.blocks(size)
    block = next(blocks, b"")
    codec = _unicode_form(block)
    decoder = codecs.getincrementaldecoder(codec)() if codec else None
    rest, lines = b"", 0
    while True:
        following = next(blocks, None)
        try:
            data = rest + (decoder.decode(block, following is None).encode() if decoder else block)
        except UnicodeError:
            raise InputError(f"{file.name} cannot be read as {codec}. Save it as UTF-8.") from None
        cut = len(data) if following is None else _end_of_rows(data)
        piece, rest = data[:cut], data[cut:]
        if piece or following is None:
            yield _utf8(file.name, piece, encoding, lines, notes), following is None
        if following is None:
            return
        block, lines = following, lines + int(np.count_nonzero(np.frombuffer(piece, np.uint8) == ord("\n")))


def _end_of_rows(data: bytes) -> int:
    """After a line end outside quotes, and early enough to leave any footnotes to the last piece."""
    mark = b"\n" if b"\n" in data else b"\r"
    cut = first = data.rfind(mark, 0, max(len(data) - _FOOT_BYTES, 0)) + 1
    quotes = data.count(b'"', 0, cut) if b'"' in data else 0
    for _ in range(HEAD_ROWS):
        if quotes % 2 == 0:
            return cut
        earlier = data.rfind(mark, 0, cut - 1) + 1
        cut, quotes = earlier, quotes - data.count(b'"', earlier, cut)
    # No cell has so many lines, so the odd quote is an ordinary character.
    return first


def _unicode_form(data: bytes) -> str | None:
    """UTF-16 or UTF-32, if the text is in one."""
    marked = next((codec for mark, codec in _MARKS if data.startswith(mark)), None)
    if marked is None and data[:200].count(0) > len(data[:200]) // 4:
        return "utf-16-be" if data[0] == 0 else "utf-16-le"
    return marked


def _utf8(name: str, data: bytes, encoding: str | None, lines_before: int, notes: list[str]) -> bytes:
    if _is_utf8(data):
        return data
    codec = encoding or _code_page(name, data, lines_before)
    try:
        decoded = data.decode(codec).encode()
    except (UnicodeError, LookupError):
        message = f"{name} cannot be read as {codec}. Save it as UTF-8, or correct --encoding."
        raise InputError(message, question=_which_code_page(name, data, _CODE_PAGES)) from None
    if not encoding:
        note = f"{name} is not UTF-8, and is read as {codec}. If its labels look wrong, pass --encoding."
        notes.append(guess(note, encoding=codec))
    return decoded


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


def _code_page(name: str, data: bytes, lines_before: int) -> str:
    """Western European, unless the words that are not ASCII make more sense in another code page."""
    from charset_normalizer import from_bytes

    lines = dict.fromkeys(line for line in data[: 20 * _HEAD_BYTES].splitlines() if not line.isascii())
    # Text in a code page is hardly ever valid UTF-8 by chance, and reading a mixture as one would garble labels.
    if any(map(_is_utf8, islice(lines, 200))):
        stray = next(number for number, line in enumerate(data.splitlines(), lines_before + 1) if not _is_utf8(line))
        raise InputError(
            f"{name}, line {stray} is not UTF-8, though other lines are. Retype its accents and symbols, "
            "or pass --encoding if the whole file is in one code page.",
            question=_which_code_page(name, data, _CODE_PAGES),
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
    raise InputError(
        f"{name} is not UTF-8 or Western European text. Pass its code page, perhaps --encoding {likely}.",
        question=_which_code_page(name, sample, [likely, *(match.encoding for match in matches), *_CODE_PAGES]),
    )


def _which_code_page(name: str, data: bytes, likely: list[str]) -> Question:
    """Each answer shows a cell as that code page would have it."""
    cells = re.split(rb"[\r\n,;\t]", data[:_HEAD_BYTES])
    example = max((cell for cell in cells if not cell.isascii()), key=lambda cell: min(len(cell), 12), default=b"")
    readings: dict[str, str] = {}
    for codec in (*likely, *_DOUBLE_BYTE_PAGES):
        with suppress(UnicodeError):
            if data[: data.rfind(b"\n", 0, _HEAD_BYTES) + 1 or None].decode(codec):
                readings.setdefault(example.decode(codec).strip('" ')[:40], codec)
    answers = tuple(Answer(f"{text} ({codec})", {"encoding": codec}) for text, codec in readings.items())
    return Question(f"Which of these is written in {name}?", answers, "encoding")


def _separator(name: str, head: str) -> str:
    """The one that splits the most lines into the same number of cells."""
    if declared := re.match(r'"?sep=(.)"?[\r\n]', head):
        return declared[1]
    # One name over one number: its comma is no separator, or the table would have a header and no rows.
    if re.fullmatch(r"[^,;|\t\r\n]+[\r\n]+ *-?[\d.]+,\d+(?:[eE][-+]?\d+)?\s*", head):
        return ";"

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
    for line in reversed(data[max(start, stop - _FOOT_BYTES) :].splitlines(keepends=True)):
        text = line.decode(errors="ignore").rstrip("\r\n\x1a")
        if text.count('"') % 2 or not is_footnote(next(csv.reader([text], delimiter=separator), []), width):
            break
        stop, footnotes = stop - len(line), footnotes + bool(text.strip(separator + ' "'))
    return stop, footnotes


def _repetitive(rows: list[list[str]]) -> set[int]:
    """The columns in which these rows hold few distinct cells."""
    return {at for at, cells in enumerate(zip(*rows, strict=False)) if 2 * len(set(cells)) < len(cells)}


def _regular(body: memoryview, separator: str, width: int, coded: set[int]) -> list[pa.ChunkedArray] | None:
    names = [str(index) for index in range(width)]
    types = {name: _CODED if at in coded else pa.string() for at, name in enumerate(names)}
    try:
        table = arrow_csv.read_csv(
            pa.py_buffer(body),
            arrow_csv.ReadOptions(column_names=names, block_size=2**22),
            arrow_csv.ParseOptions(delimiter=separator, newlines_in_values=True, ignore_empty_lines=False),
            arrow_csv.ConvertOptions(column_types=types, check_utf8=False),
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
