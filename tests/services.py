"""Made-up service folders."""

import numpy as np
import pandas as pd

QUICK = 'structure = "region/site"\nmodels = "naive"\npaths = 20\nhorizon = 14\njobs = 1\ndetector = "yesterday"\n'
SITES = {"Ash": "East", "Birch": "East", "Cedar": "West"}


def counts(first="2024-01-01", last="2024-06-30", mean=30, seed=0):
    dates = pd.date_range(first, last)
    rows = pd.DataFrame([(date, region, site) for date in dates for site, region in SITES.items()])
    rows.columns = ["date", "region", "site"]
    return rows.assign(calls=np.random.default_rng(seed).poisson(mean, len(rows)))


def log(first="2024-01-01", last="2024-02-29 23:59", a_day=120, seed=0):
    rng, first = np.random.default_rng(seed), pd.Timestamp(first)
    seconds = int((pd.Timestamp(last) - first).total_seconds())
    times = first + pd.to_timedelta(np.sort(rng.integers(seconds, size=a_day * seconds // 86400)), unit="s")
    sites = pd.Series(rng.choice(list(SITES), len(times)))
    return pd.DataFrame({"date": times, "region": sites.map(SITES), "site": sites})


def between(rows, first=None, last=None):
    """From `first` to just before the day or time after `last`."""
    stop = pd.Timestamp(last or "2100-01-01") + pd.Timedelta(days=int(":" not in (last or "")))
    return rows[(rows["date"] >= (first or "1900-01-01")) & (rows["date"] < stop)]


def service(folder, job=QUICK, **extracts):
    """Each frame is dropped in as a CSV file of its keyword's name. With no `job`, the one there stays."""
    (folder / "extracts").mkdir(parents=True, exist_ok=True)
    if job is not None:
        (folder / "service.toml").write_text(job, encoding="utf-8")
    for name, rows in extracts.items():
        rows.to_csv(folder / "extracts" / f"{name}.csv", index=False)
    return folder


def snapshot(folder, times=False):
    return {
        path.relative_to(folder).as_posix(): (path.is_file() and path.read_bytes(), times and path.stat().st_mtime_ns)
        for path in [folder, *folder.rglob("*")]
    }
