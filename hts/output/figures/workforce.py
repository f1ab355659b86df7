"""What a crew plan asks for: its staff and money, its weekly rota, and what a larger budget would buy."""

from typing import Any

import numpy as np
import pandas as pd

from hts.data.frequency import Frequency
from hts.jobs.run import Run
from hts.output.crew_wording import WEEKDAYS
from hts.output.wording import day, figure, series_names, span

_STAFF = {"wte": "Whole-time staff", "cost": "Cost", "in_post": "In post", "gap": "Needed against in post"}


def year_tables(run: Run) -> dict[str, tuple[pd.DataFrame, pd.DataFrame]]:
    """By the dates that the plan has in each financial year: what is expected, and the ends of the demand's range."""
    years, one = run.tables["workforce_years.csv"], run.record["crews"]["unit"][0].capitalize()
    headings, tables = {"mean": "Jobs", "crew_hours": f"{one} hours"} | _STAFF, {}
    firsts, end = pd.DatetimeIndex(years["date"].unique()), run.tables["crews.csv"]["date"].iloc[-1].date()
    for first, last in zip(firsts, [*(firsts[1:] - pd.Timedelta(days=1)), end], strict=True):
        rows = years[years["date"] == first]
        pools = pd.DataFrame({"Pool": series_names(rows, run.keys)}, rows.index)
        ends = {f"{name}_{end}": f"{heading}, {end}" for name, heading in headings.items() for end in ("low", "high")}
        expected, ranges = (pools.join(rows.filter(each).rename(columns=each)) for each in (headings, ends))
        part = f" ({days:,.3g} days of a financial year)" if (days := rows["days"].iloc[0]) < 365 else ""
        tables[f"{span(first, last, Frequency('day'))}{part}"] = expected, ranges
    return tables


def month_table(run: Run) -> pd.DataFrame:
    """For the whole service."""
    months, one = run.tables["workforce.csv"].groupby("date"), run.record["crews"]["unit"][0].capitalize()
    headings = {"crew_hours": f"{one} hours"} | _STAFF
    table = months.sum(numeric_only=True).filter(headings).rename(columns=headings)
    table.insert(0, "Days", months["days"].first())
    table.insert(0, "Month", pd.DatetimeIndex(table.index).strftime("%b %Y"))
    return table


def whole_workforce(run: Run) -> dict[str, Any]:
    """The mean `wte` over the plan, and any `cost` and `gap`."""
    months = month_table(run)
    wte = float(np.average(months[_STAFF["wte"]], weights=months["Days"]))
    gap = wte - months[_STAFF["in_post"]].iloc[0] if _STAFF["in_post"] in months else None
    return {"wte": wte, "cost": months["Cost"].sum() if "Cost" in months else None, "gap": gap}


def rota_grid(run: Run) -> pd.DataFrame:
    """The weekly pattern as a planner keeps it: the pool's keys, `shift`, `start`, `hours`, and the weekdays across."""
    rota = run.tables["rota.csv"]
    down = [*rota.filter(["level", *run.keys]), "start", "hours", "shift"]
    rota = rota.astype(dict.fromkeys(("start", "shift", "weekday"), str))
    grid = rota.groupby([*down, "weekday"], observed=True)["crews"].sum().unstack(fill_value=0)
    grid = grid.reindex(columns=list(WEEKDAYS), fill_value=0).rename_axis(columns=None).reset_index()
    return grid[[*down[:-3], "shift", "start", "hours", *WEEKDAYS]]


def rota_tables(run: Run) -> dict[str, pd.DataFrame]:
    """By pool, with the hours that each shift takes in a week."""
    grid, one = rota_grid(run), run.record["crews"]["unit"][0].capitalize()
    ends = pd.to_datetime(grid["start"], format="%H:%M") + pd.to_timedelta((60 * grid["hours"]).round(), unit="min")
    table = pd.DataFrame({"Shift": grid["shift"], "Times": grid["start"] + "–" + ends.dt.strftime("%H:%M")})
    table = table.join(grid[list(WEEKDAYS)])
    table[f"{one} hours"] = grid[list(WEEKDAYS)].sum(axis=1) * grid["hours"]
    return {str(name): rows for name, rows in table.groupby(np.array(series_names(grid, run.keys)), sort=False)}


def extra_table(run: Run) -> pd.DataFrame:
    """The crews that holidays and their eves get beyond the pattern."""
    rows = run.tables["shifts.csv"].query("extra > 0").sort_values("date", kind="stable")
    dates = [f"{date:%a} {day(date)}" for date in rows["date"]]
    table = {"Date": dates, "Pool": series_names(rows, run.keys), "Shift": rows["shift"].astype(str)}
    return pd.DataFrame(table | {"Extra": rows["extra"], "In all": rows["crews"]})


def next_hours_table(run: Run) -> pd.DataFrame:
    """Where they would go, with the pool that gains most first."""
    rows, one = run.tables["next_hours.csv"], run.record["crews"]["unit"][0].capitalize()
    rows = rows.assign(Pool=series_names(rows, run.keys)).sort_values("crew_hours", ascending=False, kind="stable")
    rows["where"] = [
        f"{when} ({figure(hours)} h)" for when, hours in zip(rows["when"], rows["crew_hours"], strict=True)
    ]
    pools = rows.groupby("Pool")
    table = {
        f"{one} hours a week": pools["crew_hours"].sum(),
        "More jobs on time a week": pools["jobs_on_time"].sum(),
        "Most of them at": pools["where"].agg(lambda each: ", ".join(each[:4])),
    }
    return pd.DataFrame(table).sort_values("More jobs on time a week", ascending=False).reset_index()


def worst_hours(run: Run) -> pd.DataFrame:
    """Each pool's, the worst first."""
    crews, many = run.tables["crews.csv"], run.record["crews"]["unit"][1].capitalize()
    on_time = crews["on_time"].to_numpy(float).reshape(len(run.tables["pools.csv"]), -1)
    rows = crews.iloc[on_time.argmin(axis=1) + on_time.shape[1] * np.arange(len(on_time))]
    table = {
        "Pool": series_names(rows, run.keys),
        "Worst hour": [f"{date:%a} {date.day} {date:%b %Y, %H:%M}" for date in rows["date"]],
        "On time then, %": 100 * rows["on_time"],
        f"{many} available": rows.get("available", rows.get("rostered", rows["needed"])),
        "Hours under 80% on time": (on_time < 0.8).sum(axis=1),
        "Under 50%": (on_time < 0.5).sum(axis=1),
    }
    return pd.DataFrame(table).sort_values("On time then, %", kind="stable")
