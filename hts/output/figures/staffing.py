"""A crew plan in brief."""

import pandas as pd

from hts.jobs.run import Run
from hts.output.wording import series_names


def pool_table(run: Run) -> pd.DataFrame:
    """Each pool, after the whole service if there are several."""
    pools, one = run.tables["pools.csv"], run.record["crews"]["unit"][0].capitalize()
    headings = {"mean": "Jobs", "needed_hours": f"{one} hours needed", "rostered_hours": f"{one} hours rostered"}
    headings |= {"hours_short": "Hours short"} if run.record["crews"]["judged"] else {}
    table = pools.filter(headings).rename(columns=headings).assign(**{"On time, %": 100 * pools["on_time"]})
    names = series_names(pools, run.keys)
    if len(pools) > 1:
        whole = table.sum()
        whole["On time, %"] = (table["On time, %"] * table["Jobs"]).sum() / (whole["Jobs"] or float("nan"))
        table, names = pd.concat([whole.to_frame().T, table], ignore_index=True), ["Whole service", *names]
    table.insert(0, "Pool", names)
    return table


def all_pools_by_hour(run: Run) -> pd.DataFrame:
    crews, many = run.tables["crews.csv"], run.record["crews"]["unit"][1].capitalize()
    sums = crews.groupby("date")[[name for name in ("needed", "rostered", "available") if name in crews]].sum()
    if "available" in sums and (sums["available"] == sums["rostered"]).all():
        sums = sums.drop(columns="available")
    return sums.rename(columns=lambda name: f"{many} {name}").rename_axis("Date").reset_index()
