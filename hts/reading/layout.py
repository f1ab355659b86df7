"""Find the table in a grid of cells: title rows and the header above it, footnotes below."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from hts.errors import InputError
from hts.reading.cells import BLANKS, SUPPRESSED, fold, is_number
from hts.reading.date_forms import read_date
from hts.reading.formula_guard import unguard

HEAD_ROWS = 200
Row = Sequence[str]


@dataclass(frozen=True)
class Header:
    row: int
    """Counted from 0."""
    names: list[str]


def find_header(name: str, rows: Sequence[Row], given: int | None) -> Header:
    """The header is the fullest row of words above the first dates or numbers."""
    rows = [[cell.strip() for cell in row] for row in rows[: max(HEAD_ROWS, (given or 0) + 1)]]
    if given is not None and (given > len(rows) or not any(rows[given - 1])):
        raise InputError(f"Row {given} of {name} is empty. Check --header-row.")
    row = _likeliest_row(name, rows) if given is None else given - 1
    names = [" ".join(unguard(cell).replace("\ufeff", "").split()) for cell in rows[row]]
    names += [""] * (max(map(len, rows[row:])) - len(names))

    # A name that repeats may stand under a merged cell in the row above, which tells the two apart.
    counts, above = Counter(map(fold, names)), ""
    for column, cell in enumerate(rows[row - 1] if row else []):
        above = " ".join(cell.split()) or above
        if column < len(names) and above and names[column] and counts[fold(names[column])] > 1:
            names[column] = f"{above} {names[column]}"
    return Header(row, [each or f"column {number}" for number, each in enumerate(names, 1)])


def is_footnote(row: Row, width: int) -> bool:
    """A blank row, or one of prose that does not fill the table's width."""
    cells = [cell.strip() for cell in row if cell.strip()]
    if not cells or width == 1:
        return not cells or (_kind(cells[0]) == "text" and " " in cells[0])
    if _kind(cells[0]) != "text":
        return False
    labelled = cells[0].endswith(":") or cells[0].startswith(("#", "*", "Source:", "Note:", "Notes:"))
    return (len(cells) == 1 and bool(row[0].strip() or " " in cells[0])) or (
        labelled and (len(cells) < width or all(_kind(cell) == "text" for cell in cells))
    )


def _kind(cell: str) -> str:
    if fold(cell) in BLANKS:
        return "blank"
    if (is_number(cell) and cell.count(".") != 2) or SUPPRESSED.fullmatch(cell):
        return "number"
    return "date" if read_date(cell) else "text"


def _likeliest_row(name: str, rows: Sequence[Row]) -> int:
    kinds = {index: [_kind(cell) for cell in row] for index, row in enumerate(rows) if any(row)}
    if not kinds:
        raise InputError(f"{name} is empty. Give a file with a header row and data.")
    tally = Counter(pair for row in kinds.values() for pair in enumerate(row))
    for kind in ("date", "number"):
        filled = {column: count for (column, each), count in tally.items() if each == kind}
        most = max(filled.values(), default=0)
        if anchors := [column for column, count in filled.items() if 2 * count > most and 4 * count >= len(kinds)]:
            break
    else:
        return max(kinds, key=lambda index: (sum(map(bool, rows[index])), -index))

    def holds_data(index: int) -> bool:
        found = [kinds[index][column] for column in anchors if column < len(kinds[index])]
        return kind in found and "text" not in found

    order = list(kinds)
    width = (
        max(sum(map(bool, rows[index])) for index in order if holds_data(index)) if any(map(holds_data, order)) else 1
    )
    for place, index in enumerate(order):
        # A title may hold a date too, but then a full row of words follows it.
        header_follows = any(kinds[later].count("text") >= width for later in order[place + 1 : place + 12])
        if holds_data(index) and (not header_follows or all(map(holds_data, order[place : place + 3]))):
            above = [earlier for earlier in order[:place] if not holds_data(earlier)]
            if not above:
                raise InputError(
                    f"{name} seems to have no header row. Add one that names the columns, or pass --header-row. "
                    "Dates must run down a column, not across the top."
                )
            return max(
                above,
                key=lambda each: (
                    min(sum(map(bool, rows[each])), width),
                    kinds[each].count("text") > 0,
                    _wordy(kinds[each]),
                    each,
                ),
            )
    return order[0]


def _wordy(kinds: list[str]) -> bool:
    return "number" not in kinds and "date" not in kinds
