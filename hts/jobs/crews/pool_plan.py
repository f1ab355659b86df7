"""One pool's plan, and what every way of planning starts from."""

import zlib
from dataclasses import dataclass

import numpy as np
import pandas as pd

from hts.errors import InputError
from hts.jobs.crews.inputs import Staffing
from hts.jobs.crews.rota import Menu, Rota
from hts.jobs.crews.workloads import Workloads
from hts.staffing.choices import Choices, to_roster
from hts.staffing.duty import Duty
from hts.staffing.load import Load
from hts.staffing.overall import Planner
from hts.staffing.pool import Pool, Service
from hts.staffing.workload import Target, Workload

_MOST_BUSY = 10_000


@dataclass(frozen=True, eq=False)
class Peaks:
    """A few dates that a weekly pattern must cover in every week."""

    days: pd.DatetimeIndex
    saving: float
    """The share of its cost that extra shifts on those dates would save."""


@dataclass(frozen=True, eq=False)
class PoolPlan:
    load: Load
    needed: np.ndarray
    """(hours,) crews on duty."""
    rota: Rota | None
    on_duty: Duty
    """The rota's crews less the allowance, or else those needed."""
    service: Service
    """What `on_duty` delivers."""
    trade_off: tuple[np.ndarray, np.ndarray]
    """The crew hours that other targets need, and their jobs on time."""
    peaks: Peaks | None = None
    usual_on_time: np.ndarray | None = None
    """(priorities, hours) under a scenario, if the crews stay as they were planned without it."""
    next_hours: pd.DataFrame | None = None
    """Under a budget, the pool's part of a larger one: `when`, and the `crew_hours` and `jobs_on_time` of a week."""

    @property
    def crew_hours(self) -> np.ndarray:
        """(hours,) those that are paid for."""
        return self.rota.rostered.mean if self.rota else self.needed

    def over_jobs(self, by_priority: np.ndarray) -> np.ndarray:
        """(hours,) the mean over each hour's jobs."""
        return np.average(by_priority, axis=0, weights=self.load.jobs + 1e-12)


@dataclass(frozen=True, eq=False)
class Setting:
    """A pool's queue, and the shifts that it may be given."""

    staffing: Staffing
    name: str
    pool: Pool
    menu: Menu | None

    @classmethod
    def of(cls, workloads: Workloads, hours: pd.DatetimeIndex, seed: int, index: int) -> "Setting":
        staffing, workload = workloads.staffing, workloads.forecast(index)
        options, name, menu = staffing.options, staffing.describe(index), None
        _require_reachable(workload, name)
        if staffing.shifts is not None and staffing.roster is None:
            apart = staffing.holidays if options.holidays_apart else None
            menu = Menu.of(staffing.shifts, hours, options.repeat_weekly, apart)
        return cls(staffing, name, Pool(workload, target_of(staffing), random_key(seed, hours, name)), menu)

    @property
    def available(self) -> float:
        return 1 - self.staffing.options.allowance

    def planner(self) -> Planner:
        """For a target over the whole horizon, or for a budget."""
        options = self.staffing.options
        least = self.pool.least(options.floor)
        if self.menu is None:
            return Planner(self.pool, Choices.hourly(len(least)), least, options.floor)
        self.menu.require_cover(to_roster(least, self.available), self.name)
        choices = self.menu.choices(self.available, in_hours=options.crew_hours is not None)
        return Planner(self.pool, choices, least, options.floor)

    def on_duty(self, rota: Rota) -> Duty:
        return Duty(rota.rostered.crews * self.available, rota.rostered.offsets)

    def on_time_with(self, usual: Duty | None, on_duty: Duty, service: Service) -> np.ndarray | None:
        """What the `usual` crews would deliver, given the `service` of those `on_duty`."""
        if usual is None:
            return None
        return (service if np.array_equal(usual.crews, on_duty.crews) else self.pool.judge(usual)).on_time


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
