"""The forecast report: the answer first, then every series."""

from typing import Any

import numpy as np
import pandas as pd

from hts.jobs.run import Run
from hts.output.report.packing import Section, iso, labels, packed, panel
from hts.output.wording import series_names

_BANDS = ["mean", "q05", "q25", "q75", "q95"]
_MOST_HEAT_ROWS = 40
_MOST_CAPACITY_ROWS = 16


def forecast_section(run: Run) -> Section:
    described, tables = run.record["data"], run.tables
    keys, count = described["keys"], described["series"]
    series, forecasts, totals = (
        tables["report/series.parquet"],
        tables["forecasts.csv"],
        tables["report/totals_horizon.parquet"],
    )
    rows = np.flatnonzero(totals["level"].isin(series["level"].unique()))
    history = tables["report/history.parquet"]
    total = forecasts.head(run.record["settings"]["horizon"])
    last_year = _last_year(history, len(series), pd.DatetimeIndex(total["date"]), described["freq"])

    data: dict[str, Any] = {
        "series": labels(series, keys),
        "history": panel(history, len(series), ["actual"]),
        "forecast": panel(forecasts, count, _BANDS, rows),
        "totals": panel(totals, count, _BANDS, rows),
        "lastYear": packed(last_year[:, None]),
        "heat": _heat_rows(series, described["site_level"]),
    }
    if (weeks := tables.get("report/totals_week.parquet")) is not None:
        data["weeks"] = panel(weeks, count, _BANDS, rows) | {"days": weeks["periods"][: len(weeks) // count].tolist()}
    if (capacity := tables.get("capacity.csv")) is not None:
        data["capacity"] = panel(capacity, count, ["units", "demand_to_cover"], rows)

    holidays = tables["report/holidays.parquet"].set_index("date")["name"]
    busiest = total.nlargest(3, "mean")
    words = {
        "answer": totals.iloc[0],
        "ratio": totals["mean"].iloc[0] / last_year[0] if last_year[0] > 0 else None,
        "last_year": last_year[0],
        "busiest": zip(
            iso(busiest["date"]),
            busiest["date"].dt.day_name(),
            busiest["mean"],
            holidays.reindex(busiest["date"]).fillna(""),
            strict=True,
        ),
        "shown": len(series),
        "has_weeks": weeks is not None,
        "has_heat": bool(data["heat"]),
        "capacity": None if capacity is None else _capacity_rows(capacity, described),
    }
    return words, data


def _last_year(history: pd.DataFrame, series: int, future: pd.DatetimeIndex, freq: str) -> np.ndarray:
    """Each series' total over the same weeks, or months, a year before; NaN if any is unknown."""
    dates = pd.DatetimeIndex(history["date"][: len(history) // series])
    if freq in ("day", "week"):
        at = dates.get_indexer(future - pd.Timedelta(weeks=52))
    else:
        at = dates.to_period("M").get_indexer(future.to_period("M") - 12)
    return np.where(at >= 0, history["actual"].to_numpy(float).reshape(series, -1)[:, at], np.nan).sum(axis=1)


def _heat_rows(series: pd.DataFrame, site_level: str) -> list[int]:
    """The sites, or else the first level below the total that is small enough to read."""
    sizes = series["level"].astype(str).value_counts(sort=False)
    readable = [name for name in (site_level, *sizes.index) if 1 < sizes.get(name, 0) <= _MOST_HEAT_ROWS]
    return np.flatnonzero(series["level"] == readable[0]).tolist() if readable else []


def _capacity_rows(capacity: pd.DataFrame, described: dict[str, Any]) -> list[dict[str, Any]]:
    sizes, horizon = np.cumsum(list(described["levels"].values())), len(capacity) // described["series"]
    upper = capacity.head(horizon * int(sizes[sizes <= _MOST_CAPACITY_ROWS].max()))
    by_series = upper.groupby(np.arange(len(upper)) // horizon)
    table = by_series[["mean", "demand_to_cover", "buffer", "units"]].mean().assign(peak=by_series["units"].max())
    return table.assign(name=series_names(upper[::horizon], described["keys"])).to_dict("records")
