"""Tables in the compact form that the page's scripts read."""

import base64
import zlib
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from hts.data.frequency import on_the_clock

Section = tuple[dict[str, Any], dict[str, Any]]
"""What the template is given, and what the scripts are."""


def packed(values: np.ndarray) -> dict[str, Any]:
    """(series, columns) as deflated float32, a fraction of the size of JSON and far quicker to write."""
    data = zlib.compress(np.ascontiguousarray(values, "<f4").tobytes(), 1)
    return {"packed": base64.b64encode(data).decode(), "width": values.shape[1]}


def panel(
    table: pd.DataFrame, series: int, columns: list[str], rows: np.ndarray | slice = slice(None)
) -> dict[str, Any]:
    """A long table of `series` series, one after another, as its dates and a packed array for each column."""
    dates = iso(table["date"].iloc[: len(table) // series])
    return {"dates": dates, **{name: packed(table[name].to_numpy(float).reshape(series, -1)[rows]) for name in columns}}


def plain(values: Iterable[float]) -> list[float | None]:
    """A few numbers for JSON, which has no NaN."""
    return [None if np.isnan(value) else round(float(value), 12) for value in values]


def distinct_series(table: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    return table[["level", *keys]].drop_duplicates(ignore_index=True)


def labels(series: pd.DataFrame, keys: list[str]) -> list[list[str]]:
    return series[keys].to_numpy().tolist()


def iso(dates: pd.Series) -> list[str]:
    """Days, or the times that the local clock showed if any is not midnight."""
    clock = on_the_clock(pd.DatetimeIndex(dates))
    return np.datetime_as_string(clock.to_numpy("datetime64[D]" if clock.is_normalized else "datetime64[m]")).tolist()
