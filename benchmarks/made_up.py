"""More series and more history, made up by drawing Poisson counts about the Welsh data's local means."""

from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import parquet

from benchmarks import datasets
from hts.numerics.features import moving_average


def write_countries(folder: Path, copies: int, days: int, path: Path, alike: bool = False) -> dict[str, int]:
    """A Parquet file with a row for each count above zero, as the Welsh file has.

    Each copy of Wales is a country of its own, so every level but the total grows. Countries that are `alike`
    share their priorities and natures, which then cross every part of a job.
    """
    wales, _ = datasets.wales(folder, until=datasets.LAST_ORIGIN)
    keys, rng = wales.hierarchy.bottom_keys.astype(str), np.random.default_rng(0)
    rates = np.maximum(moving_average(wales.values, 29), 0)[:, np.arange(-days, 0) % len(wales.dates)]
    dates = pd.date_range(end=wales.dates[-1], periods=days).to_numpy("datetime64[D]")
    own = ("control",) if alike else ("control", "priority", "nature")

    def country(number: int) -> pa.Table:
        counts = rng.poisson(rates)
        series, day = np.nonzero(counts)
        labels = keys.assign(**{name: keys[name] + f" {number}" for name in own})
        columns = {name: pa.array(column).dictionary_encode().take(series) for name, column in labels.items()}
        return pa.table({"date": dates[day], **columns, "incidents": counts[series, day]})

    # With no Arrow schema in the file, its labels are plain text, as other programs write them.
    first = country(0)
    with parquet.ParquetWriter(path, first.schema, store_schema=False) as file:
        for number in range(copies):
            file.write_table(country(number) if number else first)
    return {"rows": parquet.read_metadata(path).num_rows}
