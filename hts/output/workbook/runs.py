"""`forecasts.xlsx`, of a forecast or a crew plan."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from hts.jobs.run import Run
from hts.output.crew_wording import assumptions, target_sentence
from hts.output.figures.staffing import all_pools_by_hour, pool_table
from hts.output.parts import stored_as
from hts.output.wording import ADDING_UP, RANGES, banners, frequency_of, series_names, span, up_to
from hts.output.workbook.book import write_book
from hts.output.workbook.crews import crew_sheets
from hts.output.workbook.forecast import forecast_sheets
from hts.output.workbook.hours import hour_sheets
from hts.output.workbook.summary import Chart, Summary

EXCEL_ROWS = 1_048_576
_SUMMARY_ROWS = 60
_ALL_POOLS = "All pools by hour"
_BLUE, _PALE_BLUE, _ORANGE = "#0072B2", "#9CC7E0", "#D55E00"


def write_workbook(run: Run, path: Path) -> None:
    tables, summary = crew_sheets(run), _forecast_summary(run)
    if tables:
        tables[_ALL_POOLS] = all_pools_by_hour(run)
        summary = _crews_summary(run, tables[_ALL_POOLS])
    tables |= hour_sheets(run) | forecast_sheets(run)
    notes = [*banners(run.record), *summary.notes]
    if run.record["data"].get("all_series", 0) > run.record["data"]["series"]:
        notes.append(
            f"These sheets hold the upper levels. Every series is in {stored_as(run.record, 'forecasts.csv')}."
        )
    for title in [title for title, table in tables.items() if len(table) >= EXCEL_ROWS]:
        is_level = title in run.record["data"]["levels"]
        source = stored_as(run.record, "forecasts.csv") if is_level else "the run's other files"
        source = "the file from --totals week" if title == "Weekly totals" else source
        notes.append(f"{title} has more rows than Excel allows: see {source}.")
        del tables[title]
    write_book(path, replace(summary, notes=[*notes, *run.record["notes"]]), tables, run)


def total_chart(run: Run) -> Chart:
    colours = {RANGES["q95"]: _PALE_BLUE, RANGES["mean"]: _BLUE, RANGES["q05"]: _PALE_BLUE}
    return Chart("The whole service", "total", colours, "mmm yy" if frequency_of(run.record).days > 7 else "d mmm yy")


def _forecast_summary(run: Run) -> Summary:
    data, freq, totals = run.record["data"], frequency_of(run.record), run.tables["report/totals_horizon.parquet"]
    sizes = np.cumsum(list(data["levels"].values()))
    upper = totals.head(int(sizes[sizes <= _SUMMARY_ROWS].max()))
    table = upper[list(RANGES)].rename(columns=RANGES)
    table.insert(0, "In all over these dates", series_names(upper, run.keys))
    title = f"Forecast of {data['name']}, {span(totals['date'].iloc[0], totals['last_date'].iloc[0], freq)}"
    return Summary(title, f"From data up to {up_to(data['end'], freq)}", total_chart(run), table, [ADDING_UP])


def _crews_summary(run: Run, hours: pd.DataFrame) -> Summary:
    many, pools = run.record["crews"]["unit"][1].capitalize(), pool_table(run)
    dates = span(hours["Date"].iloc[0], hours["Date"].iloc[-1], frequency_of(run.record))
    title = f"{many} needed{' and rostered' * ('rostered' in run.tables['crews.csv'])}, {dates}"
    colours = dict(zip(hours.columns[1:], (_ORANGE, _BLUE, _PALE_BLUE), strict=False))
    chart = Chart("All pools, in the first week", _ALL_POOLS, colours, "ddd hh:mm", most_rows=168)
    return Summary(title, target_sentence(run.record), chart, pools.head(_SUMMARY_ROWS), [assumptions(run.record)])
