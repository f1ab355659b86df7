"""Whole commands on made-up data, from the file to the run folder: up to a million series, and on Dask."""

import tempfile
import time
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from benchmarks import datasets, releases
from benchmarks.made_up import write_countries
from benchmarks.measuring import isolated, peak_gb
from benchmarks.printing import show

_WELSH_DAYS, _TWO_YEARS = 1316, 730
_GROWTH = 4
_TEN_MILLION, _MANY_WORKERS = 10**7, (8, 64)


@dataclass(frozen=True)
class Job:
    """A forecast of made-up data, 84 days ahead."""

    copies: int
    """Of Wales. Each adds about 1,500 series, and three labels of the first key."""
    days: int = _WELSH_DAYS
    paths: int = 1000
    flags: tuple[str, ...] = ()
    alike: bool = False
    """Whether the copies share their priorities and natures."""


_IN_PARTS = Job(35, _TWO_YEARS, 200, ("--split-by", "control", "--parquet"), alike=True)
_MILLION = replace(_IN_PARTS, copies=765)
_ON_DASK = {"dask": Job(30, flags=_IN_PARTS.flags), "dask-light": _IN_PARTS}
_STUDY = ("--models", "study")
_UNSPLIT = {
    "default": Job(10),
    "study": Job(10, flags=_STUDY),
}


@dataclass(frozen=True)
class Bench:
    data: Path
    inputs: Path
    scratch: Path
    trial: bool

    @cached_property
    def build(self) -> releases.Build:
        return releases.present(self.scratch)

    def run(self, job: Job, *flags: object) -> dict[str, Any]:
        if self.trial:
            job = replace(job, copies=1 + (job.copies > 100), days=400, paths=20)
        if not (path := self.inputs / f"{job.copies}-{job.days}{'-alike' * job.alike}.parquet").exists():
            # An interrupted run must leave no half of a file for the next to find.
            unfinished = path.with_suffix(".unfinished")
            isolated(write_countries, self.data, job.copies, job.days, unfinished, job.alike)
            unfinished.rename(path)
        run = self.build.run(["forecast", path, "--config", "ambulance", "--paths", job.paths, *job.flags, *flags])
        return run | {"series": run["record"]["data"]["series"]}

    def warm_up(self, job: Job, *flags: object) -> None:
        """Large enough to compile the kernels that only large jobs use."""
        self.run(replace(job, copies=min(job.copies, 10), days=_TWO_YEARS, paths=20), "--horizon", 7, *flags)


def _costs(run: dict[str, Any]) -> dict[str, Any]:
    return {name: run[name] for name in ("series", "seconds", "CPU seconds", "summed GB")} | {
        "parts": run["record"].get("parts", 1)
    }


def million(bench: Bench) -> dict[str, dict[str, Any]]:
    bench.warm_up(_MILLION)
    return {"million": _costs(bench.run(_MILLION))}


def growth(bench: Bench) -> dict[str, dict[str, Any]]:
    bench.warm_up(_IN_PARTS)
    few, many = (_costs(bench.run(replace(_IN_PARTS, copies=_IN_PARTS.copies * times))) for times in (1, _GROWTH))
    return {"N parts": few, f"{_GROWTH}N parts": many, "ratio": {name: many[name] / few[name] for name in few}}


def on_dask(bench: Bench, job: Job) -> dict[str, dict[str, Any]]:
    """Workers have one thread each. The scheduler runs in this process, whose time is therefore counted as its own."""
    from distributed import Client, LocalCluster

    rows, digests = dict[str, dict[str, Any]](), []
    for workers, name in ((1, "1 worker"), (2, "2 workers")):
        alone = {"threads_per_worker": 1, "memory_limit": 0, "env": bench.build.environment}
        with (
            LocalCluster(n_workers=workers, host="127.0.0.1", dashboard_address="127.0.0.1:0", **alone) as cluster,
            Client(cluster) as client,
        ):
            bench.warm_up(job, *(scheduler := ("--scheduler", cluster.scheduler_address)))
            working, scheduling = -sum(client.run(time.process_time).values()), -time.process_time()
            run = bench.run(job, *scheduler)
            working, scheduling = (
                working + sum(client.run(time.process_time).values()),
                scheduling + time.process_time(),
            )
            peak = max(client.run(peak_gb).values())
        digests.append(
            {file: each for file, each in run["record"]["files"].items() if file.endswith((".csv", ".parquet"))}
        )
        rows[name] = {
            "series": run["series"],
            "seconds": run["seconds"],
            "workers, CPU s": working,
            "scheduler, CPU s": scheduling,
            "client, CPU s": run["CPU seconds"],
            "client's share": run["CPU seconds"] / (run["CPU seconds"] + working + scheduling),
            "client, GB": run["summed GB"],
            "a worker, GB": peak,
            "times as fast": rows["1 worker"]["seconds"] / run["seconds"] if rows else 1.0,
            "same tables": bool(digests[0]) and digests[-1] == digests[0],
        }
    return rows


def ten_million(measured: dict[str, Any]) -> dict[str, dict[str, Any]]:
    """Every processor time in proportion to the series. The client's is taken never to overlap the workers'."""
    workers, client = (
        measured[f"{who}, CPU s"] * _TEN_MILLION / measured["series"] / 3600 for who in ("workers", "client")
    )
    hours = {"workers, CPU h": workers, "client, CPU h": client}
    return {f"{count} workers": hours | {"hours": client + workers / count} for count in _MANY_WORKERS}


def beside_welsh_size(bench: Bench, job: Job) -> dict[str, Any]:
    small = replace(job, copies=1, days=_WELSH_DAYS)
    for each in (small, job):
        bench.warm_up(each)
    base, large = bench.run(small), bench.run(job)
    return _costs(large) | {
        "days": job.days,
        "paths": job.paths,
        "Welsh size, s": base["seconds"],
        "ratio": large["seconds"] / base["seconds"],
        "reconciling, CPU s": large["record"]["timings"]["reconcile"],
        "at Welsh size": base["record"]["timings"]["reconcile"],
    }


def _show(title: str, rows: dict[str, dict[str, Any]]) -> None:
    show(title, pd.DataFrame(rows, dtype=object).T)


def main() -> None:
    parser = datasets.parser(__doc__, ("million", "growth", *_ON_DASK, *_UNSPLIT))
    parser.add_argument("--inputs", type=Path, help="a folder in which to keep the made-up inputs for later runs")
    parser.add_argument("--trial", action="store_true", help="use tiny sizes, to see that it all runs")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        (inputs := given.inputs or Path(scratch)).mkdir(parents=True, exist_ok=True)
        bench = Bench(given.data, inputs, Path(scratch), given.trial)
        for name in given.only:
            if name in _ON_DASK:
                _show("In parts, on Dask", rows := on_dask(bench, _ON_DASK[name]))
                _show("An estimate for ten million series, and no measurement", ten_million(rows["2 workers"]))
            elif name in _UNSPLIT:
                _show("Unsplit, with warm caches", {name: beside_welsh_size(bench, _UNSPLIT[name])})
            else:
                _show("In parts, with warm caches", million(bench) if name == "million" else growth(bench))


if __name__ == "__main__":
    main()
