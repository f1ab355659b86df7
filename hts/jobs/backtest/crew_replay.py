"""Make a crew plan at each origin, and run the jobs that really came through it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import sparse

from hts.data.demand import Demand, long_frame
from hts.data.shifts import Shifts
from hts.errors import InputError
from hts.execution.checkpoints import Fold
from hts.execution.executor import Executor, gather
from hts.execution.progress import no_progress
from hts.jobs.crews.inputs import Staffing, read_staffing
from hts.jobs.crews.planning import plan_pool, random_key, target_of
from hts.jobs.crews.tables import fewest_rostered, queue_keys
from hts.jobs.crews.workloads import Hour, Workloads, keep_hour, queue_sums
from hts.models.history import History
from hts.options.requests import BacktestRequest
from hts.options.staffing import StaffingOptions
from hts.staffing.simulation import simulate

_RUNS = 40
"""The counts are real, but the minutes of arrival and the job times are drawn, this many times over."""


@dataclass(frozen=True, eq=False)
class CrewReplay:
    staffing: Staffing
    seed: int

    @classmethod
    def of(
        cls, request: BacktestRequest, shifts: Shifts | None, demand: Demand, windows: list[range]
    ) -> "CrewReplay | None":
        """None, unless the request has job times."""
        options, hours = StaffingOptions.of(request), demand.dates[windows[0].stop :]
        if options.has_job_times:
            return cls(read_staffing(options, request.service_level, shifts, demand, hours, windows), request.seed)
        if given := [name for name, value in options.settings().items() if value != StaffingOptions().settings()[name]]:
            raise InputError(f"--{given[0].replace('_', '-')} is for replaying crew plans. Add --job-minutes.")
        return None

    @cached_property
    def _sums(self) -> sparse.csr_array:
        return queue_sums(self.staffing)

    def keep(self, paths: np.ndarray) -> Hour:
        return keep_hour(self._sums, paths)

    def arrays(
        self, executor: Executor, demand: Demand, history: History, kept: list[Hour], actual: np.ndarray
    ) -> dict[str, np.ndarray]:
        """For a fold, each (queues, hours). `actual` is (series, hours)."""
        workloads = executor.share(Workloads.of(self.staffing, demand, history, kept))
        hours, pools = history.future, range(self.staffing.level.size)
        tasks = [executor.submit(_replay_pool, workloads, hours, self.seed, pool, actual) for pool in pools]
        pieces = gather(executor, tasks, "Crews", no_progress)
        return {f"replay_{name}": np.vstack([piece[name] for piece in pieces]) for name in pieces[0]}

    def tables(self, demand: Demand, folds: list[Fold], stops: list[int], score_from: int) -> dict[str, pd.DataFrame]:
        keys, frames = queue_keys(self.staffing), []
        for fold, stop in zip(folds, stops, strict=True):
            arrays = {
                name[7:]: each[:, score_from - 1 :] for name, each in fold.arrays.items() if "replay_" in name[:7]
            }
            frame = long_frame(keys, demand.dates[stop + score_from - 1 :][: arrays["mean"].shape[1]], **arrays)
            frame.insert(0, "origin", demand.dates[stop - 1])
            frames.append(frame.round(4))
        replay = pd.concat(frames, ignore_index=True)
        by_hour, summary = (
            _summarise(replay, [*keys, replay["date"].dt.hour.rename("hour")]),
            _summarise(replay, [*keys]),
        )
        worst = by_hour.sort_values("delivered", kind="stable").drop_duplicates([*keys])
        worst = worst[[*keys, "hour", "delivered"]].rename(
            columns={"hour": "worst_hour", "delivered": "worst_delivered"}
        )
        return {"replay.csv": replay, "replay_by_hour.csv": by_hour, "replay_summary.csv": summary.merge(worst)}


def _replay_pool(
    workloads: Workloads, hours: pd.DatetimeIndex, seed: int, pool: int, observed: np.ndarray
) -> dict[str, np.ndarray]:
    staffing, plan = workloads.staffing, plan_pool(workloads, hours, seed, pool)
    jobs, actual = observed[staffing.hierarchy.bottom.rows], workloads.by_priority(pool, observed)
    key = random_key(seed, hours, f"{staffing.describe(pool)}, replayed")
    found = simulate(workloads.actual(pool, jobs), plan.on_duty, target_of(staffing).wait, np.zeros(_RUNS, int), key)
    crews = {"needed": plan.needed} | ({"rostered": fewest_rostered(plan)} if plan.rota else {})
    return {
        "mean": plan.load.jobs,
        "actual": actual,
        **{name: np.broadcast_to(each, actual.shape) for name, each in crews.items()},
        "promised": plan.service.on_time,
        "delivered": np.where(actual > 0, 1 - found.late_share, np.nan),
        "wait_minutes": np.where(actual > 0, 60 * found.mean_wait, np.nan),
    }


def _summarise(replay: pd.DataFrame, by: list) -> pd.DataFrame:
    """The promise is averaged over the jobs that were expected, and what was delivered over those that came."""
    mean = replay["mean"].where(replay["actual"].notna())
    weights = {"promised": mean, "delivered": replay["actual"], "wait_minutes": replay["actual"]}
    weighted = replay.assign(mean=mean, **{name: replay[name] * each for name, each in weights.items()})
    crews = {name: f"{name}_hours" for name in ("needed", "rostered") if name in replay}
    sums = weighted.groupby(by, observed=True)[["mean", "actual", *crews, *weights]].sum()
    shares = {name: sums[name] / sums[each.name] for name, each in weights.items()}
    return sums.assign(**shares).rename(columns=crews).round(4).reset_index()
