"""From a forecast's paths to each pool's workload."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse

from hts.data.demand import Demand
from hts.data.scenarios import Scenario
from hts.data.staffing import JobTimes
from hts.errors import InputError
from hts.jobs.crews.inputs import Staffing
from hts.jobs.summaries import Kept
from hts.models.history import History
from hts.numerics.features import grouping
from hts.staffing.durations import reach
from hts.staffing.workload import Workload

Hour = Kept
"""What is kept of one hour: (queues, paths) jobs, and (bottom,) their expected number. A queue is a pool's priority."""


def queue_sums(staffing: Staffing) -> sparse.csr_array:
    """(pools × priorities, bottom), which sums series into queues."""
    return grouping(staffing.queue, staffing.level.size * len(staffing.priorities.labels))


def added_minutes(scenario: Scenario, staffing: Staffing, hours: pd.DatetimeIndex) -> sparse.csr_array:
    """(bottom, hours) what it adds to each job that comes in then."""
    rules, summing = scenario.rules.dropna(subset="job_minutes"), staffing.hierarchy.summing
    by_series = sparse.csr_array(
        (rules["job_minutes"], (rules["series"], rules["step"])), (summing.shape[0], len(hours))
    )
    added = (summing.T @ by_series).tocoo()
    minutes = staffing.job_times[max(staffing.job_times)].minutes[added.row, hours.hour[added.col]] + added.data
    if (minutes <= 0).any():
        raise InputError(
            f"{rules['row'][rules['job_minutes'].idxmin()]}: jobs would take no time at all. Take off less."
        )
    return added.tocsr()


@dataclass(frozen=True, eq=False)
class Workloads:
    """Every pool's. The hours before the origin hold what really came in, as far back as its jobs may last."""

    staffing: Staffing
    times: JobTimes
    past: np.ndarray
    """(bottom, lead)."""
    hours: Sequence[Hour]
    expected: np.ndarray
    """(bottom, lead + hours), with `past` first."""
    hour_of_day: np.ndarray
    """(lead + hours,)."""
    skipped: int = 0
    """The forecast's hours before the plan starts. The last of them are then its lead."""
    added_minutes: sparse.csr_array | None = None
    """(bottom, hours) what a scenario adds to each job."""

    @classmethod
    def of(cls, staffing: Staffing, demand: Demand, history: History, hours: Sequence[Hour]) -> "Workloads":
        """The last hours are taken as screening left them in `history`, and any earlier ones as they were recorded."""
        origin = demand.dates.get_loc(history.dates[-1]) + 1
        times = staffing.job_times[origin]
        known = slice(max(origin - reach(times.minutes / 60, times.spread), 0), origin)
        dates = demand.dates[known].append(history.future)
        hour_of_day, ahead = dates.hour.to_numpy(), np.column_stack([expected for _, expected in hours])
        lead = len(dates) - len(hours)
        usual = pd.DataFrame(ahead.T).groupby(hour_of_day[lead:]).mean().reindex(hour_of_day[:lead]).to_numpy().T
        screened = history.values[demand.hierarchy.bottom.rows, -lead:]
        past = np.hstack([demand.values[:, known][:, : lead - screened.shape[1]], screened])
        past = np.where(np.isnan(past), np.where(np.isnan(usual), ahead[:, :1], usual), past)
        return cls(staffing, times, past, hours, np.hstack([past, ahead]), hour_of_day)

    def forecast(self, pool: int) -> Workload:
        priorities = len(self.staffing.priorities.labels)
        ahead = np.stack([jobs[pool * priorities : (pool + 1) * priorities] for jobs, _ in self.hours], axis=1)
        return self._workload(pool, self.expected, ahead)

    def actual(self, pool: int, jobs: np.ndarray) -> Workload:
        """One path, of the (bottom, hours) `jobs` that came. The forecast stands in where they are not known."""
        jobs = np.hstack([self.past, jobs])
        jobs = np.where(np.isnan(jobs), self.expected, jobs)
        ahead = _whole(self._members(pool) @ jobs[:, self.past.shape[1] :])
        return self._workload(pool, jobs, ahead[:, :, None])

    def by_priority(self, pool: int, actual: np.ndarray) -> np.ndarray:
        """(priorities, hours) jobs, from the (series, hours) `actual`; NaN in the hours in which the pool's is."""
        jobs = self._members(pool) @ np.nan_to_num(actual[self.staffing.hierarchy.bottom.rows])
        return np.where(np.isnan(actual[self.staffing.level.rows][pool]), np.nan, jobs)

    def _members(self, pool: int) -> sparse.csr_array:
        priorities = len(self.staffing.priorities.labels)
        return queue_sums(self.staffing)[pool * priorities : (pool + 1) * priorities]

    def _workload(self, pool: int, mix: np.ndarray, ahead: np.ndarray) -> Workload:
        """A queue's job time has the mean and variance of its series' times, mixed as `mix` has them in that hour."""
        members, times, lead = self._members(pool), self.times, self.past.shape[1]
        own = members.indices
        past = _whole(members @ self.past)
        counts = np.concatenate([np.repeat(past[:, :, None], ahead.shape[2], axis=2), ahead], axis=1)

        weights = mix[own] + 1e-9
        hours, spread = times.minutes[own][:, self.hour_of_day] / 60, times.spread[own][:, self.hour_of_day]
        if self.added_minutes is not None:
            hours[:, lead:] += self.added_minutes[own].toarray() / 60
        jobs, work, squares = (members[:, own] @ (weights * each) for each in (1, hours, hours**2 * (1 + spread**2)))
        # A priority that this pool never sees takes any job time.
        duration, square = (np.divide(x, jobs, out=np.ones_like(jobs), where=jobs > 0) for x in (work, squares))
        spread = np.sqrt(np.maximum(square / duration**2 - 1, 0))
        duration, spread, first = np.maximum(duration.round(4), 1e-4), spread.round(2), self.skipped
        hour_of_day = self.hour_of_day[lead + first :]
        return Workload(counts[:, first:], duration[:, first:], spread[:, first:], hour_of_day, lead)


def _whole(jobs: np.ndarray) -> np.ndarray:
    """Whole numbers with the same running totals, so that small fractions are not all lost."""
    whole = np.diff(jobs.cumsum(axis=1).round(), prepend=0)
    return whole.astype(np.min_scalar_type(int(whole.max(initial=0))))
