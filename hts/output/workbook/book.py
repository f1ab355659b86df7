"""`forecasts.xlsx`: a summary, the weekly totals, and a sheet for each level."""

import io
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from hts.jobs.key_names import own_names
from hts.jobs.run import Run
from hts.output.parts import stored_as
from hts.output.wording import ADDING_UP, banners, level, series_names
from hts.output.workbook.crews import add_crew_charts, crew_sheets
from hts.output.workbook.hours import hour_sheets
from hts.output.workbook.names import sheet_names
from hts.output.workbook.rows import fill_sheets

EXCEL_ROWS = 1_048_576
_SUMMARY_ROWS = 60
_RANGES = {"mean": "Expected", "q05": "Low (5%)", "q50": "Middle (50%)", "q95": "High (95%)"}


def write_workbook(run: Run, path: Path) -> None:
    import xlsxwriter

    levels, tables = run.record["data"]["levels"], crew_sheets(run) | hour_sheets(run) | _tables(run)
    left_out = [title for title, table in tables.items() if len(table) >= EXCEL_ROWS]
    outline = io.BytesIO()
    with xlsxwriter.Workbook(outline, {"in_memory": True}) as book:
        head = book.add_format({"bold": True, "bg_color": "#1F3A5F", "font_color": "white", "text_wrap": True})
        summary, sheets = book.add_worksheet("Summary"), {}
        names = sheet_names([title for title in tables if title not in left_out], run.record["data"]["structure"])
        for number, (title, name) in enumerate(names.items(), 2):
            sheets[number] = _lay_out(book, book.add_worksheet(name), tables[title], head)
        summary.insert_chart(2, len(_RANGES) + 2, _chart(book, names["total"], tables["total"]))
        add_crew_charts(book, run, tables, names)
        lines = [*banners(run.record), ADDING_UP]
        for title in left_out:
            source = stored_as(run.record, "forecasts.csv") if title in levels else "the file from --totals week"
            lines.append(f"{title} has more rows than Excel allows: see {source}.")
        _write_summary(book, summary, run, head, lines, names)
    fill_sheets(outline.getvalue(), sheets, path)


def _tables(run: Run) -> dict[str, pd.DataFrame]:
    """By title, with the headings that a planner sees."""
    keys, forecasts, tables = run.keys, run.tables["forecasts.csv"], {}
    figures = {heading: forecasts[name] for name, heading in _RANGES.items()}
    if (capacity := run.tables.get("capacity.csv")) is not None:
        share = f"{100 * run.record['settings']['service_level']:g}%"
        figures[f"To cover {share}"], figures["Crews or sessions"] = capacity["demand_to_cover"], capacity["units"]
    stop = 0
    for name, size in run.record["data"]["levels"].items():
        rows = slice(stop, stop := stop + size * run.record["settings"]["horizon"])
        own = [key for key in keys if forecasts[key].iloc[rows.start] != "(all)"]
        tables[name] = _view({each: forecasts[each] for each in (*own, "date")} | figures)[rows]
    if (weeks := run.tables.get("report/totals_week.parquet")) is not None:
        headings = {"date": "From", "last_date": "To", "periods": "Days", **_RANGES}
        tables["Weekly totals"] = _view({headings.get(each, each): weeks[each] for each in ("level", *keys, *headings)})
    if (scenarios := run.tables.get("report/scenarios_horizon.parquet")) is not None:
        plain = run.tables["report/totals_horizon.parquet"]["mean"]
        change = (scenarios["mean"] - np.resize(plain, len(scenarios))).rename("Against the plain forecast")
        in_all = scenarios[list(_RANGES)].rename(columns=_RANGES)
        tables["Scenarios in all"] = pd.concat([scenarios[["scenario", "level", *keys]], in_all, change], axis=1)
    return tables


def _view(columns: dict[str, pd.Series]) -> pd.DataFrame:
    """With no copy, since the largest tables are too long for a sheet and are only measured."""
    return pd.DataFrame(columns, copy=False)


