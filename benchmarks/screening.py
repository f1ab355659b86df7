"""Accidents put into real services: the share found, the change in the forecast, and warnings on the untouched data."""

import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

import hts
from benchmarks import accidents, datasets
from benchmarks.false_alterations import false_alterations
from benchmarks.printing import show
from hts.data.demand import Demand
from hts.engine.cleaning import clean
from hts.options.context import CalendarOptions
from hts.reading.inputs.context import read_context

SERVICES = {
    "New York": ("nyc_ems_hourly", "borough", "US-NY"),
    "Portugal": ("portugal_ed_daily", "region", "PT"),
    "Santiago": ("santiago_ed_daily", "age", "CL"),
    "Rio": ("rio_ems_hourly", "priority", "BR-RJ"),
    "Dublin": ("dublin_fire_hourly", "group", "IE"),
    "Welsh department": ("wales_ed_hourly", None, "GB-WLS"),
    "Montgomery": ("montgomery_911_total_hourly", None, "US-PA"),
    "Denver": ("denver_ems_hourly", None, "US-CO"),
}
_ORIGINS, _HISTORY, _HORIZON = 5, 1095, 28
_MEAN, _WIDTH = 0.03, 0.25


def service(folder: Path, name: str) -> tuple[Demand, str]:
    file, structure, holidays = SERVICES[name]
    return hts.read(folder / f"services/{file}.csv.gz", structure=structure), holidays


def figures(demand: Demand, holidays: str, **options: bool) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Each series' mean and 90% width over the horizon, by its name; and the problems found."""
    result = hts.forecast(demand, horizon=_HORIZON, holidays=holidays, jobs=1, **options)
    table = result.summary().assign(width=lambda rows: rows["q95"] - rows["q05"])
    means = table[["mean", "width"]].to_numpy().reshape(-1, _HORIZON, 2).mean(axis=1)
    names = [demand.hierarchy.describe(row) for row in range(len(means))]
    return pd.DataFrame(means, names, ["mean", "width"]), result.tables["data_problems"]


def change(before: pd.DataFrame, after: pd.DataFrame, names: list[str]) -> dict[str, float]:
    """The largest among the named series."""
    # A series of under one event a day has no steady mean or width to compare.
    names = [name for name in names if before.loc[name, "mean"] >= 1]
    moved = (after.loc[names] / before.loc[names] - 1).abs().max()
    return {**moved, "held": float(moved["mean"] <= _MEAN and moved["width"] <= _WIDTH)}


def untouched(demand: Demand, touched: np.ndarray) -> list[str]:
    return [demand.hierarchy.describe(row) for row in np.flatnonzero(demand.hierarchy.summing @ touched == 0)]


def trials(folder: Path) -> Iterator[dict[str, object]]:
    for index, name in enumerate(SERVICES):
        whole, holidays = service(folder, name)
        rng, periods = np.random.default_rng(index), len(whole.dates)
        for stop in rng.integers(max(periods - 730, 550), periods, _ORIGINS):
            demand = replace(whole.part(slice(max(stop - _HISTORY, 0), stop)), absent=None)
            before, _ = figures(demand, holidays)
            for kind in accidents.KINDS:
                if kind is accidents.rename and demand.hierarchy.size == 1:
                    continue
                accident = kind(demand, rng)
                after, problems = figures(accident.demand, holidays)
                first, last = demand.dates[[accident.span[0], accident.span[-1]]]
                found = ((problems["end"] >= first) & (problems["date"] <= last)).any()
                names = ["the total", *untouched(demand, accident.touched)]
                moved = change(before, after, names)
                moved["held, or as if told"] = moved["held"]
                if not moved["held"]:
                    told = accidents.changed(demand, accident.touched, accident.span, lambda y: np.nan * y).demand
                    best = figures(told, holidays)[0]
                    moved["held, or as if told"] = change(best, after, names)["held"]
                    moved |= {f"{name}, if told": value for name, value in change(before, best, names).items()}
                yield {"service": name, "kind": kind.__name__.replace("_", " "), "found": float(found), **moved}


def injected(folder: Path) -> None:
    table = pd.DataFrame(trials(folder))
    summary = {"trials": ("held", "size"), "found": ("found", "mean"), "held": ("held", "mean")}
    summary["held, or as if told"] = ("held, or as if told", "mean")
    summary |= {"median move": ("mean", "median"), "worst move": ("mean", "max"), "worst width": ("width", "max")}
    for by in ("kind", "service"):
        rows = pd.concat([table, table.assign(**{by: "all"})]).groupby(by, sort=False).agg(**summary)
        show(f"By {by}. Held: means within {_MEAN:.0%} and widths within {_WIDTH:.0%} of the clean forecast's", rows)
    print("\nAs if told: within the same of a forecast that is given exactly the affected values as unknown.")
    show("Trials that did not hold", table[table["held"] == 0].set_index(["service", "kind"]))


