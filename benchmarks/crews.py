"""Crew plans on real calls and on two real logs: what they deliver, what shifts add, and their speed."""

import heapq
import shlex
import sys
import tempfile
import time
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

import hts
from benchmarks import datasets
from benchmarks.hourly_data import read_service
from benchmarks.measuring import command
from benchmarks.printing import show
from hts.data.demand import Demand
from hts.data.job_drift import recent_level

_HOURS, _SPREAD, _TARGET = 1.25, 0.5, 0.9
_SHIFTS = pd.DataFrame(
    [(f"{hours}h at {start}", f"{start:02}:00", hours) for hours in (8, 12) for start in range(0, 24, 2)],
    columns=["shift", "start", "hours"],
)
_FOUR_SHIFTS = pd.DataFrame(
    [("Early", "07:00", 8, 400), ("Late", "15:00", 8, 400), ("Night", "23:00", 8, 400), ("Middle", "10:00", 12, 600)],
    columns=["shift", "start", "hours", "cost"],
)
_PLANS = {
    "each hour": {},
    "overall": {"target": "overall"},
    "each hour, shifts": {"shifts": _FOUR_SHIFTS},
    "overall, shifts": {"target": "overall", "shifts": _FOUR_SHIFTS},
}
_LOGS = {
    "Boone": ("boone_ems_jobs", "call", "dispatch", "US-MO"),
    "Jefferson": ("jefferson_jobs", "alarm", "alarm", "US-WI"),
}
"""The file, the columns of a job's arrival and of its start, and the holidays."""
_RUNS = 3


def main() -> None:
    parts = {each.__name__: each for each in (replay, overall, logs, drift, shifts, speed, year)}
    arguments = datasets.arguments(__doc__, tuple(parts))
    for name in arguments.only:
        parts[name](arguments.data)


def services(folder: Path) -> Iterator[tuple[str, Demand, dict[str, Any]]]:
    """Each New York borough is a pool, and so are the totals of Montgomery and Rio."""
    for name in ("New York", "Montgomery", "Rio"):
        demand, holidays = read_service(folder, name)
        pool = "borough" if name == "New York" else "total"
        yield name, demand, {"holidays": holidays, "pool": pool, "job_minutes": 60 * _HOURS}


def replay(folder: Path) -> None:
    """Every plan is scored by the plain queue below, with lognormal job times, and not by the one that made it."""
    rows = {}
    for name, demand, options in services(folder):
        replayed = hts.backtest(demand, horizon="28d", folds=6, **options).tables["replay"]
        for pool, hours in replayed.groupby(replayed.get("borough", lambda _, name=name: name), observed=True):
            if pool == "Unknown":
                continue
            spans = hours.groupby("origin")
            plans = {
                "flat": spans["needed"].transform("mean").round().astype(int),
                "Erlang C": erlang_crews(hours["mean"].to_numpy() * _HOURS),
                "hts": hours["needed"],
            }
            jobs, hour = hours["actual"].fillna(0).to_numpy(int), hours["date"].dt.hour.to_numpy()
            row = {}
            for plan, crews in plans.items():
                on_time = np.mean([found_a_crew(jobs, np.asarray(crews), seed) for seed in range(_RUNS)], axis=0)
                worst = (np.bincount(hour, on_time) / np.bincount(hour, jobs)).min()
                row |= {(plan, "hours"): float(crews.sum()), (plan, "on time"): on_time.sum() / jobs.sum()}
                row[plan, "worst hour"] = worst
            row["hts", "promised"] = np.average(hours["promised"], weights=hours["mean"])
            row["hts", "own replay"] = (hours["delivered"] * jobs).sum() / jobs.sum()
            rows[pool] = row
    show("Six spans of 28 days; the target is 90% with no wait", pd.DataFrame(rows).T)


def erlang_crews(load: np.ndarray) -> np.ndarray:
    """The textbook's: each hour on its own, at its expected calls."""
    crews = np.floor(load).astype(int) + 1
    while True:
        blocked = stats.poisson.pmf(crews, load) / stats.poisson.cdf(crews, load)
        if not (short := crews * blocked / (crews - load * (1 - blocked)) > 1 - _TARGET).any():
            return crews
        crews += short


def found_a_crew(jobs: np.ndarray, crews: np.ndarray, seed: int) -> np.ndarray:
    """How many of each hour's jobs start at once, with made-up minutes of arrival and lengths."""
    rng, hour, sigma = np.random.default_rng(seed), np.arange(len(jobs)).repeat(jobs), np.sqrt(np.log1p(_SPREAD**2))
    arrivals = np.sort(hour + rng.random(len(hour)))
    lengths = _HOURS * rng.lognormal(-(sigma**2) / 2, sigma, len(hour))
    return np.bincount(hour, start_at_once(arrivals, lengths, crews), len(jobs))


