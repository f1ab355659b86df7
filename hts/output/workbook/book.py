"""Lay out a workbook: its summary, and a sheet for each table."""

import io
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from hts.jobs.key_names import own_names
from hts.jobs.run import Run
from hts.output.workbook.crews import add_crew_charts
from hts.output.workbook.names import sheet_names
from hts.output.workbook.rows import fill_sheets
from hts.output.workbook.summary import HEAD, LINE_POINTS, Summary, wrapped_lines, write_summary

_FILTER_BUTTON = 4
"""Its width in characters, with a margin."""
_PORTRAIT_CHARACTERS = 110


def write_book(path: Path, summary: Summary, tables: dict[str, pd.DataFrame], run: Run) -> None:
    """`tables` are by title. `run` gives the structure, the frequency and any crews to chart."""
    import xlsxwriter

    outline, data = io.BytesIO(), run.record["data"]
    names, laid_out = sheet_names(list(tables), data["structure"], data["keys"]), {}
    dates = "mmm yyyy" if data["freq"] in ("month", "quarter") else "yyyy-mm-dd ddd"
    with xlsxwriter.Workbook(outline, {"in_memory": True}) as book:
        first = book.add_worksheet("Summary")
        for title, name in names.items():
            laid_out[title] = _lay_out(book, book.add_worksheet(name), tables[title], dates)
        add_crew_charts(book, run, tables, names)
        write_summary(book, first, summary, laid_out, names)
    fill_sheets(outline.getvalue(), dict(enumerate(laid_out.values(), 2)), path)


def _lay_out(book: Any, sheet: Any, table: pd.DataFrame, dates: str) -> pd.DataFrame:
    """Write the header and one model row, and give the table rounded as its formats show it."""
    columns, lines, widths = {}, 1, []
    # The indent keeps a figure's heading clear of its filter button.
    over_text, over_figures = book.add_format(HEAD), book.add_format(HEAD | {"align": "right", "indent": 2})
    for index, (name, column) in enumerate(own_names(table).items()):
        if pd.api.types.is_numeric_dtype(column):
            decimals = _decimals(column.dropna().to_numpy())
            column, pattern = column.round(decimals), "#,##0" + ("." + "0" * decimals) * bool(decimals)
            width = len(f"{column.abs().max():,.{decimals}f}") + 3
        elif pd.api.types.is_datetime64_any_dtype(column):
            column = column.dt.tz_localize(None)
            pattern = dates if column.equals(column.dt.normalize()) else "yyyy-mm-dd ddd hh:mm"
            width = len(pattern) + 2
        else:
            column, pattern = column.astype("category"), "@"
            width = min(1.2 * column.cat.categories.str.len().max() + 2, 60)
        longest_word = max(map(len, name.split()), default=0)
        widths.append(max(width, 1.2 * max(longest_word, min(len(name), 12)) + _FILTER_BUTTON))
        lines = max(lines, wrapped_lines(name, widths[-1] - _FILTER_BUTTON))
        columns[name] = column
        sheet.write_string(0, index, name, over_text if pattern == "@" else over_figures)
        sheet.write_number(1, index, 0, book.add_format({"num_format": pattern}))
        sheet.set_column(index, index, widths[-1])
    sheet.set_row(0, LINE_POINTS * lines + 4)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(table), table.shape[1] - 1)
    sheet.repeat_rows(0)
    sheet.print_area(0, 0, len(table), table.shape[1] - 1)
    sheet.fit_to_pages(1, 0)
    if sum(widths) > _PORTRAIT_CHARACTERS:
        sheet.set_landscape()
    return pd.DataFrame(columns, copy=False)


def _decimals(values: np.ndarray) -> int:
    """None for whole numbers; otherwise enough to give a typical value three figures, and at least one."""
    if (values == np.round(values)).all():
        return 0
    return int(np.clip(2 - np.floor(np.log10(np.median(np.abs(values[values != 0])))), 1, 15))
