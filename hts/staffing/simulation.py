"""Run paths of jobs through the queue, and see what waits follow."""

from dataclasses import dataclass

import numpy as np
from numba import njit

from hts.staffing.durations import slices
from hts.staffing.duty import Duty
from hts.staffing.events import MOST_CREWS, NEVER, TICKS, draw_jobs, serve, tally
from hts.staffing.workload import Workload


@dataclass(frozen=True, eq=False)
class Simulated:
    """Sums over the runs, of shape (priorities, hours), by the hour in which jobs came in."""

    jobs: np.ndarray
    late: np.ndarray
    late_variance: np.ndarray
    """The sampling variance of `late`, given `jobs`."""
    waited: np.ndarray
    """In hours."""
    put_off: np.ndarray
    """(hours,) what waiting adds to the mean crews busy: below zero as a queue grows, and above as it clears."""

    @property
    def late_share(self) -> np.ndarray:
        return self.late / np.maximum(self.jobs, 1)

    @property
    def mean_wait(self) -> np.ndarray:
        return self.waited / np.maximum(self.jobs, 1)


def simulate(workload: Workload, duty: Duty, wait: np.ndarray, paths: np.ndarray, key: int) -> Simulated:
    """One run for each of `paths`, which may repeat. A job is late if it waits longer than its priority's `wait`."""
    lead, counts = workload.lead, np.ascontiguousarray(workload.counts[:, :, paths].transpose(2, 0, 1), np.int32)
    spreads, kind = np.unique(workload.spread.round(2), return_inverse=True)
    lengths, gaps = np.array([slices(each) for each in spreads]), (slices(1.0) * TICKS).astype(np.int64)
    keys = np.random.default_rng(key).integers(2**64, size=len(paths), dtype=np.uint64)
    times, crews = _with_edges(workload, duty)
    allowed = np.minimum(wait * TICKS, NEVER).astype(np.int64)
    late, waited, put_off = _run(counts, workload.duration, kind, lengths, gaps, keys, times, crews, allowed)

    jobs, all_late = counts.sum(axis=0), late.sum(axis=0, dtype=float)
    surprise = late - (all_late / np.maximum(jobs, 1)).astype(np.float32) * counts.astype(np.float32)
    sums = [jobs, all_late, np.einsum("rkh,rkh->kh", surprise, surprise), waited]
    jobs, all_late, variance, waited = (each[:, lead:] for each in sums)
    return Simulated(jobs, all_late, variance, waited, put_off.cumsum()[lead:-2] / len(paths))


def run_given(
    workload: Workload, duty: Duty, wait: np.ndarray, priority: np.ndarray, came: np.ndarray, lasted: np.ndarray
) -> Simulated:
    """One run of given jobs, which `came` so many hours after the lead began. The `workload` gives only its edges."""
    shape, lead, order = workload.duration.shape, workload.lead, np.lexsort([came, priority])
    stops = np.searchsorted(priority[order], np.arange(shape[0]), side="right")
    arrival, length = (np.insert((each[order] * TICKS).astype(np.int64), stops, NEVER) for each in (came, lasted))
    first, start = np.r_[0, stops[:-1]] + np.arange(shape[0]), np.empty_like(arrival)
    serve(arrival, length, first, *_with_edges(workload, duty), start)
    jobs, late, waited, put_off = np.zeros(shape), np.zeros(shape, np.float32), np.zeros(shape), np.zeros(shape[1] + 2)
    tally(arrival, length, start, first, np.minimum(wait * TICKS, NEVER).astype(np.int64), late, waited, put_off)
    np.add.at(jobs, (priority, came.astype(int)), 1)
    return Simulated(jobs[:, lead:], late[:, lead:], 0 * jobs[:, lead:], waited[:, lead:], put_off.cumsum()[lead:-2])


def _with_edges(workload: Workload, duty: Duty) -> tuple[np.ndarray, np.ndarray]:
    """The past had crews enough to leave no backlog, and the last day's most stay on to clear what is left."""
    times, crews = duty.steps()
    past = (workload.counts[:, : workload.lead, 0] * workload.duration[:, : workload.lead]).sum(axis=0).max(initial=0)
    before, after = min(past + 2 * np.sqrt(past) + 1, MOST_CREWS), max(np.ceil(duty.crews[-24:].max()), 1)
    ticks = (np.r_[-workload.lead, times, workload.hours] + workload.lead) * TICKS
    return np.r_[ticks, NEVER].astype(np.int64), np.minimum(np.r_[before, crews, after], MOST_CREWS).astype(np.int64)


@njit(cache=True, nogil=True)
def _run(
    counts: np.ndarray,
    duration: np.ndarray,
    kind: np.ndarray,
    lengths: np.ndarray,
    gaps: np.ndarray,
    keys: np.ndarray,
    times: np.ndarray,
    crews: np.ndarray,
    allowed: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    runs, priorities, hours = counts.shape
    late, waited, put_off = np.zeros(counts.shape, np.float32), np.zeros((priorities, hours)), np.zeros(hours + 2)
    room = max([counts[run].sum() for run in range(runs)]) + priorities
    arrival, length, start = np.empty(room, np.int64), np.empty(room, np.int64), np.empty(room, np.int64)
    for run in range(runs):
        first = draw_jobs(counts[run], duration, kind, lengths, gaps, keys[run], arrival, length)
        serve(arrival, length, first, times, crews, start)
        tally(arrival, length, start, first, allowed, late[run], waited, put_off)
    return late, waited, put_off