def new_york(folder: Path) -> None:
    whole, holidays = service(folder, "New York")
    demand = whole.part(slice(*whole.dates.searchsorted(["2016-01-01", "2019-07-01"])))
    keys = demand.hierarchy.bottom_keys["borough"]
    bronx, everywhere, named = (keys == "Bronx").to_numpy(), np.ones(len(keys), bool), (keys != "Unknown").to_numpy()
    end = len(demand.dates)

    def times(factor: float, touched: np.ndarray, start: int, stop: int) -> accidents.Accident:
        return accidents.changed(demand, touched, range(end - start, end - stop), lambda y: factor * y)

    cases = {
        "No rows for the Bronx's last 3 days": times(0, bronx, 3, 0),
        "The same for 7 days": times(0, bronx, 7, 0),
        "A month's gap a year ago": times(0, bronx, 395, 365),
        "A value 100 times too large, 50 days ago": times(100, bronx, 50, 49),
        "The last week doubled": times(2, everywhere, 7, 0),
        "The Bronx renamed 3 days ago": accidents.renamed(demand, bronx, range(end - 3, end)),
    }
    before, rows = figures(demand, holidays)[0], {}
    for case, accident in cases.items():
        others = untouched(demand, accident.touched | ~named)
        rows[case] = change(before, figures(accident.demand, holidays)[0], ["the total", *others])
        if others:
            kept = change(before, figures(accident.demand, holidays, as_recorded=True)[0], others)
            rows[case] |= {f"{name}, as recorded": kept[name] for name in ("mean", "width")}
    weekday = np.asarray(demand.dates.dayofweek < 5)
    open_days, shut = (
        hts.forecast(each, horizon=_HORIZON, holidays=holidays)
        .summary()
        .query("date.dt.dayofweek < 5 and borough != 'Unknown'")
        for each in (demand, replace(demand, values=demand.values * weekday))
    )
    by_series = (
        each.assign(width=each["q95"] - each["q05"]).groupby("borough", observed=True)[["mean", "width"]].mean()
        for each in (open_days, shut)
    )
    rows["Shut at weekends: weekdays"] = change(*by_series, ["(all)", *keys[named]])
    show("New York to June 2019: the largest change in the total and the untouched boroughs", pd.DataFrame(rows).T)


def untouched_data(folder: Path) -> None:
    services = {"Wales": (datasets.wales(folder)[0], "GB-WLS")} | {name: service(folder, name) for name in SERVICES}
    services["Santiago, crossed"] = (
        hts.read(folder / "services/santiago_ed_daily.csv.gz", structure="facility_type*age"),
        "CL",
    )
    print("\nEvery finding in the untouched data\n")
    for name, (demand, holidays) in services.items():
        findings = clean(demand, read_context(CalendarOptions(holidays=holidays), demand)).findings
        said = [f"{each.problem}, {demand.hierarchy.describe(each.series)}, {each.first:%Y-%m-%d}" for each in findings]
        print(f"{name}: {'; '.join(said) or 'none'}")


def cost(folder: Path) -> None:
    rows = {}
    for name in SERVICES:
        demand, holidays = service(folder, name)
        folds = {"horizon": 28, "folds": 5, "step": 30, "paths": 400, "holidays": holidays}
        screened, recorded = (
            hts.backtest(demand, as_recorded=keep, **folds)
            .scores.query("model == 'ensemble' and method == 'mint' and level == 'overall' and metric == 'crps'")[
                "value"
            ]
            .item()
            for keep in (False, True)
        )
        rows[name] = {"screened": screened, "as recorded": recorded, "ratio": screened / recorded}
    show("CRPS on the untouched data", pd.DataFrame(rows).T)

    demand = datasets.wales(folder)[0]
    context, seconds = read_context(CalendarOptions(holidays="GB-WLS"), demand), []
    for work in 2 * [lambda: clean(demand, context), lambda: hts.forecast(demand, holidays="GB-WLS")]:
        start = time.perf_counter()
        work()
        seconds.append(time.perf_counter() - start)
    print(f"\nWales: screening takes {seconds[2]:.2f} s of a forecast's {seconds[3]:.1f} s.")


PARTS = {
    "injected": injected,
    "new-york": new_york,
    "untouched": untouched_data,
    "false": false_alterations,
    "cost": cost,
}

if __name__ == "__main__":
    given = datasets.arguments(__doc__, tuple(PARTS))
    for part in given.only:
        PARTS[part](given.data)
