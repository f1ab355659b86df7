"""Plan each pool: the crews that it needs, its shifts, and what they will deliver."""

import zlib
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from hts.errors import InputError
from hts.execution.executor import Executor, gather
from hts.execution.progress import Progress
from hts.jobs.crews.inputs import Staffing
from hts.jobs.crews.rota import Rota
from hts.jobs.crews.workloads import Workloads
from hts.staffing.duty import Duty
from hts.staffing.load import Load
from hts.staffing.pool import Pool, Service
from hts.staffing.workload import Target, Workload

_MOST_BUSY = 10_000


@dataclass(frozen=True, eq=False)
class PoolPlan:
    load: Load
    needed: np.ndarray
    """(hours,) crews on duty."""
    to_roster: np.ndarray
    """(hours,) `needed`, with the allowance for breaks and absence."""
    rota: Rota | None
    on_duty: Duty
    """The rota's crews less the allowance, or else those needed."""
    service: Service
    """What `on_duty` delivers."""
    trade_off: tuple[np.ndarray, np.ndarray]
    """The crew hours that other targets need, and their jobs on time."""
    usual_on_time: np.ndarray | None = None
    """(priorities, hours) under a scenario, if the crews stay as they were planned without it."""


def plan_pools(
    executor: Executor,
    workloads: Workloads,
    hours: pd.DatetimeIndex,
    seed: int,
    progress: Progress,
    usual: Sequence[PoolPlan] = (),
) -> list[PoolPlan]:
    """For a scenario, `usual` holds the plans that were made without it."""
    shared, pools = executor.share(workloads), range(workloads.staffing.level.size)
    tasks = [
        executor.submit(plan_pool, shared, hours, seed, pool, usual[pool].on_duty if usual else None) for pool in pools
    ]
    return gather(executor, tasks, "Crews", progress)


def plan_pool(
    workloads: Workloads, hours: pd.DatetimeIndex, seed: int, index: int, usual: Duty | None = None
) -> PoolPlan:
    staffing, workload = workloads.staffing, workloads.forecast(index)
    options, name = staffing.options, staffing.describe(index)
    _require_reachable(workload, name)
    pool = Pool(workload, target_of(staffing), random_key(seed, hours, name))
    needed, service = pool.need()
    trade_off, available = pool.trade_off(needed, service), 1 - options.allowance
    to_roster = np.ceil(needed / available - 1e-9).astype(int)
    rota, on_duty = None, Duty.hourly(needed)
    if staffing.roster is not None:
        rota = Rota.given(staffing.roster.rows[staffing.roster.rows["pool"] == index], hours)
    elif staffing.shifts is not None:
        rota = Rota.cheapest(staffing.shifts, to_roster, hours, options.repeat_weekly, name)
    if rota is not None:
        on_duty = Duty(rota.rostered.crews * available, rota.rostered.offsets)
        service = pool.judge(on_duty, (needed, service))
    usual_on_time = None
    if usual is not None:
        usual_on_time = (service if np.array_equal(usual.crews, on_duty.crews) else pool.judge(usual)).on_time
    return PoolPlan(pool.load, needed, to_roster, rota, on_duty, service, trade_off, usual_on_time)


def target_of(staffing: Staffing) -> Target:
    return Target(staffing.priorities.wait_minutes / 60, staffing.priorities.service_level)


def random_key(seed: int, hours: pd.DatetimeIndex, name: str) -> int:
    """By seed, origin and the pool's labels, so that no other pool changes its draws."""
    return (seed << 32) + zlib.crc32(f"{hours[0]} {name}".encode())


def _require_reachable(workload: Workload, name: str) -> None:
    busy = (workload.counts.mean(axis=2) * workload.duration).sum(axis=0).mean()
    if busy > _MOST_BUSY:
        raise InputError(
            f"The target is out of reach for {name}, which would keep about {busy:,.0f} crews busy; a pool can have "
            f"{_MOST_BUSY:,}. Check that --job-minutes is in minutes, or choose a lower --pool."
        )
