"""A workbook's first sheet: answers, a chart, a table and notes, one under another so that it prints one page wide."""

import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from hts.output.wording import has_sign, level, without_offsets

HEAD: dict[str, Any] = {
    "bold": True,
    "bg_color": "#1F3A5F",
    "font_color": "white",
    "text_wrap": True,
    "valign": "vcenter",
}
LINE_POINTS = 15
_NAMES_WIDTH, _FIGURES_WIDTH, _CHART_ROWS = 44, 56, 15
_ONE_PAGE_LINES = 85
"""A longer sheet would be too small to read if it were shrunk onto one page."""


@dataclass(frozen=True)
class Chart:
    """Columns of one sheet, against its first."""

    title: str
    sheet: str
    colours: Mapping[str, str]
    """By column."""
    date_format: str
    most_rows: int | None = None


@dataclass(frozen=True, eq=False)
class Summary:
    title: str
    subtitle: str
    chart: Chart
    table: pd.DataFrame
    """Names, and then figures."""
    notes: Sequence[str]
    answers: Mapping[str, str] = field(default_factory=dict)
    """By question."""


class _Page:
    """Writes down a sheet, and counts the lines that it will print."""

    def __init__(self, book: Any, sheet: Any, figures: int) -> None:
        self.book, self.sheet, self.last, self.row, self.lines = book, sheet, figures, 0, 0.0
        width = max(_FIGURES_WIDTH / figures, 13)
        self.characters = _NAMES_WIDTH + width * figures
        sheet.set_column(0, 0, _NAMES_WIDTH)
        sheet.set_column(1, figures, width)

    def skip(self, rows: int = 1) -> None:
        self.row, self.lines = self.row + rows, self.lines + rows

    def close_row(self, lines: float) -> None:
        """Neither Excel nor LibreOffice makes a row of merged cells tall enough by itself."""
        self.sheet.set_row(self.row, min(LINE_POINTS * lines, 409))
        self.row, self.lines = self.row + 1, self.lines + lines

    def paragraph(self, text: str, size: int = 11, **style: Any) -> None:
        look = self.book.add_format({"text_wrap": True, "valign": "top", "font_size": size} | style)
        self.sheet.merge_range(self.row, 0, self.row, self.last, "", look)
        self.sheet.write_string(self.row, 0, text, look)
        self.close_row(wrapped_lines(text, self.characters * 11 / size) * size / 11 + 0.25)

    def table(self, table: pd.DataFrame) -> None:
        width = (self.characters - _NAMES_WIDTH) / self.last
        for column, heading in enumerate(table):
            self.sheet.write_string(
                self.row, column, heading, self.book.add_format(HEAD | {"align": "right" if column else "left"})
            )
        self.close_row(max(wrapped_lines(heading, width - 1) for heading in table.columns[1:]) + 0.3)
        rule = {"bottom": 1, "bottom_color": "#DDE3EA", "valign": "top"}
        names = self.book.add_format(rule | {"text_wrap": True})
        looks = [self.book.add_format(rule | {"num_format": _pattern(table[name])}) for name in table.columns[1:]]
        for name, *figures in table.itertuples(index=False):
            self.sheet.write_string(self.row, 0, name, names)
            for column, (value, look) in enumerate(zip(figures, looks, strict=True), 1):
                self.sheet.write(self.row, column, value if np.isfinite(value) else None, look)
            self.close_row(wrapped_lines(name, _NAMES_WIDTH))


def wrapped_lines(text: str, characters: float) -> int:
    """With room to spare, for bold text and for the wider font of a machine that lacks Calibri."""
    return max(len(textwrap.wrap(text, max(int(0.9 * characters), 1), break_long_words=False)), 1)


def write_summary(
    book: Any, sheet: Any, summary: Summary, tables: Mapping[str, pd.DataFrame], names: Mapping[str, str]
) -> None:
    """`tables` and the `names` of their sheets are by title."""
    page = _Page(book, sheet, summary.table.shape[1] - 1)
    page.paragraph(summary.title, 15, bold=True, font_color="#1F3A5F")
    page.paragraph(summary.subtitle, font_color="#566270")
    page.skip()
    for question, answer in summary.answers.items():
        page.paragraph(question, **HEAD)
        page.paragraph(answer)
    page.skip(bool(summary.answers))
    if (chart := summary.chart).sheet in names:
        drawn = _chart(book, chart, names[chart.sheet], tables[chart.sheet])
        drawn.set_size({"width": 7 * page.characters, "height": 20 * _CHART_ROWS})
        sheet.insert_chart(page.row, 0, drawn, {"description": chart.title})
        page.skip(_CHART_ROWS + 1)
    page.table(summary.table)
    page.skip()
    page.paragraph("Notes", **HEAD)
    for note in dict.fromkeys(map(without_offsets, summary.notes)):
        page.paragraph(note, 9)

    # The links are of no use on paper, so they stand beside what is printed.
    sheet.set_column(page.last + 1, page.last + 1, 3)
    sheet.set_column(links := page.last + 2, links, _NAMES_WIDTH)
    sheet.write_string(1, links, "Sheets", book.add_format(HEAD))
    for row, (title, name) in enumerate(names.items(), 2):
        sheet.write_url(row, links, f"internal:'{name}'!A1", string=level(title))
    sheet.hide_gridlines(2)
    sheet.print_area(0, 0, page.row - 1, page.last)
    sheet.fit_to_pages(1, int(page.lines <= _ONE_PAGE_LINES))
    sheet.set_margins(0.5, 0.5, 0.5, 0.5)


def _pattern(column: pd.Series) -> str:
    if str(column.name).endswith(", %"):
        return "+0.0;-0.0;0.0" if has_sign(str(column.name)) else "0.0"
    values = column.dropna()
    return "#,##0" if values.abs().max() >= 100 or (values % 1 == 0).all() else "0.00#####"


def _chart(book: Any, wanted: Chart, sheet: str, table: pd.DataFrame) -> Any:
    """Readers that do not recalculate draw the values stored here."""
    table, chart = table[: wanted.most_rows], book.add_chart({"type": "line"})
    serial = (table.iloc[:, 0] - pd.Timestamp("1899-12-30")) / pd.Timedelta(days=1)
    for name, colour in wanted.colours.items():
        column = table.columns.get_loc(name)
        cells = {"categories": [sheet, 1, 0, len(table), 0], "values": [sheet, 1, column, len(table), column]}
        stored = {"categories_data": serial.tolist(), "values_data": table[name].tolist()}
        marker = {"type": "circle", "fill": {"color": colour}} if len(table) == 1 else {"type": "none"}
        line = {"color": colour, "width": 1.5}
        chart.add_series(
            {"name": [sheet, 0, column], "name_data": [name], "line": line, "marker": marker} | cells | stored
        )
    chart.set_title({"name": wanted.title, "name_font": {"size": 12}})
    chart.set_x_axis({"text_axis": True, "num_format": wanted.date_format, "interval_unit": max(len(table) // 7, 1)})
    chart.set_y_axis(
        {
            "major_gridlines": {"visible": True, "line": {"color": "#E9EDF2"}},
            "num_format": "#,##0" if table.iloc[:, column].max() >= 10 else "General",
        }
    )
    chart.set_legend({"position": "bottom"})
    chart.set_chartarea({"border": {"none": True}})
    return chart