def start_at_once(arrivals: np.ndarray, lengths: np.ndarray, crews: np.ndarray) -> np.ndarray:
    """In order, each job starts when fewer are under way than crews on duty. Times are in hours."""
    on_duty, ends, now, at_once = crews.tolist(), [], 0.0, []
    for arrival, length in zip(arrivals.tolist(), lengths.tolist(), strict=True):
        now = max(now, arrival)
        while True:
            while ends and ends[0] <= now:
                heapq.heappop(ends)
            if len(ends) < on_duty[min(int(now), len(on_duty) - 1)]:
                break
            now = min([*ends[:1], int(now) + 1])
        heapq.heappush(ends, now + length)
        at_once.append(now == arrival)
    return np.array(at_once)


def overall(folder: Path) -> None:
    rows = {}
    for name, demand, options in islice(services(folder), 2):
        for plan, asked in islice(_PLANS.items(), 1, None):
            replayed = hts.backtest(demand, horizon="28d", folds=6, **options, **asked).tables["replay"]
            for pool, hours in replayed.groupby(replayed.get("borough", lambda _, name=name: name), observed=True):
                jobs, crews = hours["actual"].fillna(0).to_numpy(int), hours.get("rostered", hours["needed"]).to_numpy()
                on_time, hour = found_a_crew(jobs, crews, 0), hours["date"].dt.hour.to_numpy()
                worst = (np.bincount(hour, on_time) / np.maximum(np.bincount(hour, jobs), 1)).min()
                rows[pool, plan] = _outcome(hours, on_time.sum() / max(jobs.sum(), 1)) | {"worst hour": worst}
    show("Six spans of 28 days; the target is 90% with no wait", pd.DataFrame(rows).T.sort_index().drop("Unknown"))


def _outcome(hours: pd.DataFrame, delivered: float) -> dict[str, float]:
    promised = np.average(hours["promised"], weights=hours["mean"])
    return {"hours": float(hours.get("rostered", hours["needed"]).sum()), "promised": promised, "on time": delivered}


def logged(folder: Path, name: str) -> pd.DataFrame:
    """`came` and `minutes`, without the jobs whose times cannot be right."""
    file, came, began, _ = _LOGS[name]
    log = pd.read_csv(folder / f"services/{file}.csv.gz", parse_dates=list({came, began, "clear"}))
    minutes = (log["clear"] - log[began]) / pd.Timedelta(minutes=1)
    return pd.DataFrame({"came": log[came], "minutes": minutes})[minutes > 0].sort_values("came")


def logs(folder: Path) -> None:
    """The plain queue takes each log's own arrivals and lengths."""
    rows = {}
    for name, (file, came, began, holidays) in _LOGS.items():
        demand = hts.read(folder / f"services/{file}.csv.gz", date=came, count_rows=True, freq="hour")
        options, log = {"holidays": holidays, "job_columns": [began, "clear"]}, logged(folder, name)
        for plan, asked in _PLANS.items():
            tables = hts.backtest(demand, horizon="14d", folds=18, **options, **asked).tables
            hours, summary = tables["replay"], tables["replay_summary"].iloc[0]
            arrivals = ((log["came"] - hours["date"][0]) / pd.Timedelta(hours=1)).to_numpy()
            own = (arrivals >= 0) & (arrivals < len(hours))
            crews = hours.get("rostered", hours["needed"]).to_numpy()
            on_time = start_at_once(arrivals[own], log["minutes"].to_numpy()[own] / 60, crews)
            last_six = {"in the last six": on_time[arrivals[own] >= len(hours) - 6 * 336].mean()}
            own_replay = dict(summary[["delivered_as_logged", "delivered"]])
            rows[name, plan] = _outcome(hours, on_time.mean()) | last_six | own_replay
    show("Eighteen fortnights; the target is 90% with no wait", pd.DataFrame(rows).T)


