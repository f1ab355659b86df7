"""Make a crew plan at each origin, and run the jobs that really came through it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import sparse

from hts.data.calendar import Calendar
from hts.data.demand import Demand, long_frame
from hts.data.frequency import on_the_clock
from hts.data.shifts import Shifts
from hts.data.staffing import LoggedJobs
from hts.errors import InputError
from hts.execution.checkpoints import Fold
from hts.execution.executor import Executor, gather
from hts.execution.progress import no_progress
from hts.jobs.crews.inputs import Staffing, read_staffing, require_hourly_counts
from hts.jobs.crews.planning import plan_pools
from hts.jobs.crews.pool_plan import PoolPlan, random_key, target_of
from hts.jobs.crews.tables import fewest_rostered, queue_keys
from hts.jobs.crews.workloads import Hour, Workloads, queue_sums
from hts.models.history import History
from hts.options.requests import BacktestRequest
from hts.options.staffing import StaffingOptions
from hts.reading.inputs.job_log import logged_jobs, read_job_log
from hts.staffing.duty import Duty
from hts.staffing.simulation import run_given, simulate
from hts.staffing.workload import Workload

_RUNS = 40
"""The counts are real, but the minutes of arrival and the job times are drawn, this many times over."""
_MOST_UNMATCHED = 0.1
"""The share of the demand by which a log's hourly counts may differ from it."""
_LOGGED = ["logged", "delivered_as_logged"]


@dataclass(frozen=True, eq=False)
class CrewReplay:
    staffing: Staffing
    seed: int
    logged: LoggedJobs | None
    """The jobs as they came and lasted, if job times are from a log that says so."""

    @classmethod
    def of(
        cls, request: BacktestRequest, shifts: Shifts | None, demand: Demand, windows: list[range], calendar: Calendar
    ) -> "CrewReplay | None":
        """None, unless the request has job times."""
        options, hours = StaffingOptions.of(request), demand.dates[windows[0].stop :]
        if options.has_job_times:
            require_hourly_counts(demand)
            has_log = options.job_columns and not isinstance(options.job_minutes, float)
            log = read_job_log(options, demand) if has_log else None
            staffing = read_staffing(options, request.service_level, shifts, demand, hours, windows, calendar, log)
            return cls(staffing, request.seed, logged_jobs(log, demand, staffing.queue) if log else None)
        if given := [name for name, value in options.settings().items() if value != StaffingOptions().settings()[name]]:
            raise InputError(f"--{given[0].replace('_', '-')} is for replaying crew plans. Add --job-minutes.")
        return None

    @cached_property
    def keep(self) -> sparse.csr_array:
        return queue_sums(self.staffing)

    def arrays(
        self, executor: Executor, demand: Demand, history: History, kept: list[Hour], actual: np.ndarray
    ) -> dict[str, np.ndarray]:
        """For a fold, each (queues, hours). `actual` is (series, hours)."""
        workloads, hours = Workloads.of(self.staffing, demand, history, kept), history.future
        plans, shared = plan_pools(executor, workloads, hours, self.seed, no_progress), executor.share(workloads)
        logged = self.logged and _on_the_hours(self.logged, demand.dates, hours, workloads.past.shape[1])
        tasks = [
            executor.submit(_replay_pool, shared, hours, self.seed, pool, plan, actual, logged)
            for pool, plan in enumerate(plans)
        ]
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
        summary = summary.merge(worst)
        summary = summary[sorted(summary, key=_LOGGED.__contains__)]
        return {"replay.csv": replay, "replay_by_hour.csv": by_hour, "replay_summary.csv": summary}


