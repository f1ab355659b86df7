"""Excel and OpenDocument workbooks."""

import io
import zipfile

import pyarrow as pa
from python_calamine import CalamineError, CalamineWorkbook

from hts.errors import InputError, unknown_name
from hts.reading import limits
from hts.reading.cells import as_text, fold
from hts.reading.layout import find_header, is_footnote
from hts.reading.table import Part


def read_workbook(name: str, digest: str, data: bytes, sheet: str | None, header_row: int | None) -> Part:
    try:
        if data.startswith(b"PK"):
            with zipfile.ZipFile(io.BytesIO(data)) as archive:
                unpacked = sum(member.file_size for member in archive.infolist())
            limits.require_unpackable(name, len(data), unpacked, limits.WORKBOOK_BYTES)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        chosen = _choose_sheet(name, book, sheet)
        grid = book.get_sheet_by_name(chosen).to_python(skip_empty_area=False)
    except (CalamineError, zipfile.BadZipFile) as error:
        raise InputError(f"{name} cannot be opened as a workbook ({error}). Save it again, with no password.") from None

    rows = [[as_text(cell) for cell in row] for row in grid]
    header = find_header(name, rows, header_row)
    body = rows[header.row + 1 :]
    used = [index for index in range(len(header.names)) if any(row[index] for row in rows[header.row :])]
    footnotes = 0
    while body and is_footnote([body[-1][index] for index in used], len(used)):
        footnotes += any(body.pop())
    notes = [
        f"{name}: read sheet '{chosen}', with the header in row {header.row + 1} and {footnotes} footnotes skipped."
    ]

    def cells(position: int) -> pa.ChunkedArray:
        stored = [row[used[position]] for row in grid[header.row + 1 :][: len(body)]]
        # Stored numbers stay numbers, so that no decimal mark has to be guessed for them.
        if all(cell == "" or type(cell) in (int, float) for cell in stored):
            return pa.chunked_array([[None if cell == "" else cell for cell in stored]], pa.float64())
        return pa.chunked_array([[row[used[position]] for row in body]], pa.string())

    first = header.row + 2
    return Part(
        name,
        digest,
        [header.names[index] for index in used],
        range(first, first + len(body)),
        cells,
        notes=notes,
    )


def _choose_sheet(name: str, book: CalamineWorkbook, sheet: str | None) -> str:
    if sheet is not None:
        for each in book.sheet_names:
            if fold(each) == fold(sheet):
                return each
        raise InputError(f"{name}: {unknown_name('sheet', sheet, book.sheet_names)}")
    # Covers and notes are a single column or a single row.
    sheets = {each: book.get_sheet_by_name(each) for each in book.sheet_names}
    tables = [each for each, cells in sheets.items() if cells.height > 1 and cells.width > 1]
    filled = tables or [each for each, cells in sheets.items() if cells.height] or book.sheet_names[:1]
    if len(filled) > 1:
        raise InputError(
            f"{name} has several sheets: {', '.join(filled)}. Pass --sheet '{filled[0]}' or another; for a file "
            f"that is not the demand, write its name as '{name}#{filled[0]}'."
        )
    return filled[0]
