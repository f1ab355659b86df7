"""A made-up service of Welsh size by the hour: Poisson counts about the Welsh data's local means, in a daily shape."""

import tempfile
import time
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import hts
from benchmarks import datasets
from benchmarks.measuring import isolated
from benchmarks.printing import show
from hts.data.demand import Demand
from hts.data.frequency import Frequency
from hts.numerics.features import moving_average

_JOBS = {"daily": ("day", 4), "hourly": ("hour", 4), "short": ("hour", 2), "long": ("hour", 20)}
"""The period, and the years of history."""


def made_up(folder: Path, freq: str, years: int) -> Demand:
    wales, _ = datasets.wales(folder, until="2019-05-08")
    rng, days, slots = np.random.default_rng(0), round(365.25 * years), 24 if freq == "hour" else 1
    rates = np.maximum(moving_average(wales.values, 29), 0)[:, np.arange(days) % len(wales.dates)]
    shape = (1 + 0.4 * np.cos(2 * np.pi * (np.arange(slots) - 14) / slots) * (slots > 1)) / slots
    shocks = rng.gamma(400, 1 / 400, (days, slots))
    values = np.empty((len(rates), days * slots))
    for row, rate in enumerate(rates):
        values[row] = rng.poisson(np.outer(rate, shape) * shocks).ravel()
    dates = pd.date_range("2000-01-01", periods=days * slots, freq=pd.Timedelta(days=1) / slots)
    return replace(wales, values=values, dates=dates, freq=Frequency(freq), absent=None, repeats=None)


def write_made_up(folder: Path, years: int, path: Path) -> dict[str, Any]:
    """As a Parquet file, with a row for each hour and series that has any demand."""
    demand = made_up(folder, "hour", years)
    series, hour = np.nonzero(demand.values)
    keys = demand.hierarchy.bottom_keys.iloc[series]
    keys.assign(hour=demand.dates[hour], count=demand.values[series, hour].astype(int)).to_parquet(path, index=False)
    return {"rows": len(hour)}


def forecast(folder: Path, freq: str, years: int) -> dict[str, Any]:
    demand = made_up(folder, freq, years)
    start, processor = time.perf_counter(), time.process_time()
    with tempfile.TemporaryDirectory() as scratch:
        run = hts.forecast(demand, holidays="GB-WLS", horizon="84d", paths=1000).save(f"{scratch}/run")
        spent = {"seconds": time.perf_counter() - start, "CPU seconds": time.process_time() - processor}
        sizes = {f"{name}, MB": (run / name).stat().st_size / 1e6 for name in ("report.html", "forecasts.xlsx")}
    return {"periods": len(demand.dates)} | spent | sizes


def main() -> None:
    given = datasets.arguments(__doc__, tuple(_JOBS))
    table = pd.DataFrame({name: isolated(forecast, given.data, *_JOBS[name]) for name in given.only}, dtype=object).T
    show("691 bottom series, 84 days ahead, 1,000 paths, with the run folder written", table)
    for name, peer in (("hourly", "daily"), ("long", "short")):
        if name in table.index and peer in table.index:
            print(f"{name} over {peer}: {table.loc[name, 'seconds'] / table.loc[peer, 'seconds']:.1f} times the time")


if __name__ == "__main__":
    main()
