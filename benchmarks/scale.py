"""More series and more history, made up by drawing Poisson counts about the Welsh data's local means."""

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
from hts.numerics.features import moving_average
from hts.structure import Hierarchy

_JOBS = {
    "series": (10, 1, "study", 1000),
    "series-4000": (10, 1, "study", 4000),
    "history": (1, 10, "study", 4000),
    "huge": (100, 1, "study", 200),
    "default": (10, 1, None, 1000),
    "default-huge": (100, 1, None, 200),
}
"""Copies of the series, copies of the history, models and paths."""


def forecast(folder: Path, copies: int, repeats: int, models: str | None, paths: int) -> dict[str, Any]:
    wales, _ = datasets.wales(folder, until="2019-05-08")
    keys, rng = wales.hierarchy.bottom_keys.astype(str), np.random.default_rng(0)
    labels = pd.concat([keys.assign(control=keys["control"] + f" {copy}") for copy in range(copies)])
    # Each copy is a country of its own, so every level but the total grows.
    labels["priority"] += labels["control"].str.rpartition(" ")[2]
    labels["nature"] += labels["control"].str.rpartition(" ")[2]
    hierarchy, rows = Hierarchy.build(wales.hierarchy.formula, labels)
    rates = np.tile(np.maximum(moving_average(wales.values, 29), 0), repeats)
    values = np.empty((len(rows), rates.shape[1]))
    for part in np.split(rows, copies):
        values[part] = rng.poisson(rates)
    demand = replace(
        wales, hierarchy=hierarchy, values=values, dates=pd.date_range(end=wales.dates[-1], periods=rates.shape[1])
    )

    start = time.perf_counter()
    with tempfile.TemporaryDirectory() as scratch:
        hts.forecast(demand, models=models, holidays="GB-WLS", paths=paths).save(f"{scratch}/run")
    return {"series": hierarchy.size, "days": rates.shape[1], "paths": paths, "seconds": time.perf_counter() - start}


def main() -> None:
    given, rows = datasets.arguments(__doc__, tuple(_JOBS)), {}
    for name in given.only:
        base, large = (isolated(forecast, given.data, *job) for job in ((1, 1, *_JOBS[name][2:]), _JOBS[name]))
        rows[name] = large | {"Welsh size, s": base["seconds"], "ratio": large["seconds"] / base["seconds"]}
    show("84 days ahead, with the run folder written", pd.DataFrame(rows, dtype=object).T)


if __name__ == "__main__":
    main()
