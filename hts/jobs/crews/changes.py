"""What changed between two crew plans, over the hours that both cover: crew hours, cost and time-keeping."""

import numpy as np
import pandas as pd

from hts.jobs.run import Run
from hts.jobs.stored import StoredForecast
from hts.structure import ALL

PAID = "report/paid.parquet"
"""Each pool's crew hours and any cost, in each hour."""
COMPARED = ("crews.csv", PAID)


def crew_changes(before: StoredForecast, after: StoredForecast) -> tuple[dict[str, pd.DataFrame], list[str]]:
    """Tables, each with the whole service first, and notes. There are none unless both runs planned crews."""
    if not all("crews.csv" in each.run.tables for each in (before, after)):
        return {}, []
    sides = [_hours(each.run) for each in (before, after)]
    if not len(dates := pd.Index(sides[0]["date"].unique()).intersection(sides[1]["date"].unique())):
        return {}, ["The two crew plans share no hour, so only their forecasts are compared."]
    old, keys = ([key for key in each.run.keys if key in each.run.tables["crews.csv"]] for each in (before, after))
    notes = []
    if set(old) != set(keys):
        keys, notes = [], ["The two plans have different pools, so their crews are compared for the whole service."]
    sides = [_with_the_whole(side[side["date"].isin(dates)], keys) for side in sides]
    if ("cost" in sides[0]) != ("cost" in sides[1]):
        sides = [side.drop(columns="cost", errors="ignore") for side in sides]
        notes.append("Only one of the plans has costs for these hours, so costs are not compared.")
    sides[0]["level"] = sides[0]["level"].where(sides[0]["level"] == "total", after.run.record["crews"]["pool"])
    by = ["level", *keys]
    return {
        "crew_changes.csv": _side_by_side(sides, [*by, "date"]),
        "crew_changes_by_pool.csv": _side_by_side(sides, by),
        "crew_changes_by_hour.csv": _side_by_side(
            [side.assign(hour=side["date"].dt.hour) for side in sides], [*by, "hour"]
        ),
    }, notes


def _hours(run: Run) -> pd.DataFrame:
    """Earlier releases stored only the fewest rostered in each hour, and no costs by the hour."""
    crews = run.tables["crews.csv"]
    paid = run.tables.get(PAID, crews.assign(crew_hours=crews.get("rostered", crews["needed"])))
    table = crews.filter(["level", *run.keys]).astype(str).assign(date=crews["date"], mean=crews["mean"])
    table = table.assign(on_time=crews["on_time"] * crews["mean"])
    return table.assign(**{name: paid[name].to_numpy(float) for name in ("crew_hours", "cost") if name in paid})


def _with_the_whole(hours: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    whole = hours.groupby("date", as_index=False).sum(numeric_only=True)
    return pd.concat([whole.assign(level="total", **dict.fromkeys(keys, ALL)), *[hours] * bool(keys)])


def _side_by_side(sides: list[pd.DataFrame], by: list[str]) -> pd.DataFrame:
    """A pool that one plan lacks has no hours there."""
    names = [name for name in ("crew_hours", "cost", "mean", "on_time") if name in sides[0]]
    sums = [side.groupby(by, sort=False)[names].sum() for side in sides]
    rows = sums[1].index.append(sums[0].index).unique()
    table = pd.DataFrame(index=rows)
    old, new = (each.reindex(rows, fill_value=0) for each in sums)
    for each in (old, new):
        each["on_time"] /= each["mean"].where(each["mean"] > 0)
    for name in names:
        table[f"{name}_before"], table[f"{name}_after"] = old[name], new[name]
        table[f"{name}_change"] = new[name] - old[name]
    table = table.round(4).reset_index().astype({name: "category" for name in by if name not in ("date", "hour")})
    if "hour" not in by:
        return table
    pool = table.groupby(by[:-1], sort=False, observed=True).ngroup()
    return table.iloc[np.lexsort([table["hour"], pool])].reset_index(drop=True)