def _lay_out(book: Any, sheet: Any, table: pd.DataFrame, head: Any) -> pd.DataFrame:
    """Write the header and one model row, and give the table rounded as its formats show it."""
    columns = {}
    for index, (name, column) in enumerate(own_names(table).items()):
        width, pattern = 13, "yyyy-mm-dd ddd"
        if isinstance(column.dtype, pd.CategoricalDtype):
            width, pattern = min(max(column.cat.categories.str.len().max(), len(name)) + 3, 42), "@"
        elif pd.api.types.is_numeric_dtype(column):
            decimals = _decimals(column.dropna().to_numpy())
            column, pattern = column.round(decimals), "#,##0" + ("." + "0" * decimals) * bool(decimals)
        elif not (column := column.dt.tz_localize(None)).equals(column.dt.normalize()):
            width, pattern = 19, "yyyy-mm-dd ddd hh:mm"
        columns[name] = column
        sheet.write_string(0, index, name, head)
        sheet.write_number(1, index, 0, book.add_format({"num_format": pattern}))
        sheet.set_column(index, index, width + 3 * pattern.startswith("y"))
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(table), table.shape[1] - 1)
    sheet.repeat_rows(0)
    return pd.DataFrame(columns, copy=False)


def _decimals(values: np.ndarray) -> int:
    """None for whole numbers; otherwise enough to give a typical value three figures, and at least one."""
    if (values == np.round(values)).all():
        return 0
    return int(np.clip(2 - np.floor(np.log10(np.median(np.abs(values[values != 0])))), 1, 15))


def _chart(book: Any, sheet: str, total: pd.DataFrame) -> Any:
    """The whole service's expected value and range. Readers that do not recalculate draw the values stored here."""
    chart, serial = (
        book.add_chart({"type": "line"}),
        (total["date"] - pd.Timestamp("1899-12-30")) / pd.Timedelta(days=1),
    )
    for name in ("q95", "mean", "q05"):
        title, column = _RANGES[name], total.columns.get_loc(_RANGES[name])
        line = {"color": "#0072B2", "width": 2} if name == "mean" else {"color": "#9CC7E0", "width": 1}
        cells = {"categories": [sheet, 1, 0, len(total), 0], "values": [sheet, 1, column, len(total), column]}
        stored = {"categories_data": serial.tolist(), "values_data": total[title].tolist()}
        chart.add_series({"name": title, "line": line, **cells, **stored})
    chart.set_title({"name": "The whole service", "name_font": {"size": 12}})
    chart.set_x_axis({"text_axis": True, "num_format": "d mmm yy"})
    chart.set_y_axis({"major_gridlines": {"visible": True, "line": {"color": "#E9EDF2"}}})
    chart.set_legend({"position": "bottom"})
    chart.set_size({"width": 720, "height": 340})
    return chart


def _write_summary(book: Any, sheet: Any, run: Run, head: Any, lines: list[str], names: dict[str, str]) -> None:
    data, totals = run.record["data"], run.tables["report/totals_horizon.parquet"]
    first, last = totals["date"].iloc[0], totals["last_date"].iloc[0]
    title = f"Forecast of {data['name']}, {first.day} {first:%B %Y} to {last.day} {last:%B %Y}"
    sheet.write_string(0, 0, title, book.add_format({"bold": True, "font_size": 15}))
    sheet.set_column(0, 0, 48)
    sheet.set_column(1, len(_RANGES), 14)
    sheet.write_row(2, 0, ["In all over these dates", *_RANGES.values()], head)
    sheet.freeze_panes(3, 0)
    sizes = np.cumsum(list(data["levels"].values()))
    shown = totals.head(int(sizes[sizes <= _SUMMARY_ROWS].max()))
    figures = book.add_format({"num_format": "#,##0" if shown["mean"].iloc[0] >= 100 else "0.00#####"})
    for row, (name, values) in enumerate(
        zip(series_names(shown, run.keys), shown[list(_RANGES)].to_numpy(), strict=True), 3
    ):
        sheet.write_string(row, 0, name)
        sheet.write_row(row, 1, values, figures)

    row = len(shown) + 4
    sheet.write_string(row, 0, "Sheets", head)
    for row, (title, name) in enumerate(names.items(), row + 1):  # noqa: B020
        sheet.write_url(row, 0, f"internal:'{name}'!A1", string=level(title))
    sheet.write_string(row + 2, 0, "Notes", head)
    for offset, line in enumerate(dict.fromkeys([*lines, *run.record["notes"]])):
        sheet.write_string(row + 3 + offset, 0, line)
