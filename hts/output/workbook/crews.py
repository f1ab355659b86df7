"""A crew plan's sheets and charts, which stand first in its workbook."""

from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from hts.jobs.run import Run
from hts.options.staffing import NEXT_HOURS
from hts.output.crew_wording import WEEKDAYS
from hts.output.figures.workforce import rota_grid
from hts.output.wording import series_names

_BY_HOUR, _TRADE_OFF = "By hour", "Cost of service"
_HEADINGS = {
    "date": "Date",
    "mean": "Jobs",
    "periods": "Hours in the week",
    "on_time": "On time, %",
    "worst_on_time": "On time in the worst hour, %",
    "usual_on_time": "On time with the plain plan, %",
    "utilisation": "Utilisation, %",
    "wait_minutes": "Mean wait, minutes",
    "hours_short": "Hours short",
    "short": "Short by",
    "gap": "Most above the least cost, %",
    "days": "Days",
    "wte": "Whole-time staff",
    "in_post": "In post",
    "to_hire": "Needed less in post",
    "when": "When",
    "jobs_on_time": "More jobs on time a week",
}
_STAFF = {"Staff by year": "workforce_years.csv", "Staff by month": "workforce.csv"}


def crew_sheets(run: Run) -> dict[str, pd.DataFrame]:
    """By title; none for a run that plans no crews."""
    if "crews.csv" not in run.tables:
        return {}
    one, many = (word.capitalize() for word in run.record["crews"]["unit"])
    headings = _HEADINGS | {name: f"{many} {name}" for name in ("busy", "needed", "rostered", "available")}
    headings |= {f"{name}_hours": f"{one} hours {name}" for name in ("needed", "rostered")}
    headings |= {"crews": many} | {name: name.capitalize() for name in ("shift", "start", "hours", "cost")}
    headings |= {"to_roster": f"{many} to roster", "crew_hours": f"{one} hours", "extra": "Extra to the pattern"}
    headings |= {"short": "More to roster"} if run.record["settings"]["allowance"] else {}
    for end, name in product(("low", "high"), ("mean", "crew_hours", "wte", "cost")):
        headings[f"{name}_{end}"] = f"{headings[name]}, {end} demand"
    staff = {title: run.tables.get(name) for title, name in _STAFF.items()}
    tables = {
        "Pools": run.tables["pools.csv"],
        "Rota": rota_grid(run) if len(run.tables.get("rota.csv", ())) else None,
        **{title: rows.rename(columns={"gap": "to_hire"}) for title, rows in staff.items() if rows is not None},
        f"Next {NEXT_HOURS} hours": run.tables.get("next_hours.csv"),
        _BY_HOUR: run.tables["crews.csv"],
        "Usual week": _usual_week(run.tables["crews.csv"], run.tables["pools.csv"], run.keys),
        "Shifts": run.tables.get("shifts.csv"),
        "Shortfalls": run.tables.get("shortfalls.csv"),
        f"{one} hours by week": run.tables["crew_hours.csv"],
        "What if": run.tables.get("scenario_pools.csv"),
        _TRADE_OFF: run.tables["trade_off.csv"],
    }
    sheets = {}
    for title, table in tables.items():
        if table is not None and len(table):
            shares = {name: 100 * table[name] for name in table if headings.get(name, "").endswith("%")}
            sheets[title] = table.drop(columns="level").assign(**shares).rename(columns=headings)
    return sheets


def add_crew_charts(book: Any, run: Run, tables: dict[str, pd.DataFrame], names: dict[str, str]) -> None:
    """The first pool's first week, and its curve, each beside its figures."""
    if "crews.csv" not in run.tables:
        return
    pools = run.tables["pools.csv"]
    pool = series_names(pools.head(1), run.keys)[0]
    one, many = (word.capitalize() for word in run.record["crews"]["unit"])
    on_duty = "available" if run.record["settings"]["allowance"] else "rostered"
    for title, x, ys, most, pattern in (
        (_BY_HOUR, "Date", [f"{many} {on_duty}", f"{many} needed"], 168, "ddd hh:mm"),
        (_TRADE_OFF, _HEADINGS["on_time"], [f"{one} hours needed"], 100, '0"%"'),
    ):
        if title not in names:
            continue
        table, chart = tables[title], book.add_chart({"type": "scatter", "subtype": "straight"})
        rows = min(len(table) // len(pools), most)
        for y in filter(table.__contains__, ys):
            across, up = ([names[title], 1, at, rows, at] for at in map(table.columns.get_loc, (x, y)))
            line = {"color": "#D55E00" if y.endswith("needed") else "#0072B2", "width": 1.5}
            chart.add_series({"name": y, "categories": across, "values": up, "line": line})
        chart.set_title({"name": f" {pool}", "name_font": {"size": 12}})
        chart.set_x_axis({"name": x, "num_format": pattern})
        chart.set_legend({"position": "bottom"})
        chart.set_size({"width": 720, "height": 340})
        book.get_worksheet_by_name(names[title]).insert_chart(1, table.shape[1] + 1, chart)


def _usual_week(crews: pd.DataFrame, pools: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """The mean needed, with a row for each pool and weekday and a column for each hour."""
    hours = pd.DatetimeIndex(crews["date"][: len(crews) // len(pools)])
    needed = pd.DataFrame(crews["needed"].to_numpy(float).reshape(len(pools), -1).T)
    grid = needed.groupby(24 * hours.weekday + hours.hour).mean().reindex(range(168)).to_numpy().T.reshape(-1, 24)
    rows = pools.filter(["level", *keys]).iloc[np.arange(len(pools)).repeat(7)]
    rows = rows.assign(Weekday=pd.Categorical(WEEKDAYS * len(pools))).reset_index(drop=True)
    return rows.join(pd.DataFrame(grid.round(1), columns=[f"{hour:02d}:00" for hour in range(24)]))
