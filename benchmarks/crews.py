"""Crew plans on real hourly calls, with made-up job times: what they deliver, what shifts add, and their speed."""

import heapq
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

import hts
from benchmarks import datasets
from benchmarks.hourly_data import read_service
from benchmarks.printing import show
from hts.data.demand import Demand

_HOURS, _SPREAD, _TARGET = 1.25, 0.5, 0.9
_SHIFTS = pd.DataFrame(
    [(f"{hours}h at {start}", f"{start:02}:00", hours) for hours in (8, 12) for start in range(0, 24, 2)],
    columns=["shift", "start", "hours"],
)
_RUNS = 3


def main() -> None:
    parts = {"replay": replay, "shifts": shifts, "speed": speed}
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
    """How many of each hour's jobs start at once. In order, each starts when fewer are under way than crews on duty."""
    rng, hour, sigma = np.random.default_rng(seed), np.arange(len(jobs)).repeat(jobs), np.sqrt(np.log1p(_SPREAD**2))
    arrivals = np.sort(hour + rng.random(len(hour)))
    lengths = _HOURS * rng.lognormal(-(sigma**2) / 2, sigma, len(hour))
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
    return np.bincount(hour, at_once, len(jobs))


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


if __name__ == "__main__":
    main()
