"""The services that have hourly data, and the peer that they are scored against."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import hts
from hts.data.days import Clock
from hts.data.demand import Demand

PROBABILITIES = np.arange(1, 20) / 20
SERVICES: dict[str, tuple[str, str, dict[str, Any]]] = {
    "Welsh department": ("wales_ed_hourly", "GB-WLS", {}),
    "New York": ("nyc_ems_hourly", "US-NY", {"structure": "borough"}),
    "Rio": ("rio_ems_hourly", "BR-RJ", {"structure": "area*priority"}),
    "Montgomery": ("montgomery_911_total_hourly", "US-PA", {}),
    "Dublin": ("dublin_fire_hourly", "IE", {"structure": "station*group"}),
}
"""The file, the holidays and the reading options of each."""


def read_service(folder: Path, name: str) -> tuple[Demand, str]:
    """Hours on the local clock, as the files have them, and the code of the holidays."""
    file, holidays, options = SERVICES[name]
    return hts.read(folder / f"services/{file}.csv.gz", freq="hour", date="hour", value="count", **options), holidays


def bottom_paths(demand: Demand, origin: int, horizon: int, **options: Any) -> np.ndarray:
    """(bottom, horizon, paths) of the forecast whose first period is `origin`."""
    draws = hts.forecast(demand.part(slice(origin)), horizon=horizon, save_paths=True, **options).paths["draws"]
    return draws.list.flatten().to_numpy().reshape(len(demand.values), horizon, -1)


def weekly_quantiles(values: np.ndarray, demand: Demand, origin: int, horizon: int) -> np.ndarray:
    """(series, horizon, probabilities) of the same hour of the week, over the 52 weeks before `origin`."""
    start = max(origin - 52 * 168, 0)
    slot = Clock.of(pd.DatetimeIndex(demand.dates[start : origin + horizon]), demand.freq).slot_of_week
    past, ahead = np.split(slot, [origin - start])
    samples = np.full((len(values), 168, 53), np.nan)
    for each in range(168):
        samples[:, each, : (past == each).sum()] = values[:, start:origin][:, past == each]
    samples.sort(axis=-1)
    place = ((~np.isnan(samples)).sum(axis=-1, keepdims=True) - 1) * PROBABILITIES
    below, above = (np.take_along_axis(samples, edge(place).astype(int), -1) for edge in (np.floor, np.ceil))
    return (below + place % 1 * (above - below))[:, ahead]
