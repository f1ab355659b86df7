"""The workbook's grids of dates by hours."""

import numpy as np
import pandas as pd

from hts.data.days import Clock
from hts.data.demand import long_frame
from hts.data.frequency import Frequency
from hts.jobs.run import Run

_MOST_ROWS = 20_000
"""Beyond this the grids show the whole service alone, so that the workbook can still be sent by email."""


def hour_sheets(run: Run) -> dict[str, pd.DataFrame]:
    """By title: a row for each date of the whole service and of each site. `run` is as `by_day` gives it."""
    if (record := run.record.get("by_the_hour")) is None:
        return {}
    described, horizon, forecasts = record["data"], record["settings"]["horizon"], run.tables["hours/forecasts.csv"]
    freq, series = Frequency(described["freq"]), forecasts.iloc[::horizon]
    clock = Clock.of(pd.DatetimeIndex(forecasts["date"].iloc[:horizon]), freq)
    levels = list(described["levels"])
    sites = levels[min(1, len(levels) - 1)] if described["site_level"] == "total" else described["site_level"]
    fits = described["levels"][sites] * len(clock.days) <= _MOST_ROWS
    rows = np.flatnonzero(series["level"].isin(["total", sites] if fits else ["total"]))
    keys = series.iloc[rows][[key for key in run.keys if series[key].iloc[rows[-1]] != "(all)"]]

    # The two hours that share a column when the clocks go back add up, but their ranges do not.
    wanted = {"Expected by hour": (forecasts["mean"], np.add), "High (95%) by hour": (forecasts["q95"], np.maximum)}
    if (capacity := run.tables.get("hours/capacity.csv")) is not None:
        wanted["Crews or sessions by hour"] = capacity["units"], np.maximum
    cell, starts = np.unique(clock.day * clock.slots + clock.slot, return_index=True)
    sheets = {}
    for title, (column, join) in wanted.items():
        grid = np.full((len(rows), len(clock.days) * clock.slots), np.nan)
        grid[:, cell] = join.reduceat(column.to_numpy().reshape(-1, horizon)[rows], starts, axis=1)
        slots = {f"{slot * 24 // clock.slots:02d}:00": grid[:, slot :: clock.slots] for slot in range(clock.slots)}
        sheets[title] = long_frame(keys, clock.days, **slots)
    return sheets