def _replay_pool(
    workloads: Workloads,
    hours: pd.DatetimeIndex,
    seed: int,
    pool: int,
    plan: PoolPlan,
    observed: np.ndarray,
    logged: pd.DataFrame | None,
) -> dict[str, np.ndarray]:
    staffing = workloads.staffing
    jobs, actual = observed[staffing.hierarchy.bottom.rows], workloads.by_priority(pool, observed)
    key = random_key(seed, hours, f"{staffing.describe(pool)}, replayed")
    workload, wait = workloads.actual(pool, jobs), target_of(staffing).wait
    found = simulate(workload, plan.on_duty, wait, np.zeros(_RUNS, int), key)
    crews = {"needed": plan.needed} | ({"rostered": fewest_rostered(plan)} if plan.rota else {})
    return {
        "mean": plan.load.jobs,
        "actual": actual,
        **{name: np.broadcast_to(each, actual.shape) for name, each in crews.items()},
        "promised": plan.service.on_time,
        "delivered": np.where(actual > 0, 1 - found.late_share, np.nan),
        "wait_minutes": np.where(actual > 0, 60 * found.mean_wait, np.nan),
        **({} if logged is None else _as_logged(logged, pool, workload, plan.on_duty, wait, actual, key)),
    }


def _on_the_hours(logged: LoggedJobs, dates: pd.DatetimeIndex, hours: pd.DatetimeIndex, lead: int) -> pd.DataFrame:
    """The jobs of these `hours` and of their `lead`, which `came` so many hours after that began."""
    first = dates.searchsorted(hours[0])
    clock = on_the_clock(dates[first - lead : first].append(hours))
    inside = (logged.came >= clock[0]) & (logged.came < clock[-1] + pd.Timedelta(hours=1))
    came = logged.came[inside]
    hour = clock.searchsorted(came.floor("h")).clip(max=len(clock) - 1)
    within = (came - came.floor("h")) / pd.Timedelta(hours=1)
    return pd.DataFrame({"came": hour + within, "lasted": logged.minutes[inside] / 60, "queue": logged.queue[inside]})


def _as_logged(
    logged: pd.DataFrame, pool: int, workload: Workload, duty: Duty, wait: np.ndarray, actual: np.ndarray, key: int
) -> dict[str, np.ndarray]:
    """NaN if the log is not the pool's demand, but only a part of it. A job with no usable length takes the mean."""
    own = logged[logged["queue"] // len(wait) == pool]
    priority, came = own["queue"].to_numpy() % len(wait), own["came"].to_numpy()
    if not (came % 1).any():
        # The log gives only the hour.
        came = came + np.random.default_rng(key).random(len(came))
    lasted = np.where(own["lasted"].isna(), workload.duration[priority, came.astype(int)], own["lasted"])
    found = run_given(workload, duty, wait, priority, came, lasted)
    jobs = np.where(np.isnan(actual), np.nan, found.jobs)
    if np.nansum(np.abs(jobs - actual)) > _MOST_UNMATCHED * np.nansum(actual):
        jobs[:] = np.nan
    return {"logged": jobs, "delivered_as_logged": np.where(jobs > 0, 1 - found.late_share, np.nan)}


def _summarise(replay: pd.DataFrame, by: list) -> pd.DataFrame:
    """The promise is averaged over the jobs that were expected, and what was delivered over those that came."""
    mean = replay["mean"].where(replay["actual"].notna())
    weights = {"promised": mean, "delivered": replay["actual"], "wait_minutes": replay["actual"]}
    weighted = replay.assign(mean=mean, **{name: replay[name] * each for name, each in weights.items()})
    crews = {name: f"{name}_hours" for name in ("needed", "rostered") if name in replay}
    sums = weighted.groupby(by, observed=True)[["mean", "actual", *crews, *weights]].sum()
    shares = {name: sums[name] / sums[each.name] for name, each in weights.items()}
    if "logged" in replay:
        logged = replay.assign(on_time=replay["logged"] * replay["delivered_as_logged"]).groupby(by, observed=True)
        shares["logged"] = logged["logged"].sum()
        shares["delivered_as_logged"] = logged["on_time"].sum() / shares["logged"]
    return sums.assign(**shares).rename(columns=crews).round(4).reset_index()
