"""Plotly figures of a run, for notebooks."""

from collections.abc import Mapping
from html import escape
from typing import Any

import numpy as np
import pandas as pd

from hts.errors import InputError, unknown_name
from hts.jobs.run import Run
from hts.output.wording import series_names
from hts.structure import ALL, KEY_PREFIX, key_column

_BLUE, _BAND, _INK, _ORANGE = "#0072B2", "rgba(0,114,178,0.18)", "#333c47", "#D55E00"
_DRAWN = {
    "backtest": "report/folds.parquet",
    "monitor": "report/monitor.parquet",
    "review": "report/review.parquet",
    "compare": "report/changes.parquet",
}


def plot(run: Run, labels: Mapping[str, str]) -> Any:
    """`run` is as computed."""
    import plotly.graph_objects as go

    if unknown := [name for name in labels if name not in run.record["data"]["keys"]]:
        raise unknown_name("key", unknown[0], run.record["data"]["keys"])
    keys, kind = run.keys, run.record["kind"]
    rows = _series(run.tables[_DRAWN.get(kind, "forecasts.csv")], keys, labels).rename(columns={"after": "mean"})
    if rows.empty:
        raise InputError(
            f"This run holds no series {dict(labels)} to plot. Check the labels, or choose a higher level."
        )
    if kind == "reconcile":
        for name in {"model", "periods"}.intersection(rows):
            rows = rows[rows[name] == rows[name].iloc[0]]
    columns = ("expected", "lower", "upper") if kind == "monitor" else ("mean", "q05", "q95")
    title = escape(series_names(rows.head(1), keys)[0], quote=False)
    figure = go.Figure(layout={"title": title, "template": "simple_white", "hovermode": "x unified"})

    # A backtest's folds and a review's runs are drawn one after another, each with its own band.
    length = run.record["settings"]["horizon"] if kind == "backtest" else len(rows)
    for number, part in rows.groupby(rows["run"] if kind == "review" else np.arange(len(rows)) // length):
        middle, lower, upper = (part[name] for name in columns)
        edge = {"x": part["date"], "mode": "lines", "line_width": 0, "showlegend": False}
        figure.add_scatter(y=lower, name="Low", **edge)
        figure.add_scatter(y=upper, name="High", fill="tonexty", fillcolor=_BAND, **edge)
        figure.add_scatter(x=part["date"], y=middle, name="Expected", line_color=_BLUE, showlegend=not number)

    seen = rows.rename(columns={"observed": "actual"})
    if "actual" not in seen and (history := run.tables.get("report/history.parquet")) is not None:
        seen = _series(history, keys, labels).tail(2 * len(rows))
    if "actual" in seen:
        seen = seen.drop_duplicates("date")
        figure.add_scatter(x=seen["date"], y=seen["actual"], name="Actual", line={"color": _INK, "width": 1})
    if kind == "compare":
        figure.add_scatter(x=rows["date"], y=rows["before"], name="Before", line={"color": _ORANGE, "dash": "dot"})
    if kind == "monitor":
        alarms = seen[seen["alarm"]]
        figure.add_scatter(x=alarms["date"], y=alarms["actual"], name="Alarm", mode="markers", marker_color=_ORANGE)
    return figure


def _series(table: pd.DataFrame, keys: list[str], labels: Mapping[str, str]) -> pd.DataFrame:
    """The rows of the coarsest series with these labels, if that is one series."""
    for name, label in labels.items():
        table = table[table[key_column(name)] == label]
    if table.empty:
        return table
    table = table[table["level"] == table["level"].iloc[0]]
    if open_keys := [name for name in keys if table[name].nunique() > 1 and table[name].iloc[0] != ALL]:
        unnamed = open_keys[0].removeprefix(KEY_PREFIX)
        raise InputError(f"Several series have the labels {dict(labels)}. Name the {unnamed} too.")
    return table
