"""What a forecast by the hour adds to the report of its days."""

import numpy as np

from hts.data.frequency import Frequency
from hts.jobs.run import Run
from hts.output.report.packing import Section, distinct_series, panel

_MOST_FORECASTS = 250_000
"""With this many, the hours add a megabyte or two to the page."""


def hours_section(run: Run, bands: list[str]) -> Section:
    """`run` is as `by_day` gives it. The hours are those of the first levels, as far as the page has room."""
    if (record := run.record.get("by_the_hour")) is None:
        return {"hours": None}, {}
    described, horizon, freq = record["data"], record["settings"]["horizon"], Frequency(record["data"]["freq"])
    history, forecasts = run.tables["report/hours.parquet"], run.tables["hours/forecasts.csv"]
    stored = distinct_series(history, run.keys)
    sizes = stored["level"].astype(str).value_counts(sort=False).sort_values(kind="stable")
    levels = sizes.index[: max((sizes.cumsum() * horizon <= _MOST_FORECASTS).sum(), 1)]

    rows = np.flatnonzero(forecasts["level"].iloc[::horizon].isin(levels))
    data = {
        "series": np.flatnonzero(run.tables["report/series.parquet"]["level"].isin(levels)).tolist(),
        "history": panel(history, len(stored), ["actual"], np.flatnonzero(stored["level"].isin(levels))),
        "forecast": panel(forecasts, described["series"], bands, rows),
        "length": freq.hours,
    }
    if (capacity := run.tables.get("hours/capacity.csv")) is not None:
        data["capacity"] = panel(capacity, described["series"], ["units", "demand_to_cover"], rows)
    words = {"noun": freq.noun, "count": freq.count(horizon), "start": f"{forecasts['date'].iloc[0]:%H:%M}"}
    return {"hours": words | {"shown": len(rows)}}, {"hours": data}
