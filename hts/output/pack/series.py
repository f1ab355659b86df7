"""What the pack's page shows of one series: the whole service, or an area."""

from typing import Any

import numpy as np
import pandas as pd

from hts.data.frequency import on_the_clock
from hts.jobs.run import Run
from hts.output.figures.episodes import episode_table
from hts.output.figures.outlook import (
    shown_rows,
    totals_of,
    whole_periods,
)
from hts.output.pack.answers import miss, outlook_sentence
from hts.output.pack.plot import plot
from hts.output.pack.results import Results
from hts.output.pack.tables import glance
from hts.output.wording import counted, figure, frequency_of, level
from hts.structure import ALL

MOST_ROWS, _MOST_PARTS = 15, 6
_PERIODS_BEFORE = {"day": 56, "week": 52, "month": 24, "quarter": 12}


def area_section(results: Results, series: int) -> dict[str, Any]:
    row = results.series.loc[series]
    sentences = [f"Expect {figure(row['mean'])} for {results.soon.dates}.", outlook_sentence(row)]
    if not np.isnan(row.get("actual", np.nan)):
        sentences.append(f"The last forecast was {miss(row['expected'], row['actual'])}.")
    sentences += _staffing(results, results.crews, series) if results.crews else []
    return {
        "name": row["name"],
        "words": " ".join(sentences),
        "chart": demand_plot(results, series),
        "ahead": ahead(results, series).head(_MOST_PARTS),
        "parts": _parts(results, series),
        "alarms": alarms_in(results, series),
    }


def demand_plot(results: Results, series: int) -> dict[str, Any] | None:
    run, lines = results.forecast, {}
    future = _own(run.tables["forecasts.csv"], series, len(results.series))[whole_periods(run)]
    if series in (shown := shown_rows(run).tolist()):
        history = _own(run.tables["report/history.parquet"], shown.index(series), len(shown))
        lines["Actual", "actual"] = history["actual"].tail(_PERIODS_BEFORE[results.freq.name])
    if results.review and results.reviewed is not None and series in results.series["expected"].dropna().index:
        own = results.reviewed[results.reviewed["level"] == results.series["level"][series]]
        own = own[results.within(own, series)]
        days = on_the_clock(pd.DatetimeIndex(own["date"])).normalize()
        by_day, hours = own["mean"].groupby(days), frequency_of(results.review.record).hours or 24
        lines["The last forecast", "before"] = by_day.sum()[by_day.size() >= 23 // hours]
    return plot(results.freq, lines | {("Expected", "expected"): future["mean"]}, future)


def hours_plot(run: Run) -> dict[str, Any] | None:
    if (record := run.record.get("by_the_hour")) is None:
        return None
    freq = frequency_of(record)
    week = _own(run.tables["hours/forecasts.csv"], 0, record["data"]["series"]).head(freq.season)
    return plot(freq, {("Expected", "expected"): week["mean"]}, week)


def ahead(results: Results, series: int) -> pd.DataFrame:
    """Week by week, or period by period if those are longer."""
    run = results.forecast
    periods = run.tables.get("report/totals_week.parquet", run.tables["forecasts.csv"])
    table = totals_of(run, periods, series, results.freq)
    if "by_the_hour" in run.record:
        table["Dates"] += np.where(periods["periods"][: len(table)] % 1, ", with a part of a day", "")
    return table


def alarms_in(results: Results, series: int) -> dict[str, Any] | None:
    """Those of this series and its parts."""
    if results.alarms is None or (found := results.recent_alarms) is None:
        return None
    found = found[results.within(found, series)]
    return {"table": episode_table(found.head(MOST_ROWS), results.alarms), "count": len(found)}


def _own(table: pd.DataFrame, series: int, count: int) -> pd.DataFrame:
    """One series' rows of a long table, by date."""
    length = len(table) // count
    return table.iloc[series * length : (series + 1) * length].set_index("date")


def _staffing(results: Results, crews: Run, series: int) -> list[str]:
    """Of the pools that lie within this area, if any does."""
    pools, short = crews.tables["pools.csv"], crews.tables.get("shortfalls.csv")
    if (pools := pools[results.within(pools, series)]).empty:
        return []
    need = (
        f"Over the whole plan it needs {figure(pools['needed_hours'].sum())} {crews.record['crews']['unit'][0]} hours"
    )
    if short is None:
        return [f"{need}."]
    return [
        f"{need}, and its roster is short in {counted(short['date'][results.within(short, series)].nunique(), 'hour')}."
    ]


def _parts(results: Results, series: int) -> list[pd.DataFrame]:
    """The area by each other key in turn, with its largest parts first."""
    keys, rows = results.forecast.keys, results.series[results.within(results.series, series)]
    open_keys = [key for key in keys if results.series[key][series] == ALL]
    is_set, tables = rows[open_keys].to_numpy() != ALL, []
    for at, key in enumerate(open_keys):
        if len(parts := rows[is_set[:, at] & (is_set.sum(axis=1) == 1)]) > 1:
            heading = level(results.forecast.record["data"]["keys"][keys.index(key)]).capitalize()
            heading += f": the largest {_MOST_PARTS} of {len(parts):,}" * (len(parts) > _MOST_PARTS)
            largest = parts.nlargest(_MOST_PARTS, "mean")
            tables.append(glance(results, largest.assign(name=largest[key].astype(str)), f"By {heading.lower()}"))
    return tables
