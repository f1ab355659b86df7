"""Excel and OpenDocument workbooks."""

import datetime as dt
import io
import zipfile
from collections import Counter
from typing import Any

import pyarrow as pa
from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

from hts.errors import InputError, unknown_name
from hts.questions import Answer, Question, quoted
from hts.reading.files import limits
from hts.reading.files.cells import as_text, fold, is_number
from hts.reading.files.layout import HEAD_ROWS, find_header, is_footnote
from hts.reading.files.notes import flags, guess
from hts.reading.files.part import Part
from hts.reading.files.sheet_formats import read_formats

_DAY_ZERO = dt.datetime(1899, 12, 31)
_MOST_NAMED = 5


def read_workbook(name: str, digest: str, data: bytes, sheet: str | None, header_row: int | None) -> Part:
    try:
        if data.startswith(b"PK"):
            with zipfile.ZipFile(io.BytesIO(data)) as archive:
                unpacked = sum(member.file_size for member in archive.infolist())
            limits.require_unpackable(name, len(data), unpacked, limits.WORKBOOK_BYTES)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        chosen = _choose_sheet(name, book, sheet)
        page = book.get_sheet_by_name(chosen)
        grid = page.to_python(skip_empty_area=False)
        broken, percentages = read_formats(data, book.sheet_names.index(chosen))
    except (CalamineError, zipfile.BadZipFile) as error:
        raise InputError(f"{name} cannot be opened as a workbook ({error}). Save it again, with no password.") from None

    _restore_times(grid)
    rows = [[as_text(cell) for cell in row] for row in grid]
    header = find_header(name, rows, header_row)
    body = rows[header.row + 1 :]
    used = [index for index in range(len(header.names)) if any(row[index] for row in rows[header.row :])]
    footnotes = 0
    while body and is_footnote([body[-1][index] for index in used], len(used)):
        footnotes += any(body.pop())
    note = f"{name}: read sheet '{chosen}', with the header in row {header.row + 1} and {footnotes} footnotes skipped."
    guessed: dict[str, Any] = {"sheet": chosen} if sheet is None and len(book.sheet_names) > 1 else {}
    guessed |= {"header_row": header.row + 1} if header.row and not header_row else {}
    notes = [guess(note, **guessed) if guessed else note]
    if broken:
        listed = ", ".join(broken[:_MOST_NAMED]) + (
            f" and {len(broken) - _MOST_NAMED:,} more" * (len(broken) > _MOST_NAMED)
        )
        notes.append(
            f"Warning: in {name}, these cells hold no value and are read as blank: {listed}. Mend any that are used."
        )
    _spread_merged(page.merged_cell_ranges or [], grid, rows, range(header.row + 1, header.row + 1 + len(body)))

    def cells(position: int) -> pa.ChunkedArray:
        stored = [row[used[position]] for row in grid[header.row + 1 :][: len(body)]]
        # Stored numbers stay numbers, so that no decimal mark has to be guessed for them.
        if all(cell == "" or type(cell) in (int, float) for cell in stored):
            return pa.chunked_array([[None if cell == "" else cell for cell in stored]], pa.float64())
        return pa.chunked_array([[row[used[position]] for row in body]], pa.string())

    shown: dict[str, list[int]] = {}
    for row, column in percentages:
        if column < len(header.names):
            shown.setdefault(header.names[column], []).append(row + 1)
    first = header.row + 2
    return Part(
        name,
        digest,
        [header.names[index] for index in used],
        range(first, first + len(body)),
        cells,
        notes=notes,
        tiers=header.tiers,
        percentages=shown,
    )


def _spread_merged(ranges: list[Any], grid: list[list[Any]], rows: list[list[str]], body: range) -> None:
    """Write a merged label or date in each of its rows. A merged number may be a count, which must not be repeated."""
    for (top, left), (bottom, _) in ranges:
        if (
            top in body
            and left < len(grid[top])
            and type(grid[top][left]) not in (int, float)
            and not is_number(rows[top][left])
        ):
            for row in range(top + 1, min(bottom + 1, body.stop)):
                grid[row][left], rows[row][left] = grid[top][left], rows[top][left]


def _restore_times(grid: list[list[Any]]) -> None:
    """A time is stored as a share of a day, so among times, 24:00 and beyond come as 1, or as dates in January 1900."""
    for column in {at for row in grid[:HEAD_ROWS] for at, cell in enumerate(row) if type(cell) is dt.time}:
        kinds = Counter(type(row[column]) for row in grid)
        for row in grid:
            if isinstance(cell := row[column], dt.date) and (cell.year, cell.month) == (1900, 1):
                row[column] = dt.datetime.fromisoformat(cell.isoformat()) - _DAY_ZERO
            elif cell == 1 and kinds[dt.time] > kinds[float] + kinds[int]:
                row[column] = dt.timedelta(days=1)


def _choose_sheet(name: str, book: CalamineWorkbook, sheet: str | None) -> str:
    if sheet is not None:
        for each in book.sheet_names:
            if fold(each) == fold(sheet):
                return each
        message = f"{name}: {unknown_name('sheet', sheet, book.sheet_names)}"
        raise InputError(message, question=_which_sheet(name, book.sheet_names))
    # Covers and notes are a single column or a single row.
    visible = [each.name for each in book.sheets_metadata if each.visible == SheetVisibleEnum.Visible]
    sheets = {each: book.get_sheet_by_name(each) for each in visible}
    tables = [each for each, cells in sheets.items() if cells.height > 1 and cells.width > 1]
    filled = tables or [each for each, cells in sheets.items() if cells.height] or book.sheet_names[:1]
    if len(filled) > 1:
        raise InputError(
            f"{name} has several sheets: {', '.join(filled)}. Pass {flags(sheet=filled[0])} or another; for a file "
            f"that is not the demand, write its name as {quoted(f'{name}#{filled[0]}')}.",
            question=_which_sheet(name, filled),
        )
    return filled[0]


def _which_sheet(name: str, sheets: list[str]) -> Question:
    return Question(f"Which sheet of {name} holds the data?", tuple(Answer(each, {"sheet": each}) for each in sheets))
