"""Find the table in a grid of cells: title rows and the header above it, footnotes below."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from hts.errors import InputError
from hts.questions import Question
from hts.reading.files.cells import BLANKS, SUPPRESSED, fold, is_number
from hts.reading.files.date_forms import read_date
from hts.reading.files.formula_guard import unguard
from hts.reading.files.months import month_number

HEAD_ROWS = 200
_LONGEST_STEP = {4: 1, 5: 92, 6: 100, 8: 9000}
"""Between headings of so many digits: years, serial dates, and months or days such as 202412 and 20241231."""
_MEASURE = re.compile(r"[-+]?[\d.,]+ ?%|\d+:\d\d:(?!00)\d\d")
Row = Sequence[str]


@dataclass(frozen=True)
class Header:
    row: int
    """Counted from 0."""
    names: list[str]
    tiers: dict[str, tuple[str, ...]]
    """Where rows above belong to the header, each column's labels from the top down."""


def find_header(name: str, rows: Sequence[Row], given: int | None) -> Header:
    """The header is the fullest row of words above the first dates or numbers."""
    rows = [[cell.strip() for cell in row] for row in rows[: max(HEAD_ROWS, (given or 0) + 1)]]
    if given is not None and (given > len(rows) or not any(rows[given - 1])):
        raise InputError(f"Row {given} of {name} is empty. Check --header-row.")
    row = given - 1 if given else _row_of_periods(rows)
    row = _lowest_tier(rows, _likeliest_row(name, rows)) if row is None else row
    width = max(map(len, rows[row:]))
    names = _tidied(rows[row], width)
    tiers = [(each,) if each else () for each in names]

    # A row above may group the columns, with each label written once or in a merged cell.
    for depth, upper in enumerate(reversed(rows[max(row - 2, 0) : row])):
        counts, above = Counter(map(fold, names)), ""
        repeats = any(count > 1 for each, count in counts.items() if each)
        labels = _tidied(upper, width)
        if not any(labels) or not (repeats or (not depth and any(labels[1:]))):
            break
        for column, label in enumerate(labels):
            above = label or above
            if not names[column]:
                names[column], tiers[column], above = label, (label,), ""
            elif above:
                tiers[column] = (above, *tiers[column])
                names[column] = f"{above} {names[column]}" if counts[fold(names[column])] > 1 else names[column]
    names = [each or f"column {number}" for number, each in enumerate(names, 1)]
    return Header(row, names, {each: tier for each, tier in zip(names, tiers, strict=True) if len(tier) > 1})


def period_of_heading(cell: str) -> str | None:
    """`date`, `month` or `year`, if a column's heading is one."""
    if cell.isdecimal() and len(cell) == 4:
        return "year" if 1900 < int(cell) < 2100 else None
    if read_date(cell):
        return "date"
    return "month" if month_number(cell) else None


def _tidied(row: Row, width: int) -> list[str]:
    cells = [" ".join(unguard(cell).replace("\ufeff", "").split()) for cell in row[:width]]
    return cells + [""] * (width - len(cells))


def _row_of_periods(rows: Sequence[Row]) -> int | None:
    """The header, if dates, months or years run across it and have numbers below them."""
    for index, row in enumerate(rows[:30]):
        periods = [column for column, cell in enumerate(row) if period_of_heading(cell)]
        if len(periods) >= 2 and len(periods) + 4 >= sum(map(bool, row)) and len({row[each] for each in periods}) > 1:
            below = [
                Counter(_kind(each[at]) for at in periods if at < len(each)) for each in rows[index + 1 : index + 9]
            ]
            # Counts can look like years or dates, but do not follow one another or stand under a header.
            figures = [int(re.split(r"\D", row[each])[0] or 0) for each in periods if _kind(row[each]) == "number"]
            rising = all(
                0 < after - before <= _LONGEST_STEP.get(len(str(after)), 0) for before, after in pairwise(figures)
            )
            headed = figures and any(sum(map(bool, each)) >= len(periods) + 1 for each in rows[:index])
            if (
                rising
                and not headed
                and any(kinds["number"] for kinds in below)
                and not any(kinds["date"] for kinds in below)
            ):
                return index + (below[0]["text"] >= len(periods))
        if any(_kind(cell) == "number" for cell in row) and sum(map(bool, row)) > 2 and not periods:
            break
    return None


def _lowest_tier(rows: Sequence[Row], row: int) -> int:
    """A header whose names repeat goes on in the next row, if that holds only words."""
    names, below = (
        [cell for cell in rows[row] if cell],
        [_kind(cell) for each in rows[row + 1 : row + 2] for cell in each],
    )
    return row + (len(set(names)) < len(names) and _wordy(below) and 2 * below.count("text") > len(names))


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
            above = [
                each for each in order[:place] if not holds_data(each) and not _stamped_alike(rows[each], rows[index])
            ]
            if not above:
                raise InputError(
                    f"{name} seems to have no header row. Add one that names the columns, or pass --header-row.",
                    question=Question(f"Which row of {name} names the columns?", option="header_row"),
                )
            return max(
                above,
                key=lambda each: (
                    min(sum(map(bool, rows[each])), width),
                    kinds[each].count("text") > 0,
                    _wordy(kinds[each]),
                    -_written_alike(rows[each], rows[index]),
                    each,
                ),
            )
    return order[0]


def _stamped_alike(row: Row, data: Row) -> bool:
    """Whether both have, in one column, the same pattern of many digits: dates in a form of the file's own."""
    shapes = ([re.sub(r"\d+", "0", cell) for cell in each] for each in (row, data))
    cells = zip(row, *shapes, strict=False)
    return any(own == other and len(re.findall(r"\d", cell)) >= 6 for cell, own, other in cells)


def _written_alike(row: Row, data: Row) -> int:
    """The cells that show `row` to be data too: a percentage or a length, or a figure with a unit above another."""
    return sum(
        bool(_MEASURE.fullmatch(pair[0])) or all(re.match(r"\W?\d", cell) and _kind(cell) == "text" for cell in pair)
        for pair in zip(row, data, strict=False)
    )


def _wordy(kinds: list[str]) -> bool:
    return "number" not in kinds and "date" not in kinds
