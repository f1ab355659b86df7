"""Whole commands, from the file to the run folder: beside the first release, at larger sizes, and on Dask."""

import tempfile
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from benchmarks import datasets, releases
from benchmarks.made_up import write_countries
from benchmarks.measuring import isolated, peak_gb
from benchmarks.printing import show

_WELSH_DAYS, _TWO_YEARS = 1316, 730


@dataclass(frozen=True)
class Job:
    """A forecast of made-up data, 84 days ahead."""

    copies: int
    """Of Wales, which has 1,530 series."""
    days: int = _WELSH_DAYS
    paths: int = 1000
    flags: tuple[str, ...] = ()


_STUDY = ("--models", "study")
_HUGE = Job(100, paths=200)
_ON_DASK = {
    "cluster": (Job(10), {"1 worker": (1, 0.0), "2 workers": (2, 0.0)}),
}
_LARGER = {
    "default": Job(10),
    "half-million": Job(345, _TWO_YEARS, 200),
    "study": Job(10, flags=_STUDY),
    "study-4000": Job(10, paths=4000, flags=_STUDY),
    "study-history": Job(1, 10 * _WELSH_DAYS, 4000, _STUDY),
    "study-huge": replace(_HUGE, flags=_STUDY),
}


@dataclass(frozen=True)
class Bench:
    data: Path
    scratch: Path
    trial: bool

    @cached_property
    def present(self) -> releases.Build:
        return releases.present(self.scratch)

    @cached_property
    def released(self) -> releases.Build:
        return releases.released(self.scratch)

    def made_up(self, job: Job) -> list[object]:
        job = replace(job, copies=1, days=400, paths=20) if self.trial else job
        if not (path := self.scratch / f"{job.copies}-{job.days}.parquet").exists():
            isolated(write_countries, self.data, job.copies, job.days, path)
        return ["forecast", path, "--config", "ambulance", "--paths", job.paths, *job.flags]

    def warm_up(self, job: Job) -> list[object]:
        """Large enough to compile the kernels that only large jobs use."""
        return [*self.made_up(replace(job, copies=min(job.copies, 10), days=_TWO_YEARS, paths=20)), "--horizon", 7]


def beside_welsh_size(bench: Bench, job: Job) -> dict[str, Any]:
    small = replace(job, copies=1, days=_WELSH_DAYS)
    for each in (small, job):
        bench.present.run(bench.warm_up(each))
    base, large = (bench.present.run(bench.made_up(each)) for each in (small, job))
    return {
        "series": large["record"]["data"]["series"],
        "days": job.days,
        "paths": job.paths,
        "seconds": large["seconds"],
        "Welsh size, s": base["seconds"],
        "ratio": large["seconds"] / base["seconds"],
        "GB": large["GB"],
        "reconciling, CPU s": large["record"]["timings"]["reconcile"],
        "at Welsh size": base["record"]["timings"]["reconcile"],
    }


def on_dask(bench: Bench, job: Job, clusters: dict[str, tuple[int, float]]) -> pd.DataFrame:
    """Each of the `clusters` is so many workers, with a limit in bytes, or 0.

    `computing` leaves out the client's start, reading and writing. Work is the time that tasks ran for.
    """
    from distributed import Client, LocalCluster, get_task_stream

    def row(run: dict[str, Any]) -> dict[str, Any]:
        tables = [name for name in local["record"]["files"] if name.endswith((".csv", ".parquet"))]
        return {
            "seconds": run["seconds"],
            "computing, s": run["record"]["timings"]["elapsed"],
            "client, CPU s": run["CPU seconds"],
            "client, GB": run["GB"],
            "equals local": all(run["record"]["files"][name] == local["record"]["files"][name] for name in tables),
        }

    build, words = bench.present, bench.made_up(job)
    build.run(bench.warm_up(job))
    rows = {"local": row(local := build.run(words))}
    for name, (workers, limit) in clusters.items():
        alone = {"threads_per_worker": 1, "memory_limit": limit, "env": build.environment}
        with (
            LocalCluster(n_workers=workers, host="127.0.0.1", dashboard_address="127.0.0.1:0", **alone) as cluster,
            Client(cluster) as client,
        ):
            scheduler = ["--scheduler", cluster.scheduler_address]
            build.run([*bench.warm_up(job), *scheduler])
            with get_task_stream(client) as stream:
                run = build.run([*words, *scheduler])
            peaks = client.run(peak_gb).values()
        spells = [each for task in stream.data for each in task["startstops"] if each["action"] == "compute"]
        work = np.array([each["stop"] - each["start"] for each in spells])
        rows[name] = row(run) | {
            "worker, GB": max(peaks),
            "tasks": len(work),
            "work, s": work.sum(),
            "largest task's share": work.max() / work.sum(),
        }
    first, second = (rows[name] for name in clusters)
    rows[" over ".join(clusters)] = {name: first[name] / second[name] for name in ("seconds", "computing, s")}
    return pd.DataFrame(rows, dtype=object).T


def main() -> None:
    parser = datasets.parser(__doc__, ("huge", *_ON_DASK, *_LARGER))
    parser.add_argument("--trial", action="store_true", help="use tiny sizes, to see that it all runs")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(given.data, Path(scratch), given.trial)
        for name in given.only:
            if name in _ON_DASK:
                show("The default on Dask workers of one thread each", on_dask(bench, *_ON_DASK[name]))
                continue
            if name == "huge":
                row = releases.in_turns(bench.present, bench.released, bench.made_up(_HUGE), bench.warm_up(_HUGE))
            else:
                row = beside_welsh_size(bench, _LARGER[name])
            show("As a whole command, with warm caches", pd.DataFrame({name: row}, dtype=object).T)


if __name__ == "__main__":
    main()
