"""Ours beside statsforecast, statsmodels and hierarchicalforecast on the last Welsh fold, on all cores.

The two slow fitters are timed on a random sample of the series, and their times scaled up.
"""

import sys
import tempfile
import time
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import joblib
import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from benchmarks import datasets
from benchmarks.measuring import command, isolated
from benchmarks.peers import HORIZON, fit_series, warm_up
from benchmarks.printing import show
from benchmarks.releases import present
from hts.engine.fitting import blocks_for, first_twin
from hts.engine.plan import Plan
from hts.engine.training import training_at
from hts.execution.allocator import keep_freed_memory
from hts.execution.executor import Executor
from hts.execution.opening import open_executor
from hts.models.base import Fit, Shocks
from hts.models.design import study_design
from hts.models.history import History
from hts.models.registry import resolve_models
from hts.options.context import ContextOptions
from hts.options.forecasting import RunOptions
from hts.options.requests import EngineRequest
from hts.reading.inputs.context import read_context
from hts.reconciliation.base import Evidence
from hts.reconciliation.methods import Mint
from hts.scoring.points import seasonal_scales

_ORIGIN, _PATHS, _SAMPLE, _REPEATS = 1316, 1000, 200, 3


def last_fold(folder: Path) -> tuple[History, np.ndarray, np.ndarray]:
    """The history, what followed, and the sample of series."""
    demand, calendar = datasets.wales(folder)
    context, plan = (
        read_context(ContextOptions(calendar=calendar), demand),
        Plan.resolve(EngineRequest(horizon=HORIZON), demand),
    )
    history = training_at(demand, context, plan, range(_ORIGIN)).history
    sample = np.random.default_rng(0).choice(len(history.values), _SAMPLE, replace=False)
    return history, demand.hierarchy.aggregate(demand.values[:, _ORIGIN:]), sample


def on_all_cores(executor: Executor, work: Callable[[Any], Any], items: Iterable[Any]) -> list[Any]:
    return [future.result() for future in [executor.submit(work, item) for item in items]]


def our_fit(folder: Path, name: str) -> dict[str, Any]:
    """Twins are fitted once, as in the product. The means are those of the paths."""
    keep_freed_memory()
    history, _, _ = last_fold(folder)
    (model,), times = resolve_models((name,)), []
    # As for the peers, starting the workers and loading code are not timed.
    with open_executor(RunOptions()) as executor:
        for _ in range(1 + _REPEATS):
            start = time.perf_counter()
            blocks, source = blocks_for(model, first_twin(history))
            fits: list[Fit] = on_all_cores(executor, lambda rows: model.fit(history.select(rows)), blocks)
            times.append(time.perf_counter() - start)
    seconds = np.median(times[1:])
    days = np.random.default_rng(0).permuted(np.tile(np.arange(3, _ORIGIN), (HORIZON, 1)), axis=1)
    mean = np.vstack(
        [
            np.column_stack([each.mean(axis=1) for each in fit.simulate(Shocks(days, range(HORIZON), (0,)))])
            for fit in fits
        ]
    )
    return {"seconds": seconds, "residuals": np.vstack([fit.residuals for fit in fits])[source], "mean": mean[source]}


def peer_fit(folder: Path, name: str) -> dict[str, Any]:
    history, _, sample = last_fold(folder)
    design = study_design(history).to_numpy()[:_ORIGIN]
    with ProcessPoolExecutor(joblib.cpu_count(), initializer=warm_up) as pool:
        list(pool.map(time.sleep, [1] * 4 * joblib.cpu_count()))
        start = time.perf_counter()
        fits = list(pool.map(partial(fit_series, name, design), history.values[sample], chunksize=2))
        seconds = (time.perf_counter() - start) * len(history.values) / _SAMPLE
    return {
        "seconds": seconds,
        "residuals": np.array([each[0] for each in fits]),
        "mean": np.array([each[1] for each in fits]),
    }


def our_mint(folder: Path, mean: np.ndarray, residuals: np.ndarray) -> dict[str, Any]:
    hierarchy, mean = last_fold(folder)[0].hierarchy, mean.astype(np.float32)
    centred = residuals - residuals.mean(axis=1, keepdims=True)
    start = time.perf_counter()
    with threadpool_limits(1):
        project = Mint().fit(Evidence(hierarchy.summing, hierarchy.level_rows, centred))

    def reconciled(step: int) -> np.ndarray:
        base = mean[:, step, None] + residuals.take(np.random.default_rng(step).integers(_ORIGIN, size=_PATHS), axis=1)
        return hierarchy.aggregate(project(base)).mean(axis=1)

    with open_executor(RunOptions()) as executor:
        on_all_cores(executor, reconciled, range(HORIZON))
    return {"seconds": time.perf_counter() - start, "mean": hierarchy.aggregate(project(mean))}


