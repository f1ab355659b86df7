"""The forecast report: the answer first, then every series."""

from typing import Any

import numpy as np

from hts.jobs.run import Run
from hts.output.figures.outlook import (
    BAND,
    against_last_year,
    asked_totals,
    capacity_tables,
    grid,
    places_level,
    shown_rows,
    totals_of,
    year_before,
)
from hts.output.report.hours import hours_section
from hts.output.report.packing import Section, labels, packed, panel
from hts.output.report.why import why_section

_BANDS = ["mean", "q05", "q25", "q75", "q95"]
_MOST_TOTALS = 250_000


def forecast_section(run: Run) -> Section:
    described, tables = run.record["data"], run.tables
    keys, count, rows = run.keys, described["series"], shown_rows(run)
    series, forecasts, totals = (
        tables["report/series.parquet"],
        tables["forecasts.csv"],
        tables["report/totals_horizon.parquet"],
    )
    total, last_year = forecasts.head(run.record["settings"]["horizon"]), against_last_year(run)

    data: dict[str, Any] = {
        "series": labels(series, keys),
        "history": panel(tables["report/history.parquet"], len(series), ["actual"]),
        "forecast": panel(forecasts, count, _BANDS, rows),
        "totals": panel(totals, count, _BANDS, rows),
        "asked": {name: _asked(run, name, rows) for name in asked_totals(run)},
        "yearBefore": year_before(run).tolist(),
        "lastYear": packed(last_year.to_numpy(float)[rows]),
        "heat": np.flatnonzero(series["level"] == places_level(described["levels"])).tolist(),
    }
    if "periods" in total:
        data["forecast"]["days"] = total["periods"].tolist()
    if (weeks := tables.get("report/totals_week.parquet")) is not None:
        data["weeks"] = panel(weeks, count, _BANDS, rows) | {"days": weeks["periods"][: len(weeks) // count].tolist()}
    if (capacity := tables.get("capacity.csv")) is not None:
        data["capacity"] = panel(capacity, count, ["units", "demand_to_cover"], rows) | {"title": "Crews or sessions"}

    hour_words, hour_data = hours_section(run, _BANDS)
    words = hour_words | {
        "answer": totals.iloc[0],
        "last_year": last_year["ratio"][0],
        "shown": len(series),
        "has_weeks": weeks is not None,
        "has_heat": bool(data["heat"]),
        "asked": list(data["asked"]),
        "capacity": capacity_tables(run),
    }
    why_words, why_data = why_section(run)
    return words | why_words, data | hour_data | why_data


def _asked(run: Run, period: str, rows: np.ndarray) -> dict[str, Any]:
    """The totals of the first series, as far as the page has room, and what each scenario expects of them."""
    table, count = run.tables[f"totals_{period}.csv"], run.record["data"]["series"]
    names = totals_of(run, table)["Dates"].tolist()
    rows = rows[: max(_MOST_TOTALS // len(names), 1)]
    columns = [(heading, grid(table, name, count)) for name, heading in BAND.items()]
    if (under := run.tables.get(f"scenario_totals_{period}.csv")) is not None:
        scenarios = under.groupby("scenario", observed=True, sort=False)
        columns += [(f"If: {name}", grid(own, "mean", count)) for name, own in scenarios]
    return {
        "names": names,
        "headings": [heading for heading, _ in columns],
        "columns": {str(at): packed(values[rows]) for at, (_, values) in enumerate(columns)},
    }
