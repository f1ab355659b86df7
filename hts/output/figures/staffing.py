"""A crew plan in brief."""

import pandas as pd

from hts.data.frequency import Frequency
from hts.jobs.run import Run
from hts.output.wording import series_names, span


def pool_table(run: Run) -> pd.DataFrame:
    """Each pool, after the whole service if there are several. That is short in any hour in which a pool is."""
    pools, one = run.tables["pools.csv"], run.record["crews"]["unit"][0].capitalize()
    headings = {"mean": "Jobs", "needed_hours": f"{one} hours needed", "rostered_hours": f"{one} hours rostered"}
    headings |= {"hours_short": "Hours short"} if run.record["crews"]["judged"] else {}
    table = pools.filter(headings).rename(columns=headings).assign(**{"On time, %": 100 * pools["on_time"]})
    names = series_names(pools, run.keys)
    if len(pools) > 1:
        whole = table.sum()
        whole["On time, %"] = (table["On time, %"] * table["Jobs"]).sum() / (whole["Jobs"] or float("nan"))
        if "Hours short" in table:
            whole["Hours short"] = run.tables["shortfalls.csv"]["date"].nunique()
        table, names = pd.concat([whole.to_frame().T, table], ignore_index=True), ["Whole service", *names]
    table.insert(0, "Pool", names)
    return table


def all_pools_by_hour(run: Run) -> pd.DataFrame:
    crews, many = run.tables["crews.csv"], run.record["crews"]["unit"][1].capitalize()
    sums = crews.groupby("date")[[name for name in ("needed", "rostered", "available") if name in crews]].sum()
    if "available" in sums and (sums["available"] == sums["rostered"]).all():
        sums = sums.drop(columns="available")
    return sums.rename(columns=lambda name: f"{many} {name}").rename_axis("Date").reset_index()


def short_spells(run: Run) -> pd.DataFrame:
    """Each unbroken run of hours in which a pool's roster is short. The one that lacks most comes first."""
    short, (one, many) = run.tables["shortfalls.csv"], run.record["crews"]["unit"]
    short = short.assign(pool=series_names(short, run.keys))
    starts = (short["pool"] != short["pool"].shift()) | (short["date"].diff() != pd.Timedelta(hours=1))
    spells = short.groupby(starts.cumsum())
    ends = zip(spells["date"].first(), spells["date"].last(), strict=True)
    table = {
        "Pool": spells["pool"].first(),
        "Hours": [f"{first:%a} {span(first, last, Frequency('hour'))}" for first, last in ends],
        f"{one.capitalize()} hours lacking": spells["short"].sum(),
        f"Most {many} short": spells["short"].max(),
        "On time at worst, %": 100 * spells["on_time"].min(),
    }
    return pd.DataFrame(table).sort_values(list(table)[2], ascending=False, kind="stable", ignore_index=True)


def first_week_of_shifts(run: Run) -> pd.DataFrame:
    """The crews that start each shift on each of the plan's first seven days."""
    rows, dates = run.tables["shifts.csv"], run.tables["crews.csv"]["date"].dt.date.unique()[:7]
    names = {date: f"{date:%a} {date.day}" for date in dates}
    rows, days = rows.assign(day=rows["date"].dt.date.map(names)).dropna(subset="day"), list(names.values())
    pools = series_names(rows, run.keys)
    several = len(run.tables["pools.csv"]) > 1
    shifts = [
        f"{pool}: " * several + f"{shift}, {hours:g} hours from {start}"
        for pool, (shift, start, hours) in zip(pools, rows[["shift", "start", "hours"]].to_numpy(), strict=True)
    ]
    crews = rows.assign(Shift=shifts).groupby(["Shift", "day"])["crews"].sum().unstack(fill_value=0)
    return crews.reindex(columns=days, fill_value=0).rename_axis(columns=None).reset_index()
