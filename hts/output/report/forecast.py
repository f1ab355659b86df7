"""The forecast report: the answer first, then every series."""

from typing import Any

import numpy as np
import pandas as pd

from hts.jobs.run import Run
from hts.output.report.hours import hours_section
from hts.output.report.packing import Section, labels, panel
from hts.output.report.why import why_section
from hts.output.wording import series_names

_BANDS = ["mean", "q05", "q25", "q75", "q95"]
_MOST_HEAT_ROWS = 40
_MOST_CAPACITY_ROWS = 16


def forecast_section(run: Run) -> Section:
    described, tables = run.record["data"], run.tables
    keys, count = run.keys, described["series"]
    series, forecasts, totals = (
        tables["report/series.parquet"],
        tables["forecasts.csv"],
        tables["report/totals_horizon.parquet"],
    )
    rows = np.flatnonzero(totals["level"].isin(series["level"].unique()))
    history = tables["report/history.parquet"]
    total = forecasts.head(run.record["settings"]["horizon"])
    past, future = pd.DatetimeIndex(history["date"][: len(history) // len(series)]), pd.DatetimeIndex(total["date"])
    places = _places_level(described["levels"])

    data: dict[str, Any] = {
        "series": labels(series, keys),
        "history": panel(history, len(series), ["actual"]),
        "forecast": panel(forecasts, count, _BANDS, rows),
        "totals": panel(totals, count, _BANDS, rows),
        "yearBefore": _year_before(past, future, described["freq"]).tolist(),
        "heat": np.flatnonzero(series["level"] == places).tolist(),
    }
    if "periods" in total:
        data["forecast"]["days"] = total["periods"].tolist()
    if (weeks := tables.get("report/totals_week.parquet")) is not None:
        data["weeks"] = panel(weeks, count, _BANDS, rows) | {"days": weeks["periods"][: len(weeks) // count].tolist()}
    if (capacity := tables.get("capacity.csv")) is not None:
        data["capacity"] = panel(capacity, count, ["units", "demand_to_cover"], rows) | {"title": "Crews or sessions"}

    hour_words, hour_data = hours_section(run, _BANDS)
    capacity = tables.get("hours/capacity.csv", capacity)
    words = hour_words | {
        "answer": totals.iloc[0],
        "shown": len(series),
        "has_weeks": weeks is not None,
        "has_heat": bool(data["heat"]),
        "capacity": None if capacity is None else _capacity_rows(capacity, run, places),
    }
    why_words, why_data = why_section(run)
    return words | why_words, data | hour_data | why_data


def _year_before(past: pd.DatetimeIndex, future: pd.DatetimeIndex, freq: str) -> np.ndarray:
    """Where in `past` each date stands 52 weeks, or twelve months, earlier; -1 if it does not."""
    if freq in ("month", "quarter"):
        return past.to_period("M").get_indexer(future.to_period("M") - 12)
    return past.get_indexer(future - pd.Timedelta(weeks=52))


def _places_level(levels: dict[str, int]) -> str | None:
    """The finest level of the first nested chain that is small enough to read, or else the first that is."""
    readable = [name for name, size in levels.items() if 1 < size <= _MOST_HEAT_ROWS]
    chain = [name for name in readable if "*" not in name and f"{name}/".startswith(f"{readable[0]}/")]
    return next(iter([*chain[::-1], *readable]), None)


def _capacity_rows(capacity: pd.DataFrame, run: Run, places: str | None) -> list[dict[str, Any]]:
    """The first levels, at least as far as the places."""
    described = run.record["data"]
    sizes, horizon = np.cumsum(list(described["levels"].values())), len(capacity) // described["series"]
    through_places = sizes[list(described["levels"]).index(places or "total")]
    most = through_places if _MOST_CAPACITY_ROWS < through_places <= 2 * _MOST_HEAT_ROWS else _MOST_CAPACITY_ROWS
    upper = capacity.head(horizon * int(sizes[sizes <= most].max()))
    by_series = upper.groupby(np.arange(len(upper)) // horizon)
    table = by_series[["mean", "demand_to_cover", "buffer", "units"]].mean().assign(peak=by_series["units"].max())
    return table.assign(name=series_names(upper[::horizon], run.keys)).to_dict("records")
