"""Words that a crew plan's report, workbook and terminal output share."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")


def target_sentence(record: dict[str, Any]) -> str:
    crews, settings = record["crews"], record["settings"]
    one, target = crews["unit"][0], crews.get("target", "each-hour")
    article = "an" if one[0].lower() in "aeio" else "a"
    targets = "; ".join(
        (f"{100 * each['service_level']:g}% of " if target != "budget" else "")
        + f"{each['label'] + ' ' if each['label'] else ''}jobs get {article} {one} "
        + (f"within {each['wait_minutes']:g} minutes" if each["wait_minutes"] else "with no wait")
        for each in crews["priorities"]
    )
    if target == "each-hour":
        return f"The target: in every hour, {targets}."
    floor = f" No hour is below {100 * settings['floor']:g}%." if settings["floor"] and not crews["judged"] else ""
    if target == "budget":
        return f"The aim: with {settings['crew_hours']:,.8g} {one} hours a week, the most {targets}.{floor}"
    return f"The target: over the whole plan, in each pool, {targets}.{floor}"


def assumptions(record: dict[str, Any]) -> str:
    one, many = record["crews"]["unit"]
    return (
        f"Each pool is one queue, any of whose {many} can take any job, and pools do not help one another. Travel is "
        f"inside the job time. A wait ends when the {one} is assigned, so it is not a response time."
    )


def scenario_rows(tables: Mapping[str, pd.DataFrame]) -> list[dict[str, Any]]:
    """The whole service under each scenario, with the crew hours that it needs beyond the plain plan's."""
    if "scenario_pools.csv" not in tables:
        return []
    rows = []
    for name, pools in tables["scenario_pools.csv"].groupby("scenario", observed=True, sort=False):
        jobs, hours = pools["mean"].sum(), pools["needed_hours"].sum()
        on_time = (pools["usual_on_time"] * pools["mean"]).sum() / jobs if jobs else float("nan")
        more = hours - tables["pools.csv"]["needed_hours"].sum()
        row = {"name": name, "jobs": jobs, "hours": hours, "more": f"{more:+,}", "on_time": on_time}
        rows.append(row | {"replanned": (pools["on_time"] * pools["mean"]).sum() / jobs if jobs else float("nan")})
    return rows
