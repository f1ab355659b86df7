"""The flat tables of `latest/`. Their names and columns stay the same from week to week, with rows or without."""

from collections.abc import Mapping

import pandas as pd

from hts.data.demand import Demand, long_frame
from hts.jobs.key_names import own_names
from hts.jobs.run import Run
from hts.structure import ALL


def latest_tables(demand: Demand, runs: Mapping[str, Run]) -> dict[str, pd.DataFrame]:
    """By file name."""
    hierarchy = demand.hierarchy
    series = list(hierarchy.key_table)
    accuracy = ["origin", *series, "date", "horizon", "mean", "q05", "q95", "actual"]
    alarms = [*series, "date", "observed", "expected", "score", "threshold", "window", "related", "direction"]
    tables = {
        "forecasts.csv": runs["forecast"].tables["forecasts.csv"],
        "history.csv": long_frame(hierarchy.key_table, demand.dates, actual=hierarchy.aggregate(demand.values)),
        "accuracy.csv": _in_columns(runs["review"].tables["review.csv"] if "review" in runs else None, accuracy),
        "alarms.csv": runs["alarms"].tables["alarms.csv"] if "alarms" in runs else pd.DataFrame(columns=alarms),
    }
    if "crews" in runs:
        tables["crews.csv"] = runs["crews"].tables["crews.csv"]
    return {name: own_names(table) for name, table in tables.items()}


def _in_columns(table: pd.DataFrame | None, columns: list[str]) -> pd.DataFrame:
    """A key that is new since the reviewed forecasts was summed over in them."""
    if table is None:
        return pd.DataFrame(columns=columns)
    return table.assign(**{name: ALL for name in columns if name not in table})[columns]