def drift(folder: Path) -> None:
    """How well each half-life foretells the mean job time of the next 28 days, from origins a week apart."""
    rows = {}
    for name in _LOGS:
        log = logged(folder, name)
        days, minutes = ((log["came"] - log["came"].min()) / pd.Timedelta(days=1)).to_numpy(), log["minutes"].to_numpy()
        errors = []
        for origin in np.arange(120, days.max() - 28, 7):
            past, ages = minutes[days < origin], origin - days[days < origin]
            means = {f"{life} days": np.average(past, weights=0.5 ** (ages / life)) for life in (14, 56, 365)}
            found = recent_level(pd.DatetimeIndex(log["came"][days < origin]), past, np.full(len(past), past.mean()))
            means |= {"equal weights": past.mean(), "hts": past.mean() * (found.factor if found else 1)}
            errors.append(pd.Series(means) / minutes[(days >= origin) & (days < origin + 28)].mean() - 1)
        rows[name] = 100 * (pd.DataFrame(errors) ** 2).mean() ** 0.5
    show("Root mean square error of the mean job time, %", pd.DataFrame(rows).T)


def shifts(folder: Path) -> None:
    rows = []
    for name, demand, options in services(folder):
        options |= {"shifts": _SHIFTS, "horizon": "84d"}
        first, second = (hts.crews(demand, seed=seed, **options).pools for seed in (0, 1))
        weekly = hts.crews(demand, repeat_weekly=True, **options).pools
        needed = first["needed_hours"]
        table = {
            "mean crews": needed / (84 * 24),
            "rostered over needed": first["rostered_hours"] / needed,
            "as a weekly pattern": weekly["rostered_hours"] / needed,
            "gap": np.maximum(first["gap"], weekly["gap"]),
            "another seed, needed, %": 100 * (second["needed_hours"] / needed - 1),
            "rostered, %": 100 * (second["rostered_hours"] / first["rostered_hours"] - 1),
        }
        rows.append(pd.DataFrame(table).set_axis(first.get("borough", [name])))
    show("84 days of 8- and 12-hour shifts that start every two hours", pd.concat(rows).drop("Unknown"))


def speed(folder: Path) -> None:
    """Seven pools: New York's boroughs, Montgomery and Rio, over the two years that all have."""
    files = {"nyc_ems_hourly": None, "montgomery_911_total_hourly": "Montgomery", "rio_ems_hourly": "Rio"}
    frames = [pd.read_csv(folder / f"services/{file}.csv.gz") for file in files]
    frames = [each.assign(borough=name) if name else each for each, name in zip(frames, files.values(), strict=True)]
    calls = pd.concat(frames).groupby(["hour", "borough"], as_index=False)["count"].sum()
    reading = {"since": "2016-01-01", "until": "2017-12-31", "exclude": "borough=Unknown"}
    demand = hts.read(calls, structure="borough", date="hour", freq="hour", **reading)
    planning = {"pool": "borough", "job_minutes": 60 * _HOURS, "shifts": _SHIFTS}
    hts.crews(demand, horizon="7d", **planning)

    seconds: dict[str, list[tuple[float, float]]] = {"forecast": [], "forecast and crews": []}
    for _ in range(3):
        for times, job, options in zip(seconds.values(), (hts.forecast, hts.crews), ({}, planning), strict=True):
            wall, cpu = time.perf_counter(), time.process_time()
            job(demand, horizon="84d", holidays="US", **options)
            times.append((time.perf_counter() - wall, time.process_time() - cpu))
    table = pd.DataFrame({name: np.median(each, axis=0) for name, each in seconds.items()}, ["seconds", "CPU seconds"])
    table["crews over forecast"] = table["forecast and crews"] / table["forecast"] - 1
    show("Seven pools for 84 days, shifts included", table)


def year(folder: Path) -> None:
    """The whole command, from the file to the report, in a process of its own."""
    plans = {
        "each hour": [],
        "overall": ["--target", "overall"],
        "overall, weekly, holidays apart": ["--target", "overall", "--repeat-weekly", "--holidays-apart"],
        "a budget": ["--crew-hours", 52000],
    }
    with tempfile.TemporaryDirectory() as scratch:
        _FOUR_SHIFTS.to_csv(shifts := Path(scratch, "shifts.csv"), index=False)
        words = [sys.executable, "-m", "hts", "crews", folder / "services/nyc_ems_hourly.csv.gz", "--shifts", shifts]
        words += shlex.split("--structure borough --date hour --value count --exclude borough=Unknown --holidays US-NY")
        words += shlex.split("--pool borough --job-minutes 75 --horizon 18m --crew-size 2 --absence .25 --in-post 4000")
        rows = {name: command([*words, *asked, "--out", Path(scratch, "plan")]) for name, asked in plans.items()}
    show("Eighteen months for New York's five boroughs, with four shifts and staff", pd.DataFrame(rows).T)


if __name__ == "__main__":
    main()