def peer_mint(folder: Path, mean: np.ndarray, residuals: np.ndarray) -> dict[str, Any]:
    from hierarchicalforecast.methods import MinTrace

    history = last_fold(folder)[0]
    summing, actual = history.hierarchy.summing.toarray().astype(float), history.values.astype(float)
    start = time.perf_counter()
    method = MinTrace("mint_shrink", num_threads=joblib.cpu_count())
    method.fit(
        summing,
        mean.astype(float),
        actual,
        actual - residuals,
        intervals_method="bootstrap",
        num_samples=_PATHS,
        seed=0,
    )
    method.sample(_PATHS)
    return {"seconds": time.perf_counter() - start, "mean": summing @ method.P @ mean}


def main() -> None:
    folder = datasets.arguments(__doc__).data
    history, actual, sample = last_fold(folder)
    rows, ours, peers = {}, {}, {}

    def beside(mine: dict[str, Any], seconds: float, accuracy: str = "", peer_gb: float = np.nan) -> dict[str, Any]:
        return {
            "ours, s": mine["seconds"],
            "peer, s": seconds,
            "ratio": seconds / mine["seconds"],
            "ours, GB": mine["GB"],
            "peer, GB": peer_gb,
            "ours over the peer's": accuracy,
        }

    for name in ("ets", "glm", "tsglm"):
        ours[name], peers[name] = isolated(our_fit, folder, name), isolated(peer_fit, folder, name)
        mine, theirs = (
            np.sqrt(np.nanmean(each**2, axis=1)) for each in (ours[name]["residuals"][sample], peers[name]["residuals"])
        )
        accuracy = f"median RMSE {np.median(mine[theirs > 1e-6] / theirs[theirs > 1e-6]):.4f}"
        if name == "ets":
            scale = seasonal_scales(history.values[sample], 7)[1]
            msse = [
                np.nanmean(((each - actual[sample]) ** 2).mean(axis=1) / scale)
                for each in (ours[name]["mean"][sample], peers[name]["mean"])
            ]
            accuracy += f", MSSE {msse[0] / msse[1]:.4f}"
        rows[f"fit {name}"] = beside(ours[name], peers[name]["seconds"], accuracy)

    mine, theirs = (
        isolated(work, folder, ours["ets"]["mean"], ours["ets"]["residuals"]) for work in (our_mint, peer_mint)
    )
    rows["MinT, 1,000 paths"] = beside(
        mine, theirs["seconds"], f"total mean {mine['mean'][0].sum() / theirs['mean'][0].sum():.4f}", theirs["GB"]
    )

    with tempfile.TemporaryDirectory() as scratch:
        hts, usual = [sys.executable, "-m", "hts"], present(Path(scratch)).environment
        job = [*hts, "forecast", folder / "wales/incidents.csv.gz", "--config", "ambulance"]
        job += ["--until", datasets.LAST_ORIGIN, "--calendar", folder / "wales/calendar.csv", "--out", f"{scratch}/run"]
        command([*job, "--models", "study", "--paths", 20], **usual)  # Cold means no kernels, not no bytecode.
        together = sum(each["seconds"] for each in peers.values()) + 4 * theirs["seconds"]
        four, cold = [*job, "--models", "study", "--paths", 4000], usual | {"NUMBA_CACHE_DIR": f"{scratch}/cache"}
        rows["four models, 4,000 paths, cold"] = beside(command(four, **cold), together, peer_gb=theirs["GB"])
        rows["four models, 4,000 paths, warm"] = beside(command(four, **cold), together, peer_gb=theirs["GB"])
        stages = pd.read_json(f"{scratch}/run/run.json", typ="series")["timings"]
        rows["ets command, 100 paths"] = beside(
            command([*job, "--models", "ets", "--paths", 100], **cold), peers["ets"]["seconds"]
        )
        show(
            f"The fitting peers ran on {_SAMPLE} of 1,530 series; the last three rows are whole commands",
            pd.DataFrame(rows).T,
        )
        show("The warm four-model run by stage, in seconds summed over cores", pd.DataFrame({"seconds": stages}))

        demo, cold = [*hts, "demo", "--out", f"{scratch}/demo"], usual | {"NUMBA_CACHE_DIR": f"{scratch}/demo-cache"}
        starts = {
            "hts demo, cold": command(demo, **cold),
            "hts demo, warm": command(demo, **cold),
            "hts --help": command([*hts, "--help"], **cold),
        }
        show("Starting up", pd.DataFrame(starts).T[["seconds"]])


if __name__ == "__main__":
    main()
