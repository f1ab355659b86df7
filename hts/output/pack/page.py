"""`pack.html`: the answers, the whole service, and then each area."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from hts.data.frequency import on_the_clock
from hts.errors import is_warning
from hts.jobs.run import Run
from hts.output.figures.accuracy import stray_table
from hts.output.figures.episodes import episode_table
from hts.output.figures.outlook import (
    BAND,
    asked_totals,
    capacity_tables,
    scenario_changes,
    shown_rows,
    totals_of,
    whole_periods,
)
from hts.output.figures.staffing import all_pools_by_hour, pool_table
from hts.output.pack.answers import Answer, miss, outlook_sentence
from hts.output.pack.plot import plot
from hts.output.pack.results import Results
from hts.output.pack.tables import glance, movement, outcome, track_record, whole_and_areas
from hts.output.report.compare import differences_in_words
from hts.output.report.crews import crews_section
from hts.output.report.template import render
from hts.output.report.why import rules_of
from hts.output.wording import figure, frequency_of, level, span
from hts.structure import ALL

_TEMPLATE = Path(__file__).parent / "assets/pack.html"
_MOST_ROWS, _MOST_PARTS, _MOST_RULES = 15, 6, 50
_PERIODS_BEFORE = {"day": 56, "week": 52, "month": 24, "quarter": 12}
_WEEK_HOURS = 168


def draw_pack(results: Results, answers: dict[str, Answer]) -> str:
    run, rows = results.forecast, whole_and_areas(results)
    levels = run.record["data"]["levels"]
    return render(
        _TEMPLATE,
        run.record,
        [],
        name=results.name,
        banners=results.cautions,
        answers=answers,
        soon=results.soon.dates,
        chart=_demand_plot(results, 0),
        hours=_hours_plot(run),
        glance=glance(results, rows) if len(rows) > 1 else None,
        ahead=_ahead(results, 0),
        asked={name: totals_of(run, table) for name, table in asked_totals(run).items() if name != "week"},
        what_ifs=_what_ifs(run),
        overrides=rules_of(run, "overrides")[:_MOST_RULES],
        capacity=capacity_tables(run),
        review=results.review and _review(results, results.review),
        changes=results.changes and _changes(results, results.changes),
        alarms=_alarms(results, 0),
        warnings=results.warnings,
        crews=results.crews and _crews(results.crews),
        areas=[_area(results, series) for series in results.areas.index],
        area_count=levels[results.areas["level"].iloc[0]] if len(results.areas) else 0,
        own_notes=[note for note in results.notes if not is_warning(note)],
        notes=[note for note in results.all_notes if not is_warning(note) and note not in results.notes],
    )


def _own(table: pd.DataFrame, series: int, count: int) -> pd.DataFrame:
    """One series' rows of a long table, by date."""
    length = len(table) // count
    return table.iloc[series * length : (series + 1) * length].set_index("date")


def _demand_plot(results: Results, series: int) -> dict[str, Any] | None:
    run, lines = results.forecast, {}
    ahead = _own(run.tables["forecasts.csv"], series, len(results.series))[whole_periods(run)]
    if series in (shown := shown_rows(run).tolist()):
        history = _own(run.tables["report/history.parquet"], shown.index(series), len(shown))
        lines["Actual", "actual"] = history["actual"].tail(_PERIODS_BEFORE[results.freq.name])
    if results.review and results.reviewed is not None and series in results.series["expected"].dropna().index:
        own = results.reviewed[results.reviewed["level"] == results.series["level"][series]]
        own = own[results.within(own, series)]
        days = on_the_clock(pd.DatetimeIndex(own["date"])).normalize()
        by_day, hours = own["mean"].groupby(days), frequency_of(results.review.record).hours or 24
        lines["The last forecast", "before"] = by_day.sum()[by_day.size() >= 23 // hours]
    return plot(results.freq, lines | {("Expected", "expected"): ahead["mean"]}, ahead)


def _hours_plot(run: Run) -> dict[str, Any] | None:
    if (record := run.record.get("by_the_hour")) is None:
        return None
    freq = frequency_of(record)
    week = _own(run.tables["hours/forecasts.csv"], 0, record["data"]["series"]).head(freq.season)
    return plot(freq, {("Expected", "expected"): week["mean"]}, week)


def _ahead(results: Results, series: int) -> pd.DataFrame:
    """Week by week, or period by period if those are longer."""
    run = results.forecast
    periods = run.tables.get("report/totals_week.parquet", run.tables["forecasts.csv"])
    return totals_of(run, periods, series, results.freq)


def _what_ifs(run: Run) -> pd.DataFrame | None:
    if (scenarios := scenario_changes(run)) is None:
        return None
    headings = {"scenario": "Scenario", **BAND, "change": "Against the plain forecast"}
    return scenarios.loc[scenarios["level"] == "total", list(headings)].rename(columns=headings)


def _review(results: Results, review: Run) -> dict[str, Any]:
    strays, rows = stray_table(review), whole_and_areas(results)
    return {
        "record": track_record(review),
        "areas": outcome(rows) if len(rows) > 1 else None,
        "strays": strays.head(_MOST_ROWS),
        "stray_count": len(strays),
    }


def _changes(results: Results, changes: Run) -> dict[str, Any]:
    differences, (first, last) = changes.tables["differences.csv"], changes.record["dates"]
    # A new extract and a later end are every week's news, and the clocks or the calendar change the horizon's length.
    is_news = differences["kind"].isin(["settings", "versions"]) & ~differences["name"].isin(["until", "horizon"])
    return {
        "dates": span(first, last, frequency_of(changes.record)),
        "areas": movement(whole_and_areas(results)),
        "differences": pd.DataFrame(
            differences_in_words(differences[is_news], changes), columns=["Setting", "Before", "Now"]
        ),
    }


def _alarms(results: Results, series: int) -> dict[str, Any] | None:
    """Those of this series and its parts."""
    if results.alarms is None or (found := results.recent_alarms) is None:
        return None
    found = found[results.within(found, series)]
    return {"table": episode_table(found.head(_MOST_ROWS), results.alarms), "count": len(found)}


def _crews(run: Run) -> dict[str, Any]:
    week = all_pools_by_hour(run).head(_WEEK_HOURS).set_index("Date")
    lines = {(name, style): week[name] for name, style in zip(week, ("needed", "expected", "actual"), strict=False)}
    words, _ = crews_section(run)
    chart = plot(frequency_of(run.record["by_the_hour"]), lines)
    return words | {"record": run.record, "chart": chart, "pool_table": pool_table(run).head(4 * _MOST_ROWS)}


def _area(results: Results, series: int) -> dict[str, Any]:
    row = results.series.loc[series]
    sentences = [f"Expect {figure(row['mean'])} for {results.soon.dates}.", outlook_sentence(row)]
    if not np.isnan(row.get("actual", np.nan)) and row["expected"] != row["actual"]:
        sentences.append(f"The last forecast was {miss(row['expected'], row['actual'])}.")
    return {
        "name": row["name"],
        "words": " ".join(sentences),
        "chart": _demand_plot(results, series),
        "ahead": _ahead(results, series).head(_MOST_PARTS),
        "parts": _parts(results, series),
        "alarms": _alarms(results, series),
    }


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
